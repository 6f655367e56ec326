"""The order in which speaker feeds were heard, and keeping to it in a study that has begun."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from acousmatic.audio.booth import BOOTH_FILE, Booth, load_booth, save_booth
from acousmatic.files.toml import load_toml

Record = Mapping[str, Any]  # of a sitting, as `preflight` makes it

KEPT_TO_ROWS = (
    "Earlier listeners heard speaker feeds in the order of the rows of the speaker table, so this "
    "study goes on that way. If the files were made in the order of the outputs, they were heard "
    'on the wrong speakers: then set feed_order = "outputs" in booth.toml.'
)


def has_feeds(record: Record) -> bool:
    return any(sound.get("format") == "speakers" for sound in record.get("sounds", ()))


def rows_fed(record: Record) -> list[int]:
    """The row that each feed went to, from 1. Empty if they went down the rows, or were none."""
    # The first release followed the rows, and did not record that it did.
    if not has_feeds(record) or record.get("feed_order", "rows") == "rows":
        return []
    outputs = [speaker["channel"] for speaker in record["speakers"]]
    rows = [outputs.index(output) + 1 for output in sorted(outputs)]
    return [] if rows == sorted(rows) else rows


def keep_to_rows(folder: Path, sittings: Iterable[Record]) -> bool:
    """Writes the order that was heard into a booth.toml that states none. True if it had to."""
    outputs = load_booth(folder).outputs
    if list(outputs) == sorted(outputs):
        return False
    if "feed_order" in load_toml(folder / BOOTH_FILE, Booth).model_fields_set:
        return False
    if not any(has_feeds(record) and "feed_order" not in record for record in sittings):
        return False
    save_booth(folder, load_booth(folder).changed(feed_order="rows"))
    return True
