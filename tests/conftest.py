"""Imports neither Qt nor the app, so that the library's tests need neither."""

import os
import sys
import tempfile
from pathlib import Path

import pytest
from hypothesis import settings

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
if os.name == "nt":  # where the off-screen platform finds no fonts by itself
    os.environ.setdefault("QT_QPA_FONTDIR", str(Path(os.environ["WINDIR"], "Fonts")))
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")

pytest.register_assert_rewrite("tests.support")
pytest_plugins = ["tests.support.underflows"]

CHECKOUT = Path(__file__).resolve().parents[1]
REAL_DATA = CHECKOUT.parent / "shared" / "data"


def pytest_configure(config):
    """Keeps collection, shared fixtures and their child processes out of the user's home."""
    home, patch = tempfile.TemporaryDirectory(ignore_cleanup_errors=True), pytest.MonkeyPatch()
    config.add_cleanup(home.cleanup)
    config.add_cleanup(patch.undo)
    patch.setenv("ACOUSMATIC_HOME", home.name)
    # Qt and fontconfig keep files of their own.
    for kind in ("CONFIG", "STATE", "CACHE"):
        patch.setenv(f"XDG_{kind}_HOME", str(Path(home.name, kind.lower())))
    # numba caches beside the source if it can, and otherwise in the user's cache folder.
    if not os.access(CHECKOUT, os.W_OK):
        patch.setenv("NUMBA_CACHE_DIR", str(Path(home.name, "numba")))


@pytest.fixture(autouse=True)
def private_home(tmp_path_factory, monkeypatch):
    """Each test begins with no preferences and no log."""
    home = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("ACOUSMATIC_HOME", str(home))
    return home


@pytest.fixture(scope="session", autouse=True)
def file_dialog_history():
    """On Windows Qt keeps it in the registry, which cannot be moved, so it is put back."""
    if os.name != "nt" or "PySide6" not in sys.modules:
        yield
        return
    from PySide6.QtCore import QSettings

    kept = QSettings(QSettings.Scope.UserScope, "QtProject")
    kept.beginGroup("FileDialog")
    before = {key: kept.value(key) for key in kept.allKeys()}
    yield
    kept.remove("")
    for key, value in before.items():
        kept.setValue(key, value)
    kept.sync()


@pytest.hookimpl(tryfirst=True)
def pytest_pycollect_makeitem(collector):
    """pytest-qt and our own fixtures for widgets arrive once a test file has imported Qt."""
    if "PySide6" in sys.modules:
        for plugin in ("pytestqt.plugin", "tests.support.ui"):
            collector.config.pluginmanager.import_plugin(plugin)


def pytest_itemcollected(item):
    if item.get_closest_marker("real_audio"):
        item.add_marker(pytest.mark.slow)


@pytest.fixture(scope="session")
def real_data():
    """The folder with Barrett and Crispino's listening data, which we may not redistribute."""
    if not (REAL_DATA / "sounds.csv").exists():
        pytest.skip("the published listening data are not beside this checkout")
    return REAL_DATA
