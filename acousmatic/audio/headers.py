"""What a sound file's header says of its channels and its length, where the libraries do not."""

import re
import struct
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO, Literal

import numpy as np

from acousmatic.audio.spatial.ambisonics import Floats, channel_orders, order_of
from acousmatic.errors import UserError

# FFmpeg's names, in the order of the bits of a WAV file's channel mask.
WAV_ORDER = (
    *("FL", "FR", "FC", "LFE", "BL", "BR", "FLC", "FRC", "BC", "SL", "SR"),
    *("TC", "TFL", "TFC", "TFR", "TBL", "TBC", "TBR"),
)
# Vorbis I, section 4.3.9. Opus takes it over as mapping family 1 (RFC 7845).
_VORBIS_ORDER = {
    3: "FL FC FR",
    4: "FL FR BL BR",
    5: "FL FC FR BL BR",
    6: "FL FC FR BL BR LFE",
    7: "FL FC FR SL SR BC LFE",
    8: "FL FC FR SL SR BL BR LFE",
}
WAVE_FORMAT_EXTENSIBLE = 0xFFFE
_B_FORMAT_GUID_END = bytes.fromhex("2107d3118644c8c1ca000000")
_ADAPTOR_UUIDS = (bytes.fromhex("1ad318c300e55576be2d0dca2460bc89"), b"IEM.AT/AMBIX/XML")
_CAF_B_FORMAT, _CAF_ACN_SN3D, _CAF_ACN_N3D = 107, 190, 191
_LONGEST_CHUNK_READ = 1 << 20
_LONGEST_OGG_PAGE = 65307
# libsndfile shortens a truncated file to what is there, and says so only in its log.
_SHORT_CHUNK = re.compile(r"^\s*(?:data|SSND|Riff size) *: (\d+) \(should be (\d+)\)", re.MULTILINE)
# Programs that write to a pipe cannot go back to fill in the length, and leave a huge one.
_PLACEHOLDER_LENGTHS = (0x7FFFF000, 0x7FFFFFFF, 0xFFFFFFFF)


@dataclass(frozen=True, eq=False)
class ChannelMap:
    """Empty where the file says nothing."""

    speakers: tuple[str, ...] = ()  # as stored; "" for a channel that has no name
    convention: Literal["ambix", "fuma"] | None = None
    adaptor: Floats | None = None  # (stored channels, ACN channels)


def wav_channel_map(path: Path, channels: int) -> ChannelMap:
    with path.open("rb") as file:
        fmt = next((body for name, body in _chunks(file, 12, "<4sI", 2) if name == b"fmt "), b"")
    if len(fmt) < 40 or int.from_bytes(fmt[:2], "little") != WAVE_FORMAT_EXTENSIBLE:
        return ChannelMap()
    if fmt[28:40] == _B_FORMAT_GUID_END:
        return ChannelMap(convention="fuma")
    mask = int.from_bytes(fmt[20:24], "little")
    names = [name for bit, name in enumerate(WAV_ORDER) if mask >> bit & 1][:channels]
    # Some programs merely set one bit for each channel, whatever the channels hold.
    if not names or (channels > 8 and tuple(names) == WAV_ORDER[:channels]):
        return ChannelMap()
    return ChannelMap((*names, *[""] * (channels - len(names))))


def caf_channel_map(path: Path, channels: int) -> ChannelMap:
    """Only the Ambisonic conventions, since FFmpeg knows the loudspeaker layouts."""
    layout = None
    with path.open("rb") as file:
        for name, body in _chunks(file, 8, ">4sq", 1):
            if name == b"uuid" and body[:16] in _ADAPTOR_UUIDS:
                return ChannelMap(convention="ambix", adaptor=_adaptor(path, body[16:], channels))
            if name == b"chan":
                layout = int.from_bytes(body[:2], "big")
    if layout == _CAF_ACN_N3D:
        to_sn3d = np.diag((2 * channel_orders(order_of(channels)) + 1.0) ** -0.5)
        return ChannelMap(convention="ambix", adaptor=to_sn3d[:channels, :channels])
    if layout == _CAF_ACN_SN3D:
        return ChannelMap(convention="ambix")
    return ChannelMap(convention="fuma" if layout == _CAF_B_FORMAT else None)


def ogg_channel_map(path: Path, channels: int) -> ChannelMap:
    with path.open("rb") as file:
        _, is_opus, head = file.read(512).partition(b"OpusHead")
    family = head[10] if is_opus else 1
    if family == 1:
        return ChannelMap(tuple(_VORBIS_ORDER.get(channels, "").split()))
    return ChannelMap(convention="ambix" if family == 2 else None)


