import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import Field

from acousmatic.errors import UserError
from acousmatic.files.toml import TomlModel, load_toml, parse_toml, save_toml


class Speaker(TomlModel):
    azimuth: float
    label: str | None = None


class Words(TomlModel):
    question: str = "Which?"


class Settings(TomlModel):
    format: int = 1
    pairs: int = Field(30, ge=1)
    gap: float = 1.0
    words: Words = Words()
    speakers: tuple[Speaker, ...] = ()


HAND_WRITTEN = """\
# Our pilot
gap = 1.50  # seconds
pairs = 12  # few, for the children

[words]
question = 'Hvilken?'  # ask in Norwegian

[[speakers]]  # by the door
azimuth = 30
label = "left"

[[speakers]]
azimuth = -30
"""


@pytest.fixture
def path(tmp_path):
    (tmp_path / "s.toml").write_text(HAND_WRITTEN, encoding="utf-8")
    return tmp_path / "s.toml"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("pairs = 12", "pairs = 0", r"line 3, pairs: .*greater than or equal to 1"),
        ("pairs = 12", "pairs = true", "line 3, pairs: this should be a number"),
        ("pairs = 12", "pars = 12", "line 3, pars: .*Did you mean “pairs”"),
        ("gap = 1.50", "gap = nan", "line 2, gap: .*finite"),
        ("gap = 1.50", "gap = 1,5", "line 2: .*decimals with a point"),
        ("gap = 1.50", "gap =\xa01.5", "line 2: .*special space"),
        ("gap = 1.50", "pairs = 1", "line 3: .*set twice"),
        ("'Hvilken?'", "“Hvilken?”", "line 6: .*straight quotes"),
        ("question = 'Hvilken?'", "gap = 2", "line 6, words.gap: .*another \\[heading\\]"),
        ("[words]", "[word]", "line 5, word: .*Did you mean “words”"),
        ("azimuth = -30", "azimuth = 'left'", r"line 13, speakers\[2\].azimuth"),
        ("azimuth = 30\n", "", r"line 8, speakers\[1\]: “azimuth” is missing"),
        (HAND_WRITTEN, "\n", "is empty"),
    ],
)
def test_a_mistake_is_reported_with_its_key_and_line(old, new, message):
    with pytest.raises(UserError, match=message):
        parse_toml(HAND_WRITTEN.replace(old, new), Settings, "s.toml")


@pytest.mark.parametrize("codec", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_saved_by_notepad_reads_the_same(path, codec):
    path.write_bytes('[words]\r\nquestion = """Préféré\r\nici"""\r\n'.encode(codec))
    assert load_toml(path, Settings).words.question == "Préféré\nici"


def test_saving_changes_nothing_but_the_changed_values(path):
    loaded = load_toml(path, Settings)
    speakers = (Speaker(azimuth=30), Speaker(azimuth=-45.5))
    save_toml(path, loaded.model_copy(update={"pairs": 20, "speakers": speakers}))
    expected = HAND_WRITTEN.replace("= 12", "= 20").replace("-30", "-45.5")
    assert path.read_text() == expected.replace('label = "left"\n', "")


def test_a_hand_edit_made_while_an_editor_is_open_survives(path):
    loaded = load_toml(path, Settings)
    path.write_text(HAND_WRITTEN.replace("1.50", "3"))
    save_toml(path, loaded.model_copy(update={"pairs": 20}), since=loaded)
    assert (load_toml(path, Settings).gap, load_toml(path, Settings).pairs) == (3, 20)


@pytest.mark.parametrize(("text", "message"), [("format = 2\nx = 1", "newer"), ("pairs =", "line")])
def test_a_newer_or_broken_file_is_never_overwritten(path, text, message):
    path.write_text(text)
    with pytest.raises(UserError, match=message):
        save_toml(path, Settings())
    assert path.read_text() == text


@pytest.mark.slow
@given(
    question=st.text() | st.text("\"'\\\n\r\t #=é\x1b"),
    azimuths=st.lists(st.floats(-180, 180), max_size=3),
    start=st.sampled_from([HAND_WRITTEN, "", "words.question = 'x'", "words = {question = 'x'}"]),
)
def test_what_is_saved_is_what_is_loaded(tmp_path_factory, question, azimuths, start):
    path = tmp_path_factory.mktemp("toml") / "s.toml"
    path.write_text(start)
    speakers = tuple(Speaker(azimuth=azimuth) for azimuth in azimuths)
    settings = Settings(pairs=7, words=Words(question=question), speakers=speakers)
    save_toml(path, settings)
    assert load_toml(path, Settings) == settings
