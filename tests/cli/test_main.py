import os
import signal
import subprocess
import sys

import pytest

from acousmatic import __version__
from acousmatic.log import log_path
from acousmatic.study.folder import Study
from tests.support.cli import run_cli
from tests.support.studies import make_study

only_on_linux = pytest.mark.skipif(sys.platform != "linux", reason="concerns X11 and Linux signals")


def python(*arguments, **environment):
    variables = {name: value for name, value in {**os.environ, **environment}.items() if value}
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, env=variables, capture_output=True, text=True, check=False)


@pytest.fixture
def opened(monkeypatch):
    """The studies that the window would have opened on."""
    studies = []
    monkeypatch.setattr("acousmatic.ui.application.run", lambda study: studies.append(study) or 0)
    return studies


def test_version():
    assert run_cli("--version") == (0, f"acousmatic {__version__}\n", "")


def test_help_lists_the_commands_and_loads_no_heavy_library():
    done = python("-X", "importtime", "-m", "acousmatic", "--help")
    listed = {line.split()[0] for line in done.stdout.partition("Commands:\n")[2].splitlines()}
    promised = "new describe fit select report simulate import export merge devices"
    assert listed >= set(promised.split())
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"numba", "scipy", "PySide6", "sounddevice", "h5py", "openpyxl"}


def test_a_folder_or_nothing_opens_the_app(opened, tmp_path, monkeypatch):
    study = Study.create(tmp_path / "my study")
    monkeypatch.chdir(tmp_path)
    assert [run_cli(*arguments).code for arguments in ([], ["my study"], [study.folder])] == [0] * 3
    assert opened == [None, study, study]


def test_a_study_is_created_only_when_asked(opened, tmp_path):
    refusal = run_cli(tmp_path)
    assert refusal.code == 2 and "it has no study.toml" in refusal.err
    assert run_cli("open", "--create", tmp_path).code == 0
    assert opened == [Study.open(tmp_path)]


def test_a_mistyped_command_is_not_taken_for_a_study(opened):
    outcome = run_cli("fti", "answers.csv")
    assert outcome.code == 2 and "No such command 'fti'" in outcome.err
    assert not opened


@pytest.mark.parametrize(
    ("error", "code", "said"),
    [
        (KeyboardInterrupt(), 130, ""),
        (PermissionError(13, "Permission denied", "out.csv"), 2, "out.csv: Permission denied."),
        (KeyError("rho"), 1, "Something unexpected went wrong"),
    ],
)
def test_no_error_ends_in_a_traceback(monkeypatch, error, code, said):
    def fail(study):
        raise error

    monkeypatch.setattr("acousmatic.ui.application.run", fail)
    outcome = run_cli()
    assert outcome.code == code and said in outcome.err and "Traceback" not in outcome.err
    assert log_path().exists() == (code == 1)


@pytest.mark.slow
@only_on_linux
@pytest.mark.parametrize(
    ("platform", "cause"), [("", "there is no display"), ("absent", "cannot be reached")]
)
def test_without_a_display_the_app_says_so(platform, cause):
    done = python("-m", "acousmatic", QT_QPA_PLATFORM=platform, DISPLAY="", WAYLAND_DISPLAY="")
    assert done.returncode == 2
    assert cause in done.stderr and "acousmatic --help" in done.stderr


@pytest.mark.slow
@only_on_linux
def test_ctrl_c_closes_the_app(tmp_path):
    script = (
        "from PySide6.QtCore import QTimer; from PySide6.QtWidgets import QApplication;"
        "from acousmatic.cli.main import main; app = QApplication();"
        "QTimer.singleShot(0, lambda: print(flush=True)); main()"
    )
    command = [sys.executable, "-c", script, make_study(tmp_path / "study").folder]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as app:
        try:
            assert app.stdout.readline()
            app.send_signal(signal.SIGINT)
            assert b"Traceback" not in app.communicate(timeout=60)[1]
        finally:
            app.kill()
    assert app.returncode == 130
