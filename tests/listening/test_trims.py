from acousmatic.audio.booth import Booth, SoundTrim, save_booth
from acousmatic.stimuli.stimulus_set import load_stimuli
from acousmatic.store.records import read_sittings


def test_a_new_trim_is_announced_and_stored_with_the_listening_session(silent_desk, message_boxes):
    desk = silent_desk()
    desk.see_out(desk.seat())
    sha256 = load_stimuli(desk.study.folder).named("S3").sha256()
    trim = SoundTrim(name="S3", sha256=sha256, rig="headphones", trim_db=5.5, full_level_spl=79.5)
    save_booth(desk.study.folder, Booth(sound_trims=(trim,)))
    message_boxes.press = ["Start"]
    desk.see_out(desk.seat())
    assert "the trims of the sounds changed" in message_boxes.texts[0]
    before, after = (sitting.audio for sitting in read_sittings(desk.database))
    assert (before["sound_trims"], after["sound_trims"]) == ([], [trim.model_dump()])
    assert [sound["trim_db"] for sound in after["sounds"]][:4] == [0, 0, 5.5, 0]
