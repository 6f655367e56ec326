"""What the Analysis tab does away from the interface thread."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from acousmatic import __version__
from acousmatic.child_process import lower_priority
from acousmatic.errors import UserError
from acousmatic.progress import Progress
from acousmatic.results.dataset import Dataset
from acousmatic.results.model import Analysis
from acousmatic.results.saved import ListenerGone, SavedFit, list_fits, load_fit, save_fit
from acousmatic.results.sounds import playable_names
from acousmatic.results.source import study_dataset
from acousmatic.store.inclusion import offers_choice, sound_sets
from acousmatic.store.opening import open_database
from acousmatic.study.folder import Study


@dataclass(frozen=True)
class Source:
    """With no `dataset`, the study itself, which is read afresh each time."""

    dataset: Dataset | None = None
    left_out: dict[str, str] | None = None
    """From a table or the example. None takes over the record of its latest saved fit."""
    include_unfinished: bool = False


@dataclass(frozen=True)
class ShownFit:
    analysis: Analysis
    path: Path | None  # None if it could not be saved
    fingerprint: str
    version: str = __version__  # of the app that made it


@dataclass(frozen=True)
class Contents:
    """All that the tab shows. Without a `dataset`, `problems` says why."""

    dataset: Dataset | None = None
    result: ShownFit | None = None
    saved: list[SavedFit] = field(default_factory=list)
    playable: list[str] = field(default_factory=list)
    several_sound_sets: bool = False
    problems: list[str] = field(default_factory=list)

    @property
    def stale(self) -> bool:
        return bool(
            self.dataset and self.result and self.result.fingerprint != self.dataset.fingerprint
        )


def read_contents(
    study: Study, source: Source, held: ShownFit | None, wanted: Path | None, progress: Progress
) -> Contents:
    """Shows the fit `wanted`, else the newest of these very data, else the newest stale one.

    `held` is the result on show, which need not be read again.
    """
    fits, problems = list_fits(study)
    several = False
    if source.dataset is None:
        try:
            several = offers_choice(sound_sets(open_database(study)))
            dataset = study_dataset(study, include_unfinished=source.include_unfinished, ask=True)
        except UserError as error:
            return Contents(several_sound_sets=several, problems=[str(error)])
    else:
        dataset = _with_exclusions(source.dataset, source.left_out, fits)
    fits = [each for each in fits if each.is_of(dataset)]
    contents = Contents(dataset, None, fits, playable_names(study, dataset), several, problems)
    if held and not held.path and not wanted and held.fingerprint == dataset.fingerprint:
        return replace(contents, result=held)
    for saved in sorted(fits, key=lambda each: (each.path != wanted, each.is_stale(dataset))):
        progress(None, "Opening the saved fit")
        try:
            analysis = held.analysis if held and held.path == saved.path else load_fit(saved.path)
        except UserError as error:
            problems.append(str(error))
        else:
            result = ShownFit(
                analysis, saved.path, saved.header.fingerprint, saved.header.app_version
            )
            return replace(contents, result=result)
    return contents


def save_result(
    study: Study, dataset: Dataset, analysis: Analysis, progress: Progress
) -> tuple[ShownFit, str]:
    """Save a fit. If that fails it can still be shown, and the text says so."""
    try:
        return ShownFit(analysis, save_fit(study, dataset, analysis).path, dataset.fingerprint), ""
    except ListenerGone:
        raise
    except UserError as error:
        warning = f"This fit is not saved, and will be gone when you close the study. {error}"
        return ShownFit(analysis, None, dataset.fingerprint), warning


def at_low_priority(function: Callable[..., Any], *args: Any, progress: Progress) -> Any:
    """For a child process that fills every core: the window and the sound come first."""
    lower_priority()
    return function(*args, progress=progress)


def _with_exclusions(
    dataset: Dataset, left_out: dict[str, str] | None, fits: list[SavedFit]
) -> Dataset:
    if left_out is not None:
        return dataset.without(left_out)
    latest = next((each for each in fits if each.is_of(dataset)), None)
    if latest and latest.header.left_out.keys() < set(dataset.comparisons.listeners):
        # Only if they are the same data: another file of this name may have other listeners.
        as_fitted = dataset.without(latest.header.left_out)
        if not latest.is_stale(as_fitted):
            return as_fitted
    return dataset
