"""Names of items and listeners: which spellings are one name, and which only look alike."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

from acousmatic.errors import Place
from acousmatic.files.ambiguity import Ambiguity, suggest
from acousmatic.tables.options import ReadOptions
from acousmatic.wording import listed, quoted

# Three zeros are left alone: 1.000 is a thousand in much of the world.
_WHOLE = re.compile(r"(-?\d+)[.,](?:00?|0{4,})", re.ASCII)
_EXPONENT = re.compile(r"\d(?:[.,]\d+)?[eE]\+0\d", re.ASCII)
_FRACTION = re.compile(r"-?\d+[.,]\d*[1-9]\d*", re.ASCII)
_NEEDLESS_ZEROS = re.compile(r"(?<![\d.,])0+(?=\d)|(?<=\d)[.,]0+$")
_SEPARATORS = re.compile(r"(?<=\D)[\s_-]+|(?<=\d)[\s_-]+(?=\D)")


def whole(cell: str) -> str:
    """3 for the 3.0 and 3.00E+00 that spreadsheets and data frames make of it."""
    if _EXPONENT.fullmatch(cell) and (value := float(cell.replace(",", "."))).is_integer():
        return str(int(value))
    number = _WHOLE.fullmatch(cell)
    return number[1] if number else cell


def likeness(name: str) -> str:
    """The same for S1, s1, S 1, S_01, 'S1, Ś1 and S1 with a full stop."""
    letters = unicodedata.normalize("NFKD", name.lstrip("'").rstrip(".").casefold())
    plain = "".join(each for each in letters if not "\u0300" <= each <= "\u036f")
    return _NEEDLESS_ZEROS.sub("", _SEPARATORS.sub("", " ".join(plain.split())))


@dataclass(frozen=True)
class Naming:
    """The user's decisions about one kind of name."""

    kind: str
    renamed: Mapping[str, str]
    prefix: str
    similar: str | None
    verbatim: bool  # our own exports spell every name exactly

    @classmethod
    def of_items(cls, options: ReadOptions, verbatim: bool) -> "Naming":
        return cls(
            "item", options.rename_item, options.item_prefix, options.similar_items, verbatim
        )

    @classmethod
    def of_listeners(cls, options: ReadOptions, verbatim: bool) -> "Naming":
        return cls("listener", options.rename_listener, "", options.similar_listeners, verbatim)

    def resolve(
        self, cells: Iterable[str], where: Callable[[str], Place], notes: list[str]
    ) -> dict[str, str]:
        """The name that each distinct cell stands for. `where` finds a cell for a message."""
        counts = Counter(cells)
        # Among names such as 1.5, the name 2.0 is no accident of formatting.
        exact = self.verbatim or any(_FRACTION.fullmatch(cell) for cell in counts)
        names = {cell: cell if exact else whole(cell) for cell in counts}
        if unused := sorted(self.renamed.keys() - names.keys() - set(names.values())):
            notes.append(f"There is no {self.kind} {listed(unused)} to rename.")
        decided = {
            cell: new
            for cell, name in names.items()
            if (new := self.renamed.get(cell, self.renamed.get(name)))
        }
        alike: dict[str, Counter[str]] = defaultdict(Counter)
        for cell, name in names.items():
            if cell not in decided:
                alike[likeness(name)][name] += counts[cell]
        groups = [
            [name for name, _ in each.most_common()] for each in alike.values() if len(each) > 1
        ]
        merged = self._settle(groups, names, where, notes) if groups else {}
        return {
            cell: decided.get(cell) or self.prefix + merged.get(name, name)
            for cell, name in names.items()
        }

    def _settle(
        self,
        groups: list[list[str]],
        names: Mapping[str, str],
        where: Callable[[str], Place],
        notes: list[str],
    ) -> dict[str, str]:
        """Each group holds names that look alike, the commonest first."""
        shown = "; ".join(listed(group) for group in groups[:10])
        shown += f"; and {len(groups) - 10:,} more sets" if len(groups) > 10 else ""
        if self.similar == "merge":
            notes.append(f"Each set of {self.kind}s was merged under its first name: {shown}.")
            return {name: group[0] for group in groups for name in group}
        if self.similar == "keep" or self.verbatim:
            notes.append(f"These {self.kind}s look alike, and were kept apart: {shown}.")
            return {}
        usual, rare = groups[0][0], groups[0][-1]
        cell = next(cell for cell, name in names.items() if name == rare)
        option = f"rename-{self.kind}"
        several = len(groups) > 1 or len(groups[0]) > 2
        everyone = "Merge every set" if several else f"They are one {self.kind}, {quoted(usual)}"
        fixes = [
            suggest(everyone, f"similar-{self.kind}s", "merge"),
            suggest(
                f"They are {'all ' if several else ''}different {self.kind}s",
                f"similar-{self.kind}s",
                "keep",
            ),
        ]
        if several:
            fixes += [
                suggest(
                    f"{quoted(rare)} is {quoted(usual)}", option, f"{rare}={self.prefix}{usual}"
                ),
                suggest(
                    f"{quoted(rare)} is not {quoted(usual)}", option, f"{rare}={self.prefix}{rare}"
                ),
            ]
        raise Ambiguity(
            f"is the {self.kind} {quoted(rare)} the same as {quoted(usual)}? "
            + (f"These look alike: {shown}. " if several else "")
            + f"Spell each {self.kind} one way.",
            fixes,
            at=where(cell),
        )
