"""The groups of a saved Mallows fit, by which another model's views can colour the listeners."""

from contextlib import suppress
from functools import lru_cache
from pathlib import Path

from acousmatic.errors import UserError
from acousmatic.results.dataset import Covariate, Dataset, fingerprint
from acousmatic.results.mallows import MallowsAnalysis
from acousmatic.results.saved import SavedFit, load_fit
from acousmatic.results.views.results import Grouping


def newest_grouping(fits: list[SavedFit], dataset: Dataset) -> Grouping | None:
    """From the newest fit of these very answers with several groups; a converged one if any."""
    for saved in sorted(fits, key=lambda each: not each.header.convergence.converged):
        mixture = saved.header.model == MallowsAnalysis.name and saved.header.settings.groups > 1
        if mixture and not saved.is_stale(dataset):
            with suppress(UserError):  # damage is reported when the fit itself is opened
                return _read(saved.path)[1]
    return None


def grouping_in(path: Path, dataset: Dataset) -> Grouping:
    answers, grouping = _read(path)
    if answers != dataset.fingerprint:
        raise UserError(f"{path.name} is a fit of other answers, so its groups do not apply.")
    return grouping


@lru_cache(maxsize=8)  # a saved fit never changes
def _read(path: Path) -> tuple[str, Grouping]:
    analysis = load_fit(path)
    if not isinstance(analysis, MallowsAnalysis):
        raise UserError(f"{path.name} is not a fit of the Mallows mixture, so it has no groups.")
    fit = analysis.fit
    likeliest = [f"Group {group + 1}" for group in fit.membership().argmax(axis=1)]
    groups = Covariate(dict(zip(fit.data.listeners, likeliest, strict=True)))
    return fingerprint(fit.data), Grouping(groups, path, fit.converged)
