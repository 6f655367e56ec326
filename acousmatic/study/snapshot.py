"""One version of a study, as a listener meets it: protocol, questionnaires and exact sounds."""

import hashlib
import json
from collections.abc import Container, Iterable, Mapping
from pathlib import Path

from pydantic import BaseModel, ConfigDict

from acousmatic.audio.clip import Clip, Format
from acousmatic.errors import UserError
from acousmatic.stimuli.stimulus_set import Stimulus, find_by_hashes
from acousmatic.study.block import Materials, conditions_in, materials_of
from acousmatic.study.protocol import Protocol
from acousmatic.study.questionnaire import Questionnaire

SoundKey = tuple[str, str]  # the condition and the material


class HashedSound(BaseModel):
    """A stimulus identified by what is heard, wherever its file now lies."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    name: str
    sha256: str
    format: Format
    gain_db: float
    match_loudness: bool
    material: str = ""

    @classmethod
    def of(cls, stimulus: Stimulus) -> "HashedSound":
        clip = stimulus.clip
        return cls(
            name=stimulus.name,
            sha256=stimulus.sha256(),
            format=clip.format,
            gain_db=clip.gain_db,
            match_loudness=clip.match_loudness,
            material=stimulus.material,
        )

    @property
    def key(self) -> SoundKey:
        return self.name, self.material

    def locate(self, folder: Path) -> Stimulus:
        return self._among(find_by_hashes(folder, [self.sha256]), folder)

    def _among(self, files: Mapping[str, Path], folder: Path) -> Stimulus:
        path = files.get(self.sha256)
        if path is None:
            raise UserError(
                f"This listener began with a version of the sound {self.name} that is no longer "
                f"in {folder / 'stimuli'}: its file is missing or has been changed. Put the "
                "earlier file back to resume. Their answers so far are safe."
            )
        clip = Clip(path, self.format, self.gain_db, self.match_loudness)
        return Stimulus(self.name, clip, self.material)


class Snapshot(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    protocol: Protocol
    questionnaires: dict[str, Questionnaire]
    test: tuple[HashedSound, ...]
    training: tuple[HashedSound, ...]

    @property
    def sounds(self) -> tuple[HashedSound, ...]:
        return self.test + self.training

    @property
    def materials(self) -> Materials:
        return materials_of(self.test)

    def compared(self, attributes: Container[str]) -> set[str]:
        """The conditions that can be ranked for these, which a reference need not be."""
        blocks = (block for block in self.protocol.blocks if block.attribute in attributes)
        grids = (block.compared(self.materials) for block in blocks)
        return {name for grid in grids for name in conditions_in(grid)}

    def locate(self, folder: Path) -> dict[SoundKey, Stimulus]:
        """The files of this version, even where the study has since moved on to others."""
        files = find_by_hashes(folder, (sound.sha256 for sound in self.sounds))
        return {sound.key: sound._among(files, folder) for sound in self.sounds}


def sounds_fingerprint(sounds: Iterable[HashedSound]) -> str:
    """Equal for sets of sounds whose answers can be pooled without asking."""
    # Two machines may disagree on a loudness gain in its last digits.
    heard = sorted(
        (s.name, s.sha256, s.format, round(s.gain_db * 100), s.match_loudness)
        + ((s.material,) if s.material else ())
        for s in sounds
    )
    return hashlib.sha256(json.dumps(heard).encode()).hexdigest()
