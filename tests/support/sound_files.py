"""Sound files whose headers say something, with a known sound inside."""

import struct

import av
import numpy as np
import soundfile

from tests.support.sounds import RATE, tone

FIVE_ONE_HZ = {"L": 330, "R": 520, "C": 740, "LFE": 50, "Ls": 950, "Rs": 1200}
FUMA_TO_AMBIX = [[2**0.5, 0, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1], [0, 1, 0, 0]]
FUMA_LEFT = np.outer(tone(600, 0.5), [0.5**0.5, 0, 1, 0])


def five_one(order="L R C LFE Ls Rs", seconds=0.5):
    return np.column_stack([tone(FIVE_ONE_HZ[name], seconds) for name in order.split()])


def write_vorbis_five_one(path, subtype="VORBIS"):
    soundfile.write(path, five_one("L C R Ls Rs LFE"), RATE, subtype, format="OGG")
    return path


def write_mp3(path, seconds=2):
    soundfile.write(path, tone(370, seconds, level=0.3), RATE)
    return path


def write_mp3_of_unstated_length(path):
    """Its dense opening makes the length that is guessed from the bit rate far too short."""
    hiss = np.random.default_rng(1).normal(0, 0.1, RATE // 4)
    soundfile.write(path, np.concatenate([hiss, tone(370, 3.75, level=0.3)]), RATE)
    data = path.read_bytes()
    path.write_bytes(data[data.index(data[:2], data.index(b"Xing")) :])
    return path


def write_wavex(path, samples, mask=0, guid="0300000000001000800000aa00389b71"):
    channels, data = samples.shape[1], samples.astype("<f4").tobytes()
    shape = (channels, RATE, 4 * RATE * channels, 4 * channels, 32)
    fmt = struct.pack("<HHIIHHHHI", 0xFFFE, *shape, 22, 32, mask) + bytes.fromhex(guid)
    body = struct.pack("<8sI40s4sI", b"WAVEfmt ", 40, fmt, b"data", len(data)) + data
    path.write_bytes(b"RIFF" + struct.pack("<I", len(body)) + body)
    return path


def write_amb(path):
    return write_wavex(path, FUMA_LEFT, guid="030000002107d3118644c8c1ca000000")


def write_caf(path, samples, adaptor=None, layout_tag=None):
    channels = samples.shape[1]
    chunks = {b"desc": struct.pack(">d4s5I", RATE, b"lpcm", 1, 4 * channels, 1, channels, 32)}
    if adaptor is not None:
        uuid, matrix = bytes.fromhex("1ad318c300e55576be2d0dca2460bc89"), np.array(adaptor, ">f4")
        chunks[b"uuid"] = uuid + struct.pack(">II", *matrix.shape) + matrix.tobytes()
    if layout_tag:
        chunks[b"chan"] = struct.pack(">HHII", layout_tag, channels, 0, 0)
    chunks[b"data"] = bytes(4) + samples.astype(">f4").tobytes()
    parts = (name + struct.pack(">q", len(body)) + body for name, body in chunks.items())
    path.write_bytes(b"caff\0\1\0\0" + b"".join(parts))
    return path


def encode(path, samples, codec, layout, container=None):
    """16-bit `samples` of shape (frames, channels), in the order of a WAV file."""
    packed = np.round(samples * 2**15).astype(np.int16).reshape(1, -1)
    frame = av.AudioFrame.from_ndarray(packed, "s16", layout)
    frame.sample_rate, frame.pts = RATE, 0
    with av.open(str(path), "w", container) as file:
        stream = file.add_stream(codec, RATE, layout=layout)
        if codec == "wavpack":  # which would otherwise keep eight bits
            stream.format = "s16p"
        stream.bit_rate = 128_000 * samples.shape[1]
        file.mux([*stream.encode(frame), *stream.encode(None)])
    return path
