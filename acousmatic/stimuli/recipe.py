"""stimuli/recipe.toml: what the researcher wants the study's sounds to be."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib.resources import files
from pathlib import Path, PurePosixPath
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, ValidationError, model_validator

from acousmatic.audio.clip import Format
from acousmatic.errors import UserError
from acousmatic.files.atomic import write_atomically
from acousmatic.files.names import portable_name
from acousmatic.files.toml import TomlModel, first_mistake, load_toml, parse_toml
from acousmatic.sonify.gestures import Gesture
from acousmatic.sonify.mapping import Mapping, Treatment
from acousmatic.wording import capitalised

FEWEST_SOUNDS = 2
MOST_SOUNDS = 100


def _inside_folder(file: str) -> str:
    path = PurePosixPath(file)
    if path.is_absolute() or ".." in path.parts or "\\" in file or ":" in file:
        raise ValueError("give a file inside the stimuli folder, with / between folders")
    return file


def _printable(name: str) -> str:
    if not name or name != name.strip() or not name.isprintable():
        raise ValueError("a name cannot be empty, begin or end with a space, or hold a line break")
    return name


def check_names(names: Sequence[str], test_count: int) -> None:
    if not FEWEST_SOUNDS <= test_count <= MOST_SOUNDS:
        raise ValueError(
            f"a study needs {FEWEST_SOUNDS} to {MOST_SOUNDS} test sounds, not {test_count}"
        )
    uses = Counter(name.casefold() for name in names)
    for name in names:
        if uses[name.casefold()] > 1:
            raise ValueError(f"two sounds are called “{name}”; give each its own name")


StudyFile = Annotated[str, AfterValidator(_inside_folder)]


class SynthesisedSound(Treatment):
    # The name is also the file's, so it keeps to what every file system allows.
    name: Annotated[str, Field(pattern=r"^\w([\w -]{0,58}\w)?$")]
    gesture: Gesture | None = None

    @property
    def file(self) -> str:
        return portable_name(f"{self.name}.wav")

    @property
    def description(self) -> str:
        gesture = [f"a modelled {self.gesture}"] if self.gesture else []
        return ", ".join(gesture + self.differences()).capitalize() or "The full motion"


class Synthesis(TomlModel):
    seed: Annotated[int, Field(ge=0)]
    motion: StudyFile = ""
    grain_source: StudyFile = ""
    test: tuple[SynthesisedSound, ...]
    training: tuple[SynthesisedSound, ...] = ()
    mapping: Mapping

    @property
    def sounds(self) -> tuple[SynthesisedSound, ...]:
        return self.test + self.training

    @model_validator(mode="after")
    def _names_are_usable(self) -> Self:
        check_names([sound.name for sound in self.sounds], len(self.test))
        if clash := {self.motion, self.grain_source} & {sound.file for sound in self.sounds}:
            raise ValueError(f"{clash.pop()} cannot be both an input and one of the sounds made")
        return self


class OwnFile(TomlModel):
    name: Annotated[str, AfterValidator(_printable)]
    file: StudyFile
    format: Format
    material: str = ""  # the excerpt, where each condition has several


class OwnFiles(TomlModel):
    match_loudness: bool = True
    test: tuple[OwnFile, ...]
    training: tuple[OwnFile, ...] = ()

    @property
    def sounds(self) -> tuple[OwnFile, ...]:
        return self.test + self.training

    @model_validator(mode="after")
    def _names_are_usable(self) -> Self:
        by_material = defaultdict(list)
        for sound in self.test:
            by_material[sound.material].append(sound.name)
        for names in by_material.values() or [[]]:
            check_names([*names, *(sound.name for sound in self.training)], len(names))
        return self


class Recipe(TomlModel):
    format: int = 1
    use: Literal["synthesis", "files"]
    synthesis: Synthesis
    files: OwnFiles | None = None

    @property
    def own_files(self) -> OwnFiles | None:
        """The lab's own sounds, if they are the ones in use."""
        return self.files if self.use == "files" else None

    @property
    def inputs(self) -> list[str]:
        """The files that the sounds in use are made from."""
        if self.own_files:
            return [sound.file for sound in self.own_files.sounds]
        return [file for file in (self.synthesis.motion, self.synthesis.grain_source) if file]

    @model_validator(mode="after")
    def _files_are_listed(self) -> Self:
        if self.use == "files" and self.files is None:
            raise ValueError('use = "files" needs a [files] table that lists them')
        return self


@contextmanager
def invalid_as_user_error() -> Iterator[None]:
    """For parts of a recipe that come from a dialog."""
    try:
        yield
    except ValidationError as error:
        raise UserError(f"{capitalised(first_mistake(error))}.") from None


def stimuli_folder(study: Path) -> Path:
    return study / "stimuli"


def recipe_path(study: Path) -> Path:
    return stimuli_folder(study) / "recipe.toml"


def load_recipe(study: Path) -> Recipe:
    return load_toml(recipe_path(study), Recipe)


def write_default_recipe(study: Path) -> None:
    """Give the study the paper's table of sounds, unless it has a recipe already."""
    if not recipe_path(study).exists():
        write_atomically(recipe_path(study), _default_text())


def default_recipe() -> Recipe:
    return parse_toml(_default_text(), Recipe, "recipe.toml")


def _default_text() -> str:
    return files("acousmatic.stimuli").joinpath("recipe.toml").read_text(encoding="utf-8")
