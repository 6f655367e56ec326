"""The way back from a file that a hand edit has broken."""

from contextlib import suppress
from itertools import count
from typing import Any

from PySide6.QtWidgets import QWidget

from acousmatic.errors import UserError
from acousmatic.files.toml import save_toml
from acousmatic.store.opening import open_database
from acousmatic.store.versions import read_versions
from acousmatic.study.folder import Study
from acousmatic.ui.dialogs import confirm
from acousmatic.ui.editor.document import EditedFile


def offer_recovery(parent: QWidget, study: Study, document: EditedFile) -> None:
    """Rewrite the file from its last good contents, keeping the broken one beside it."""
    path = document.path
    content, source = document.content, "what it last held without a mistake"
    if content is None:
        content, source = _as_last_used(study, document), "the newest version given to a listener"
    if content is None:
        source = "what a new study has"
    kept = next(
        candidate
        for number in count(1)
        if not (candidate := path.with_name(f"{path.name}.broken-{number}")).exists()
    )
    text = f"Replace {path.name} with {source}? The present file will be kept as {kept.name}."
    if not confirm(parent, f"Restore {path.name}", text, "Restore"):
        return
    with suppress(FileNotFoundError):
        path.rename(kept)
    try:
        Study.create(study.folder)
        if content is not None:
            save_toml(path, content)
    except UserError:
        # On a full disk, say. Defaults must not pass for the lab's own settings.
        with suppress(FileNotFoundError):
            kept.replace(path)
        raise


def _as_last_used(study: Study, document: EditedFile) -> Any:
    try:
        versions = read_versions(open_database(study))
    except UserError:
        return None
    for version in reversed(versions):
        if document.path == study.protocol_path:
            return version.snapshot.protocol
        if questionnaire := version.snapshot.questionnaires.get(document.path.stem):
            return questionnaire
    return None
