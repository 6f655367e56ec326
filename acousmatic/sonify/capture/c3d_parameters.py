"""The numbers of a C3D file, in each processor's format, and its section of named parameters."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from acousmatic.audio.spatial.ambisonics import Floats

BLOCK_BYTES = 512
_TEXT, _BYTES, _INTEGERS, _REALS = -1, 1, 2, 4


class Processor(IntEnum):
    INTEL = 84
    DEC = 85
    MIPS = 86

    def integers(self, data: bytes, *, signed: bool = False) -> Floats:
        order = ">" if self is Processor.MIPS else "<"
        return np.frombuffer(data, order + ("i2" if signed else "u2")).astype(np.float64)

    def reals(self, data: bytes) -> Floats:
        if self is Processor.DEC:  # IEEE's layout with the halves swapped, and four times smaller
            return Processor.INTEL.reals(np.frombuffer(data, "(2,)<u2")[:, ::-1].tobytes()) / 4
        with np.errstate(invalid="ignore"):
            return np.frombuffer(data, ">f4" if self is Processor.MIPS else "<f4").astype(float)


@dataclass(frozen=True)
class Parameters:
    """By names such as "POINT:RATE". One that is missing, or of another type, is empty."""

    numbers: dict[str, list[float]]
    texts: dict[str, list[str]]

    def number(self, name: str) -> float:
        first = next(iter(self.numbers.get(name, ())), 0.0)
        return first if math.isfinite(first) else 0.0

    def continued(self, name: str) -> list[str]:
        """A list of over 255 texts goes on in NAME2, NAME3 and so on."""
        texts, part = list(self.texts.get(name, ())), 2
        while f"{name}{part}" in self.texts:
            texts += self.texts[f"{name}{part}"]
            part += 1
        return texts


def read_parameters(section: bytes, processor: Processor) -> Parameters:
    """As many as can be made out: damage to those that nobody needs must not cost the markers."""
    records = list(_records(section, processor))
    groups = {-group: name for group, name, _ in reversed(records) if group < 0}
    parameters = Parameters({}, {})
    for group, name, body in records:
        if group not in groups or len(body) < 2:
            continue
        key, kind = f"{groups[group]}:{name}", int.from_bytes(body[:1], signed=True)
        shape, values = body[2 : 2 + body[1]], body[2 + body[1] :]
        size = abs(kind) * math.prod(shape)
        if not 0 < size <= len(values):
            continue
        if kind == _TEXT:
            width = shape[0] if shape else 1
            texts = [_text(values[at : at + width]) for at in range(0, size, width)]
            parameters.texts.setdefault(key, texts)
        elif kind == _BYTES:
            parameters.numbers.setdefault(key, list(values[:size]))
        elif kind in (_INTEGERS, _REALS):
            decode = processor.integers if kind == _INTEGERS else processor.reals
            parameters.numbers.setdefault(key, decode(values[:size]).tolist())
    return parameters


def _records(section: bytes, processor: Processor) -> Iterator[tuple[int, str, bytes]]:
    """The group's number, negative for the group itself, the name, and what follows the name."""
    at = 4
    while length := abs(int.from_bytes(section[at : at + 1], signed=True)):
        link = at + 2 + length
        if link + 2 > len(section):
            return
        step = int(processor.integers(section[link : link + 2])[0])
        if link + step > len(section):  # some MIPS writers leave this one number in Intel's order
            step = int.from_bytes(section[link : link + 2], "little")
        group = int.from_bytes(section[at + 1 : at + 2], signed=True)
        end = link + step if step else len(section)
        yield group, _text(section[at + 2 : link]).upper(), section[link + 2 : end]
        at = end


def _text(data: bytes) -> str:
    data = data.partition(b"\0")[0].strip()
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("cp1252", "replace")
