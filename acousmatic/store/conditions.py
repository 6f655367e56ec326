"""What each listener was asked, scored by and played to on, and where listeners differ in that."""

import hashlib
import json
import sqlite3
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, NamedTuple

from acousmatic.audio.feed_order import has_feeds, rows_fed
from acousmatic.audio.spatial.layout import RIG_NAMES
from acousmatic.store.versions import versions_in
from acousmatic.study.questionnaire import Questionnaire, Scoring
from acousmatic.study.snapshot import Snapshot

_DETAILS_SHOWN = 2


class Aspect(StrEnum):
    QUESTION = "question"
    WORDING = "questionnaire wording"
    SCORING = "scoring rule"
    RIG = "rig"


@dataclass(frozen=True)
class Condition:
    """Two conditions are unlike if they have one aspect and name, but different keys."""

    aspect: Aspect
    name: str  # the attribute, questionnaire or score
    key: str  # of the content alone. Poolings hold it, so its form cannot change
    text: str = field(compare=False)
    details: tuple[str, ...] = field(default=(), compare=False)

    def is_unlike(self, other: "Condition") -> bool:
        return (self.aspect, self.name) == (other.aspect, other.name) and self.key != other.key

    def describe(self, among: Iterable["Condition"]) -> str:
        """With what tells it from any other that would read the same."""
        twins = [each for each in among if each.is_unlike(self) and each.text == self.text]
        own = [d for d in self.details if any(d not in twin.details for twin in twins)]
        if twins and not own:
            return f"{self.text} (in another order, or with fewer parts)"
        shown = own[:_DETAILS_SHOWN] + (["…"] if own[_DETAILS_SHOWN:] else [])
        return f"{self.text} ({'; '.join(shown)})" if shown else self.text


Conditions = tuple[Condition, ...]


class ConditionCount(NamedTuple):
    aspect: str
    description: str
    listeners: list[str]


def questions_of(snapshot: Snapshot) -> list[tuple[str, str]]:
    """Each attribute, with the question that is asked of a pair."""
    return [
        (block.attribute, block.question + (block.reference and f" [reference: {block.reference}]"))
        for block in snapshot.protocol.blocks
    ]


def conditions_in(connection: sqlite3.Connection) -> dict[str, Conditions]:
    """By the code of each listener who answered here. A rig counts if they answered on it."""
    asked = {each.number: tuple(_asked(each.snapshot)) for each in versions_in(connection)}
    rows = connection.execute(
        "SELECT code, version, audio FROM listeners"
        " JOIN (SELECT DISTINCT listener AS id, sitting FROM trials WHERE choice NOT NULL)"
        " USING (id) LEFT JOIN sittings ON listener = id AND number = sitting"
        " WHERE version NOT NULL ORDER BY id, sitting"
    )
    found: dict[str, Conditions] = {}
    for code, version, audio in rows:
        met = found.get(code, asked[version])
        found[code] = tuple(dict.fromkeys([*met, *_rig(json.loads(audio or "{}"))]))
    return found


def unlike(groups: Iterable[Conditions]) -> list[Condition]:
    """Those that have a rival. A questionnaire that only some listeners were given has none."""
    distinct = dict.fromkeys(each for group in groups for each in group)
    rivals = Counter((each.aspect, each.name) for each in distinct)
    return [each for each in distinct if rivals[each.aspect, each.name] > 1]


def count_conditions(by_listener: Mapping[str, Conditions]) -> list[ConditionCount]:
    """Every question and rig, and those questionnaires in which the listeners differ."""
    codes = defaultdict(list)
    for code, conditions in by_listener.items():
        for each in conditions:
            codes[each].append(code)
    differing = unlike(by_listener.values())
    return [
        ConditionCount(aspect.value, each.describe(differing), codes[each])
        for aspect in Aspect
        for each in codes
        if each.aspect is aspect and (aspect in (Aspect.QUESTION, Aspect.RIG) or each in differing)
    ]


def conditions_key(conditions: Collection[Condition]) -> str:
    return _digest(sorted(each.key for each in conditions))


def _asked(snapshot: Snapshot) -> Iterator[Condition]:
    for attribute, question in questions_of(snapshot):
        text = _one_line(question)
        shown = f"{attribute}: “{text}”" if attribute else f"“{text}”"
        yield Condition(Aspect.QUESTION, attribute, _digest([attribute, text]), shown)
    for name, form in snapshot.questionnaires.items():
        yield _wording(name, form)
        yield from (_scoring(form, scoring) for scoring in form.scores)


def _wording(name: str, form: Questionnaire) -> Condition:
    texts = [
        _one_line(text)
        for question in form.questions
        for text in (question.text, question.unit, *(each.label for each in question.options))
    ]
    texts += [_one_line(grid.text) for grid in form.grids]
    details = tuple(f"“{text}”" for text in texts if text)
    return Condition(Aspect.WORDING, name, _digest([name, texts]), name, details)


def _scoring(form: Questionnaire, scoring: Scoring) -> Condition:
    rules: dict[str, object] = {"method": scoring.method, "intercept": scoring.intercept}
    if scoring.method == "logistic":
        rules["scale"] = scoring.scale
    rules["bands"] = [band.up_to for band in scoring.bands[:-1]]
    for question in filter(scoring.includes, form.questions):
        points = {f"{question.code}.points_each": question.points_each} | {
            f"{question.code}.{each.code}": each.same_as or question.points_of(each)
            for each in question.options
        }
        rules |= {name: value for name, value in points.items() if value}
        if any(points.values()) and (rule := question.asked_if):
            rules[f"{question.code}.asked_if"] = [rule.question, *sorted(rule.answers)]
    name = scoring.name.casefold()
    details = tuple(f"{rule} = {value}" for rule, value in rules.items())
    return Condition(Aspect.SCORING, name, _digest([name, rules]), scoring.name, details)


def _rig(audio: Mapping[str, Any]) -> Iterator[Condition]:
    """The device, level and trims are no part of it, nor is wiring unless it moves a feed."""
    if (rig := audio.get("rig")) is None:
        return
    places = [
        [
            round(float(speaker.get(measure, 0)), 2)
            for measure in ("azimuth", "elevation", "distance")
        ]
        for speaker in audio.get("speakers") or ()
    ]
    text, head = RIG_NAMES.get(rig, rig), audio.get("sofa") or {}
    details = ["a speaker at {:g}°, {:g}° up, {:g} m".format(*place) for place in places]
    if rig == "own":
        text += f" of {len(places)}"
    if head:
        text += f", with the head {head['file']}"
        details.append(f"SHA-256 {head['sha256'][:8]}")
    content = [rig, places, head.get("sha256")]
    if rows := rows_fed(audio):
        content.append(rows)
        details.append(f"speaker feeds to rows {', '.join(map(str, rows))}")
    elif has_feeds(audio):
        details.append("speaker feeds in the order of the rows")
    yield Condition(Aspect.RIG, "", _digest(content), text, tuple(details))


def _one_line(text: str) -> str:
    return " ".join(text.split())


def _digest(content: object) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:32]
