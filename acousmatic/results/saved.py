"""Fits saved in a study: NumPy archives of plain arrays and a JSON header (docs/saved-fits.md)."""

import json
import uuid
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass
from datetime import UTC, datetime
from pathlib import Path
from tokenize import TokenError

import numpy as np
from pydantic import AwareDatetime, TypeAdapter, ValidationError

from acousmatic import __version__
from acousmatic.errors import UserError
from acousmatic.results.arrays import (
    draw_arrays,
    read_comparisons,
    read_draws,
    require_array,
    write_arrays,
)
from acousmatic.results.dataset import Dataset, Origin, fingerprint
from acousmatic.results.running import Analysis
from acousmatic.store.opening import open_database
from acousmatic.store.records import read_listeners
from acousmatic.study.folder import Study
from analysis import Comparisons, Fit, Selection, Settings
from analysis.arrays import Array
from analysis.convergence import Convergence
from analysis.mallows.posterior import Run
from analysis.mallows.selection import Candidate, Score

FORMAT = 1
_MAX_BYTES = 2**32  # unpacked; several times what the largest possible fit needs


@dataclass(frozen=True)
class SelectionHeader:
    settings: Settings
    converged: tuple[bool, ...]  # for 1, 2, ... groups
    suggested: int | None
    notes: tuple[str, ...]


@dataclass(frozen=True)
class Header:
    format: int
    app_version: str
    saved_at: AwareDatetime
    origin: Origin
    name: str
    simulated: bool
    fingerprint: str
    left_out: dict[str, str]  # empty for a study, whose database has the record
    settings: Settings
    run: Run
    convergence: Convergence
    selection: SelectionHeader | None


@dataclass(frozen=True)
class SavedFit:
    path: Path
    header: Header

    def is_stale(self, dataset: Dataset) -> bool:
        return self.header.fingerprint != dataset.fingerprint

    def is_of(self, dataset: Dataset) -> bool:
        """Whether it came from the same source, now or earlier. A study may have been renamed."""
        same_name = dataset.origin == "study" or self.header.name == dataset.name
        return self.header.origin == dataset.origin and (same_name or not self.is_stale(dataset))


def save_fit(study: Study, dataset: Dataset, analysis: Analysis) -> SavedFit:
    fit, selection, data = analysis.fit, analysis.selection, analysis.fit.data
    if dataset.origin == "study":
        present = {listener.code for listener in read_listeners(open_database(study))}
        if not present.issuperset(data.listeners):
            raise ListenerGone("A listener was removed from the study while the fit ran.")
    arrays = draw_arrays(fit) | {
        f"answer_{name}": getattr(data, name) for name in ("listener", "winner", "loser", "tie")
    }
    for candidate in selection.candidates if selection else ():
        parts = {"within_distance": candidate.within_distance, "misfit": candidate.misfit}
        if score := candidate.score:
            parts |= {"score": score.by_listener, "pareto_k": score.pareto_k}
        arrays |= {f"selection_{candidate.groups}_{name}": part for name, part in parts.items()}
    header = Header(
        format=FORMAT,
        app_version=__version__,
        saved_at=datetime.now(UTC),
        origin=dataset.origin,
        name=dataset.name,
        simulated=dataset.simulated,
        fingerprint=fingerprint(data),
        left_out={} if dataset.origin == "study" else dataset.left_out,
        settings=fit.settings,
        run=fit.run,
        convergence=fit.convergence,
        selection=_selection_header(selection) if selection else None,
    )
    text = json.dumps({**asdict(header), "saved_at": header.saved_at.isoformat()})
    path = study.fits_folder / f"{header.saved_at:%Y%m%d-%H%M%S}-{uuid.uuid4().hex[:6]}.npz"
    write_arrays(path, {"header": np.array(text), **arrays})
    return SavedFit(path, header)


class ListenerGone(UserError):
    """The fit is not saved, since that would bring an erased listener's answers back."""


