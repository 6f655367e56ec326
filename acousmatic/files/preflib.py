"""PrefLib's files of rankings (.soc, .soi, .toc, .toi), as rows of listener, item and rank."""

import re
from collections.abc import Iterator

from acousmatic.errors import Place, UserError
from acousmatic.files.cells import tidy
from acousmatic.files.grid import MAX_ROWS, CellRow, Grid, too_large
from acousmatic.wording import quoted

_KIND = re.compile(r"^# DATA TYPE: [st]o[ci]\s*$", re.MULTILINE)
_NAME = re.compile(r"# ALTERNATIVE NAME (\d{1,9}):(.*)")
_PLACE = r"\d{1,9}|\{\d{1,9}(?:,\d{1,9})*\}"  # items in braces are tied
_ORDER = re.compile(rf"(\d{{1,9}}):((?:{_PLACE})(?:,(?:{_PLACE}))*)")


def is_preflib(data: bytes) -> bool:
    return bool(_KIND.search(data[:4000].decode("ascii", "replace")))


def read_preflib(text: str, name: str) -> Grid:
    grid = Grid(name, [("listener", "item", "rank")], [1])
    grid.notes.append("This PrefLib file has no codes for its voters, so they were numbered.")
    grid.fill(_rows(text.splitlines(), name), None)
    return grid


def _rows(lines: list[str], file: str) -> Iterator[tuple[int, CellRow]]:
    names = {found[1]: tidy(found[2]) for line in lines if (found := _NAME.fullmatch(line))}
    if len(set(names.values())) < len(names):
        raise UserError(f"{file} gives two of its alternatives one name.")
    voters = 0
    for number, line in enumerate(lines, 1):
        if line.startswith("#") or not line.strip():
            continue
        order = _ORDER.fullmatch("".join(line.split()))
        if order is None:
            raise UserError(f"{quoted(line)} is no count and order.", at=Place(file, number))
        ranks: dict[str, str] = {}
        for place in re.findall(_PLACE, order[2]):
            rank = str(len(ranks) + 1)
            for item in re.findall(r"\d+", place):
                if item not in names or item in ranks:
                    cause = "stands twice" if item in ranks else "has no name"
                    raise UserError(f"alternative {item} {cause}.", at=Place(file, number))
                ranks[item] = rank
        earlier, voters = voters, voters + int(order[1])
        if voters * len(names) > MAX_ROWS:
            raise too_large(file)
        for voter in range(earlier, voters):
            for item, name in names.items():
                yield number, (str(voter + 1), name, ranks.get(item, ""))
