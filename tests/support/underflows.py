"""The one way to play again after an underflow. `tests/conftest.py` loads it as a plugin.

A busy machine may truly underflow. Every retry is counted, so that a change which makes underflows
common fails its tests, or at least shows in the run's summary.
"""

import time

import pytest

MOST_RETRIES = 3  # in one test, however many sounds it plays
_retries = 0


def count_retry():
    global _retries  # noqa: PLW0603
    if _retries == MOST_RETRIES:
        # Not an assertion, which `qtbot.waitUntil` would take as a reason to wait longer.
        pytest.fail(f"The sound still underflowed after {MOST_RETRIES} retries.")
    _retries += 1


def attempts():
    """Loop over this, and leave the loop once the sound was whole."""
    while True:
        yield
        count_retry()
        time.sleep(0.5)  # whatever held the machine up may pass


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """The count travels on the report, which xdist brings back from its workers."""
    global _retries
    report = yield
    if report.when == "teardown":
        report.underflow_retries, _retries = _retries, 0
    return report


def pytest_terminal_summary(terminalreporter):
    counts = {
        report.nodeid: report.underflow_retries
        for reports in terminalreporter.stats.values()
        for report in reports
        if getattr(report, "underflow_retries", 0)
    }
    terminalreporter.line(f"Retries after an underflow: {sum(counts.values())}")
    for test, count in sorted(counts.items()):
        terminalreporter.line(f"  {count} in {test}")
