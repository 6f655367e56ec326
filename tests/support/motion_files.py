"""One simulated motion, written the ways in which capture systems write theirs."""

import io
import struct
import warnings

import c3d
import numpy as np

RATE = 100


def hand(times):
    """Metres: a rising figure of eight, away from the origin."""
    times = np.asarray(times)
    return np.column_stack(
        [0.5 + 0.2 * np.sin(4 * times), 0.3 * np.sin(2 * times) - 0.7, 1.1 + 0.1 * times]
    )


def markers(seconds=3.0, lost=()):
    """Times, and millimetres (frames, 6) of an elbow and the hand, which is NaN while `lost`."""
    times = np.arange(round(seconds * RATE) + 1) / RATE
    values = 1000 * np.hstack([0.5 * hand(times + 1), hand(times)])
    for start, end in lost:
        values[(times > start + 1e-6) & (times < end - 1e-6), 3:] = np.nan
    return times, values


def _rows(values, gap):
    return [[gap if np.isnan(value) else f"{value:.3f}" for value in row] for row in values]


def _text(rows, delimiter):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in rows).encode()


def plain_csv(times, values, gap=""):
    header = ["time", *(f"{name}_{axis} (mm)" for name in ("elbow", "hand") for axis in "xyz")]
    rows = [[f"{time:.2f}", *row] for time, row in zip(times, _rows(values, gap), strict=True)]
    return _text([header, *rows], ",")


def qualisys(times, values, gap="0.000", stamped=True, headed=True):
    top = [
        ["NO_OF_FRAMES", len(times)],
        ["NO_OF_CAMERAS", 8],
        ["NO_OF_MARKERS", 2],
        ["FREQUENCY", RATE],
        ["NO_OF_ANALOG", 0],
        ["ANALOG_FREQUENCY", 0],
        ["DESCRIPTION", "--"],
        ["TIME_STAMP", "2024-03-01, 10:00:00.000", "1234.5"],
        ["DATA_INCLUDED", "3D"],
        ["MARKER_NAMES", "elbow", "hand"],
        ["TRAJECTORY_TYPES", "Measured", "Mixed"],
    ]
    axes = [f"{name} {axis}" for name in ("elbow", "hand") for axis in "XYZ"]
    header = [["Frame", "Time"] * stamped + axes + [""]] * headed
    stamps = [[n + 1, f"{time:.5f}"] * stamped for n, time in enumerate(times)]
    rows = [stamp + row for stamp, row in zip(stamps, _rows(values, gap), strict=True)]
    return _text(top + header + rows, "\t")


def vicon(times, values):
    plate = [["Devices"], [1000], ["Frame", "Sub Frame", "Fx", "Fy", "Fz"], [1, 0, 3, 4, 5], []]
    top = [
        ["Trajectories"],
        [RATE],
        ["", "", "elbow", "", "", "hand", "", ""],
        ["Frame", "Sub Frame", *"XYZXYZ"],
        ["", "", *["mm"] * 6],
    ]
    return _text(plate + top + [[n + 1, 0, *row] for n, row in enumerate(_rows(values, ""))], ",")


def motive(times, values):
    top = [
        ["Format Version", 1.23, "Export Frame Rate", RATE, "Length Units", "Millimeters"],
        [],
        ["", "Type", *["Rigid Body"] * 7, *["Marker"] * 3],
        ["", "Name", *["elbow"] * 7, *["hand"] * 3],
        ["", "ID", *[1] * 7, *[2] * 3],
        ["", "", *["Rotation"] * 4, *["Position"] * 6],
        ["Frame", "Time (Seconds)", *"XYZWXYZXYZ"],
    ]
    rows = [[n, f"{times[n]:.6f}", 0, 0, 0, 1, *row] for n, row in enumerate(_rows(values, ""))]
    return _text(top + rows, ",")


