"""A folder of sounds as a grid of conditions and materials, and that grid in a study."""

import tomllib
import unicodedata

import numpy as np
import pytest
import soundfile

from acousmatic.audio.loudness import clip_loudness
from acousmatic.errors import UserError
from acousmatic.stimuli.grid import read_grid
from acousmatic.stimuli.listing import listing_text
from acousmatic.stimuli.manifest import manifest_path
from acousmatic.stimuli.recipe import check_grid, load_recipe, recipe_path, write_empty_recipe
from acousmatic.stimuli.stimulus_set import load_stimuli, needs_rendering, use_own_files
from tests.support.sounds import tone, write_folder, write_short_stimuli


@pytest.fixture
def folder(tmp_path):
    return write_folder(tmp_path / "sounds", ["old", "new"], ["take 10", "take 2", "Café"])


def read(folder):
    return read_grid(folder, lambda *_: None)


def test_names_match_whatever_their_case_accents_and_extension(folder):
    (folder / "old" / "Café.wav").unlink()
    other = unicodedata.normalize("NFD", "CAFÉ.FLAC")
    soundfile.write(folder / "old" / other, tone(440), 48_000, format="FLAC")
    for clutter in ("old/._take 2.wav", "old/notes.txt", "__MACOSX/take 2.wav", ".git/a.wav"):
        (folder / clutter).parent.mkdir(exist_ok=True)
        (folder / clutter).write_text("no sound")
    grid = read(folder)
    assert (grid.conditions, list(grid.materials)) == (
        ["new", "old"],
        ["Café", "take 2", "take 10"],
    )
    assert not grid.problems() and not grid.warnings()
    assert {each.format for each in grid.chosen()} == {"mono"}


def test_what_is_missing_unreadable_uneven_or_unused_is_named(folder):
    (folder / "old" / "take 2.wav").unlink()
    soundfile.write(folder / "new" / "Café.wav", tone(440, 0.5), 48_000)
    soundfile.write(folder / "new" / "take 10.wav", tone(440, 0.2), 48_000)
    soundfile.write(folder / "stray.wav", tone(440), 48_000)
    grid = read(folder)
    assert grid.problems() == ["“take 2” is missing from “old”."]
    unused, uneven = grid.warnings()
    assert "stray.wav" in unused
    assert uneven == "The lengths differ in “Café”, from 0.15 s (“old”) to 0.50 s (“new”)."
    with pytest.raises(UserError, match="take 2"):
        grid.chosen()
    assert len(grid.without_gaps().chosen()) == 4
    (folder / "old" / "Café.wav").write_text("no sound")
    assert read(folder).problems()[1].startswith("In “old”: Café.wav")


def test_a_flat_folder_is_one_material(folder):
    soundfile.write(folder / "old" / "Café.flac", tone(440), 48_000)
    grid = read(folder / "old")
    assert grid.conditions == ["Café.flac", "Café.wav", "take 2", "take 10"]
    assert list(grid.materials) == [""]
    with pytest.raises(UserError, match="more than one file for a material"):
        read(folder)


def test_formats_are_declared_for_the_lot_or_for_a_condition(tmp_path):
    for name, channels in (("mono", 1), ("pair", 2), ("head", 2), ("field", 4)):
        write_folder(tmp_path, [name], ["a", "b"], channels)
    grid = read(tmp_path)
    assert len(grid.undeclared()) == 6
    assert grid.declare("stereo") and grid.declare("speakers") and grid.declare("binaural", "head")
    assert not grid.declare("ambix", "pair")
    found = {(each.name, each.format) for each in grid.chosen()}
    assert found == {
        ("mono", "mono"),
        ("pair", "stereo"),
        ("head", "binaural"),
        ("field", "speakers"),
    }


@pytest.mark.parametrize(
    ("conditions", "materials", "cause"),
    [(100, 1000, None), (101, 2, "conditions, not 101"), (2, 1001, "materials, not 1,001")],
)
def test_the_limits_of_a_grid(conditions, materials, cause):
    test = [(f"c{c}", f"m{m}") for m in range(materials) for c in range(conditions)]
    if cause:
        with pytest.raises(ValueError, match=cause):
            check_grid(test, [])
    else:
        check_grid(test, [])


def test_each_material_is_matched_by_itself_and_each_copy_is_its_own_file(folder, tmp_path):
    spike = tone(440, 1, level=0.005)
    spike[9000] = 0.9
    soundfile.write(folder / "new" / "Café.wav", spike, 48_000)
    use_own_files(study := tmp_path / "study", read(folder).chosen())
    sounds = load_stimuli(study).test
    for each in sounds:
        original = folder / each.name / f"{each.material}.wav"
        assert each.clip.path.read_bytes() == original.read_bytes()
        assert each.clip.path.name == f"{each.name} - {each.material}.wav"
    levels = [clip_loudness(each.clip) for each in sounds]
    assert levels[2:] == pytest.approx([-23] * 4, abs=0.02)
    assert np.ptp(levels[:2]) < 0.02 and levels[0] < -30
    assert not needs_rendering(study)


def test_a_recipe_has_format_2_only_where_the_first_release_could_not_read_it(folder, tmp_path):
    write_short_stimuli(study := tmp_path / "study")
    path = recipe_path(study)
    assert load_recipe(study).format == 1
    assert "material" not in path.read_text()
    path.write_text(f"# Ours\n{path.read_text()}")
    use_own_files(study, read(folder).chosen())
    assert load_recipe(study).format == 2
    assert path.read_text().startswith("# Ours\n")
    write_short_stimuli(study)
    assert load_recipe(study).format == 1


def test_a_long_recipe_and_manifest_are_read(folder, tmp_path):
    write_empty_recipe(study := tmp_path / "study")
    assert not needs_rendering(study)
    use_own_files(study, read(folder).chosen())
    for path in (recipe_path(study), manifest_path(study)):
        path.write_text(f"{path.read_text()}# {'x' * 2_000_000}\n")
    assert not needs_rendering(study)


def test_any_text_survives_a_listing():
    odd = 'a "b" \\ \x7f \n é 🎻 = #'
    table = {
        "rows": [{odd: odd, "gain": -1e-05}],
        "none": [],
        "inner": {odd: True, "more": {"a": 1}},
    }
    assert tomllib.loads(listing_text(table)) == table
