"""The hierarchical model written out again from its documentation, to check the sampler against."""

import itertools
from dataclasses import dataclass

import numpy as np
from scipy import stats
from scipy.special import expit, ndtr

import analysis
from analysis.diagnostics import rhat_and_ess, shortest_interval

CDFS, UNITS = {"probit": ndtr, "logit": expit}, {"probit": 1.0, "logit": 1.702}
RANKED_AMONG = 39  # draws


def centred(values):
    return values - values.mean(axis=-1, keepdims=True)


def standardised(values):
    return centred(values) / values.std()


@dataclass(frozen=True)
class Design:
    """`answers` is forced, ties, or grades: from -2 to 2, with the order known."""

    items: int
    listeners: int
    pairs: int  # for each listener, drawn with replacement
    dimensions: int = 0
    link: str = "probit"
    answers: str = "forced"
    predictors: bool = False  # one feature and one covariate

    @property
    def feature(self):
        return standardised(np.arange(self.items) ** 2.0)

    @property
    def covariate(self):
        return standardised(np.arange(self.listeners, dtype=float))

    @property
    def thresholds(self):
        return ("forced", "ties", "grades").index(self.answers)

    def prior(self, count, rng):
        """So many draws, named as a fit names them."""
        priors, unit, n, m = (
            analysis.ThurstonePriors(),
            UNITS[self.link],
            self.items,
            self.listeners,
        )

        def normal(sd, *shape):
            return np.reshape(sd, (-1, *[1] * len(shape))) * rng.normal(size=(count, *shape))

        drawn = {"residual_sd": abs(normal(unit * priors.residual_sd))}
        mean = centred(normal(normal(unit * priors.value_sd), n))
        loadings = centred(normal(normal(unit * priors.taste_sd), self.dimensions, n))
        own = normal(1, m, self.dimensions) @ loadings + centred(normal(drawn["residual_sd"], m, n))
        consistency = np.ones((count, m))
        if self.dimensions:
            drawn["dimension_sd"] = np.linalg.svd(loadings, compute_uv=False) / np.sqrt(n)
        if self.predictors:
            drawn.pop("dimension_sd", None)  # which then takes in the predictors as well
            drawn["feature_effects"] = normal(unit * priors.feature_sd, 1)
            drawn["feature_spreads"] = abs(normal(unit * priors.feature_spread_sd, 1))
            drawn["covariate_effects"] = centred(normal(unit * priors.covariate_sd, 1, n))
            drawn["consistency_effects"] = normal(priors.consistency_sd, 1)
            drawn["consistency_sd"] = abs(normal(priors.consistency_spread_sd))
            mean += drawn["feature_effects"] * self.feature
            own += normal(drawn["feature_spreads"], m, 1) * self.feature
            own += drawn["covariate_effects"] * self.covariate[:, None]
            explained = drawn["consistency_effects"] * self.covariate
            consistency = np.exp(explained + normal(drawn["consistency_sd"], m))
        if self.thresholds:
            drawn["thresholds"] = 0.6 * unit * np.exp(normal(1, self.thresholds)).cumsum(axis=1)
        if self.answers == "grades":
            drawn["order_effect"] = normal(0.5 * unit)
        return drawn | {"mean": mean, "scales": (mean[:, None] + own) * consistency[..., None]}

    def study(self, rng):
        """The truth, and answers that are of every kind that the design has."""
        while True:
            truth = {name: draws[0] for name, draws in self.prior(1, rng).items()}
            listener = np.repeat(np.arange(self.listeners), self.pairs)
            pairs = np.array(list(itertools.permutations(range(self.items), 2)))
            first, second = rng.choice(pairs, len(listener)).T
            data = respond(truth, listener, first, second, rng, self.link)
            kinds = data.grade if self.answers == "grades" else data.tie
            if len(set(kinds)) == self.thresholds + 1:
                return truth, data

    def fit(self, data, **options):
        if self.predictors:
            options["features"] = {"f": dict(zip(data.items, self.feature, strict=True))}
            options["covariates"] = {"c": dict(zip(data.listeners, self.covariate, strict=True))}
        return analysis.fit_thurstone(data, link=self.link, dimensions=self.dimensions, **options)


