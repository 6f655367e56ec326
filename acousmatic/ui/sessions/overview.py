"""What the Sessions tab shows of a study, read in a job and put into words."""

from collections import Counter
from dataclasses import dataclass
from datetime import datetime

from acousmatic.audio.booth import load_booth
from acousmatic.audio.spatial.layout import RIG_NAMES
from acousmatic.errors import UserError
from acousmatic.progress import Progress
from acousmatic.results.views.reliability import sign_test
from acousmatic.stimuli.stimulus_set import load_stimuli
from acousmatic.store.database import Database
from acousmatic.store.inclusion import SoundSet, sound_sets
from acousmatic.store.opening import open_database
from acousmatic.store.records import Listener, Status, Tally, read_listeners, read_tallies
from acousmatic.store.versions import Version, read_versions
from acousmatic.study.block import conditions_in, materials_of
from acousmatic.study.feasibility import check_design
from acousmatic.study.folder import Study
from acousmatic.wording import counted, listed

# Fixed, so that a listener's remark does not come and go as others join the study.
_REMARK_BELOW_CHANCE = 0.001
_NO_TRIALS = Tally(0, 0, None, None)


@dataclass(frozen=True)
class Overview:
    database: Database
    listeners: list[Listener]
    tallies: dict[str, Tally]
    versions: list[Version]
    sound_sets: list[SoundSet]

    def summary(self) -> str:
        counts = Counter(listener.status for listener in self.listeners)
        parts = [f"{counts[status]} {status}" for status in Status if counts[status]]
        if left_out := sum(bool(listener.exclusion_reason) for listener in self.listeners):
            parts.append(f"{left_out} left out")
        return ", ".join(parts)

    def score_notes(self) -> list[str]:
        notes = (
            f"{', '.join(scoring.name for scoring in each.scores)}: {each.note}"
            for version in self.versions
            for each in version.snapshot.questionnaires.values()
            if each.scores and each.note
        )
        return list(dict.fromkeys(notes))

    def table(self) -> tuple[list[str], list[list[object]]]:
        """The header, and a row for each listener in the order of `listeners`."""
        scores = list(dict.fromkeys(name for each in self.listeners for name in each.scores))
        header = ["Listener", "Status", "Pairs", "Started", *scores]
        catches = ["Catches right"] if any(t.catches for t in self.tallies.values()) else []
        header += ["Chose first", *catches, "Replays", "Faults", "Version", "Remarks"]
        rows: list[list[object]] = []
        for listener in self.listeners:
            tally = self.tallies.get(listener.code, _NO_TRIALS)
            choices = tally.chose_first + tally.chose_second
            rows.append(
                [
                    listener.code,
                    listener.status.capitalize(),
                    _out_of(listener.answered, listener.planned),
                    local_time(listener.started_at),
                    *(f"{listener.scores[s]:g}" if s in listener.scores else None for s in scores),
                    _out_of(tally.chose_first, choices),
                    *(_out_of(tally.catches_right, tally.catches) for _ in catches),
                    tally.replays,
                    tally.faults,
                    listener.version,
                    _remarks(listener, tally),
                ]
            )
        return header, rows


def read_overview(study: Study, progress: Progress) -> Overview:
    database = open_database(study)
    progress(None, "Reading the listeners")
    return Overview(
        database,
        read_listeners(database)[::-1],
        read_tallies(database),
        read_versions(database),
        sound_sets(database),
    )


def describe_next_session(study: Study) -> str:
    try:
        protocol, booth = study.load_protocol(), load_booth(study.folder)
        materials = materials_of(load_stimuli(study.folder).test)
        check_design(protocol, materials)
    except UserError as error:
        return str(error)
    pairs = sum(block.pair_count(materials) + block.extra_trials for block in protocol.blocks)
    conditions = len(conditions_in(materials))
    sounds = f"{conditions} sounds"
    if len(materials) > 1:
        sounds = f"{conditions} conditions in {len(materials):,} materials"
    device = f"“{booth.device.name}”" if booth.device else "the default device"
    first, *others = protocol.blocks
    asked = f"The question: “{' '.join(first.question.split())}”"
    if others:
        attributes = listed([block.attribute for block in protocol.blocks])
        asked = f"The blocks, in {protocol.block_order} order: {attributes}"
    return (
        f"{counted(pairs, 'pair')} from {sounds}. "
        f"{RIG_NAMES[booth.rig]} on {device} at {booth.level_db:g} dB.\n{asked}"
    )


def local_time(utc: str | None) -> str:
    return f"{datetime.fromisoformat(utc).astimezone():%Y-%m-%d %H:%M}" if utc else ""


def favoured_position(tally: Tally) -> str | None:
    """The position chosen more often than a shuffled order explains, by a two-sided sign test."""
    first, second = tally.chose_first, tally.chose_second
    if sign_test(first, first + second) >= _REMARK_BELOW_CHANCE:
        return None
    return "first" if first > second else "second"


def _out_of(part: int, whole: int) -> str | None:
    return f"{part} of {whole}" if whole else None


def _remarks(listener: Listener, tally: Tally) -> str:
    remarks = []
    if listener.exclusion_reason:
        remarks.append(f"Left out: {listener.exclusion_reason}")
    if position := favoured_position(tally):
        remarks.append(f"Favours the {position} sound")
    if listener.source:
        remarks.append(f"From {listener.source}")
    return "; ".join(remarks)