def list_fits(study: Study) -> tuple[list[SavedFit], list[str]]:
    """The saved fits, newest first, and what is wrong with each file that cannot be listed."""
    fits, problems = [], []
    for path in sorted(study.fits_folder.glob("[!.]*.npz")):
        try:
            with _opened(path) as archive:
                fits.append(SavedFit(path, _read_header(archive, path)))
        except UserError as error:
            problems.append(str(error))
    return sorted(fits, key=lambda each: each.header.saved_at, reverse=True), problems


def load_fit(path: Path) -> Analysis:
    with _opened(path) as archive:
        header = _read_header(archive, path)
        data = read_comparisons(archive)
        if fingerprint(data) != header.fingerprint:
            raise ValueError("its answers do not match its fingerprint")
        draws = read_draws(archive, data, header.settings, header.run.ranking_stride)
        fit = Fit(data, header.settings, draws, header.run, header.convergence)
        if not set(fit.series()) == set(fit.convergence.rhat) == set(fit.convergence.ess):
            raise ValueError("its diagnostics do not match its draws")
        compared = header.selection
        return Analysis(fit, _read_selection(archive, data, compared) if compared else None)


def _selection_header(selection: Selection) -> SelectionHeader:
    converged = tuple(bool(candidate.converged) for candidate in selection.candidates)
    return SelectionHeader(selection.settings, converged, selection.suggested, selection.notes)


@contextmanager
def _opened(path: Path) -> Iterator[Mapping[str, Array]]:
    try:
        with path.open("rb") as file, np.lib.npyio.NpzFile(file, allow_pickle=False) as archive:
            members = archive.zip.infolist() if archive.zip else []
            if sum(member.file_size for member in members) > _MAX_BYTES:
                raise ValueError("it unpacks to more than any fit")
            yield archive
    except OSError as error:
        cause = error.strerror or "it is damaged"
        raise UserError(f"The saved fit {path.name} cannot be read: {cause}.") from error
    except _DAMAGE as error:
        raise UserError(
            f"The saved fit {path.name} is damaged ({_finding(error)}). No answers are lost: "
            "delete the file and analyse again."
        ) from error


# What zipfile, NumPy and our own checks raise on a file that is cut short or altered.
_DAMAGE = (
    ValueError,
    EOFError,
    MemoryError,
    RuntimeError,
    SyntaxError,
    TokenError,
    zipfile.BadZipFile,
    zlib.error,
)


def _finding(error: Exception) -> str:
    if isinstance(error, ValidationError):
        first = error.errors()[0]
        return f"{'.'.join(map(str, first['loc']))}: {first['msg']}"
    return str(error).rstrip(".") or type(error).__name__


def _read_header(archive: Mapping[str, Array], path: Path) -> Header:
    fields = json.loads(str(require_array(archive, "header", "U", ())))
    with suppress(TypeError, KeyError):  # left to the validation to describe
        if fields["format"] > FORMAT:
            raise UserError(
                f"The saved fit {path.name} was made by a newer version of Acousmatic. "
                "Update Acousmatic to open it."
            )
    header = _HEADER.validate_python(fields)
    if not (header.convergence.rhat and header.convergence.ess):
        raise ValueError("it has no diagnostics")
    return header


def _read_selection(
    archive: Mapping[str, Array], data: Comparisons, header: SelectionHeader
) -> Selection:
    if not 1 <= (1 if header.suggested is None else header.suggested) <= len(header.converged):
        raise ValueError("it suggests a number of groups that it did not try")
    candidates = []
    for groups, converged in enumerate(header.converged, 1):
        prefix, score = f"selection_{groups}_", None
        within, misfit = (
            require_array(archive, prefix + name, "fiu", (None,))
            for name in ("within_distance", "misfit")
        )
        if header.suggested is not None:
            by_listener, pareto_k = (
                require_array(archive, prefix + name, "f", (len(data.listeners),))
                for name in ("score", "pareto_k")
            )
            score = Score(by_listener, pareto_k)
        candidates.append(Candidate(groups, within, misfit, score, converged))
    return Selection(data, header.settings, tuple(candidates), header.suggested, header.notes)


_HEADER = TypeAdapter(Header)