def _flac_changes_depth(path: Path) -> bool:
    """Decoders take this for damage. Each frame's header states its depth."""
    with suppress(OSError), path.open("rb") as file:
        if file.read(4) == b"fLaC":
            while len(block := file.read(4)) == 4:
                file.seek(int.from_bytes(block[1:]), 1)
                if block[0] & 0x80:  # the last block of metadata
                    break
            frames = file.read(2**24)
            # Other bytes begin as a frame does about once in so many, so a few are chance.
            fourth_bytes = re.findall(re.escape(frames[:3]) + b"(.)", frames, re.DOTALL)
            depths = Counter(byte[0] & 0x0E for byte in fourth_bytes if frames[0] == 0xFF)
            return sum(count >= 5 for count in depths.values()) > 1
    return False


def broken_off(path: Path) -> UserError:
    if _flac_changes_depth(path):
        return UserError(f"{path.name} changes its bit depth on the way. Export it again.")
    return UserError(f"{path.name} is truncated or damaged: it cannot be read to its end.")


def log_shows_truncation(log: str) -> bool:
    return any(
        int(declared) > int(present) + 1 and int(declared) not in _PLACEHOLDER_LENGTHS
        for declared, present in _SHORT_CHUNK.findall(log)
    )


def caf_is_cut_short(path: Path) -> bool:
    """Whether the last chunk claims more bytes than the file has left."""
    with path.open("rb") as file:
        start, end = 8, file.seek(0, 2)
        while start + 12 <= end:
            file.seek(start + 4)
            if (size := int.from_bytes(file.read(8), "big", signed=True)) < 0:
                return False
            start += 12 + size
    return start > end


def ogg_is_finished(path: Path) -> bool:
    """Whether the last page is marked as the last, and is all there (RFC 3533)."""
    page = _last_ogg_page(path)
    if len(page) < 27 or not page[5] & 0x04:
        return False
    header_length = 27 + page[26]
    return len(page) >= header_length + sum(page[27:header_length])


def ogg_is_chained(path: Path) -> bool:
    """Whether it ends in another stream than it begins with. libsndfile stops after the first."""
    with path.open("rb") as file:
        return file.read(18)[14:] != _last_ogg_page(path)[14:18]


def looks_like_mpeg(path: Path) -> bool:
    """It begins with a frame, or is called MP3 and has no other format's signature."""
    head = opening_bytes(path)
    return head.startswith(b"\xff") or (path.suffix.lower() == ".mp3" and not head[:4].isalpha())


def stated_mp3_frames(path: Path) -> int:
    """How many MPEG frames the first one announces, or 0.

    A library's length may be a guess from the file's size, even where there is such a header.
    """
    head = opening_bytes(path)
    if xing := re.search(rb"(?:Xing|Info)\0\0\0(.)(.{4})", head, re.DOTALL):
        return int.from_bytes(xing[2], "big") if xing[1][0] & 1 else 0
    return int.from_bytes(head[50:54], "big") if head[36:40] == b"VBRI" else 0


def opening_bytes(path: Path) -> bytes:
    """The first 64 bytes after any ID3 tags."""
    with path.open("rb") as file:
        start = 0
        while (head := file.read(64)).startswith(b"ID3"):
            start += 10 + sum(byte << 7 * place for place, byte in enumerate(head[9:5:-1]))
            file.seek(start)
    return head


def _last_ogg_page(path: Path) -> bytes:
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - 2 * _LONGEST_OGG_PAGE, 0))
        tail = file.read()
    return tail[tail.rfind(b"OggS\0") :]


def _chunks(file: BinaryIO, start: int, header: str, padding: int) -> Iterator[tuple[bytes, bytes]]:
    """Each chunk's name and contents, but for the samples."""
    header_size, end = struct.calcsize(header), file.seek(0, 2)
    while start + header_size <= end:
        file.seek(start)
        name, size = struct.unpack(header, file.read(header_size))
        if size < 0:  # a CAF file's samples may run to its end
            return
        if name != b"data":
            yield name, file.read(min(size, _LONGEST_CHUNK_READ))
        start += header_size + size + -size % padding


def _adaptor(path: Path, chunk: bytes, channels: int) -> Floats:
    """The matrix of extended AmbiX (Nachbar et al. 2011), in the byte order that fits its size."""
    for order in "><":
        rows, columns = struct.unpack(f"{order}II", chunk[:8].ljust(8, b"\0"))
        if 0 < columns <= channels and 0 < 4 * rows * columns <= len(chunk) - 8:
            matrix = np.frombuffer(chunk, f"{order}f4", rows * columns, 8).astype(float)
            if np.isfinite(matrix).all():
                return matrix.reshape(rows, columns).T
    raise UserError(f"{path.name} is damaged: its AmbiX adaptor matrix cannot be read.")
