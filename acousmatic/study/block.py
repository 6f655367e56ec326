"""A block: one question, the kind of answer that it takes, and the trials that ask it."""

import math
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import AfterValidator, Field, StringConstraints, field_validator, model_validator

from acousmatic.files.toml import TomlModel
from acousmatic.study.words import check_placeholders, check_wording
from analysis.answers import Choice

if TYPE_CHECKING:
    from acousmatic.stimuli.stimulus_set import Stimulus
    from acousmatic.study.snapshot import HashedSound

AnswerKind = Literal["forced_choice", "choice_or_tie", "scale"]
Verdict = Choice | int
"""What a listener says of a pair: a choice, or on a scale a grade."""
Materials = Mapping[str, tuple[str, ...]]
"""The conditions that each material has. A study's only material is called ""."""

GRADES = range(-3, 4)
MOST_PAIRS = 4950

Wording = Annotated[str, AfterValidator(check_wording)]


def materials_of(sounds: Iterable["Stimulus | HashedSound"]) -> Materials:
    found: dict[str, list[str]] = {}
    for sound in sounds:
        found.setdefault(sound.material, []).append(sound.name)
    return {material: tuple(conditions) for material, conditions in found.items()}


def conditions_in(materials: Materials) -> list[str]:
    return list(dict.fromkeys(name for names in materials.values() for name in names))


class KnownPair(TomlModel):
    """Two conditions of which an attentive listener chooses the winner."""

    winner: str
    loser: str
    material: str = ""  # drawn for each listener, if none is named

    @model_validator(mode="after")
    def _is_a_pair(self) -> Self:
        if self.winner == self.loser:
            raise ValueError("a pair with a known answer needs two different conditions")
        return self

    def found_in(self, materials: Materials) -> list[str]:
        """The materials in which it can be played."""
        return [
            material
            for material, names in materials.items()
            if self.material in ("", material) and self.winner in names and self.loser in names
        ]


class Block(TomlModel):
    """Each description is both the comment in a new study.toml and the editor's help."""

    attribute: Annotated[str, StringConstraints(strip_whitespace=True, max_length=100)] = Field(
        "",
        description="A short name for what is asked, such as preference or width. It labels the "
        "results, and the listener never sees it. A study's only block needs none.",
    )
    question: Wording = Field(description="Shown above every pair.")
    instructions: str = Field(
        "",
        description="Shown before this block, after the general instructions; may be empty. "
        "{total} stands for the number of its pairs.",
    )
    pairs_per_listener: int = Field(
        30,
        ge=1,
        le=MOST_PAIRS,
        description="No pair is drawn twice, so with few sounds a listener hears every pair once.",
    )
    answer: AnswerKind = Field(
        "forced_choice",
        description='"forced_choice": the first or the second. "choice_or_tie": one of them, or '
        'no preference. "scale": seven steps, stored as -3 (first) to +3 (second).',
    )
    tie_label: Wording = Field("No preference", description="The button for choosing neither.")
    scale_labels: tuple[Wording, ...] = Field(
        (
            "First,\nby far",
            "First,\nclearly",
            "First,\nslightly",
            "No\ndifference",
            "Second,\nslightly",
            "Second,\nclearly",
            "Second,\nby far",
        ),
        description="The seven steps of the scale, from the first sound to the second.",
    )
    reference: str = Field(
        "",
        description="A condition that is played before each pair, from the pair's own material. "
        "Empty for none.",
    )
    hidden_reference: bool = Field(
        False, description="Let the reference also appear in the pairs, unannounced."
    )
    practice_pairs: int = Field(
        0, ge=0, le=99, description="Pairs to practise on first. They never enter a fit."
    )
    repeats: int = Field(
        0,
        ge=0,
        le=MOST_PAIRS,
        description="How many of a listener's pairs come again later, in the other order.",
    )
    identical_pairs: int = Field(
        0, ge=0, le=99, description="Catch trials of a sound against itself. They enter no fit."
    )
    known_pairs: tuple[KnownPair, ...] = Field(
        (),
        max_length=99,
        description="Catch trials with a known answer, each with its winner and loser, and "
        "perhaps a material. They enter no fit.",
    )

    @field_validator("instructions")
    @classmethod
    def _can_be_filled(cls, text: str) -> str:
        return check_placeholders(text, ["total"]) if text.strip() else ""

    @field_validator("scale_labels")
    @classmethod
    def _label_each_step(cls, labels: tuple[str, ...]) -> tuple[str, ...]:
        if len(labels) != len(GRADES):
            raise ValueError(f"the scale has {len(GRADES)} steps, and each needs one label")
        return labels

    @property
    def verdicts(self) -> tuple[Verdict, ...]:
        """The answers on offer, in the order of their keys."""
        if self.answer == "scale":
            return tuple(GRADES)
        return ("first", "second", "tie") if self.answer == "choice_or_tie" else ("first", "second")

    @property
    def extra_trials(self) -> int:
        """Those that come on top of `pairs_per_listener`."""
        return self.practice_pairs + self.repeats + self.identical_pairs + len(self.known_pairs)

    def compared(self, materials: Materials) -> Materials:
        """The conditions from which this block makes its pairs."""
        if self.hidden_reference or not self.reference:
            return materials
        return {
            material: tuple(name for name in names if name != self.reference)
            for material, names in materials.items()
        }

    def possible_pairs(self, materials: Materials) -> int:
        return sum(math.comb(len(names), 2) for names in self.compared(materials).values())

    def pair_count(self, materials: Materials) -> int:
        """How many different pairs one listener hears."""
        return min(self.pairs_per_listener, self.possible_pairs(materials))


PAPERS_BLOCK = Block(question="Which of the two sounds more evokes human physical movement?")
