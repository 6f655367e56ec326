"""The hierarchical model behind the app's interface: how it is run, and where the rest is."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar, Self

from acousmatic.progress import Progress
from acousmatic.results.dataset import Dataset
from acousmatic.results.methods import Cite
from acousmatic.results.model import Analysis, Request, Summary
from acousmatic.results.thurstone import findings, methods, stored, summary, values
from acousmatic.results.thurstone.stored import Inputs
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

_LONGER = "In a command, raise --max-iterations."


@dataclass(frozen=True, eq=False)
class ThurstoneAnalysis(Analysis):
    fit: ThurstoneFit
    inputs: Inputs

    name = "thurstone"
    link: ClassVar[str] = "probit"
    settings_type = ThurstoneSettings
    size_option = "dimensions"
    uses_features = True
    main_view = values.VALUES
    views = (
        DATA,
        values.VALUES,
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
        features = dataset.features
        return cls(fit, Inputs(features.source, features.arguments, _digests(fit, dataset)))

    def is_outdated_by(self, dataset: Dataset) -> bool:
        """A column that is not at hand is not known to have changed."""
        return not _digests(self.fit, dataset).items() <= self.inputs.digests.items()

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
        return f"{findings.MODEL_NAMES[cls.link]}, {counted(settings.dimensions, 'dimension')}"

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
        return [], [f"--model={self.name}", *self.inputs.feature_arguments]


class BradleyTerryAnalysis(ThurstoneAnalysis):
    name = "bradley-terry"
    link = "logit"


def _digests(fit: ThurstoneFit, dataset: Dataset) -> dict[str, str]:
    """Of each feature and covariate in the fit, as the dataset now has it."""
    covariates = {name: each.values for name, each in dataset.covariates.items()}
    digests = {}
    for kind, terms, table, rows in (
        ("feature", fit.features, dataset.features.values, fit.data.items),
        ("covariate", fit.covariates, covariates, fit.data.listeners),
    ):
        for name in dict.fromkeys(term.name for term in terms if term.name in table):
            column = json.dumps([table[name].get(row) for row in rows])
            digests[f"{kind} {name}"] = hashlib.sha256(column.encode()).hexdigest()
    return digests
