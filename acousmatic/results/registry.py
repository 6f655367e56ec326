"""The models that the app can run, save and show."""

from acousmatic.results.mallows import MallowsAnalysis
from acousmatic.results.model import Model
from acousmatic.results.thurstone import BradleyTerryAnalysis, ThurstoneAnalysis

DEFAULT_MODEL: Model = MallowsAnalysis
_ALL: list[Model] = [DEFAULT_MODEL, ThurstoneAnalysis, BradleyTerryAnalysis]
MODELS = {model.name: model for model in _ALL}
