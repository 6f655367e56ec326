"""The hierarchical model and its fit, in words for a paper."""

from collections.abc import Sequence

from acousmatic.results.methods import Citation, Cite, convergence_sentence
from acousmatic.wording import counted, joined
from analysis.thurstone.model import ORDER_SD, TYPICAL_GAP
from analysis.thurstone.posterior import ThurstoneFit
from analysis.thurstone.predictors import Term
from analysis.thurstone.settings import LINK_UNITS

_BOCKENHOLT_2001 = Citation(
    "Böckenholt 2001",
    "Böckenholt, U. (2001). Hierarchical modeling of paired comparison data. Psychological "
    "Methods. doi:10.1037/1082-989X.6.1.49",
)
_YU_2011 = Citation(
    "Yu and Meng 2011",
    "Yu, Y. and Meng, X.-L. (2011). To center or not to center: that is not the question. An "
    "ancillarity-sufficiency interweaving strategy (ASIS) for boosting MCMC efficiency. Journal of "
    "Computational and Graphical Statistics. doi:10.1198/jcgs.2011.203main",
)


def sentences(fit: ThurstoneFit, feature_source: str, version: str, cite: Cite) -> list[str]:
    family = "Thurstone" if fit.link == "probit" else "Bradley-Terry"
    dimensions = fit.settings.dimensions
    taste = f", {counted(dimensions, 'dimension')} of taste" if dimensions else ""
    found = [
        f"They were analysed in Acousmatic {version} with a Bayesian hierarchical {family} model "
        f"({cite(_BOCKENHOLT_2001)}) and the {fit.link} link.",
        f"Each listener had their own value for each stimulus: the sum of a common mean{taste} "
        "and a normal residual.",
    ]
    if "thresholds" in fit.draws:
        found.append("Ties and grades arose from symmetric thresholds on the perceived difference.")
    if "order_effect" in fit.draws:
        found.append("One order effect was added to the stimulus played second.")
    if fit.features:
        source = f" (from {feature_source})" if feature_source else ""
        found.append(
            f"The features {_names(fit.features)}{source} each had a mean effect, about which "
            "listeners' own effects were normal; each stimulus also kept a residual mean."
        )
    return [*found, *_covariates(fit), _priors(fit), *_sampling(fit, cite)]


def _covariates(fit: ThurstoneFit) -> list[str]:
    if not fit.covariates:
        return []
    found = [
        f"The listeners' {_names(fit.covariates)} had a linear effect on each stimulus's value, "
        "and on the logarithm of a consistency that multiplied all a listener's values and also "
        "varied at random between listeners."
    ]
    if gaps := {term.name: term.missing for term in fit.covariates if term.missing}:
        counts = joined([f"{count:,} of {name}" for name, count in gaps.items()])
        found.append(
            f"Missing values ({counts}) were replaced by their regression on the other covariates, "
            "or by the mean."
        )
    return found


def _priors(fit: ThurstoneFit) -> str:
    priors, unit = fit.settings.priors, LINK_UNITS[fit.link]
    sds = {"the spread of the means": priors.value_sd, "the residual spread": priors.residual_sd}
    if fit.settings.dimensions:
        sds["the spread of the loadings"] = priors.taste_sd
    if fit.features:
        sds["standardised features' effects"] = priors.feature_sd
        sds["the spreads of those effects"] = priors.feature_spread_sd
    if fit.covariates:
        sds["standardised covariates' effects on values"] = priors.covariate_sd
        sds["their effects on log consistency"] = priors.consistency_sd / unit
        sds["its spread"] = priors.consistency_spread_sd / unit
    if "order_effect" in fit.draws:
        sds["the order effect"] = ORDER_SD
    gaps = f"; gaps between thresholds were log-normal (median {TYPICAL_GAP * unit:.3g}, log sd 1)"
    return (
        "Priors were normal about zero, or half-normal for a spread, with standard deviations of "
        f"{joined([f'{sd * unit:.3g} for {what}' for what, sd in sds.items()])}"
        f"{gaps if 'thresholds' in fit.draws else ''}."
    )


def _sampling(fit: ThurstoneFit, cite: Cite) -> list[str]:
    settings, run = fit.settings, fit.run
    found = [
        f"With seed {settings.seed} and Hamiltonian Monte Carlo interwoven with Gibbs steps "
        f"({cite(_YU_2011)}), {settings.chains} chains each ran for {run.iterations:,} iterations "
        f"after {run.warm_up:,} that were discarded; "
        f"{f'one in {run.thinning:,} was' if run.thinning > 1 else 'all were'} kept, giving "
        f"{fit.draws['residual_sd'].size:,} draws.",
        "The chains were lengthened until they converged or reached a cap.",
        convergence_sentence(fit.convergence, "the parameters that no rotation changes", cite),
    ]
    if settings.dimensions:
        found.append("The draws of the preference map were aligned by Procrustes rotation.")
    return [*found, "Estimates are posterior means with 95% highest posterior density intervals."]


def _names(terms: Sequence[Term]) -> str:
    return joined(list(dict.fromkeys(term.name for term in terms)))
