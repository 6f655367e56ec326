import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import analysis

PAGE = Path(__file__).parents[2] / "docs" / "library.md"
NOTHING_ELSE = """
import sys
assert not {"PySide6", "pyqtgraph", "acousmatic", "sounddevice"} & set(sys.modules)
"""


def test_the_examples_in_the_manual_run_without_qt():
    examples = re.findall(r"```python\n(.*?)```", PAGE.read_text(encoding="utf-8"), re.DOTALL)
    program = "\n".join([*examples, NOTHING_ELSE])
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, check=False)
    assert done.returncode == 0, done.stderr.decode()
    assert done.stdout.startswith(b"The fit has converged")
    assert b"('bell', 'drum', 'horn')" in done.stdout


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="the user's cache folder cannot be moved")
def test_compiled_code_is_cached_where_the_package_cannot_be_written_to(tmp_path):
    ignore = shutil.ignore_patterns("__pycache__")
    shutil.copytree(Path(analysis.__file__).parent, tmp_path / "analysis", ignore=ignore)
    package = tmp_path / "analysis" / "mallows"
    (package / "__pycache__").touch()  # in the folder's way, which stops even root
    program = (
        "from analysis.mallows import spearman_counts as s; s.estimate_counts(4); "
        "print(s.__file__, sum(s._draw.stats.cache_hits.values()))"
    )
    env = {**os.environ, "XDG_CACHE_HOME": str(tmp_path / "cache"), "NUMBA_CACHE_DIR": ""}
    for hits in (0, 1):
        command = [sys.executable, "-c", program]
        printed = subprocess.check_output(command, cwd=tmp_path, env=env, text=True)
        assert printed == f"{package / 'spearman_counts.py'} {hits}\n"
