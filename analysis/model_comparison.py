"""Which model to believe: each predicts the same held-out answers."""

from dataclasses import dataclass
from typing import Literal

from analysis.comparisons import Comparisons, require_comparisons, require_listeners
from analysis.errors import InputError
from analysis.held_out import FEWEST_LISTENERS, FOLDS, Folds, HeldOut, suggest
from analysis.mallows.fitting import check_fittable
from analysis.mallows.prediction import mallows_predictor
from analysis.mallows.selection import MOST_GROUPS
from analysis.mallows.settings import Settings
from analysis.options import resolved
from analysis.progress import CancelToken, Progress, run_cancellable
from analysis.thurstone.fitting import model_of
from analysis.thurstone.prediction import one_scale_predictor, thurstone_predictor
from analysis.thurstone.settings import ThurstoneSettings

ONE_SCALE, HIERARCHICAL = "one-scale", "thurstone"
BERNOULLI, LOGISTIC = "mallows-bernoulli", "mallows-logistic"
PATIENCE = 2  # numbers of groups tried beyond the best so far
WORTH_A_GROUP = 1.0  # a smaller gain in score may be Monte Carlo error

Structure = Literal["alike", "one group", "distinct", "continuum", "undecided"]

_DESCRIPTIONS = {
    ONE_SCALE: "one scale for all",
    BERNOULLI: "the Mallows mixture with Bernoulli mistakes",
    LOGISTIC: "the Mallows mixture with logistic mistakes",
    HIERARCHICAL: "the hierarchical Thurstone model",
}
_STRUCTURES: dict[Structure, str] = {
    "alike": "There is no clear sign that the listeners differ, in groups or by degree.",
    "one group": "The listeners differ, but there is no clear sign of separate groups.",
    "distinct": "The groups look distinct: they predict better than a continuum of tastes does.",
    "continuum": "The groups look like slices of a continuum: the listeners differ by degree.",
    "undecided": "These answers cannot tell distinct groups from slices of a continuum.",
}


@dataclass(frozen=True, eq=False)
class ScoredModel:
    name: str
    score: HeldOut
    groups: int | None = None
    dimensions: int | None = None

    @property
    def description(self) -> str:
        return _DESCRIPTIONS[self.name]


@dataclass(frozen=True, eq=False)
class ModelComparison:
    models: tuple[ScoredModel, ...]  # the best first
    by_groups: tuple[HeldOut, ...]  # with Bernoulli mistakes and 1, 2, ... groups
    answers: int  # that were scored: all but the ties
    folds: int
    seed: int

    def model(self, name: str) -> ScoredModel:
        return {each.name: each for each in self.models}[name]

    @property
    def believed(self) -> ScoredModel:
        """The best, unless it does not clearly beat one scale for all."""
        best, simplest = self.models[0], self.model(ONE_SCALE)
        return best if best.score.clearly_beats(simplest.score) else simplest

    @property
    def suggested_groups(self) -> int:
        return suggest(self.by_groups)

    @property
    def structure(self) -> Structure:
        mixture = next(each.score for each in self.models if each.groups)
        graded = self.model(HIERARCHICAL).score
        if self.believed.name == ONE_SCALE:
            return "alike"
        if graded.clearly_beats(mixture):
            return "continuum"
        if self.suggested_groups == 1:
            return "one group"
        return "distinct" if mixture.clearly_beats(graded) else "undecided"

    @property
    def verdict(self) -> str:
        believed, (best, second, *others) = self.believed, self.models
        close = [e.description for e in (second, *others) if not best.score.clearly_beats(e.score)]
        leads = "it predicts held-out answers best"
        if believed.name == ONE_SCALE:
            why = "it is the simplest, and no other clearly predicts held-out answers better"
        elif close:
            why = f"{leads}, though not clearly better than {' or '.join(close)}"
        else:
            lead, error = best.score.lead_over(second.score)
            why = f"{leads}, by {lead:.0f} points (standard error {error:.0f})"
        return f"Believe {believed.description}: {why}. {_STRUCTURES[self.structure]}"

    @property
    def notes(self) -> tuple[str, ...]:
        return tuple(
            f"The chains of {each.description} disagreed in some fold, so its score is rough."
            for each in self.models
            if not each.score.settled
        )


def compare(
    data: Comparisons,
    *,
    folds: int = FOLDS.default,
    max_groups: int = MOST_GROUPS.default,
    dimensions: int = 2,
    seed: int | None = None,
    progress: Progress | None = None,
) -> ModelComparison:
    """Score one scale for all, two Mallows mixtures and the hierarchical model by cross-validation.

    Both mixtures have the number of groups that does best with Bernoulli mistakes.
    """
    require_comparisons(data)
    require_listeners(data, "Comparing models")
    FOLDS.check("folds", folds)
    MOST_GROUPS.check("max_groups", max_groups)
    check_fittable(data, Settings())
    if len(set(data.listener[~data.tie].tolist())) < FEWEST_LISTENERS:
        raise InputError(
            f"Comparing models needs at least {FEWEST_LISTENERS} listeners who chose between "
            "sounds, since the models differ in how listeners differ."
        )
    wanted = resolved(ThurstoneSettings, None, {"dimensions": dimensions, "seed": seed})
    settings, most = model_of(data, wanted).settings, min(max_groups, len(data.listeners))
    return run_cancellable(lambda token: _compare(data, settings, folds, most, token), progress)


def _compare(
    data: Comparisons, settings: ThurstoneSettings, count: int, most: int, token: CancelToken
) -> ModelComparison:
    seed, dimensions = int(settings.seed or 0), settings.dimensions
    folds = Folds(data, count, seed)
    one = folds.score(one_scale_predictor(seed), token.part(0, 0.1, "One scale for all. "))
    part = token.part(0.1, 0.3, "The hierarchical model. ")
    graded = folds.score(thurstone_predictor(dimensions, seed), part)

    by_groups: list[HeldOut] = []
    best = 1
    while (groups := len(by_groups) + 1) <= min(most, best + PATIENCE):
        start, end = (0.3 + 0.5 * g / most for g in (groups - 1, groups))
        part = token.part(start, end, f"Mallows mixture of {groups}. ")
        by_groups.append(folds.score(mallows_predictor(Settings(groups=groups, seed=seed)), part))
        if by_groups[-1].total > by_groups[best - 1].total + WORTH_A_GROUP:
            best = groups
    predictor = mallows_predictor(Settings(groups=best, mistakes="logistic", seed=seed))
    logistic = folds.score(predictor, token.part(0.8, 1, "Logistic mistakes. "))

    models = [
        ScoredModel(ONE_SCALE, one),
        ScoredModel(BERNOULLI, by_groups[best - 1], groups=best),
        ScoredModel(LOGISTIC, logistic, groups=best),
        ScoredModel(HIERARCHICAL, graded, dimensions=dimensions),
    ]
    models.sort(key=lambda each: -each.score.total)
    return ModelComparison(tuple(models), tuple(by_groups), len(folds.data), count, seed)
