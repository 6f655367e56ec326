"""The Mallows mixture behind the app's interface: how it is run, and where the rest is."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

from acousmatic.errors import UserError
from acousmatic.progress import Progress, part_of
from acousmatic.results.commands import reproducing_command
from acousmatic.results.dataset import Dataset
from acousmatic.results.mallows import groups, listeners, methods, number_of_groups, stored, summary
from acousmatic.results.methods import Cite
from acousmatic.results.model import Analysis, Request, Summary
from acousmatic.results.views.data import DATA
from acousmatic.results.views.diagnostics import diagnostics_view
from acousmatic.results.views.questionnaires import QUESTIONNAIRES
from acousmatic.wording import counted, listed
from analysis import Comparisons, Fit, Selection, Settings, fit, select
from analysis.arrays import Array
from analysis.convergence import Convergence
from analysis.mallows.selection import MOST_GROUPS

_SELECTION_SHARE = 0.85  # of the progress bar
_NOT_CHOSEN = (
    "The number of groups could not be chosen for you, so one group was fitted. Look at “Number "
    "of groups”, set the number above, and analyse again."
)
_LONGER = "In a command, raise --max-iterations, or --iterations for the paper's sampler."


def settings_for(dataset: Dataset, settings: Settings) -> Settings:
    """A ranking is a listener's own ranking, or its top, so none of its pairs can be a mistake."""
    if not dataset.rankings:
        return settings
    if cycles := dataset.comparisons.cycles():
        raise UserError(
            "The Mallows mixture takes one ranking from each listener, and these gave several that "
            f"differ: {listed(list(cycles), 3)}. Choose one material, or some of the table's rows."
        )
    return replace(settings, mistakes="none", ties="ignore")


@dataclass(frozen=True, eq=False)
class MallowsAnalysis(Analysis):
    fit: Fit
    selection: Selection | None = None
    notice: str = ""

    name = "mallows"
    title = "Mallows mixture"
    settings_type = Settings
    size_option = "groups"
    size_limit = MOST_GROUPS
    main_view = groups.GROUPS
    views = (
        DATA,
        number_of_groups.NUMBER_OF_GROUPS,
        groups.GROUPS,
        listeners.MEMBERSHIP,
        listeners.TOP_K,
        QUESTIONNAIRES,
        listeners.ONE_LISTENER,
        diagnostics_view(groups.PARAMETER_NAMES, "Consensus ranks", _LONGER),
    )

    @classmethod
    def run(
        cls,
        request: Request,
        dataset: Dataset,
        earlier: Analysis | None = None,
        *,
        progress: Progress | None = None,
    ) -> Self:
        """The fit has the seed of the comparison. An earlier one stays if its settings agree."""
        data, settings = dataset.comparisons, settings_for(dataset, request.settings)
        if request.largest_size:
            comparing = part_of(progress, 0, _SELECTION_SHARE, "Comparing numbers of groups: ")
            selection = select(data, settings, max_groups=request.largest_size, progress=comparing)
            chosen = selection.suggested if request.choose_size else None
            fitting = part_of(progress, _SELECTION_SHARE, 1, "The final fit. ")
            fitted = fit(
                data, selection.settings, groups=chosen or settings.groups, progress=fitting
            )
            return cls(fitted, selection, _NOT_CHOSEN if request.choose_size and not chosen else "")
        if isinstance(earlier, cls) and (kept := earlier.selection):
            seed = kept.settings.seed if settings.seed is None else settings.seed
            if replace(settings, groups=1, seed=seed) == kept.settings:
                return cls(fit(data, settings, seed=seed, progress=progress), kept)
        return cls(fit(data, settings, progress=progress))

    def stored(self) -> tuple[Summary, dict[str, Array]]:
        return stored.write(self.fit, self.selection)

    @classmethod
    def restored(
        cls,
        data: Comparisons,
        settings: Settings,
        convergence: Convergence,
        header: Summary,
        archive: Mapping[str, Array],
    ) -> Self:
        return cls(*stored.read(data, settings, convergence, header, archive))

    def beside_draws(self) -> Summary:
        return {"ranking_stride": self.fit.run.ranking_stride}

    @classmethod
    def describe(cls, settings: Settings) -> str:
        mistakes = "no" if settings.mistakes == "none" else settings.mistakes.title()
        distance = settings.distance.title()
        return f"{counted(settings.groups, 'group')}, {distance} distance, {mistakes} mistakes"

    def summary(self) -> Summary:
        return summary.of_fit(self.fit)

    def text(self, whole: Summary) -> list[list[str]]:
        return summary.fit_paragraphs(whole)

    def findings(self) -> str:
        return groups.findings(self.fit)

    def cautions(self) -> list[str]:
        return groups.cautions(self.fit)

    def methods(self, version: str, cite: Cite) -> list[str]:
        return methods.sentences(self.fit, self.selection, version, cite)

    def commands(self, dataset: Dataset) -> tuple[list[str], list[str]]:
        if not (selection := self.selection):
            return [], []
        most = f"--max-groups={len(selection.candidates)}"
        if selection.settings == replace(self.fit.settings, groups=1):
            return [], [most]
        return [reproducing_command("select", dataset, selection.settings, most)], []