def respond(truth, listener, first, second, rng, link="probit"):
    scales, thresholds = truth["scales"], truth.get("thresholds", [0])
    felt = scales[listener, second] - scales[listener, first] + truth.get("order_effect", 0)
    felt += (rng.normal if link == "probit" else rng.logistic)(size=len(felt))
    grade = np.searchsorted(thresholds, abs(felt))
    details = {"winner_first": (felt < 0).astype(float)} if "order_effect" in truth else {}
    if len(thresholds) > 1:
        details["grade"] = grade.astype(float)
    winner, loser = np.where(felt < 0, [first, second], [second, first])
    items = tuple(f"S{k + 1}" for k in range(scales.shape[1]))
    listeners = tuple(f"simulated-{k + 1}" for k in range(len(scales)))
    return analysis.Comparisons(items, listeners, listener, winner, loser, grade == 0, **details)


def all_pairs(scales, rng, repeats=1):
    """Forced choices on every pair."""
    listeners, items = scales.shape
    pairs = list(itertools.combinations(range(items), 2)) * repeats
    first, second = np.tile(pairs, (listeners, 1)).T
    listener = np.repeat(np.arange(listeners), len(pairs))
    return respond({"scales": scales}, listener, first, second, rng)


def log_likelihoods(drawn, data, link):
    """Of all the answers, for each draw."""
    scales, cdf = drawn["scales"], CDFS[link]
    lead = scales[:, data.listener, data.winner] - scales[:, data.listener, data.loser]
    if "order_effect" in drawn:
        lead += drawn["order_effect"][:, None] * np.where(data.winner_first == 1, -1, 1)
    cuts = drawn.get("thresholds", np.zeros((len(lead), 1)))
    edges = np.column_stack([-cuts[:, 0], cuts, np.full(len(lead), np.inf)])
    grade = np.where(np.isnan(data.grade), ~data.tie, data.grade).astype(int)
    chances = cdf(lead - edges[:, grade]) - cdf(lead - edges[:, grade + 1])
    return np.log(chances.clip(1e-300)).sum(axis=1)


def errors_against_integration(design, seed, prior_draws, iterations):
    """Posterior means and mean squares, less those of integrating over the prior, in errors."""
    rng = np.random.default_rng(seed)
    _, data = design.study(rng)
    fit = design.fit(data, seed=seed, min_ess=100_000, max_iterations=iterations)
    drawn = design.prior(prior_draws, rng)
    weights = np.exp(log_likelihoods(drawn, data, design.link))
    weights /= weights.sum()
    assert 1 / (weights**2).sum() > 200, "too few prior draws are near the posterior"
    errors = {}
    for name, shape in itertools.product(drawn, (np.arctan, lambda x: np.arctan(x) ** 2)):
        exact = shape(drawn[name].reshape(prior_draws, -1))  # bounded, so that errors are too
        mean = weights @ exact
        variance = weights**2 @ (exact - mean) ** 2
        ours = shape(fit.draws[name].reshape(*fit.draws[name].shape[:2], -1))
        variance += [each.var() / rhat_and_ess(each)[1] for each in np.moveaxis(ours, 2, 0)]
        errors.setdefault(name, []).extend((ours.mean(axis=(0, 1)) - mean) / np.sqrt(variance))
    return {name: float(np.abs(each).max()) for name, each in errors.items()}


