"""Whether a protocol can be run on a set of sounds."""

from acousmatic.errors import Cause, UserError
from acousmatic.files.toml import KeyPath
from acousmatic.study.block import Block, Materials, conditions_in
from acousmatic.study.protocol import Protocol
from acousmatic.wording import counted, listed, quoted


class UnworkableDesign(UserError):
    """`keys` leads to the setting of study.toml to mend, such as ("blocks", 0, "reference")."""

    def __init__(self, message: str, keys: KeyPath) -> None:
        super().__init__(message, Cause.PROTOCOL)
        self.keys = keys


def check_design(protocol: Protocol, materials: Materials) -> None:
    """Raises UnworkableDesign with the first cause found. `materials_of` gives the materials."""
    taken: dict[str, int] = {}
    for index, block in enumerate(protocol.blocks):
        several = len(protocol.blocks) > 1
        twin = taken.setdefault(block.attribute.casefold(), index)
        problem: tuple[str, str] | None
        if several and not block.attribute:
            problem = "attribute", "Name its attribute, so that its answers are kept apart."
        elif twin != index:
            problem = (
                "attribute",
                f"Block {twin + 1} has the attribute {quoted(block.attribute)} too, and their "
                "answers would be mixed. Give each its own.",
            )
        else:
            problem = _reference_problem(block, materials) or _pair_problem(block, materials)
        if problem:
            key, why = problem
            where = f"Block {index + 1}" if several else "The study"
            raise UnworkableDesign(f"{where} cannot be run. {why}", ("blocks", index, key))


def _reference_problem(block: Block, materials: Materials) -> tuple[str, str] | None:
    if not block.reference:
        return None
    reference = f"Its reference {quoted(block.reference)}"
    lacking = [material for material, names in materials.items() if block.reference not in names]
    if len(lacking) == len(materials):
        why = f"{reference} is not among the conditions: {listed(conditions_in(materials))}."
    elif lacking:
        why = f"{reference} has no sound in {listed(lacking)}. Every material needs one."
    elif not block.possible_pairs(materials):
        why = (
            f"{reference} leaves no two conditions to compare. Add a condition, or let the "
            "reference appear in the pairs too."
        )
    else:
        return None
    return "reference", why


def _pair_problem(block: Block, materials: Materials) -> tuple[str, str] | None:
    pairs = block.pair_count(materials)
    if not pairs:
        return "pairs_per_listener", "No material has two conditions, so there is no pair to play."
    if block.repeats > pairs:
        return "repeats", (
            f"It has {counted(block.repeats, 'repeat')}, but a listener hears only "
            f"{counted(pairs, 'pair')}, and each can be repeated once."
        )
    for pair in block.known_pairs:
        if not pair.found_in(materials):
            where = f" in the material {quoted(pair.material)}" if pair.material else ""
            return "known_pairs", (
                f"A catch trial sets {quoted(pair.winner)} against {quoted(pair.loser)}, but the "
                f"sounds hold no such pair{where}."
            )
    return None
