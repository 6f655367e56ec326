"""The hierarchical model behind the app's interface: how it is run, and where the rest is."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar, Self

from acousmatic.progress import Progress
from acousmatic.results.commands import flags_for
from acousmatic.results.dataset import Dataset
from acousmatic.results.inputs import Inputs
from acousmatic.results.methods import Cite
from acousmatic.results.model import Analysis, Request, Summary
from acousmatic.results.thurstone import effects, findings, methods, stored, summary, values
from acousmatic.results.thurstone.preference_map import PREFERENCE_MAP
from acousmatic.results.views.data import DATA
from acousmatic.results.views.diagnostics import diagnostics_view
from acousmatic.results.views.questionnaires import QUESTIONNAIRES
from acousmatic.wording import counted
from analysis.arrays import Array
from analysis.comparisons import Comparisons
from analysis.convergence import Convergence
from analysis.thurstone.fitting import fit_thurstone
from analysis.thurstone.posterior import ThurstoneFit
from analysis.thurstone.settings import ThurstoneSettings

_LONGER = "Raise “Most iterations” under Advanced, or --max-iterations in a command."


@dataclass(frozen=True, eq=False)
class ThurstoneAnalysis(Analysis):
    fit: ThurstoneFit
    inputs: Inputs

    name = "thurstone"
    title = findings.MODEL_NAMES["probit"]
    link: ClassVar[str] = "probit"
    settings_type = ThurstoneSettings
    size_option = "dimensions"
    uses_features = True
    borrows_groups = True
    main_view = values.VALUES
    views = (
        DATA,
        values.VALUES,
        PREFERENCE_MAP,
        effects.FEATURES,
        effects.COVARIATES,
        QUESTIONNAIRES,
        diagnostics_view(values.PARAMETER_NAMES, "Of each sound", _LONGER),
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
        fit = fit_thurstone(
            dataset.comparisons,
            request.settings,
            link=cls.link,
            features=dataset.features.values,
            covariates={name: each.values for name, each in dataset.covariates.items()},
            progress=progress,
        )
        covariates = fit.settings.covariate_effects != "none"
        return cls(fit, Inputs.of(dataset, covariates=covariates))

    def stored(self) -> tuple[Summary, dict[str, Array]]:
        return stored.write(self.fit, self.inputs), {}

    @classmethod
    def restored(
        cls,
        data: Comparisons,
        settings: ThurstoneSettings,
        convergence: Convergence,
        header: Summary,
        archive: Mapping[str, Array],
    ) -> Self:
        return cls(*stored.read(data, settings, cls.link, convergence, header, archive))

    def beside_draws(self) -> Summary:
        axes = ("feature", "covariate", "threshold")
        names = {f"{axis}_names": self.fit.labels[axis] for axis in axes if self.fit.labels[axis]}
        return {"link": self.link, "listener_stride": self.fit.run.listener_stride, **names}

    @classmethod
    def describe(cls, settings: ThurstoneSettings) -> str:
        return f"{cls.title}, {counted(settings.dimensions, 'dimension')}"

    def summary(self) -> Summary:
        return summary.of_fit(self.fit)

    def text(self, whole: Summary) -> list[list[str]]:
        return summary.fit_paragraphs(whole)

    def findings(self) -> str:
        return findings.findings(self.fit)

    def cautions(self) -> list[str]:
        return findings.cautions(self.fit)

    def methods(self, version: str, cite: Cite) -> list[str]:
        return methods.sentences(self.fit, self.inputs.feature_source, version, cite)

    def commands(self, dataset: Dataset) -> tuple[list[str], list[str]]:
        return [], [f"--model={self.name}", *flags_for(self.inputs.feature_choice)]


class BradleyTerryAnalysis(ThurstoneAnalysis):
    name = "bradley-terry"
    title = findings.MODEL_NAMES["logit"]
    link = "logit"
