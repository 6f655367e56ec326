"""Whether the chains can be trusted, in figures and in words."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from analysis.arrays import Array
from analysis.diagnostics import rhat_and_ess

RHAT_LIMIT = 1.01
SEPARATE_MODES_RHAT = 1.1


@dataclass(frozen=True)
class Quantity:
    """One number that is drawn: a parameter, perhaps of a group (from 0) and of an item."""

    parameter: str
    group: int | None = None
    item: str | None = None
    term: str | None = None  # a feature, covariate, threshold or dimension

    def label(self, parameter: str | None = None) -> str:
        """For people, who count groups from 1. `parameter` is another name for it."""
        owners = [] if self.item is None else [self.item]
        if self.term is not None:
            owners = [" on ".join([self.term, *owners])]
        if self.group is not None:
            owners.append(f"group {self.group + 1}")
        name = parameter or self.parameter
        return f"{name} of {' in '.join(owners)}" if owners else name


@dataclass(frozen=True)
class Diagnostic:
    quantity: Quantity
    rhat: float
    ess: float  # the bulk effective sample size

    def passes(self, wanted_ess: int) -> bool:
        return self.rhat < RHAT_LIMIT and self.ess >= wanted_ess


@dataclass(frozen=True)
class Convergence:
    diagnostics: tuple[Diagnostic, ...]
    wanted_ess: int

    @property
    def rhat(self) -> dict[str, float]:
        return {each.quantity.label(): each.rhat for each in self.diagnostics}

    @property
    def ess(self) -> dict[str, float]:
        return {each.quantity.label(): each.ess for each in self.diagnostics}

    @property
    def max_rhat(self) -> float:
        return max(each.rhat for each in self.diagnostics)

    @property
    def min_ess(self) -> float:
        return min(each.ess for each in self.diagnostics)

    @property
    def converged(self) -> bool:
        return all(each.passes(self.wanted_ess) for each in self.diagnostics)

    @property
    def shortfall(self) -> float:
        """About how many times as long the run must be: both gaps shrink in proportion."""
        return max(self.wanted_ess / self.min_ess, (self.max_rhat - 1) / (RHAT_LIMIT - 1))

    @property
    def lengthening(self) -> float:
        """By what factor to lengthen it before looking again."""
        return min(max(1.1 * self.shortfall, 1.15), 4 if self.shortfall > 20 else 2)


def rounded_down(value: float, decimals: int) -> str:
    """A run stops just inside its limits, where rounding would print a pass as a failure."""
    return f"{math.floor(value * 10**decimals + 1e-9) / 10**decimals:,.{decimals}f}"


def measure(
    traces: Mapping[Quantity, Array], wanted_ess: int, check: Callable[[], None]
) -> Convergence:
    """`check` is called between quantities, and may raise to cancel."""
    diagnostics = []
    for quantity, values in traces.items():
        check()
        diagnostics.append(Diagnostic(quantity, *rhat_and_ess(values)))
    return Convergence(tuple(diagnostics), int(wanted_ess))


def verdict(found: Convergence, iterations: int, capped: bool, cause: str, remedy: str) -> str:
    """`cause` is why the model's chains may disagree for good, and `remedy` what to try then."""
    figures = (
        f"the largest R-hat is {rounded_down(found.max_rhat, 3)} (it must be under {RHAT_LIMIT}) "
        f"and the smallest effective sample size is {rounded_down(found.min_ess, 0)} (it must "
        f"reach {found.wanted_ess:,})"
    )
    if found.converged:
        return f"The fit has converged: {figures}."
    ending = "at its cap, after" if capped else "after"
    opening = (
        f"The fit has not converged. It stopped {ending} {iterations:,} iterations: {figures}."
    )
    if found.max_rhat < SEPARATE_MODES_RHAT:
        return f"{opening} The chains roughly agree but move slowly, so allow more iterations."
    disputed = [each.quantity for each in found.diagnostics if each.rhat >= SEPARATE_MODES_RHAT]
    if len(disputed) <= 4 and all(quantity.parameter == "rank" for quantity in disputed):
        ranks = ", the ".join(map(Quantity.label, disputed))
        return (
            f"{opening} The chains differ only on the {ranks}. Such items are probably near a tie, "
            "so allow more iterations."
        )
    worst = max(found.diagnostics, key=lambda each: each.rhat).quantity.label()
    return (
        f"{opening} The chains disagree, most on {worst}. The run may be too short, or {cause}. "
        f"Allow more iterations, or try {remedy}."
    )
