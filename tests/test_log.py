import platform

import pytest

from acousmatic import __version__, log
from acousmatic.errors import UserError
from acousmatic.log import explain, log_path


def explained(function):
    try:
        function()
    except Exception as error:
        return explain(error)


def test_a_fault_is_logged_with_the_version_and_the_platform(private_home):
    assert explained(lambda: 1 / 0).endswith(str(private_home / "acousmatic.log"))
    text = log_path().read_text(encoding="utf-8")
    assert __version__ in text and platform.platform() in text and "1 / 0" in text


def refuse(answer):
    raise UserError(f"“{answer}” is not an age.")


@pytest.mark.parametrize("misread", [float, {}.__getitem__, refuse])
def test_an_answer_that_an_error_quotes_stays_out_of_the_log(misread):
    answer = "forty\nor so"

    def score():
        try:
            misread(answer)
        finally:
            len(None)

    assert "TypeError" in explained(score)
    text = log_path().read_text(encoding="utf-8")
    assert "misread(answer)" in text and "has no len()" in text
    assert "forty" not in text and "or so" not in text


def test_a_full_log_makes_way_and_one_earlier_is_kept(private_home, monkeypatch):
    monkeypatch.setattr(log, "_LARGEST_LOG", 3000)
    for _ in range(30):
        explained(lambda: 1 / 0)
    sizes = {path.name: path.stat().st_size for path in private_home.iterdir()}
    assert sizes.keys() == {"acousmatic.log", "acousmatic.log.1"} and max(sizes.values()) < 3100


def test_a_log_that_cannot_be_written_is_not_promised():
    log_path().mkdir()
    assert "could not be logged" in explained(lambda: 1 / 0)
    log_path().rmdir()
    assert "The details are in" in explained(lambda: 1 / 0)
