"""What differs between two versions of a study, in the researcher's words."""

from collections.abc import Mapping, Sequence

from acousmatic.study.block import Block
from acousmatic.study.protocol import Protocol
from acousmatic.study.snapshot import HashedSound, Snapshot, sounds_fingerprint
from acousmatic.study.words import Words
from acousmatic.wording import listed, quoted

_SOUNDS_NAMED = 12

_BLOCK_SETTINGS = {
    "pairs_per_listener": "pairs per listener",
    "answer": "the answer",
    "reference": "the reference",
    "hidden_reference": "the hidden reference",
    "practice_pairs": "practice pairs",
    "repeats": "repeats",
    "identical_pairs": "catch trials of a sound against itself",
}
_BLOCK_PARTS = {
    "instructions": "the instructions",
    "tie_label": "the words for no preference",
    "scale_labels": "the labels of the scale",
    "known_pairs": "the catch trials with a known answer",
}
_SETTINGS = {
    "design": "the design",
    "block_order": "the order of the blocks",
    "replays": "replays",
    "gap_seconds": "the gap in seconds",
    "break_every": "pairs between breaks",
    "level_check": "the level check",
    "training": "the training",
}


def describe_changes(old: Snapshot, new: Snapshot) -> list[str]:
    changes = describe_sound_changes(old.test, new.test)
    if old.protocol.training and new.protocol.training:
        changes += describe_sound_changes(old.training, new.training)
    changes += _setting_changes(old.protocol, new.protocol, _SETTINGS)
    changes += _questionnaire_list_changes(old.protocol, new.protocol)
    changes += _block_list_changes(old.protocol.blocks, new.protocol.blocks)
    changes += _wording_changes(old.protocol.words, new.protocol.words)
    return changes + [
        f"the questionnaire {name} changed"
        for name, questionnaire in new.questionnaires.items()
        if old.questionnaires.get(name, questionnaire) != questionnaire
    ]


def describe_sound_changes(old: tuple[HashedSound, ...], new: tuple[HashedSound, ...]) -> list[str]:
    before, after = ({_title(s): sounds_fingerprint([s]) for s in sounds} for sounds in (old, new))
    groups = {
        "changed": [name for name in after if before.get(name, after[name]) != after[name]],
        "added": [name for name in after if name not in before],
        "removed": [name for name in before if name not in after],
    }
    return [f"sounds {what}: {_some_of(names)}" for what, names in groups.items() if names]


def _title(sound: HashedSound) -> str:
    return f"{sound.name} in {sound.material}" if sound.material else sound.name


def _some_of(names: Sequence[str]) -> str:
    more = len(names) - _SOUNDS_NAMED
    return ", ".join(names[:_SOUNDS_NAMED]) + (f" and {more:,} more" if more > 0 else "")


def _setting_changes(old: object, new: object, settings: Mapping[str, str]) -> list[str]:
    changes = []
    for key, name in settings.items():
        before, after = getattr(old, key), getattr(new, key)
        if before == after:
            continue
        if isinstance(after, bool):
            changes.append(f"{name} was switched {'on' if after else 'off'}")
        else:
            changes.append(f"{name} changed from {before or 'none'} to {after or 'none'}")
    return changes


def _questionnaire_list_changes(old: Protocol, new: Protocol) -> list[str]:
    lists = {"questionnaires_before": "opening questionnaires", "questionnaires": "questionnaires"}
    return [
        f"the {name} are now {', '.join(getattr(new, key)) or 'none'}"
        for key, name in lists.items()
        if getattr(old, key) != getattr(new, key)
    ]


def _block_list_changes(old: Sequence[Block], new: Sequence[Block]) -> list[str]:
    """A block is known by its attribute, as its answers are."""
    before, after = ({block.attribute: block for block in blocks} for blocks in (old, new))
    changes = []
    if list(before) != list(after):
        changes.append(f"the attributes are now {listed(list(after)) if any(after) else 'unnamed'}")
    if ended := [name for name in before if name not in after]:
        about = f" about {listed(ended)}" if any(ended) else ""
        changes.append(f"the earlier answers{about} are analysed apart from the new ones")
    for name, block in after.items():
        where = f"in {quoted(name)}, " if len(after) > 1 else ""
        changes += [where + change for change in _block_changes(before.get(name, block), block)]
    return changes


def _block_changes(old: Block, new: Block) -> list[str]:
    """The question is quoted, because answers to another question are still analysed together."""
    changes = _setting_changes(old, new, _BLOCK_SETTINGS)
    if old.question != new.question:
        changes.append(f"the question is now “{new.question}”")
    parts = _BLOCK_PARTS.items()
    return changes + [f"{name} changed" for k, name in parts if getattr(old, k) != getattr(new, k)]


def _wording_changes(old: Words, new: Words) -> list[str]:
    pages = dict.fromkeys(
        str(Words.model_fields[key].description) for key, text in new if getattr(old, key) != text
    )
    return [f"the wording changed ({', '.join(pages)})"] if pages else []
