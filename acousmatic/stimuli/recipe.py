"""stimuli/recipe.toml: what the researcher wants the study's sounds to be."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib.resources import files
from pathlib import Path, PurePosixPath
from typing import Annotated, Literal, Self

import tomlkit
from pydantic import AfterValidator, Field, ValidationError, model_validator

from acousmatic.audio.clip import Format
from acousmatic.errors import UserError
from acousmatic.files.atomic import write_atomically
from acousmatic.files.names import portable_name
from acousmatic.files.text import read_text
from acousmatic.files.toml import TomlModel, first_mistake, parse_toml, save_toml
from acousmatic.sonify.gestures import Gesture
from acousmatic.sonify.mapping import Mapping, Treatment
from acousmatic.stimuli.listing import Listing, listing_text, load_listing
from acousmatic.wording import capitalised, quoted

FEWEST_SOUNDS = 2
MOST_SOUNDS = 100
MOST_MATERIALS = 1000

_EMPTY_RECIPE = """\
# This study's sounds, which are copies in own/. Change them here or in the Stimuli tab.
format = 2
use = "files"
"""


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


def check_grid(test: Sequence[tuple[str, str]], training: Sequence[str]) -> None:
    """`test` holds each sound's condition and material."""
    by_material = defaultdict(list)
    for name, material in test:
        by_material[material].append(name)
    conditions = list(dict.fromkeys(name for name, _ in test))
    if not any(by_material):
        check_names([*by_material[""], *training], len(test))
        return
    if "" in by_material:
        raise ValueError(f"{quoted(by_material[''][0])} needs a material, as the others have one")
    if not FEWEST_SOUNDS <= len(conditions) <= MOST_SOUNDS:
        raise ValueError(
            f"a study needs {FEWEST_SOUNDS} to {MOST_SOUNDS} conditions, not {len(conditions)}"
        )
    if len(by_material) > MOST_MATERIALS:
        raise ValueError(f"a study can have {MOST_MATERIALS:,} materials, not {len(by_material):,}")
    check_names([*conditions, *training], len(conditions))
    for material, names in by_material.items():
        _printable(material)
        if len(names) < FEWEST_SOUNDS or len(set(names)) < len(names):
            raise ValueError(
                f"the material {quoted(material)} needs two or more conditions, with one file each"
            )


StudyFile = Annotated[str, AfterValidator(_inside_folder)]
# The excerpt, where each condition has several. Unwritten if empty, as format 1 does not know it.
Material = Annotated[str, Field(exclude_if=lambda material: not material)]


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
    material: Material = ""


class OwnFiles(TomlModel):
    match_loudness: bool = True
    test: tuple[OwnFile, ...]
    training: tuple[OwnFile, ...] = ()

    @property
    def sounds(self) -> tuple[OwnFile, ...]:
        return self.test + self.training

    @model_validator(mode="after")
    def _names_are_usable(self) -> Self:
        if any(sound.material for sound in self.training):
            raise ValueError("a training sound has no material")
        test = [(sound.name, sound.material) for sound in self.test]
        check_grid(test, [sound.name for sound in self.training])
        return self

    @property
    def has_materials(self) -> bool:
        return bool(self.test[0].material)


class Recipe(Listing):
    # Format 1 has no materials, and always has a [synthesis] table.
    format: int = 2
    use: Literal["synthesis", "files"]
    synthesis: Synthesis | None = None
    files: OwnFiles | None = None

    @property
    def own_files(self) -> OwnFiles | None:
        """The lab's own sounds, if they are the ones in use."""
        return self.files if self.use == "files" else None

    @property
    def synthesis_table(self) -> Synthesis:
        """The study's own, or else the default."""
        return self.synthesis or default_synthesis()

    @property
    def awaits_files(self) -> bool:
        return self.synthesis is None and self.files is None

    @property
    def inputs(self) -> list[str]:
        """The files that the sounds in use are made from."""
        if self.own_files:
            return [sound.file for sound in self.own_files.sounds]
        synthesis = self.synthesis_table
        return [file for file in (synthesis.motion, synthesis.grain_source) if file]

    def changed(self, **changes: object) -> "Recipe":
        """In the oldest format that can hold it."""
        recipe = self.model_copy(update=changes)
        new = recipe.synthesis is None or (recipe.files and recipe.files.has_materials)
        return recipe.model_copy(update={"format": 2 if new else 1})

    @model_validator(mode="after")
    def _has_what_it_uses(self) -> Self:
        if self.use == "synthesis" and self.synthesis is None:
            raise ValueError('use = "synthesis" needs a [synthesis] table')
        if self.use == "files" and self.files is None and not self.awaits_files:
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
    return load_listing(recipe_path(study), Recipe)


def save_recipe(study: Path, recipe: Recipe, before: Recipe) -> None:
    """Write what has changed. Comments stay, but for those on a table that is replaced."""
    path, dropped = recipe_path(study), before.synthesis and not recipe.synthesis
    if recipe.files is None or (recipe.files == before.files and not dropped):
        save_toml(path, recipe, since=before)
        return
    old = _EMPTY_RECIPE if dropped else read_text(path, max_bytes=Recipe.max_bytes)
    document = tomlkit.parse(old)
    document.pop("files", None)
    document.update(format=recipe.format, use=recipe.use)
    listing = listing_text(recipe.files.model_dump(mode="json"), "files")
    text = f"{document.as_string().rstrip()}\n{listing}"
    parse_toml(text, Recipe, path.name)
    write_atomically(path, text)


def write_empty_recipe(study: Path) -> None:
    """For a study that will play the lab's own files, and has nothing to do with synthesis."""
    write_atomically(recipe_path(study), _EMPTY_RECIPE)


def write_default_recipe(study: Path) -> None:
    """Give the study the paper's table of sounds, unless it has a recipe already."""
    if not recipe_path(study).exists():
        write_atomically(recipe_path(study), _default_text())


def default_recipe() -> Recipe:
    return parse_toml(_default_text(), Recipe, "recipe.toml")


def default_synthesis() -> Synthesis:
    return default_recipe().synthesis_table


def _default_text() -> str:
    return files("acousmatic.stimuli").joinpath("recipe.toml").read_text(encoding="utf-8")
