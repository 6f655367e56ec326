"""Regenerates docs/images/*.png from a study of simulated listeners.

    .venv/bin/python -m scripts.make_screenshots

It needs what `scripts/test` installs, but no display or sound card: the real windows are drawn
off screen, and a private JACK server is the audio device.
"""

import json
import os
import sys
import tempfile
import time
from pathlib import Path

from PySide6.QtCore import QEventLoop, QTimer

from acousmatic.audio.booth import Booth, save_booth
from acousmatic.results.mallows.example import PAPER_GROUPS, THETA
from acousmatic.stimuli.stimulus_set import render_stimuli
from acousmatic.study.events import Page
from acousmatic.study.folder import Study
from acousmatic.ui.application import create_application
from acousmatic.ui.console.window import ConsoleWindow
from acousmatic.ui.jobs import running_jobs
from acousmatic.ui.theme import apply_theme
from tests.support.jack import private_server
from tests.support.studies import run_listener
from tests.support.ui import find

ROOT = Path(__file__).resolve().parents[1]
IMAGES = ROOT / "docs" / "images"
WIDTH, HEIGHT = 1280, 760
LISTENERS = 9


def wait(milliseconds):
    loop = QEventLoop()
    QTimer.singleShot(milliseconds, loop.quit)
    loop.exec()


def wait_until(condition):
    deadline = time.monotonic() + 600
    while not condition():
        if time.monotonic() > deadline:
            sys.exit("The app did not reach the state that was to be pictured.")
        wait(50)


def settle():
    """Return once no job has been running for a while, since one often starts another."""
    while True:
        wait(700)
        if not running_jobs():
            return


def picture(window, name):
    settle()
    path = IMAGES / f"{name}.png"
    if not window.grab().save(str(path), quality=0):
        sys.exit(f"{path} could not be written.")
    print(f"{path.relative_to(ROOT)}: {path.stat().st_size // 1000} kB")


def simulated_study(folder, device):
    study = Study.create(folder)
    render_stimuli(study.folder)
    save_booth(study.folder, Booth(rig="dome", device=device))
    orders = [order for _, _, order in PAPER_GROUPS.values()]
    for seed in range(LISTENERS):
        ranking = [f"S{number}" for number in orders[seed % len(orders)]]
        stop_after = 17 if seed == LISTENERS - 1 else None
        run_listener(study, ranking, THETA, stop_after, seed, code=f"simulated-{seed + 1}")
    return study


def open_tab(window, title):
    window.view.show_tab(title)
    settle()
    return window.view.tabs[title].content


def picture_analysis(window):
    tab = open_tab(window, "Analysis")
    tab.state.use_example()
    wait_until(lambda: tab.state.dataset and tab.state.dataset.simulated)
    settle()
    find(tab, "Number of groups").setValue(len(PAPER_GROUPS))
    find(tab, "Analyse").click()
    wait_until(lambda: tab.state.contents.result)
    settle()
    tab.views.show_view("top_k")
    picture(window, "analysis")


def picture_trial(window):
    tab = open_tab(window, "Sessions")
    find(tab, "Rehearse without sound").click()
    run = tab.run
    run.window.showNormal()
    run.window.resize(WIDTH, HEIGHT)
    run.controller.consent(True)
    while run.session.page is not Page.TRIAL:
        run.controller.skip_sounds()
        run.controller.proceed()
    run.controller.play()
    picture(run.window, "listener")


def main():
    IMAGES.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch, private_server(Path(scratch)) as server:
        # The listener's type is sized to the screen, so the screen is as large as the pictures.
        screens = Path(scratch) / "screens.json"
        screens.write_text(json.dumps({"screens": [{"width": WIDTH, "height": HEIGHT}]}), "utf-8")
        platform = f"offscreen:configfile={screens}"
        os.environ.update(XDG_CONFIG_HOME=scratch, QT_QPA_PLATFORM=platform)
        device = server.add_recorder(channels=32, name="Simulated interface").device
        study = simulated_study(Path(scratch) / "Simulated study", device)
        create_application()
        apply_theme("light")
        window = ConsoleWindow()
        window.resize(WIDTH, HEIGHT)
        window.show_study(study)
        window.show()
        try:
            for title in ("Sessions", "Stimuli", "Audio"):
                open_tab(window, title)
                picture(window, title.lower())
            picture_analysis(window)
            picture_trial(window)
        finally:
            window.close_study()


if __name__ == "__main__":
    main()
