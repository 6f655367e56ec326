"""What differs between two versions of a study, in the researcher's words."""

from acousmatic.study.protocol import Protocol
from acousmatic.study.snapshot import HashedSound, Snapshot, sounds_fingerprint
from acousmatic.study.words import Words

_SETTINGS = {
    "design": "the design",
    "pairs_per_listener": "pairs per listener",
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
    changes += _setting_changes(old.protocol, new.protocol)
    changes += _wording_changes(old.protocol.words, new.protocol.words)
    return changes + [
        f"the questionnaire {name} changed"
        for name, questionnaire in new.questionnaires.items()
        if old.questionnaires.get(name, questionnaire) != questionnaire
    ]


def describe_sound_changes(old: tuple[HashedSound, ...], new: tuple[HashedSound, ...]) -> list[str]:
    before, after = ({s.name: sounds_fingerprint([s]) for s in sounds} for sounds in (old, new))
    groups = {
        "changed": [name for name in after if before.get(name, after[name]) != after[name]],
        "added": [name for name in after if name not in before],
        "removed": [name for name in before if name not in after],
    }
    return [f"sounds {what}: {', '.join(names)}" for what, names in groups.items() if names]


def _setting_changes(old: Protocol, new: Protocol) -> list[str]:
    changes = []
    for key, name in _SETTINGS.items():
        before, after = getattr(old, key), getattr(new, key)
        if before == after:
            continue
        if isinstance(after, bool):
            changes.append(f"{name} was switched {'on' if after else 'off'}")
        else:
            changes.append(f"{name} changed from {before or 'none'} to {after or 'none'}")
    if old.questionnaires != new.questionnaires:
        changes.append(f"the questionnaires are now {', '.join(new.questionnaires) or 'none'}")
    return changes


def _wording_changes(old: Words, new: Words) -> list[str]:
    """The question is quoted, because answers to another question are still analysed together."""
    changes = [f"the question is now “{new.question}”"] if old.question != new.question else []
    pages = dict.fromkeys(
        str(Words.model_fields[key].description)
        for key, text in new
        if key != "question" and getattr(old, key) != text
    )
    return changes + ([f"the wording changed ({', '.join(pages)})"] if pages else [])
