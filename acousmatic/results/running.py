"""One analysis from start to end: compare numbers of groups if asked, then fit."""

from dataclasses import dataclass, replace

from acousmatic.progress import Progress
from analysis import Comparisons, Fit, Selection, Settings, fit, select

MAX_GROUPS_COMPARED = 7
_SELECTION_SHARE = 0.85  # of the progress bar


@dataclass(frozen=True, eq=False)
class Analysis:
    fit: Fit
    selection: Selection | None = None


def choose_and_fit(
    data: Comparisons,
    settings: Settings,
    max_groups: int = MAX_GROUPS_COMPARED,
    *,
    keep_groups: bool = False,
    progress: Progress | None = None,
) -> Analysis:
    """Fit the suggested number of groups, with the seed of the comparison.

    `settings.groups` is fitted with `keep_groups`, and also where no number can be suggested.
    """
    comparing = part_of(progress, 0, _SELECTION_SHARE, "Comparing numbers of groups: ")
    selection = select(data, settings, max_groups=max_groups, progress=comparing)
    groups = settings.groups if keep_groups else selection.suggested or settings.groups
    fitting = part_of(progress, _SELECTION_SHARE, 1, "The final fit. ")
    return Analysis(
        fit(data, replace(selection.settings, groups=groups), progress=fitting), selection
    )


def fit_again(
    data: Comparisons,
    settings: Settings,
    earlier: Selection | None = None,
    *,
    progress: Progress | None = None,
) -> Analysis:
    """Fit `settings.groups`. An earlier comparison of these data stays if its settings agree."""
    if earlier is not None:
        seed = earlier.settings.seed if settings.seed is None else settings.seed
        seeded = replace(settings, seed=seed)
        if replace(seeded, groups=1) == earlier.settings:
            return Analysis(fit(data, seeded, progress=progress), earlier)
    return Analysis(fit(data, settings, progress=progress))


def part_of(progress: Progress | None, start: float, end: float, prefix: str) -> Progress | None:
    """Progress for one stretch of a longer job."""
    if progress is None:
        return None
    return lambda fraction, sentence: progress(
        None if fraction is None else start + (end - start) * fraction, prefix + sentence
    )
