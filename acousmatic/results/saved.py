"""Fits saved in a study: NumPy archives of plain arrays and a JSON header (docs/saved-fits.md)."""

import json
import re
import uuid
import zipfile
import zlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass
from datetime import UTC, datetime
from functools import cache
from pathlib import Path
from tokenize import TokenError
from typing import Any, Generic, TypeVar

import numpy as np
from pydantic import AwareDatetime, TypeAdapter, ValidationError

from acousmatic import __version__
from acousmatic.errors import UserError
from acousmatic.files.cells import heading_key
from acousmatic.results.arrays import (
    comparison_arrays,
    read_comparisons,
    require_array,
    write_arrays,
)
from acousmatic.results.dataset import Dataset, Origin, fingerprint
from acousmatic.results.inputs import Inputs
from acousmatic.results.model import Analysis, Summary
from acousmatic.results.registry import MODELS
from acousmatic.store.opening import open_database
from acousmatic.store.records import read_listeners
from acousmatic.study.folder import Study
from acousmatic.tables.filters import in_words, value_key
from acousmatic.tables.options import Filter
from acousmatic.wording import quoted
from analysis.arrays import Array
from analysis.convergence import Convergence

FORMAT = 2
_MAX_BYTES = 2**32  # unpacked; several times what the largest possible fit needs
# Format 1 had only the Mallows mixture, and keyed its diagnostics by labels in these words.
_FORMAT_1_LABEL = re.compile(r"(\w+)(?: of (?:(.*) in )?group ([0-9]+))?", re.DOTALL)

_Settings = TypeVar("_Settings")


@dataclass(frozen=True)
class Header(Generic[_Settings]):
    """The keys that every model has."""

    format: int
    model: str
    app_version: str
    saved_at: AwareDatetime
    origin: Origin
    name: str
    simulated: bool
    fingerprint: str
    left_out: dict[str, str]  # empty for a study, whose database has the record
    settings: _Settings
    convergence: Convergence
    attribute: str | None = None  # unknown in format 1
    where: tuple[Filter, ...] = ()
    inputs: Inputs | None = None


@dataclass(frozen=True)
class SavedFit:
    path: Path
    header: Header[Any]

    @property
    def description(self) -> str:
        model = MODELS[self.header.model].describe(self.header.settings)
        inputs = self.header.inputs.description if self.header.inputs else ""
        return ", ".join(filter(None, (in_words(self.header.where), model, inputs)))

    def is_stale(self, dataset: Dataset) -> bool:
        return self.header.fingerprint != dataset.fingerprint

    def is_outdated_by(self, dataset: Dataset) -> bool:
        """Whether its covariates have changed, or its features if they have the same source."""
        inputs = self.header.inputs
        return inputs is not None and inputs.differ_from(dataset, other_sources_too=False)

    def is_of(self, dataset: Dataset) -> bool:
        """Whether it is of the same part of the same source, now or earlier."""
        header = self.header
        same_part = _besides_attribute(header.where) == _besides_attribute(dataset.filters)
        same_part &= header.attribute in (None, *dataset.comparisons.attributes)
        return self.is_from(dataset) and (same_part or not self.is_stale(dataset))

    def is_from(self, dataset: Dataset) -> bool:
        """Whether it came from the same source. A study may have been renamed."""
        same_name = dataset.origin == "study" or self.header.name == dataset.name
        return self.header.origin == dataset.origin and (same_name or not self.is_stale(dataset))


def _besides_attribute(filters: Iterable[Filter]) -> set[tuple[str, str]]:
    keys = {(heading_key(column), value_key(value)) for column, value in filters}
    return {(column, value) for column, value in keys if column != "attribute"}


