"""What the Analysis tab does away from the interface thread."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from acousmatic import __version__
from acousmatic.child_process import lower_priority
from acousmatic.errors import UserError
from acousmatic.progress import Progress
from acousmatic.results.dataset import Covariate, Dataset
from acousmatic.results.feature_choice import FeatureChoice
from acousmatic.results.features import with_features
from acousmatic.results.grouping import newest_grouping
from acousmatic.results.model import Analysis
from acousmatic.results.saved import ListenerGone, SavedFit, list_fits, load_fit, save_fit
from acousmatic.results.sounds import playable_names
from acousmatic.results.source import study_dataset
from acousmatic.results.views.results import Grouping
from acousmatic.store.inclusion import offers_choice, sound_sets
from acousmatic.store.opening import open_database
from acousmatic.study.folder import Study
from acousmatic.tables.filters import MOST_VALUES_OFFERED
from acousmatic.tables.options import Filter
from acousmatic.wording import natural_key


@dataclass(frozen=True)
class Source:
    """With no `dataset`, the study itself, which is read afresh each time."""

    dataset: Dataset | None = None
    left_out: dict[str, str] | None = None
    """From a table or the example. None takes over the record of its latest saved fit."""
    include_unfinished: bool = False
    filters: tuple[Filter, ...] = ()  # on covariates
    attribute: str | None = None  # None for the first
    material: str | None = None  # None pools them
    features: FeatureChoice | None = None  # None takes over the choice of a saved fit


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
    whole: Dataset | None = None  # with every attribute and material
    attributes: tuple[str, ...] = ()  # to choose from, so never just one
    materials: tuple[str, ...] = ()
    filterable: dict[str, list[str]] = field(default_factory=dict)  # values, by covariate
    has_recipe: bool = False  # that can give the sounds' features
    grouping: Grouping | None = None

    @property
    def stale(self) -> bool:
        if not (self.dataset and self.result):
            return False
        other_answers = self.result.fingerprint != self.dataset.fingerprint
        return other_answers or self.result.analysis.is_outdated_by(self.dataset)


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
    contents = _narrowed(dataset, source, Contents(several_sound_sets=several, problems=problems))
    if contents.dataset is None:
        return contents
    dataset = contents.dataset
    fits = [each for each in fits if each.is_of(dataset)]
    in_turn = sorted(fits, key=lambda each: (each.path != wanted, each.is_stale(dataset)))
    earlier = (each.header.inputs.feature_choice for each in in_turn if each.header.inputs)
    choice = source.features or next(earlier, FeatureChoice())
    dataset = with_features(dataset, FeatureChoice())
    has_recipe = bool(dataset.features.values)
    try:
        if choice != FeatureChoice():
            dataset = with_features(dataset, choice, progress)
    except UserError as error:
        problems.append(f"The features of the sounds cannot be had. {error}")
    playable = playable_names(study, dataset)
    contents = replace(
        contents, dataset=dataset, saved=fits, playable=playable, has_recipe=has_recipe
    )
    if held and not held.path and not wanted and held.fingerprint == dataset.fingerprint:
        return replace(contents, result=held)
    for saved in in_turn:
        progress(None, "Opening the saved fit")
        try:
            analysis = held.analysis if held and held.path == saved.path else load_fit(saved.path)
        except UserError as error:
            problems.append(str(error))
        else:
            result = ShownFit(
                analysis, saved.path, saved.header.fingerprint, saved.header.app_version
            )
            grouping = newest_grouping(fits, dataset) if analysis.borrows_groups else None
            return replace(contents, result=result, grouping=grouping)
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


def _narrowed(dataset: Dataset, source: Source, contents: Contents) -> Contents:
    """A choice that the data no longer allow gives way to the usual one."""
    filterable = {name: _offered(each) for name, each in dataset.covariates.items()}
    filterable = {name: values for name, values in filterable.items() if values}
    try:
        whole = dataset.where(*source.filters)
    except UserError as error:
        return replace(contents, dataset=None, problems=[str(error)], filterable=filterable)
    dataset, materials, attributes = whole, tuple[str, ...](), whole.comparisons.attributes
    if len(attributes) > 1:
        asked = source.attribute if source.attribute in attributes else attributes[0]
        dataset = dataset.narrowed("attribute", str(asked))
    if len(dataset.comparisons.materials) > 1:
        materials = dataset.comparisons.materials
    if source.material is not None and source.material in materials:
        dataset = dataset.narrowed("material", source.material)
    return replace(
        contents,
        dataset=dataset,
        whole=whole,
        attributes=attributes if len(attributes) > 1 else (),
        materials=materials,
        filterable=filterable,
    )


def _offered(covariate: Covariate) -> list[str]:
    bands = [band for band, codes in covariate.bands.items() if codes]
    values = bands or sorted(covariate.groups(), key=natural_key)
    return values if 1 < len(values) <= MOST_VALUES_OFFERED else []


def _with_exclusions(
    dataset: Dataset, left_out: dict[str, str] | None, fits: list[SavedFit]
) -> Dataset:
    if left_out is not None:
        return dataset.without(left_out)
    latest = next((each for each in fits if each.is_from(dataset)), None)
    if latest and latest.header.left_out.keys() < set(dataset.comparisons.listeners):
        # Only if they are the same data: another file of this name may have other listeners.
        as_fitted = dataset.without(latest.header.left_out)
        later = [each for each in latest.header.where if each not in dataset.filters]
        with suppress(UserError):
            if not latest.is_stale(as_fitted.where(*later)):
                return as_fitted
    return dataset
