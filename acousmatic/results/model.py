"""All that the app knows of a model. Each has a package here, and a line in `registry`."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, Self

from acousmatic.progress import Progress
from acousmatic.results.dataset import Dataset
from acousmatic.results.inputs import Inputs
from analysis.arrays import Array
from analysis.comparisons import Comparisons
from analysis.convergence import Convergence
from analysis.options import SEED, Option, options_of, settings_from, values_of
from analysis.summaries import Posterior

if TYPE_CHECKING:
    from acousmatic.results.methods import Cite
    from acousmatic.results.views.results import View

__all__ = [
    "SEED",
    "Analysis",
    "Model",
    "Option",
    "Request",
    "Summary",
    "options_of",
    "settings_from",
    "values_of",
]

Summary = dict[str, Any]


@dataclass(frozen=True)
class Request:
    """An analysis to run. A model's size is its number of groups, say, or of dimensions."""

    model: "Model"
    settings: Any
    largest_size: int | None = None  # first compare the sizes up to this
    choose_size: bool = False  # and fit the one that is suggested

    @classmethod
    def usual(cls, model: "Model") -> Self:
        return cls(
            model, model.settings_type(), model.size_limit.default if model.size_limit else None
        )


class Analysis(ABC):
    """A subclass is a model, and its instances are its results. Both must pickle."""

    name: ClassVar[str]  # in saved fits, so it never changes
    title: ClassVar[str] = ""  # in the list of models
    settings_type: ClassVar[type]  # declared as `analysis.options` describes
    size_option: ClassVar[str]  # the setting that stands beside the Analyse button
    size_limit: ClassVar[Option | None] = None  # declares `largest_size`, if it can compare sizes
    uses_features: ClassVar[bool] = False  # those of the Dataset
    borrows_groups: ClassVar[bool] = False  # from a Mallows fit, to colour its listeners
    views: ClassVar[Sequence["View"]]
    main_view: ClassVar["View"]  # shown when a fit arrives

    fit: Posterior  # the draws, their convergence and the summaries of ranks
    inputs: Inputs | None = None  # if features or covariates can go into it
    notice: str = ""  # what was asked for and could not be done

    @classmethod
    @abstractmethod
    def run(
        cls,
        request: Request,
        dataset: Dataset,
        earlier: "Analysis | None" = None,
        *,
        progress: Progress | None = None,
    ) -> Self:
        """`earlier` is a result for the same answers, which may save some work."""

    def is_outdated_by(self, dataset: Dataset) -> bool:
        """Whether something that went into the fit, besides the answers, has since changed."""
        return self.inputs is not None and self.inputs.differ_from(dataset)

    def stored(self) -> tuple[Summary, dict[str, Array]]:
        """Header keys and arrays to save, beyond the answers, settings, draws and convergence."""
        return {}, {}

    @classmethod
    @abstractmethod
    def restored(
        cls,
        data: Comparisons,
        settings: Any,
        convergence: Convergence,
        header: Summary,
        archive: Mapping[str, Array],
    ) -> Self:
        """From a saved fit. Raises ValueError for damage, as `require_array` does."""

    def beside_draws(self) -> Summary:
        """Names and single values that a reader of the draws needs."""
        return {}

    @classmethod
    @abstractmethod
    def describe(cls, settings: Any) -> str:
        """A few words that tell one saved fit from another."""

    @abstractmethod
    def summary(self) -> Summary:
        """Its own keys of `fit --json`."""

    @abstractmethod
    def text(self, whole: Summary) -> list[list[str]]:
        """The whole JSON summary as paragraphs of lines, for `fit` to print."""

    @abstractmethod
    def findings(self) -> str:
        """The main result, in a few sentences."""

    def cautions(self) -> list[str]:
        """What a reader must know if the fit says less than it seems to."""
        return []

    @abstractmethod
    def methods(self, version: str, cite: "Cite") -> list[str]:
        """Sentences for a paper, to follow those on the data. `version` is the app's."""

    def commands(self, dataset: Dataset) -> tuple[list[str], list[str]]:
        """To repeat what the settings do not say: commands before `report`, and flags for it."""
        return [], []


Model = type[Analysis]
