"""The protocols from which a new study can start."""

from typing import NamedTuple

from acousmatic.study.block import Block, Materials
from acousmatic.study.protocol import Protocol
from acousmatic.study.words import Words

DEFAULT = "acousmatic"
FOR_OWN_SOUNDS = "preference"

PREFERENCE_QUESTION = "Which of the two sounds do you prefer?"
NEUTRAL_WORDS = Words(
    consent="You are invited to listen to some sounds and compare them.\n\n"
    + Words().consent.partition("\n\n")[2],
    instructions="You will hear {total} pairs of sounds. After each pair, answer the question on "
    "the screen.\n\nThere are no right or wrong answers. Go by what you hear.",
)
_REPEATS = 2


class Template(NamedTuple):
    title: str
    description: str
    blocks: tuple[Block, ...] = ()  # none for the default, which brings its own sounds too

    def protocol(self, materials: Materials | None = None, reference: str = "") -> Protocol:
        """Fitted to the sounds, if they are known. A reference is played before each pair."""
        if not self.blocks:
            return Protocol()
        return Protocol(
            design="balanced",
            block_order="counterbalanced" if len(self.blocks) > 1 else "fixed",
            questionnaires=(),
            blocks=tuple(_fitted(block, materials, reference) for block in self.blocks),
            words=NEUTRAL_WORDS,
        )

    @property
    def takes_reference(self) -> bool:
        return any(block.answer == "scale" for block in self.blocks)


TEMPLATES = {
    DEFAULT: Template(
        "Acousmatic",
        "The experiment of Crispino et al. (2019), ready to run with its built-in sounds.",
    ),
    FOR_OWN_SOUNDS: Template(
        "Preference",
        "Listeners say which of two sounds they prefer, or that they have no preference.",
        (Block(question=PREFERENCE_QUESTION, answer="choice_or_tie"),),
    ),
    "attributes": Template(
        "Attributes",
        "Listeners choose between two sounds, in a block for each attribute. It starts with "
        "clarity and naturalness, and repeats two pairs of each.",
        (
            Block(attribute="clarity", question="Which sound is clearer?", repeats=_REPEATS),
            Block(
                attribute="naturalness", question="Which sound is more natural?", repeats=_REPEATS
            ),
        ),
    ),
    "comparison-scale": Template(
        "Comparison scale",
        "Listeners say which sound is better and by how much, in seven steps. With a reference, "
        "they say which is closer to it.",
        (Block(question="Which sound is better, and by how much?", answer="scale"),),
    ),
}


def _fitted(block: Block, materials: Materials | None, reference: str) -> Block:
    if reference:
        question = "Which sound is closer to the reference, and by how much?"
        block = block.model_copy(update={"reference": reference, "question": question})
    if materials:
        block = block.model_copy(
            update={"repeats": min(block.repeats, block.pair_count(materials))}
        )
    return block
