import os
import subprocess
import sys

import pytest

pytestmark = pytest.mark.slow

MODULES = {
    "entry": """
from analysis.compiling import entry_point
from model.constants import OFFSET, Pair
from model.steps import double
from model.wording import title

@entry_point
def score(pair):
    return double(pair.winner) + OFFSET
""",
    "steps": """
from analysis.compiling import inline

@inline
def double(number):
    return 2 * number
""",
    "constants": """
from typing import NamedTuple

OFFSET = 0

class Pair(NamedTuple):
    winner: int; loser: int
""",
    "wording": "def title(): return 'Scores'",
}
PROGRAM = (
    "import sys; sys.path.insert(0, '.');"  # the embeddable Python for Windows does not
    "from model.entry import Pair, score;"
    "print(score(Pair(winner=21, loser=5)), len(score.stats.cache_hits))"
)


@pytest.fixture
def result_and_cache_hits(tmp_path):
    """Runs a small model in a package of its own. The first run has filled the cache."""
    (tmp_path / "model").mkdir()
    for name, source in MODULES.items():
        (tmp_path / "model" / f"{name}.py").write_text(source)

    def run():
        env = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        command = [sys.executable, "-B", "-c", PROGRAM]
        return tuple(map(int, subprocess.check_output(command, cwd=tmp_path, env=env).split()))

    assert run() == (42, 0)
    return run


@pytest.mark.parametrize(("suffix", "kept"), [("nbi", 0), ("nbc", 100)])
def test_a_cache_file_that_was_cut_short_is_made_again(
    result_and_cache_hits, tmp_path, suffix, kept
):
    [path] = tmp_path.rglob(f"*.{suffix}")
    path.write_bytes(path.read_bytes()[:kept])
    assert [result_and_cache_hits(), result_and_cache_hits()] == [(42, 0), (42, 1)]


def test_a_cache_that_can_be_neither_read_nor_written_is_done_without(
    result_and_cache_hits, tmp_path
):
    [path] = tmp_path.rglob("*.nbi")
    path.unlink()
    path.mkdir()  # in the file's way, which stops even root
    assert result_and_cache_hits() == (42, 0)


def test_only_an_edit_that_reaches_the_kernels_compiles_them_again(result_and_cache_hits, tmp_path):
    for module, old, new, expected in [
        ("wording", "Scores", "Marks", (42, 1)),
        ("constants", "OFFSET = 0", "OFFSET = 0  # for now", (42, 1)),
        ("steps", "2 *", "3 *", (63, 0)),
        ("constants", "OFFSET = 0", "OFFSET = 1", (64, 0)),
        ("constants", "winner: int; loser: int", "loser: int; winner: int", (64, 0)),
    ]:
        path = tmp_path / "model" / f"{module}.py"
        path.write_text(path.read_text().replace(old, new))
        assert result_and_cache_hits() == expected, new
