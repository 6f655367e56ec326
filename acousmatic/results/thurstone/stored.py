"""What a saved fit of the hierarchical model holds of its own (docs/saved-fits.md)."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass

from acousmatic.results.arrays import require_array
from acousmatic.results.inputs import Inputs
from acousmatic.results.model import Summary
from analysis.arrays import Array
from analysis.comparisons import Comparisons
from analysis.convergence import Convergence
from analysis.thurstone.draws import OF_LISTENERS
from analysis.thurstone.posterior import AXES, ThurstoneFit, ThurstoneRun, labels_of
from analysis.thurstone.predictors import Term
from analysis.thurstone.settings import ThurstoneSettings

_SOMETIMES = ("order_effect", "consistency_sd")  # though no empty axis shows it


@dataclass(frozen=True)
class ThurstoneHeader:
    run: ThurstoneRun
    features: tuple[Term, ...]
    covariates: tuple[Term, ...]
    notes: tuple[str, ...]
    inputs: Inputs


def write(fit: ThurstoneFit, inputs: Inputs) -> Summary:
    return asdict(ThurstoneHeader(fit.run, fit.features, fit.covariates, fit.notes, inputs))


def read(
    data: Comparisons,
    settings: ThurstoneSettings,
    link: str,
    convergence: Convergence,
    header: Summary,
    archive: Mapping[str, Array],
) -> tuple[ThurstoneFit, Inputs]:
    from pydantic import TypeAdapter  # slow to import

    own = TypeAdapter(ThurstoneHeader).validate_python(header)
    labels = labels_of(data, settings, own.features, own.covariates)
    chains, count = require_array(archive, "residual_sd", "f", (settings.chains, None)).shape
    draws = {}
    for name, axes in AXES.items():
        sizes = [len(labels[axis]) for axis in axes]
        if all(sizes) and (name in archive or name not in _SOMETIMES):
            stride = max(1, own.run.listener_stride) if name in OF_LISTENERS else 1
            draws[name] = require_array(archive, name, "f", (chains, -(-count // stride), *sizes))
    terms = (own.features, own.covariates)
    fit = ThurstoneFit(data, settings, link, *terms, own.notes, draws, own.run, convergence)
    return fit, own.inputs