def c3d_file(times, values, scale=-1.0):
    """A negative scale stores floats, and a positive one integers."""
    writer = c3d.Writer(point_rate=RATE, point_scale=scale, point_units="mm")
    writer.set_point_labels(["elbow", "hand"])
    for row in values:
        points = np.zeros((2, 5), np.float32)
        points[:, :3] = np.nan_to_num(row.reshape(2, 3))
        points[:, 3] = np.where(np.isnan(row[::3]), -1, 0)
        writer.add_frames([(points, np.zeros((0, 0)))])
    file = io.BytesIO()
    with warnings.catch_warnings(action="ignore"):
        writer.write(file)
    return file.getvalue()


def trc(times, values, rate=RATE):
    """As Cortex writes it: a row ends with the last marker seen, or has stray reflections."""
    top = [
        ["PathFileType", 4, "(X/Y/Z)", "take.trc"],
        ["DataRate", "CameraRate", "NumFrames", "NumMarkers", "Units"],
        [f"{rate:.2f}", "200.00", f"    {len(times)}", 2, "mm"],
        ["Frame#", "Time", "elbow", "", "", "hand", "", ""],
        ["", "", "X1", "Y1", "Z1", "X2", "Y2", "Z2"],
        [],
    ]
    rows = [
        [n + 1, f"{times[n]:.3f}", *filter(None, row)] for n, row in enumerate(_rows(values, ""))
    ]
    rows[5] += [7, 8, 9]
    return _text(top + rows, "\t")


def raw_c3d(values, processor="intel", scale=-1.0, analog=0, header=(), parameters=()):
    """A C3D file built byte by byte, so that `header` and `parameters` can be given quirks.

    A parameter is a list of texts, of integers or of floats, or a (shape, list) pair.
    """
    order = ">" if processor == "mips" else "<"

    def words(numbers):
        return np.asarray(numbers).astype(np.int64).astype(f"{order}u2").tobytes()

    def reals(numbers):
        if processor == "dec":
            halves = (4 * np.asarray(numbers, "<f4").ravel()).view("<u2").reshape(-1, 2)
            return halves[:, ::-1].tobytes()
        return np.asarray(numbers, f"{order}f4").tobytes()

    def record(group, name, body):
        return struct.pack("bb", len(name), group) + name.encode() + words([len(body) + 2]) + body

    frames, count = len(values), values.shape[1] // 3
    stated = {
        "POINT:USED": [count],
        "POINT:FRAMES": [min(frames, 65535)],
        "POINT:RATE": [float(RATE)],
        "POINT:UNITS": ["mm"],
        "POINT:LABELS": ["elbow", "hand"],
    } | dict(parameters)
    groups = {"POINT": 1, "ANALOG": 2, "TRIAL": 3}
    section = bytes([1, 0x50, 2, {"intel": 84, "dec": 85, "mips": 86}[processor]])
    section += b"".join(record(-number, name, b"\0") for name, number in groups.items())
    for key, value in stated.items():
        shape, items = value if isinstance(value, tuple) else ([len(value)], value)
        if isinstance(items[0], str):
            kind, shape, data = 255, [12, *shape], "".join(f"{x:12}" for x in items).encode()
        else:
            kind, data = (2, words(items)) if isinstance(items[0], int) else (4, reals(items))
        group, name = key.split(":")
        section += record(groups[group], name, bytes([kind, len(shape), *shape]) + data + b"\0")
    said = {"analog": analog, "first": 1, "last": min(frames, 65535), "samples": 0} | dict(header)
    top = b"\2\x50" + words([count, said["analog"], said["first"], said["last"], 0])
    top += reals([scale]) + words([4, said["samples"]]) + reals([stated["POINT:RATE"][0]])
    points = values.reshape(frames, count, 3) / abs(scale)
    points = np.dstack([np.nan_to_num(points), -1.0 * np.isnan(points[..., 0])])
    rows = np.hstack([points.reshape(frames, -1), np.full((frames, analog), 9.0)])
    data = reals(rows) if scale < 0 else words(rows.round())
    return top.ljust(512, b"\0") + section.ljust(1024, b"\0") + data + bytes(-len(data) % 512)