def save_fit(study: Study, dataset: Dataset, analysis: Analysis) -> SavedFit:
    fit, data = analysis.fit, analysis.fit.data
    if dataset.origin == "study":
        present = {listener.code for listener in read_listeners(open_database(study))}
        if not present.issuperset(data.listeners):
            raise ListenerGone("A listener was removed from the study while the fit ran.")
    header = Header(
        format=FORMAT,
        model=analysis.name,
        app_version=__version__,
        saved_at=datetime.now(UTC),
        origin=dataset.origin,
        name=dataset.name,
        simulated=dataset.simulated,
        fingerprint=fingerprint(data),
        left_out={} if dataset.origin == "study" else dataset.left_out,
        settings=fit.settings,
        convergence=fit.convergence,
        attribute=data.attributes[0],
        where=dataset.filters,
        inputs=analysis.inputs,
    )
    keys, arrays = analysis.stored()
    text = json.dumps({**keys, **asdict(header), "saved_at": header.saved_at.isoformat()})
    path = study.fits_folder / f"{header.saved_at:%Y%m%d-%H%M%S}-{uuid.uuid4().hex[:6]}.npz"
    write_arrays(path, {"header": np.array(text), **comparison_arrays(data), **fit.draws, **arrays})
    return SavedFit(path, header)


class ListenerGone(UserError):
    """The fit is not saved, since that would bring an erased listener's answers back."""


def list_fits(study: Study) -> tuple[list[SavedFit], list[str]]:
    """The saved fits, newest first, and what is wrong with each file that cannot be listed."""
    fits, problems = [], []
    for path in sorted(study.fits_folder.glob("[!.]*.npz")):
        try:
            with _opened(path) as archive:
                fits.append(SavedFit(path, _read_header(archive, path)[0]))
        except UserError as error:
            problems.append(str(error))
    return sorted(fits, key=lambda each: each.header.saved_at, reverse=True), problems


def load_fit(path: Path) -> Analysis:
    with _opened(path) as archive:
        header, keys = _read_header(archive, path)
        data = read_comparisons(archive)
        if fingerprint(data) != header.fingerprint:
            raise ValueError("its answers do not match its fingerprint")
        model, convergence = MODELS[header.model], header.convergence
        analysis = model.restored(data, header.settings, convergence, keys, archive)
        if set(analysis.fit.traces()) != {each.quantity for each in convergence.diagnostics}:
            raise ValueError("its diagnostics do not match its draws")
        return analysis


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


def _read_header(archive: Mapping[str, Array], path: Path) -> tuple[Header[Any], Summary]:
    """What every model has, and all the keys, among which a model finds its own."""
    keys = json.loads(str(require_array(archive, "header", "U", ())))
    with suppress(TypeError, KeyError, AttributeError):  # left to the validation to describe
        if keys["format"] > FORMAT:
            raise UserError(
                f"The saved fit {path.name} was made by a newer version of Acousmatic. "
                "Update Acousmatic to open it."
            )
        if keys["format"] == 1:
            _upgrade_format_1(keys)
    if (name := _validator(Any).validate_python(keys).model) not in MODELS:
        raise UserError(
            f"The saved fit {path.name} is of the model {quoted(name)}, which this "
            "version of Acousmatic does not have. Update Acousmatic to open it."
        )
    header = _validator(MODELS[name].settings_type).validate_python(keys)
    if not header.convergence.diagnostics:
        raise ValueError("it has no diagnostics")
    return header, keys


@cache
def _validator(settings_type: Any) -> TypeAdapter[Header[Any]]:
    return TypeAdapter(Header[settings_type])


def _upgrade_format_1(keys: Summary) -> None:
    keys["model"], convergence, diagnostics = "mallows", keys["convergence"], []
    for label, rhat in convergence["rhat"].items():
        if not (match := _FORMAT_1_LABEL.fullmatch(label)):
            raise ValueError("its diagnostics do not match its draws")
        parameter, item, group = match.groups()
        quantity = {"parameter": parameter, "item": item, "group": group and int(group) - 1}
        diagnostics.append({"quantity": quantity, "rhat": rhat, "ess": convergence["ess"][label]})
    convergence["diagnostics"] = diagnostics
