"""What a fit of the hierarchical model says, and what a reader should be wary of, in sentences."""

import numpy as np

from acousmatic.wording import joined
from analysis.summaries import Estimate
from analysis.thurstone.posterior import ThurstoneFit

MODEL_NAMES = {"probit": "Hierarchical Thurstone", "logit": "Hierarchical Bradley-Terry"}
LEVEL = 0.05  # under which a covariate is said to matter


def is_clear(effect: Estimate) -> bool:
    """Whether its 95% interval leaves out zero."""
    return effect.hpd[0] > 0 or effect.hpd[1] < 0


def findings(fit: ThurstoneFit) -> str:
    return " ".join([*_values(fit), *of_features(fit), *of_covariates(fit), *_order(fit)])


def cautions(fit: ThurstoneFit) -> list[str]:
    found = list(fit.notes)
    if (materials := len(set(fit.data.material))) > 1:
        found.append(
            f"The {materials} materials are pooled: a listener has one scale for all of them. The "
            "intervals speak for other listeners, and not for other materials."
        )
    return found


def _values(fit: ThurstoneFit) -> list[str]:
    items, mean, spread = fit.data.items, fit.draws["mean"], fit.draws["spread"]
    order = np.argsort(-mean.mean(axis=(0, 1)))
    first, second, last = (items[k] for k in order[[0, 1, -1]])
    sure = min(0.99, float((mean[..., order[0]] > mean[..., order[1]]).mean()))
    ends = f"{first} has the highest value" + (f" and {last} the lowest" if items[2:] else "")
    sentences = [
        f"For the average listener, {ends}; the probability that {first} is above {second} is "
        f"{'at least ' if sure == 0.99 else ''}{sure:.0%}."
    ]
    if len(fit.data.listeners) > 1:
        ratio = np.median(np.sqrt((spread**2).sum(axis=2) / (mean**2).sum(axis=2)))
        how = "more than" if ratio > 1.25 else "less than" if ratio < 0.8 else "about as much as"
        sentences.append(f"Listeners differ from each other {how} the sounds do on average.")
    return sentences


def of_features(fit: ThurstoneFit) -> list[str]:
    effects = {name: fit.estimate("feature_effects", name) for name in fit.labels["feature"]}
    clear = {name: each.mean for name, each in effects.items() if is_clear(each)}
    if effects and not clear:
        return ["No feature has a clear effect on a sound's value."]
    ways = {
        "rises": [name for name, mean in clear.items() if mean > 0],
        "falls": [name for name, mean in clear.items() if mean < 0],
    }
    return [f"A sound's value {way} with {joined(names)}." for way, names in ways.items() if names]


def of_covariates(fit: ThurstoneFit) -> list[str]:
    if not (names := list(dict.fromkeys(term.name for term in fit.covariates))):
        return []
    if matter := [name for name in names if fit.covariate_p(name) < LEVEL]:
        sentences = [f"How listeners value the sounds changes with {joined(matter)}."]
    else:
        sentences = [f"There is no clear link between the sounds' values and {' or '.join(names)}."]
    for term in fit.covariates:
        if is_clear(effect := fit.estimate("consistency_effects", term.label)):
            how = f"answer {'more' if effect.mean > 0 else 'less'} consistently"
            sentences.append(
                f"Listeners with a higher {term.name} {how}."
                if term.level is None
                else f"Listeners with {term.name} {term.level} {how} than with {term.reference}."
            )
    return sentences


def _order(fit: ThurstoneFit) -> list[str]:
    if "order_effect" in fit.draws and is_clear(effect := fit.estimate("order_effect")):
        return [f"Listeners favour the sound played {'second' if effect.mean > 0 else 'first'}."]
    return []
