"""The procedure in words for a paper, from the versions of a study that its listeners met."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from acousmatic.results.dataset import Dataset
from acousmatic.wording import counted, joined

if TYPE_CHECKING:  # slow to import, and only a study has them
    from acousmatic.study.block import Block
    from acousmatic.study.snapshot import Snapshot

_Topic = tuple[str, str]  # what a sentence is about, and the sentence without its full stop

_DESIGNS = {
    "random": "Pairs and their order of playing were drawn at random for each listener",
    "balanced": "Pairs and their order of playing were balanced across listeners",
}


def procedure(dataset: Dataset) -> list[str]:
    """A sentence that is not true of everybody says of how many it is."""
    data = dataset.comparisons
    here, asked = set(data.listeners), set(data.attributes)
    topics: dict[str, Counter[str]] = {}
    recorded = 0
    for snapshot, codes in dataset.versions:
        if count := len(here.intersection(codes)):
            recorded += count
            for topic, sentence in _sentences(snapshot, asked):
                topics.setdefault(topic, Counter())[sentence] += count
    rigs = (row[1:] for row in dataset.condition_counts() if row[0] == "rig")
    topics["rig"] = Counter({f"The playback rig was “{rig}”": count for rig, count in rigs})
    sentences = [
        f"{sentence}." if count == recorded else f"{sentence} ({counted(count, 'listener')})."
        for versions in topics.values()
        for sentence, count in versions.items()
    ]
    if recorded and recorded < len(here):
        sentences.insert(
            0,
            f"The procedure is on record for {recorded:,} of the listeners; the other answers "
            "were imported.",
        )
    if recorded and np.isfinite(data.replays).any():
        replayed = np.mean(data.replays[np.isfinite(data.replays)] > 0)
        sentences += [f"There was a replay before {replayed:.0%} of answers."] if replayed else []
    return sentences


def _sentences(snapshot: "Snapshot", attributes: set[str]) -> Iterator[_Topic]:
    protocol = snapshot.protocol
    yield from _before(snapshot)
    if len(protocol.blocks) > 1:
        names = joined([block.attribute for block in protocol.blocks])
        order = "a fixed order" if protocol.block_order == "fixed" else "counterbalanced order"
        yield "blocks", f"There were {len(protocol.blocks)} blocks ({names}), in {order}"
    for block in protocol.blocks:
        if block.attribute in attributes:
            yield from _block(block, snapshot)
    yield "design", _DESIGNS[protocol.design]
    yield "listening", _listening(snapshot)
    if protocol.break_every:
        yield "breaks", f"A break was offered after every {counted(protocol.break_every, 'pair')}"
    matched = {sound.match_loudness for sound in snapshot.test}
    which = "The sounds were" if all(matched) else "Some sounds were"
    yield "loudness", f"{which if any(matched) else 'The sounds were not'} matched in loudness"
    if after := protocol.questionnaires:
        yield "after", f"Afterwards, listeners answered {_forms(snapshot, after)}"


def _before(snapshot: "Snapshot") -> Iterator[_Topic]:
    protocol, steps = snapshot.protocol, []
    if protocol.questionnaires_before:
        steps.append(f"answered {_forms(snapshot, protocol.questionnaires_before)}")
    if protocol.level_check:
        steps.append("confirmed the level")
    if protocol.training and snapshot.training:
        steps.append(f"heard {counted(len(snapshot.training), 'training sound')}")
    if steps:
        yield "before", f"Listeners first {joined(steps)}"


def _forms(snapshot: "Snapshot", names: Sequence[str]) -> str:
    titles = joined([f"“{snapshot.questionnaires[name].title}”" for name in names])
    return f"the questionnaire{'s' if len(names) > 1 else ''} {titles}"


def _block(block: "Block", snapshot: "Snapshot") -> Iterator[_Topic]:
    from acousmatic.study.block import materials_of

    answers = {
        "forced_choice": "by a forced choice",
        "choice_or_tie": f"by choosing a sound or “{block.tie_label}”",
        "scale": f"on a seven-step scale from “{block.scale_labels[0]}” to "
        f"“{block.scale_labels[-1]}”",
    }
    question = " ".join(block.question.split())
    yield "question", f"The question was “{question}”, answered {answers[block.answer]}"
    if block.reference:
        hidden = ", and also appeared unannounced in the pairs" if block.hidden_reference else ""
        yield "reference", f"“{block.reference}” was played as a reference{hidden}"
    materials = materials_of(snapshot.test)
    pairs, possible = block.pair_count(materials), block.possible_pairs(materials)
    heard = f"{pairs:,} of the {possible:,} possible pairs"
    if pairs == possible:
        heard = f"all {pairs:,} pairs" if pairs > 1 else "the one pair"
    if len(materials) > 1:
        heard += f" within {len(materials):,} materials"
    if block.repeats:
        heard += f", with {counted(block.repeats, 'repeat')} in the other order"
    yield "trials", f"Each listener was given {heard}"
    extras = {
        "practice trial": block.practice_pairs,
        "catch trial": block.identical_pairs + len(block.known_pairs),
    }
    if named := [counted(number, kind) for kind, number in extras.items() if number]:
        yield "extras", f"The analysis leaves out {joined(named)} for each listener"


def _listening(snapshot: "Snapshot") -> str:
    protocol = snapshot.protocol
    times = {0: "could not be replayed", 1: "could be replayed once"}
    return (
        f"The two sounds were played in turn, {protocol.gap_seconds:g} s apart, and "
        + times.get(protocol.replays, f"could be replayed up to {protocol.replays} times")
    )
