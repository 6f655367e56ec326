"""What the test suite promises of itself, each checked on a run of pytest in a child process."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.underflows import MOST_RETRIES

CHECKOUT = Path(__file__).parents[1]
QT = ("PySide6", "shiboken6", "pyqtgraph", "pytestqt")
WITHOUT_WIDGETS = ("files", "results", "sonify", "stimuli", "store", "study")

# As `sitecustomize`, this also reaches the children of the tests.
UNINSTALL = """
import sys

class Uninstalled:
    def find_spec(self, name, path=None, target=None):
        if name in {names!r}:
            with open({record!r}, "a") as record:
                print(name, file=record)
            raise ModuleNotFoundError(f"No module named {{name!r}}", name=name)

sys.meta_path.insert(0, Uninstalled())
"""


@pytest.fixture
def run_pytest(tmp_path):
    """Returns the finished process, and which of the packages in `without` it tried to import."""
    if os.name == "nt" and sys.flags.isolated:
        pytest.skip("the embeddable Python for Windows ignores PYTHONPATH")

    def run(*arguments, cwd=CHECKOUT, without=(), **variables):
        record = tmp_path / "imports.txt"
        record.write_text("")
        program = UNINSTALL.format(names=without, record=str(record))
        (tmp_path / "sitecustomize.py").write_text(program, encoding="utf-8")
        variables["PYTHONPATH"] = os.pathsep.join(map(str, (tmp_path, cwd, CHECKOUT)))
        options = ["-q", "-p", "no:cacheprovider", f"--basetemp={tmp_path / 'temporary'}"]
        done = subprocess.run(
            [sys.executable, "-m", "pytest", *options, *arguments],
            cwd=cwd,
            env=os.environ | variables,
            capture_output=True,
            text=True,
            check=False,
        )
        return done, set(record.read_text().split())

    return run


@pytest.fixture
def suite_of(tmp_path):
    """A function from a test file's text to a checkout with that file and our configuration."""

    def write(text):
        root = tmp_path / "checkout"
        (root / "tests" / "support").mkdir(parents=True)
        support = ("tests/support/underflows.py", "tests/support/ui.py")
        for name in ("pyproject.toml", "tests/conftest.py", *support):
            shutil.copy(CHECKOUT / name, root / name)
        (root / "tests" / "test_sample.py").write_text(text, encoding="utf-8")
        return root

    return write


@pytest.mark.slow
def test_the_librarys_tests_pass_without_qt_or_the_app(run_pytest):
    done, tried = run_pytest("tests/analysis", "-m", "not slow", without=(*QT, "acousmatic"))
    assert (done.returncode, tried) == (0, set()), done.stdout + done.stderr


@pytest.mark.slow
def test_folders_without_widgets_find_their_imports_and_fixtures_without_qt(run_pytest):
    folders = [f"tests/{name}" for name in ("analysis", *WITHOUT_WIDGETS)]
    done, tried = run_pytest("--setup-plan", *folders, without=QT)
    assert (done.returncode, tried) == (0, set()), done.stdout[-3000:] + done.stderr


@pytest.mark.slow
def test_even_a_caught_import_of_qt_is_noticed(run_pytest, suite_of):
    suite = suite_of("import pytest\ndef test_it():\n    pytest.importorskip('PySide6.QtCore')")
    done, tried = run_pytest(cwd=suite, without=QT)
    assert (done.returncode, tried) == (0, {"PySide6"})


UNDERFLOWING = """
import pytest
from tests.support.underflows import attempts

@pytest.mark.parametrize("underflows", [1000, 0, 1, 2])
def test_play(underflows):
    for attempt, _ in enumerate(attempts()):
        if attempt == underflows:
            break
"""


@pytest.mark.slow
@pytest.mark.parametrize("workers", ["0", "2"])
def test_retries_are_totalled_and_too_many_fail_their_test(run_pytest, suite_of, workers):
    done, _ = run_pytest("--numprocesses", workers, cwd=suite_of(UNDERFLOWING))
    assert "1 failed, 3 passed" in done.stdout
    assert f"Retries after an underflow: {MOST_RETRIES + 1 + 2}\n" in done.stdout
    assert "2 in tests/test_sample.py::test_play[2]" in done.stdout


FORGETFUL = """
import pathlib, subprocess, sys
from acousmatic.log import explain
from acousmatic.ui.preferences import recent_studies, remember_study

explain(RuntimeError("during collection"))
remember_study(pathlib.Path.cwd())

def test_it(private_home, tmp_path):
    assert recent_studies() == []
    remember_study(tmp_path)
    child = "from acousmatic.log import explain; explain(RuntimeError('in a child'))"
    subprocess.run([sys.executable, "-c", child], check=True)
    assert {"acousmatic.log", "preferences.ini"} <= {each.name for each in private_home.iterdir()}
"""


@pytest.mark.slow
def test_the_users_own_log_and_preferences_are_left_alone(run_pytest, suite_of, tmp_path):
    (home := tmp_path / "user").mkdir()
    places = ("HOME", "ACOUSMATIC_HOME", "XDG_CONFIG_HOME", "XDG_STATE_HOME", "XDG_CACHE_HOME")
    done, _ = run_pytest(cwd=suite_of(FORGETFUL), **dict.fromkeys(places, str(home)))
    assert done.returncode == 0, done.stdout
    assert list(home.iterdir()) == []
