"""The summaries of `results.summary` as text for people."""

import textwrap
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

from acousmatic.results.summary import Summary
from acousmatic.results.views.results import distance_name
from acousmatic.wording import counted, listed

_WIDTH = 100
_MODELS = {
    "bernoulli": "Bernoulli mistakes",
    "logistic": "logistic mistakes",
    "none": "no mistakes",
}
_MISTAKE_MEANINGS = {
    "theta": "Chance of a mistake (theta)",
    "beta0": "Log odds against a mistake between neighbours (beta0)",
    "beta1": "Rise in those log odds from neighbours to the two ends (beta1)",
}


def description_text(summary: Summary) -> str:
    items, wins = summary["items"], summary["wins"]
    rows = []
    for item, own, lost in zip(items, wins, map(sum, zip(*wins, strict=True)), strict=True):
        decided = sum(own) + lost
        rows.append([item, decided, sum(own), f"{sum(own) / decided:.0%}" if decided else "-"])
    return _joined(_data_lines(summary), _table(["Item", "Compared", "Chosen", "Share"], rows))


def fit_text(summary: Summary) -> str:
    settings, membership = summary["settings"], summary["membership"]
    model = [
        f"Mallows model with {counted(settings['groups'], 'group')}, {_model(settings)}",
        summary["verdict"],
    ]
    exact = summary["run"]["exact_partition"]
    model.append(f"The partition function is {'exact' if exact else 'importance-sampled'}.")
    if summary["ties"]:
        tossed = settings["ties"] == "coin"
        model.append("A coin was tossed for each tie." if tossed else "Ties were left out.")
    mistakes = [
        f"{_MISTAKE_MEANINGS[name]}: {_estimate(value, 3)}"
        for name, value in summary["mistakes"].items()
    ]
    likeliest = [chances.index(max(chances)) for chances in membership]
    groups = []
    for number, group in enumerate(summary["groups"]):
        pairs = zip(summary["listeners"], likeliest, strict=True)
        members = [code for code, own in pairs if own == number]
        lines = [
            f"Group {number + 1}: {counted(len(members), 'listener')}",
            f"  Consensus, best first: {', '.join(group['cp_order'])}",
            f"  Agreement (alpha): {_estimate(group['alpha'], 2)}",
        ]
        if settings["groups"] > 1:
            lines.append(f"  Share of listeners (eta): {_estimate(group['eta'], 2)}")
        lines += [f"  {line}" for line in _covariate_lines(summary["covariates"], members)]
        groups.append(lines)
    closing = ["Figures are posterior means, with 95% HPD intervals in brackets."]
    if not summary["converged"]:
        closing.append("NOT CONVERGED: do not rely on these figures.")
    return _joined(_data_lines(summary), model, mistakes, *groups, summary["advice"], closing)


def selection_text(summary: Summary) -> str:
    header, rows = ["Groups", "Within-group distance", "Misfit", "Converged"], []
    if summary["suggested"]:
        header += ["Leave-one-out score", "Behind the best (s.e.)"]
    for each in summary["candidates"]:
        elbows = [f"{each[name]['mean']:,.0f}" for name in ("within_distance", "misfit")]
        rows.append([each["groups"], *elbows, "yes" if each["converged"] else "NO"])
        if score := each["leave_one_out"]:
            behind = f"{score['behind_best']:.1f} ({score['behind_best_standard_error']:.1f})"
            rows[-1] += [f"{score['score']:,.1f}", behind]
    model = [f"Mallows models with {_model(summary['settings'])}"]
    return _joined(_data_lines(summary), model, _table(header, rows), summary["advice"])


def _model(settings: Summary) -> str:
    distance = distance_name(settings["distance"])
    return f"{distance} distance and {_MODELS[settings['mistakes']]}. Seed {settings['seed']}."


def _data_lines(summary: Summary) -> list[str]:
    listeners = counted(len(summary["listeners"]), "listener")
    lines = [
        f"{summary['source']}: {counted(summary['comparisons'], 'answer')} from {listeners} about "
        f"{counted(len(summary['items']), 'item')}, with {counted(summary['ties'], 'tie')}.",
        f"Listeners whose answers hold a cycle: {summary['non_transitive_listeners']:,}.",
    ]
    if summary["simulated"]:
        lines.insert(0, "SIMULATED DATA")
    by_reason = defaultdict(list)
    for code, reason in summary["left_out"].items():
        by_reason[reason].append(code)
    for reason, codes in by_reason.items():
        lines.append(f"Left out {counted(len(codes), 'listener')} ({reason}): {listed(codes)}.")
    if summary["pooling_reason"]:
        lines.append(f"Different sets of sounds are pooled: {summary['pooling_reason']}")
    if summary["covariates"]:
        lines.append(f"Covariates: {', '.join(summary['covariates'])}.")
    return lines


def _covariate_lines(covariates: Summary, members: list[str]) -> list[str]:
    from statistics import median

    lines = []
    for name, column in covariates.items():
        values = [column[code] for code in members if code in column]
        if any(isinstance(value, str) for value in values):
            common = Counter(values).most_common()
            counts = ", ".join(f"{value} ({count})" for value, count in common[:6])
            lines.append(f"{name}: {counts}{', ...' * bool(common[6:])}")
        elif values:
            lines.append(f"{name}: median {median(values):g} (n = {len(values)})")
    return lines


def _estimate(estimate: Summary, places: int) -> str:
    low, high = estimate["hpd"]
    return f"{estimate['mean']:.{places}f} ({low:.{places}f} to {high:.{places}f})"


def _table(header: list[str], rows: Iterable[Sequence[object]]) -> list[str]:
    cells = [header, *([str(cell) for cell in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return [
        "  ".join([first.ljust(widths[0]), *map(str.rjust, rest, widths[1:])])
        for first, *rest in cells
    ]


def _joined(*blocks: Sequence[str]) -> str:
    return "\n\n".join("\n".join(map(_wrapped, block)) for block in blocks if block)


def _wrapped(line: str) -> str:
    """A name from the data could hold a terminal's control codes, so those are spelt out."""
    line = "".join(each if each.isprintable() else repr(each)[1:-1] for each in line)
    if "  " in line.strip():  # a row of a table
        return line
    indent = "    " if line.startswith(" ") else ""
    return textwrap.fill(
        line, _WIDTH, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
    )