def calibration_p_values(design, replicates, bins):
    """Simulation-based calibration (Talts et al. 2018) of each parameter's first entry."""
    ranks = {}
    for seed in range(replicates):
        truth, data = design.study(np.random.default_rng([seed, design.thresholds]))
        single = {name: value[None] for name, value in truth.items()}
        truth["log_likelihood"] = log_likelihoods(single, data, design.link)
        draws = design.fit(data, seed=seed, chains=2, min_ess=1000, max_iterations=110).draws
        for name, value in truth.items():
            own = draws[name].reshape(draws["residual_sd"].size, -1)[:, 0]
            spaced = own[np.linspace(0, len(own) - 1, RANKED_AMONG).astype(int)]
            ranks.setdefault(name, []).append((spaced < np.ravel(value)[0]).sum())
    return {
        name: stats.chisquare(
            np.bincount(np.array(each) * bins // (RANKED_AMONG + 1), minlength=bins)
        ).pvalue
        for name, each in ranks.items()
    }


def plant_an_error(setattr_):
    """Forget that a listener's residuals sum to zero, and so count one too many of them."""
    from analysis.thurstone.gibbs import Population
    from analysis.thurstone.model import RESIDUAL

    right = Population._spread

    def wrong(self, place, values, freedom):
        right(self, place, values, values[0].size if place == RESIDUAL else freedom)

    setattr_(Population, "_spread", wrong)


def study_of_kind(kind, seed, items, listeners):
    """Everybody hears every pair once. `kind` is the name that `compare` gives the true model."""
    rng, pairs = np.random.default_rng([seed, len(kind)]), items * (items - 1) // 2
    if kind.startswith("mallows"):
        size = {"items": items, "listeners": listeners, "pairs": pairs, "groups": 3, "alpha": 6}
        return analysis.simulate(**size, mistakes=kind.partition("-")[2], seed=seed).data
    scales = np.tile(rng.normal(0, 0.7, items), (listeners, 1))
    if kind == "thurstone":
        scales += rng.normal(size=(listeners, 2)) @ rng.normal(0, 0.5, (2, items))
        scales += rng.normal(0, 0.3, scales.shape)
    return all_pairs(scales, rng)


def intervals_hold(seed, **options):
    """Whether each 95% interval holds the truth, by kind of quantity, in one simulated study.

    It has 8 sounds, and 30 listeners who differ in taste and consistency and hear each pair twice.
    One feature and one covariate are real, and one of each is null.
    """
    rng, n, m = np.random.default_rng(seed), 8, 30
    (feature, idle), (real, null) = rng.normal(size=(2, n)), centred(rng.normal(size=(2, m)))
    mean = centred(0.5 * feature + rng.normal(0, 0.4, n))
    effect = centred(rng.normal(0, 0.2, n))
    own = rng.normal(size=(m, 2)) @ rng.normal(0, 0.3, (2, n)) + rng.normal(0, 0.3, (m, n))
    own += np.outer(real, effect) + np.outer(rng.normal(0, 0.2, m), feature)
    consistency = np.exp(0.2 * real + rng.normal(0, 0.3, m))
    data = all_pairs((mean + own) * consistency[:, None], rng, repeats=2)

    def table(rows, **columns):
        return {name: dict(zip(rows, each, strict=True)) for name, each in columns.items()}

    features = table(data.items, real=feature, null=idle)
    covariates = table(data.listeners, real=real, null=np.where(null > 0, "b", "a").tolist())
    options["seed"] = seed
    fit = analysis.fit_thurstone(data, features=features, covariates=covariates, **options)
    plain = analysis.fit_thurstone(all_pairs(mean + own, rng, repeats=2), **options)

    def holds(truth, name, *place, of=fit):
        draws = of.draws[name][:, :, *place].reshape(of.draws["residual_sd"].size, -1)
        low, high = np.transpose([shortest_interval(each) for each in draws.T])
        return ((low <= truth) & (truth <= high)).tolist()

    return {
        "values, with no predictors": holds(mean, "mean", of=plain),
        "values": holds(mean, "mean"),
        "covariate on a value": holds(effect, "covariate_effects", 0),
        "null covariate on a value": holds(0, "covariate_effects", 1),
        "feature": holds(0.5, "feature_effects", 0),
        "null feature": holds(0, "feature_effects", 1),
        "covariate on consistency": holds(0.2, "consistency_effects", 0),
        "null covariate on consistency": holds(0, "consistency_effects", 1),
        "null covariate, p of 0.05 or more": [fit.covariate_p("null") >= 0.05],
    }
