"""The models that the app can run, save and show."""

from acousmatic.results.mallows import MallowsAnalysis
from acousmatic.results.model import Model

DEFAULT_MODEL: Model = MallowsAnalysis
MODELS: dict[str, Model] = {model.name: model for model in [MallowsAnalysis]}
