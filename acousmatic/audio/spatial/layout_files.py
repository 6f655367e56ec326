"""Opening a speaker layout of any kind that we read, and saving one."""

from pathlib import Path
from xml.etree import ElementTree

from acousmatic.audio.spatial.layout import Layout, Speaker, layout_problem
from acousmatic.audio.spatial.layout_ambdec import looks_like_ambdec, read_ambdec
from acousmatic.audio.spatial.layout_entries import FORMATS_READ, LayoutFile
from acousmatic.audio.spatial.layout_iem import read_iem
from acousmatic.audio.spatial.layout_spatgris import read_spatgris
from acousmatic.audio.spatial.layout_ssr import read_ssr
from acousmatic.audio.spatial.layout_table import (
    EXPECTED_HEADINGS,
    Axes,
    has_layout_headings,
    read_layout_table,
)
from acousmatic.errors import UserError
from acousmatic.files.table import read_grid, write_csv
from acousmatic.files.text import decode, read_bytes
from acousmatic.wording import quoted

_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")
LAYOUT_SUFFIXES = (*_TABLE_SUFFIXES, ".json", ".ambdec", ".asd", ".xml")
_MAX_BYTES = 5_000_000


def read_layout(path: Path, axes: Axes | None = None) -> LayoutFile:
    """`axes` are for a table of x, y and z whose headings do not say where they point."""
    layout = _read_any(path, axes)
    if not layout.speakers:
        raise UserError(f"{path.name} lists no real speakers. A layout needs at least one speaker.")
    if problem := layout_problem(layout.speakers):
        raise UserError(f"{path.name}: {problem}")
    return layout


def write_layout(path: Path, speakers: Layout) -> None:
    """A CSV file that `read_layout` reads back, for use in another study."""
    rows = [speaker.model_dump() for speaker in speakers]
    for cells in rows:
        cells["subwoofer"] = "yes" if cells["subwoofer"] else "no"
    write_csv(path, list(Speaker.model_fields), [cells.values() for cells in rows])


def _read_any(path: Path, axes: Axes | None) -> LayoutFile:
    """The content tells the format. The suffix only tells whose complaints are to the point."""
    data, suffix = read_bytes(path, _MAX_BYTES), path.suffix.lower()
    if not data.strip():
        raise UserError(f"{path.name} is empty.")
    text = _text(data, path.name)
    if text.lstrip().startswith("<"):
        return _read_xml(text.lstrip(), path.name)
    if text.lstrip().startswith("{") or suffix == ".json":
        return read_iem(text, path.name)
    if looks_like_ambdec(text):
        return read_ambdec(text, path.name)
    try:
        grid = read_grid(path, EXPECTED_HEADINGS)
    except UserError:
        if suffix in (*_TABLE_SUFFIXES, ".xls"):
            raise
        raise _unknown(path.name, "is in a format that is not read") from None
    if has_layout_headings(grid):
        return read_layout_table(grid, axes)
    if suffix in _TABLE_SUFFIXES:
        raise _unknown(path.name, "has no column “azimuth”, nor x and y")
    raise _unknown(path.name, "is in a format that is not read")


def _text(data: bytes, name: str) -> str:
    try:
        return decode(data, name).text
    except UserError:
        # Only names and comments go beyond ASCII in these formats, and neither is used.
        return "" if b"\0" in data else data.decode("latin-1")


def _read_xml(text: str, name: str) -> LayoutFile:
    # Without a document type there are no entities, to swell the text or to name other files.
    if "<!DOCTYPE" in text:
        raise _unknown(name, "has a <!DOCTYPE>, which no layout needs and which is not read")
    try:
        root = ElementTree.fromstring(text)
    except (ElementTree.ParseError, ValueError) as error:
        raise UserError(f"{name} is not valid XML: {error}.") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]  # without any namespace
    if root.tag == "asdf":
        return read_ssr(root, name)
    if root.tag in ("SPEAKER_SETUP", "SpeakerSetup"):
        return read_spatgris(root, name)
    raise _unknown(name, f"holds {quoted(root.tag)}, which is not a speaker layout that is read")


def _unknown(name: str, cause: str) -> UserError:
    return UserError(f"{name} {cause}. {FORMATS_READ}")
