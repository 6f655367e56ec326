"""Level at the seat: a gain for each sound, typed in or worked out from a meter's reading."""

from collections.abc import Sequence

from acousmatic.audio.booth import TRIM_RANGE, Booth, SoundTrim
from acousmatic.audio.clip import Clip
from acousmatic.audio.noise import Noise
from acousmatic.errors import UserError
from acousmatic.files.hashes import file_sha256
from acousmatic.wording import listed, quoted


def trim_db(sound: Clip | Noise, booth: Booth) -> float:
    trims = booth.trims_in_use
    found = trims.get(file_sha256(sound.path)) if trims and isinstance(sound, Clip) else None
    return found.trim_db if found else 0.0


def trim_warnings(booth: Booth, clips: Sequence[Clip]) -> list[str]:
    if not (trims := booth.trims_in_use):
        if any(trim.trim_db for trim in booth.sound_trims):
            return ["The sounds were trimmed on another rig, and have no trims on this one."]
        return []
    present = {file_sha256(clip.path) for clip in clips}
    unused = [trim.name for trim in trims.values() if trim.trim_db and trim.sha256 not in present]
    warning = (
        f"Sounds have changed or gone since they were trimmed, so these trims are not used: "
        f"{listed(unused)}. Set them again under Level at the seat, in the Audio tab."
    )
    return [warning] if unused else []


def matched(trim: SoundTrim, target_spl: float, level_db: float) -> SoundTrim:
    """Changed so that the meter will show the target. A sound with no reading stays as it is."""
    if (spl := trim.spl(level_db)) is None:
        return trim
    needed = round(trim.trim_db + target_spl - spl, 2)
    if not TRIM_RANGE[0] <= needed <= TRIM_RANGE[1]:
        raise UserError(
            f"{quoted(trim.name)} would need a trim of {needed:+.1f} dB, and the most is "
            f"±{TRIM_RANGE[1]:g} dB. Check the reading and the target."
        )
    return trim.model_copy(update={"trim_db": needed})


def with_trims(booth: Booth, new: Sequence[SoundTrim]) -> tuple[SoundTrim, ...]:
    """The booth's trims, with these in place of any for the same samples or the same name."""
    names, hashes = {trim.name for trim in new}, {trim.sha256 for trim in new}
    kept = [
        trim
        for trim in booth.sound_trims
        if trim.rig != booth.rig or not (trim.name in names or trim.sha256 in hashes)
    ]
    return (*kept, *(trim for trim in new if trim.trim_db or trim.full_level_spl is not None))
