"""What a scale says, in sentences. The overview, the report and the command share them."""

from collections.abc import Iterator, Sequence

from acousmatic.results.views.panels import number_text
from acousmatic.wording import counted, joined, listed, quoted
from analysis.comparisons import Comparisons
from analysis.scaling.intervals import LEVEL, ConfidenceInterval
from analysis.scaling.scale import Scaling

FEW_LISTENERS = 8
_DIVIDED = 0.6  # the share of two listeners' answers that are alike
_NAMED = 3


def findings(found: Scaling, data: Comparisons) -> list[str]:
    if len(found.items) == 2:
        sentences = [*_two_conditions(found, data)]
    else:
        sentences = [*_ends(found), *_clear_differences(found)]
    if found.material_test:
        sentences.append(material_verdict(found))
    return sentences


def cautions(found: Scaling, data: Comparisons) -> list[str]:
    return [*_limits(found, data), *_misfits(found)]


def p_text(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {p:.{3 if p < 0.1 else 2}f}"


def interval_text(found: ConfidenceInterval, *, percent: bool = False) -> str:
    value, low, high = (f"{each:.0%}" if percent else number_text(each, 2) for each in found)
    return f"{value} (95% interval {low} to {high})"


def material_verdict(found: Scaling) -> str:
    if not (test := found.material_test):
        return found.missing["material_test"]
    which = f"the {len(found.materials)} materials ({p_text(test.p)})"
    if test.p <= LEVEL:
        return f"The result differs between {which}, so look at each by itself too."
    return f"There is no clear difference between {which}."


def _two_conditions(found: Scaling, data: Comparisons) -> Iterator[str]:
    if not found.share:
        return
    ahead, behind = found.order
    share, ties = found.share[ahead], int(data.tie.sum())
    yield (
        f"{quoted(ahead)} was chosen in {interval_text(share, percent=True)} of the answers, and "
        f"{quoted(behind)} in {interval_text(found.share[behind], percent=True)}"
        + (f", leaving aside {counted(ties, 'tie')}." if ties else ".")
    )
    yield (
        f"{quoted(ahead)} is clearly ahead."
        if share.low > 0.5
        else "Neither is clearly ahead, which does not show that they are alike."
    )
    if found.mean_grade:
        yield f"The mean grade for {quoted(ahead)} is {interval_text(found.mean_grade[ahead])}."


def _ends(found: Scaling) -> Iterator[str]:
    if not found.order:
        return
    top, bottom = found.order[0], found.order[-1]
    if found.jod:
        span = found.jod[top].estimate - found.jod[bottom].estimate
        yield (
            f"Over all the answers, {quoted(top)} stands highest and {quoted(bottom)} lowest, "
            f"{span:.1f} JOD apart. A sound that is 1 JOD above another is chosen over it three "
            "times in four."
        )
    elif found.share:
        yield (
            f"{quoted(top)} was chosen in {found.share[top].estimate:.0%} of its comparisons, and "
            f"{quoted(bottom)} in {found.share[bottom].estimate:.0%}. The rest lie between."
        )


def _clear_differences(found: Scaling) -> Iterator[str]:
    if not found.differences:
        return
    top, pairs = found.order[0], len(found.differences)
    clear = sum(each.clear for each in found.differences)
    if not clear:
        yield f"None of the {pairs:,} differences is clear, so the order may be luck."
        return
    yield (
        f"All {pairs:,} differences between stimuli are clear."
        if clear == pairs
        else f"Of the {pairs:,} differences between stimuli, {clear:,} "
        f"{'is' if clear == 1 else 'are'} clear."
    )
    rivals = [each.lower for each in found.differences if each.higher == top and not each.clear]
    if rivals:
        yield f"{quoted(top)} is not clearly above {_some(rivals)}."
    elif clear < pairs:
        yield f"{quoted(top)} is clearly above all the others."


def _some(names: Sequence[str]) -> str:
    if len(names) > _NAMED:
        return f"{len(names):,} of the others"
    return joined([quoted(name) for name in names])


def _limits(found: Scaling, data: Comparisons) -> Iterator[str]:
    if not found.share:
        yield found.missing["share"]
    elif not found.jod and len(found.items) > 2:
        yield found.missing["jod"]
    if unheard := [item for item in data.items if item not in found.items]:
        yield f"These are in no answer, and so not on the scale: {listed(unheard)}."
    if found.listeners is None:
        yield (
            "These counts do not say who gave which answer, so all are taken as independent. If "
            "listeners gave several each, the intervals are probably too short."
        )
    elif found.listeners == 1:
        yield "There is one listener. The intervals are about that person, and nobody else."
    elif found.listeners < FEW_LISTENERS:
        yield f"With only {found.listeners} listeners, the intervals are wide and rough."


def _misfits(found: Scaling) -> Iterator[str]:
    alike = found.alike_share
    if len(found.items) > 2 and alike is not None and alike < _DIVIDED:
        yield (
            f"Listeners often disagree: two of them gave the same answer to a pair {alike:.0%} of "
            "the time, where coin tosses give 50%. The scale is an average, in which opposite "
            "tastes cancel out."
        )
    if fit := found.goodness_of_fit:
        p = fit.p_by_listener if found.by_listener else fit.p
        if p is not None and p <= LEVEL:
            yield (
                f"One scale does not account for every pair ({p_text(p)}). Listeners may have "
                "attended to different things in different pairs."
            )
    if (effect := found.order_effect) and not effect.low <= 1 <= effect.high:
        yield (
            f"The sound played {'second' if effect.low > 1 else 'first'} had an advantage: coming "
            f"second multiplies a sound's odds by {interval_text(effect)}. That favours no "
            "stimulus if each came first about as often as second."
        )
