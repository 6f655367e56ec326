import random
import re

import pytest

from acousmatic.errors import UserError
from acousmatic.files.toml import save_toml
from acousmatic.study.folder import Study
from acousmatic.study.protocol import Protocol
from acousmatic.study.words import Words, fill
from tests.support.studies import change_protocol, make_study


@pytest.fixture
def study(tmp_path):
    return Study.create(tmp_path / "étude #1")


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), encoding="utf-8")


def test_a_new_study_spells_out_the_papers_protocol(study):
    protocol = Study.open(study.folder).load_protocol()
    assert protocol == Protocol()
    (block,) = protocol.blocks
    assert (protocol.design, block.pairs_per_listener, protocol.replays) == ("random", 30, 1)
    text = study.protocol_path.read_text(encoding="utf-8")
    assert all(f"\n{key} = " in text for key in Words.model_fields)


def test_nothing_a_listener_reads_gives_a_stimulus_away(study):
    questionnaires = [study.load_questionnaire(name) for name in study.questionnaire_names()]
    text = Protocol().model_dump_json() + "".join(each.model_dump_json() for each in questionnaires)
    assert not re.search(r"cell(o|ist)|\bbow|\b[ST]\d", text, re.IGNORECASE)


def test_creating_again_overwrites_nothing(study):
    edit(study.protocol_path, "replays = 1", "replays = 3")
    edit(study.questionnaire_path("saa"), "You and the space", "Vous et l’espace")
    Study.create(study.folder)
    assert study.load_protocol().replays == 3
    assert study.load_questionnaire("saa").title.startswith("Vous")


def test_a_folder_that_is_no_study_is_named(tmp_path):
    with pytest.raises(UserError, match=r"no study\.toml"):
        Study.open(tmp_path)
    with pytest.raises(UserError, match="no such folder"):
        Study.open(tmp_path / "absent")
    (tmp_path / "file").touch()
    with pytest.raises(UserError, match="cannot be made"):
        Study.create(tmp_path / "file")


def test_saving_changes_one_line_and_keeps_hand_edits(study):
    loaded = study.load_protocol()
    edit(study.protocol_path, "replays = 1", "# agreed with the ethics board\nreplays = 2 # two!")
    before = study.protocol_path.read_text(encoding="utf-8")
    save_toml(study.protocol_path, loaded.model_copy(update={"break_every": 10}), since=loaded)
    after = study.protocol_path.read_text(encoding="utf-8")
    assert after == before.replace("break_every = 0", "break_every = 10")


def test_words_in_any_script_come_back_as_typed(study):
    words = {"agree": 'どちら？ <b>"أيهما"</b> \\ {', "consent": '\nÉté\n\n"""fin"'}
    change_protocol(study, words=words)
    assert study.load_protocol().words == Words(**words)


def test_filling_leaves_other_braces_alone():
    assert fill("{number} {0.__class__} {", number="{total}", total=3) == "{total} {0.__class__} {"


@pytest.mark.parametrize(
    ("old", "new", "key", "cause"),
    [
        ("replays = 1", "replays = -1", "replays", "0"),
        ("replays = 1", "replays = true", "replays", "number"),
        ("replays = 1", "repalys = 1", "repalys", "Did you mean"),
        ('design = "random"', 'design = "latin"', "design", "balanced"),
        ("gap_seconds = 1.0", "gap_seconds = nan", "gap_seconds", "finite"),
        ("gap_seconds = 1.0", "gap_seconds = 1,5", "gap_seconds", "point"),
        ('["msi", "saa"]', '["msi", "MSI"]', "questionnaires", "twice"),
        ('["msi", "saa"]', '["../msi"]', "questionnaires", "file in questionnaires/"),
        ("Pair {number} of", "Paire {numéro} sur", "words.trial_progress", "{number} and {total}"),
        ('agree = "I agree to take part"', 'agree = " "', "words.agree", "empty"),
    ],
)
def test_a_mistake_is_reported_with_its_key_and_line(study, old, new, key, cause):
    line = study.protocol_path.read_text(encoding="utf-8").partition(old)[0].count("\n") + 1
    edit(study.protocol_path, old, new)
    with pytest.raises(UserError) as refusal:
        study.load_protocol()
    assert all(part in str(refusal.value) for part in ("study.toml", f"line {line}", key, cause))


def test_an_emptied_protocol_is_not_taken_for_the_defaults(study):
    study.protocol_path.write_bytes(b"")
    with pytest.raises(UserError, match="is empty"):
        study.load_protocol()


def test_a_newer_protocol_is_refused_untouched(study):
    edit(study.protocol_path, "format = 2", "format = 3")
    before = study.protocol_path.read_bytes()
    for action in (study.load_protocol, lambda: save_toml(study.protocol_path, Protocol())):
        with pytest.raises(UserError, match="newer version"):
            action()
    assert study.protocol_path.read_bytes() == before


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_protocol_saved_by_notepad_reads_the_same(study, encoding):
    text = study.protocol_path.read_text(encoding="utf-8")
    study.protocol_path.write_text(text, encoding=encoding, newline="\r\n")
    assert study.load_protocol() == Protocol()


def test_a_missing_or_clashing_questionnaire_is_named(tmp_path):
    study = make_study(tmp_path, questionnaires=["msi", "mine"])
    with pytest.raises(UserError, match=r"'mine'.*does not exist"):
        study.load_snapshot()
    study.questionnaire_path("mine").write_bytes(study.questionnaire_path("msi").read_bytes())
    with pytest.raises(UserError, match="call their score 'MSI'"):
        study.load_snapshot()


@pytest.mark.parametrize("file", ["study.toml", "questionnaires/msi.toml"])
@pytest.mark.slow
def test_mangled_files_give_a_result_or_a_clear_error(study, file):
    lines = (study.folder / file).read_text(encoding="utf-8").splitlines()
    values = ["[]", "{}", '""', "-1", "1e400", "true", '"age"', "[[1]]", "2020-01-01", "[{}]", "2"]
    generator, refused = random.Random(1), 0
    for _ in range(60):
        at = generator.choice([n for n, line in enumerate(lines) if " = " in line])
        mangled = f"{lines[at].partition(' = ')[0]} = {generator.choice(values)}"
        text = "\n".join([*lines[:at], generator.choice([mangled, mangled, ""]), *lines[at + 1 :]])
        (study.folder / file).write_text(text, encoding="utf-8")
        try:
            study.load_protocol(), study.load_questionnaire("msi")
        except UserError as error:
            assert file.rpartition("/")[2] in str(error)
            refused += 1
    assert 0 < refused < 60
