"""Going through the attributes and materials of one source, with a fit for each."""

from collections.abc import Sequence
from dataclasses import replace

from acousmatic.errors import EXPECTED_ERRORS, UserError
from acousmatic.progress import Progress, part_of
from acousmatic.results.dataset import Dataset
from acousmatic.results.model import Request
from acousmatic.results.views.results import Results


def chapters_of(dataset: Dataset, *, by_material: bool) -> list[Dataset]:
    """Each attribute with its materials pooled, and after it, if wanted, with each alone."""
    chapters = []
    for asked in dataset.split("attribute"):
        chapters.append(asked)
        if by_material and len(asked.comparisons.materials) > 1:
            chapters += asked.split("material")
    return chapters


def analyse_each(
    chapters: Sequence[Results], request: Request, *, progress: Progress
) -> list[Results]:
    """Fit those that have no fit yet. Counts get none, since every model is of listeners."""
    done = []
    for k, results in enumerate(chapters):
        dataset = results.dataset
        if results.analysis or not dataset.comparisons.has_listeners:
            done.append(results)
            continue
        which = f"{dataset.scope}: " if len(chapters) > 1 else ""
        share = part_of(progress, k / len(chapters), (k + 1) / len(chapters), which)
        try:
            analysis = request.model.run(request, dataset, progress=share)
        except EXPECTED_ERRORS as error:
            if not which:
                raise
            raise UserError(f"{which}{error}") from error
        done.append(replace(results, analysis=analysis))
    return done
