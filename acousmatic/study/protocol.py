"""The protocol: what every listener of a study goes through. It is the content of study.toml."""

import re
from typing import Any, Literal, Self

import tomlkit
from pydantic import Field, field_validator, model_validator

from acousmatic.files.toml import TomlModel
from acousmatic.study import format_1
from acousmatic.study.block import PAPERS_BLOCK, Block
from acousmatic.study.words import Words

Design = Literal["random", "balanced"]
BlockOrder = Literal["fixed", "counterbalanced"]

MOST_BLOCKS = 20


class Protocol(TomlModel):
    """Each description is both the comment in a new study.toml and the editor's help."""

    format: Literal[2] = Field(2, description="The version of this file's format. Leave it as is.")
    design: Design = Field(
        "random",
        description='"random" draws each listener\'s pairs independently. "balanced" evens out, '
        "across listeners, how often each pair and material is heard and which sound comes first.",
    )
    block_order: BlockOrder = Field(
        "fixed",
        description='"fixed" keeps the blocks in their order. "counterbalanced" varies it, so that '
        "across listeners each block comes equally often in each place.",
    )
    replays: int = Field(1, ge=0, le=99, description="How many times a pair may be heard again.")
    gap_seconds: float = Field(
        1.0, ge=0, le=30, description="The silence between the two sounds of a pair."
    )
    break_every: int = Field(0, ge=0, le=4950, description="Pairs between breaks; 0 for no breaks.")
    level_check: bool = Field(True, description="Play a sound first, to confirm the level.")
    training: bool = Field(True, description="Play the training sounds before the first pair.")
    questionnaires_before: tuple[str, ...] = Field(
        (), description="Asked in this order straight after consent, and named as below."
    )
    questionnaires: tuple[str, ...] = Field(
        ("msi", "saa"),
        description="Asked in this order after the last pair: names of files in questionnaires/, "
        "without .toml.",
    )
    blocks: tuple[Block, ...] = Field(
        (PAPERS_BLOCK,),
        min_length=1,
        max_length=MOST_BLOCKS,
        description="A block asks one question. A study can have several.",
    )
    words: Words = Field(
        Words(),
        description="Everything the listener reads, in any language. "
        "The app fills in the {placeholders}.",
    )

    @model_validator(mode="before")
    @classmethod
    def _read_format_1(cls, data: Any) -> Any:
        return format_1.as_format_2(data) if isinstance(data, dict) else data

    @classmethod
    def upgrade(cls, document: tomlkit.TOMLDocument) -> None:
        format_1.rewrite_as_format_2(document)

    @field_validator("questionnaires_before", "questionnaires")
    @classmethod
    def _are_file_names(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        for name in names:
            if not name or re.search(r"[/\\:\x00-\x1f]|\.toml$", name):
                raise ValueError(f"{name!r} must name a file in questionnaires/, without .toml")
        if len({name.casefold() for name in names}) < len(names):
            raise ValueError("a questionnaire is listed twice")
        return names

    @model_validator(mode="after")
    def _asks_nothing_twice(self) -> Self:
        after = {name.casefold() for name in self.questionnaires}
        for name in self.questionnaires_before:
            if name.casefold() in after:
                raise ValueError(
                    f"the questionnaire {name!r} is asked both before and after the pairs; "
                    "to ask it twice, copy it under another name"
                )
        return self

    @property
    def all_questionnaires(self) -> tuple[str, ...]:
        return self.questionnaires_before + self.questionnaires

    def introduces(self, block: Block) -> bool:
        """Whether it has a page before its pairs. A question never changes without one."""
        return len(self.blocks) > 1 or bool(block.instructions or block.practice_pairs)
