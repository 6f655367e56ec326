"""Which views there are, and in what order. The tab and the report both follow this."""

from acousmatic.results.dataset import Dataset
from acousmatic.results.model import Model
from acousmatic.results.views.comparison import COMPARISON
from acousmatic.results.views.overview import OVERVIEW
from acousmatic.results.views.reliability import RELIABILITY
from acousmatic.results.views.results import Question, View
from acousmatic.results.views.scale import CHECKS, MATERIALS, SCALE

_OF_EVERY_MODEL = (OVERVIEW, SCALE, MATERIALS, RELIABILITY, CHECKS, COMPARISON)


def views_of(model: Model, dataset: Dataset | None = None) -> list[View]:
    """By question. Within one, those that need no fit come first, and then the order given."""
    views = [*model.views, *_OF_EVERY_MODEL]
    if dataset is not None:
        can_be_fitted = dataset.comparisons.has_listeners
        views = [v for v in views if v.applies(dataset) and (can_be_fitted or not v.needs_fit)]
    return sorted(views, key=lambda view: (list(Question).index(view.question), view.needs_fit))
