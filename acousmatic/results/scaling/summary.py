"""What `scale` prints. Scripts rely on the keys of the JSON, so they only ever grow."""

from collections.abc import Iterator

from acousmatic.results.dataset import Dataset
from acousmatic.results.model import Summary
from acousmatic.results.scaling import tables
from acousmatic.results.scaling.findings import cautions, findings
from acousmatic.results.summary import as_text, data_summary, table_lines
from acousmatic.results.views.parts import ResultTable
from acousmatic.wording import quoted
from analysis.scaling.intervals import ConfidenceInterval
from analysis.scaling.scale import ByItem, Scaling


def scale_summary(dataset: Dataset, found: Scaling) -> Summary:
    data, test = dataset.comparisons, found.material_test
    return data_summary(dataset) | {
        "seed": found.seed,
        "findings": findings(found, data),
        "advice": cautions(found, data),
        **_figures(found),
        "by_material": {name: _figures(own) for name, own in found.materials.items()} or None,
        "material_test": test._asdict() if test else None,
    }


def scale_text(found: Scaling, summary: Summary) -> str:
    advice = [f"Caution: {each}" for each in summary["advice"]]
    paragraphs = [[" ".join(summary["findings"])], advice, *_paragraphs(found)]
    for name, own in found.materials.items():
        paragraphs += [[f"MATERIAL {quoted(name)}"], *_paragraphs(own)]
        if not own.jod:
            paragraphs.append([own.missing["jod"]])
    return as_text(summary, *paragraphs)


def _figures(found: Scaling) -> Summary:
    fit, violations = found.goodness_of_fit, found.transitivity_violations
    differences = [
        {
            "higher": each.higher,
            "lower": each.lower,
            **_interval(ConfidenceInterval(each.estimate, each.low, each.high)),
            "p": each.p,
            "clear": each.clear,
        }
        for each in found.differences or ()
    ]
    return {
        "order": list(found.order),
        "intervals_from": "listeners" if found.by_listener else "answers",
        "jod": _by_item(found.jod),
        "worth": _by_item(found.worth),
        "share": _by_item(found.share),
        "mean_grade": _by_item(found.mean_grade),
        "differences": differences or None,
        "tie_parameter": found.tie_parameter,
        "order_effect": _interval(found.order_effect) if found.order_effect else None,
        "goodness_of_fit": fit._asdict() if fit else None,
        "transitivity_violations": violations._asdict() if violations else None,
        "consistency": found.consistency,
        "circular_share": found.circular_share,
        "agreement": found.agreement,
        "alike_share": found.alike_share,
        "sets": [_figures(each) for each in found.sets] or None,
        "missing": found.missing,
    }


def _interval(found: ConfidenceInterval) -> Summary:
    return {"estimate": found.estimate, "interval": [found.low, found.high]}


def _by_item(values: ByItem | None) -> Summary | None:
    return {item: _interval(each) for item, each in values.items()} if values else None


def _paragraphs(found: Scaling) -> Iterator[list[str]]:
    yield _lines(tables.values_table(found))
    for each in found.sets:
        yield ["Among these alone:", *_lines(tables.values_table(each))]
    if found.differences and len(found.items) > 2:
        lines = ["Clearly above, allowing for the number of pairs:"]
        for item in found.order:
            if below := [d.lower for d in found.differences if d.higher == item and d.clear]:
                lines.append(f"  {item}: {', '.join(below)}")
        yield lines if len(lines) > 1 else []
    yield [f"{title}: {result}" for title, result in tables.checks(found).items()]


def _lines(table: ResultTable) -> list[str]:
    rows = [[name, *(cell.replace("−", "-") for cell in rest)] for name, *rest in table.texts()]
    return table_lines([column.heading for column in table.columns], rows)
