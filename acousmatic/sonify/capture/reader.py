"""Opening a motion-capture file of any kind that we read."""

from pathlib import Path

from acousmatic.errors import UserError
from acousmatic.files.text import read_bytes
from acousmatic.sonify.capture.c3d_file import looks_like_c3d, read_c3d
from acousmatic.sonify.capture.excerpt import Excerpt, cut_motion
from acousmatic.sonify.capture.recording import Capture
from acousmatic.sonify.capture.tables import read_motion_table
from acousmatic.sonify.motion import Motion

CAPTURE_SUFFIXES = (".c3d", ".trc", ".csv", ".tsv", ".txt", ".xlsx")
MAX_CAPTURE_BYTES = 100_000_000


def read_capture(path: Path) -> Capture:
    data = read_bytes(path, MAX_CAPTURE_BYTES)
    if looks_like_c3d(data) or path.suffix.lower() == ".c3d":
        return read_c3d(data, path.name)
    return read_motion_table(path)


def read_motion(path: Path) -> Motion:
    """All of a file that leaves nothing to choose, such as one from `write_motion`."""
    capture = read_capture(path)
    if len(capture.markers) > 1 or capture.rate is None or capture.units is None:
        raise UserError(
            f"{path.name} has several markers, or does not state its times and units. Load it "
            "in the Stimuli tab, where you can choose them."
        )
    track = capture.track(capture.markers[0], capture.rate)
    return cut_motion(track, Excerpt(track.times[0], track.times[-1], capture.units))
