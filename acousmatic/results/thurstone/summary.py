"""What `fit` prints of the hierarchical model, as JSON and as text."""

from dataclasses import asdict

from acousmatic.results.model import Summary
from acousmatic.results.summary import table_lines
from acousmatic.results.thurstone.findings import MODEL_NAMES, findings
from acousmatic.wording import counted
from analysis.thurstone.posterior import ThurstoneFit


def of_fit(fit: ThurstoneFit) -> Summary:
    def one(name: str, *which: str) -> Summary | None:
        if name not in fit.draws:
            return None
        return asdict(fit.estimate(name, *which))

    items, labels = fit.data.items, fit.labels
    return {
        "link": fit.link,
        "findings": findings(fit),
        "values": {item: one("mean", item) for item in items},
        "spreads": {item: one("spread", item) for item in items},
        "residual_sd": one("residual_sd"),
        "dimension_sds": [one("dimension_sd", name) for name in labels["dimension"]],
        "preference_map": _preference_map(fit) if fit.settings.dimensions else None,
        "thresholds": {name: one("thresholds", name) for name in labels["threshold"]},
        "order_effect": one("order_effect"),
        "features": {
            term.label: {
                "effect": one("feature_effects", term.label),
                "spread": one("feature_spreads", term.label),
                "reference": term.reference,
            }
            for term in fit.features
        },
        "covariate_effects": {
            term.label: {
                "values": {item: one("covariate_effects", term.label, item) for item in items},
                "p": fit.covariate_p(term.name),
                "consistency": one("consistency_effects", term.label),
                "reference": term.reference,
                "sd": term.sd,
                "missing": term.missing,
            }
            for term in fit.covariates
        },
        "consistency_sd": one("consistency_sd"),
        "run": asdict(fit.run),
    }


def _preference_map(fit: ThurstoneFit) -> Summary:
    loadings, taste = (
        fit.draws[name].mean(axis=(0, 1), dtype=float) for name in ("loadings", "taste")
    )
    return {
        "items": dict(zip(fit.data.items, loadings.tolist(), strict=True)),
        "listeners": dict(zip(fit.data.listeners, taste.tolist(), strict=True)),
    }


def fit_paragraphs(summary: Summary) -> list[list[str]]:
    settings, values = summary["settings"], summary["values"]
    model = [
        f"{MODEL_NAMES[summary['link']]} model with {counted(settings['dimensions'], 'dimension')} "
        f"of taste. Seed {settings['seed']}.",
        summary["verdict"],
    ]
    items = sorted(values, key=lambda item: -values[item]["mean"])
    rows = [[item, _text(values[item]), _text(summary["spreads"][item])] for item in items]
    answering = [f"Threshold of {name}: {_text(at)}" for name, at in summary["thresholds"].items()]
    if order := summary["order_effect"]:
        answering.append(f"Order effect, in favour of the second sound: {_text(order)}")
    closing = (
        f"Figures are posterior means in {summary['link']} units, with 95% HPD intervals in "
        "brackets."
    )
    return [
        model,
        [summary["findings"]],
        table_lines(["Item", "Mean value", "Spread between listeners"], rows),
        answering,
        _feature_lines(summary["features"]),
        *(
            _covariate_lines(name, each, items)
            for name, each in summary["covariate_effects"].items()
        ),
        summary["advice"],
        [closing],
    ]


def _feature_lines(features: Summary) -> list[str]:
    rows = [
        [
            f"{name} (against {each['reference']})" if each["reference"] else name,
            _text(each["effect"]),
            _text(each["spread"]),
        ]
        for name, each in features.items()
    ]
    header = ["Feature", "Effect of one unit", "Spread between listeners"]
    return table_lines(header, rows) if rows else []


def _covariate_lines(name: str, effects: Summary, items: list[str]) -> list[str]:
    step, change = effects["sd"], f"one standard deviation ({effects['sd']:.3g}) higher"
    if effects["reference"] is not None:
        step, change = 1, f"against {effects['reference']}"
    p = f"= {effects['p']:.3f}" if effects["p"] >= 0.001 else "< 0.001"
    rows = [[item, _text(effects["values"][item], step)] for item in items]
    return [
        f"{name}, {change}. For no effect on any item, p {p}.",
        f"Effect on log consistency: {_text(effects['consistency'], step)}",
        *table_lines(["Item", "Effect on its value"], rows),
    ]


def _text(estimate: Summary, step: float = 1) -> str:
    mean, low, high = (step * each for each in (estimate["mean"], *estimate["hpd"]))
    places = 2 if high - low > 0.1 else 3 if high - low > 0.01 else 5  # a feature may be in hertz
    return f"{mean:z.{places}f} ({low:z.{places}f} to {high:z.{places}f})"
