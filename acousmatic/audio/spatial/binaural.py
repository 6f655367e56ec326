"""Filters that turn Ambisonics into two ear signals, by magnitude least squares.

The method is that of Schörkhuber, Zaunschirm and Höldrich (2018). The filters that come with the
app are derived by `scripts/make_binaural_filters.py` from the KEMAR measurements of Bill Gardner
and Keith Martin (MIT Media Lab, 1994).
"""

from pathlib import Path

import numpy as np
import soxr
from numpy.typing import NDArray

from acousmatic.audio.spatial.ambisonics import Floats, channel_orders, harmonics, sphere_grid
from acousmatic.audio.spatial.sofa import HeadResponses, read_sofa

Spectra = NDArray[np.complex128]

KEMAR_FILTERS = Path(__file__).with_name("kemar.npz")
FILTER_RATE = 48000
_TAPS = 256
_FFT_SIZE = 1024
_LEAD_TAPS = 64
_FREQUENCIES = np.fft.rfftfreq(_FFT_SIZE, 1 / FILTER_RATE)
# Measuring loudspeakers give little below this, where a head hardly changes the level anyway.
_LOWEST_MEASURED_HZ = 280.0
_HIGHEST_MEASURED_HZ = 18000.0


def binaural_filters(order: int, rate: int, sofa: Path | None = None) -> Floats:
    """Impulse responses (taps, ACN channels, ears) from a SOFA file, or else from KEMAR."""
    if sofa:
        filters = derive_filters(read_sofa(sofa), order)
    else:
        with np.load(KEMAR_FILTERS) as stored:
            left = stored[f"order_{order}"].astype(float)
        filters = np.stack([left, left * mirror_signs(order)], axis=-1)
    if rate == FILTER_RATE:
        return filters
    # More taps in the same time would otherwise mean more gain.
    resampled = soxr.resample(filters.reshape(_TAPS, -1), FILTER_RATE, rate, "VHQ")
    return np.asarray(resampled.reshape(-1, *filters.shape[1:]) * FILTER_RATE / rate)


def mirror_signs(order: int) -> Floats:
    """The sign of each channel when left and right change places."""
    orders = channel_orders(order)
    return np.where(np.arange(len(orders)) < orders * (orders + 1), -1.0, 1.0)


def derive_filters(head: HeadResponses, order: int) -> Floats:
    """Filters (taps, ACN channels, ears) at FILTER_RATE.

    Averaged over directions, the two ears together receive the source's power at every frequency.
    """
    grid, weights = sphere_grid(24)
    # Fitting on an even grid, with the nearest measurement standing in where there is none, keeps
    # the fit from running wild below the head.
    closeness = grid @ head.directions.T
    nearest = closeness >= closeness.max(axis=1, keepdims=True) - 1e-9
    lateral = np.abs(head.directions[:, 1])  # settles ties alike on the left and on the right
    spectra = _spectra(head)[np.argmax(nearest * (1 + lateral), axis=1)]
    target = _extend_bass(_without_common_delay(_equalised(spectra, weights), weights))

    encoded = harmonics(order, grid)
    projection = (encoded * weights[:, None] * (2 * channel_orders(order) + 1)).T
    fitted = np.empty((len(_FREQUENCIES), encoded.shape[1], 2), dtype=complex)
    # Above this the order cannot follow the phase round a head, so only the level is fitted.
    cutoff = np.clip(600.0 * order, 1000.0, 2000.0)
    for index, frequency in enumerate(_FREQUENCIES):
        wanted = target[..., index]
        if frequency > cutoff:
            wanted = np.abs(wanted) * np.exp(1j * np.angle(_apply(encoded, fitted[index - 1])))
        fitted[index] = _apply(projection, wanted)
    power = (np.abs(fitted) ** 2).sum(axis=2) @ (1 / (2 * channel_orders(order) + 1))
    fitted /= np.sqrt(_held_at_top(power))[:, None, None]

    filters = np.roll(np.fft.irfft(fitted, axis=0), _LEAD_TAPS, axis=0)[:_TAPS]
    edges = np.hanning(2 * 24)
    window = np.concatenate([edges[:24], np.ones(_TAPS - len(edges)), edges[24:]])
    return np.asarray(filters * window[:, None, None])


def _apply(matrix: Floats, spectra: Spectra) -> Spectra:
    """A real matrix times a complex one, without the cost of making the first complex."""
    return np.asarray((matrix @ np.ascontiguousarray(spectra).view(float)).view(complex))


def _spectra(head: HeadResponses) -> Spectra:
    """Shape (measurements, ears, frequencies), of the part that begins at the first arrival."""
    count, ears, taps = head.impulses.shape
    columns = np.pad(head.impulses.reshape(-1, taps).T, ((_LEAD_TAPS, _LEAD_TAPS), (0, 0)))
    if head.rate != FILTER_RATE:
        columns = soxr.resample(np.ascontiguousarray(columns), head.rate, FILTER_RATE, "HQ")
    envelope = np.abs(columns).max(axis=1)
    start = max(int(np.argmax(envelope > 0.1 * envelope.max())) - _LEAD_TAPS, 0)
    spectra = np.fft.rfft(columns[start:], _FFT_SIZE, axis=0).T.reshape(count, ears, -1)
    delays = head.delays - head.delays.min()
    return np.asarray(spectra * np.exp(-2j * np.pi * delays[..., None] * _FREQUENCIES))


def _equalised(spectra: Spectra, weights: Floats) -> Spectra:
    """Divide out what all directions share: the ear canal, microphone and loudspeaker."""
    power = _held_at_top(weights @ (np.abs(spectra) ** 2).sum(axis=1))
    cepstrum = np.fft.irfft(0.5 * np.log(power.clip(min=1e-6 * power.max())))
    cepstrum[1 : _FFT_SIZE // 2] *= 2
    cepstrum[_FFT_SIZE // 2 + 1 :] = 0
    return np.asarray(spectra / np.exp(np.fft.rfft(cepstrum)))


def _held_at_top(power: Floats) -> Floats:
    """Keeps equalisation from boosting the noise above the measured band."""
    top = np.searchsorted(_FREQUENCIES, _HIGHEST_MEASURED_HZ)
    return np.concatenate([power[:top], power[top:].clip(min=power[top])])


def _without_common_delay(spectra: Spectra, weights: Floats) -> Spectra:
    impulses = np.fft.irfft(spectra)
    arrivals = np.abs(impulses).argmax(axis=2)
    # The nearer ear's peak is sharp and the farther one's is not: take the median.
    delay = np.quantile(arrivals.mean(axis=1), 0.5, weights=weights, method="inverted_cdf")
    aligned = spectra * np.exp(2j * np.pi * _FREQUENCIES * delay / FILTER_RATE)
    # Some sets are recorded with inverted polarity, and a phase common to all directions would
    # be mistaken for a delay when the bass is extended.
    common = np.angle(weights @ aligned.sum(axis=1))
    known = _FREQUENCIES < 1000
    return np.asarray(
        aligned * np.exp(-1j * np.interp(_FREQUENCIES, _FREQUENCIES[known], common[known]))
    )


def _extend_bass(spectra: Spectra) -> Spectra:
    """Lead each response to the same level in both ears at 0 Hz, keeping its delay."""
    edge = int(np.searchsorted(_FREQUENCIES, _LOWEST_MEASURED_HZ))
    known, part = spectra[..., edge, None], np.arange(edge) / edge
    level = (1 - part) * np.sqrt(0.5) + part * np.abs(known)
    bass = level * np.exp(1j * part * np.angle(known))
    return np.concatenate([bass, spectra[..., edge:]], axis=-1)
