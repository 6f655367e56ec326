import os
import subprocess
import sys

import pytest

pytestmark = pytest.mark.slow

PROGRAM = """
from analysis.compiling import entry_point

@entry_point
def double(number):
    return 2 * number

print(double(21), len(double.stats.cache_hits))
"""


@pytest.mark.parametrize(("suffix", "kept"), [("nbi", 0), ("nbc", 100)])
def test_a_cache_file_that_was_cut_short_is_made_again(tmp_path, suffix, kept):
    def result_and_cache_hits():
        env = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path)}
        return subprocess.check_output([sys.executable, program], env=env, text=True).split()

    program = tmp_path / "program.py"
    program.write_text(PROGRAM)
    result_and_cache_hits()
    [path] = tmp_path.rglob(f"*.{suffix}")
    path.write_bytes(path.read_bytes()[:kept].rstrip(b"."))
    assert [result_and_cache_hits(), result_and_cache_hits()] == [["42", "0"], ["42", "1"]]
