"""The Study tab: the protocol, the listener's words and the questionnaires."""

import re
from contextlib import suppress
from itertools import count
from typing import Any

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QWidget

from acousmatic.errors import UserError
from acousmatic.files.atomic import when_free, write_atomically
from acousmatic.files.names import portable_name
from acousmatic.files.toml import save_toml
from acousmatic.store.opening import open_database
from acousmatic.store.versions import read_versions
from acousmatic.study.folder import Study
from acousmatic.study.protocol import Protocol
from acousmatic.study.questionnaire import Questionnaire
from acousmatic.study.questionnaire_text import questionnaire_text
from acousmatic.study.words import Words
from acousmatic.ui.dialogs import confirm, open_file
from acousmatic.ui.editor.edited_file import EditedFile
from acousmatic.ui.editor.form_page import FormPage
from acousmatic.ui.editor.new_questionnaire import ask_new_questionnaire
from acousmatic.ui.editor.procedure import ProcedurePage
from acousmatic.ui.editor.prospects import Prospects
from acousmatic.ui.editor.questionnaire import QuestionnairePage, page_structure
from acousmatic.ui.editor.wording import listener_pages, unused_pages, wording_page
from acousmatic.ui.widgets import EmptyState, Notice, button, column, label, row, scrolling
from acousmatic.ui.workspace import Workspace

_SAVING = (
    "Changes are saved as you make them and apply from the next new listener. "
    "Listeners who have begun keep the version they began with."
)
_SETTINGS, _WORDING, _QUESTIONS = "Settings", "Wording", "Questions"
_PROCEDURE = "Procedure"
_PLACE = Qt.ItemDataRole.UserRole


class StudyTab(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._questionnaires: dict[str, EditedFile] = {}
        self._contents = QListWidget()
        self._contents.setAccessibleName("Parts of the study")
        self._contents.setFixedWidth(230)
        self._contents.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._contents.setStyleSheet("QListWidget::item { padding: 2px 6px; }")
        self._file_error = Notice(
            "",
            "error",
            button("Open the file", lambda: open_file(self, self._current()[2].path)),
            button("Restore…", self._recover),
            button("Try again", self._reload),
        )
        self._not_saved = Notice()
        self._area = scrolling(QWidget())
        self._built_from: object = None
        self._shows_rules = False
        self._originals = workspace.study.starting_protocol().words

        left = column(self._contents, button("New questionnaire…", self._new_questionnaire))
        right = column(self._file_error, (self._area, 1), self._not_saved, label(_SAVING, "muted"))
        self.setLayout(row(left, (right, 1), spacing=12, margins=16))

        self._prospects = Prospects(workspace.study)
        path = workspace.study.protocol_path
        self._protocol = self._watch(EditedFile(self, path, Protocol, self._prospects.obstacle))
        self._list_contents()
        self._show_page()
        self._contents.currentRowChanged.connect(self._show_page)
        workspace.protocol_changed.connect(self._reload, Qt.ConnectionType.QueuedConnection)
        workspace.stimuli_changed.connect(self._show_page)

    def shutdown(self) -> None:
        for file in self._files():
            if file.unsaved:
                file.synchronise()

    def hideEvent(self, event: QHideEvent) -> None:
        """A listener started from another tab must get what was typed a moment ago."""
        self.shutdown()
        super().hideEvent(event)

    def _files(self) -> list[EditedFile]:
        return [self._protocol, *self._questionnaires.values()]

    def _watch(self, file: EditedFile) -> EditedFile:
        file.changed.connect(self._show_page)
        file.saved.connect(self._workspace.protocol_changed)
        return file

    def _open_questionnaire(self, name: str) -> EditedFile:
        def obstacle(edited: Questionnaire) -> str:
            protocol = self._protocol.content
            return self._prospects.score_clash(protocol, {name: edited}) if protocol else ""

        path = self._workspace.study.questionnaire_path(name)
        return self._watch(EditedFile(self, path, Questionnaire, obstacle))

    def _show_rules(self, shown: bool) -> None:
        self._shows_rules = shown
        self._show_page()

    def _reload(self) -> None:
        if self._workspace.study.questionnaire_names() != list(self._questionnaires):
            self._list_contents()
        for file in self._files():
            file.synchronise()
        if (originals := self._workspace.study.starting_protocol().words) != self._originals:
            self._originals, self._built_from = originals, None
            self._show_page()

    def _list_contents(self, select: list[str] | None = None) -> None:
        study = self._workspace.study
        current = self._contents.currentItem()
        select = select or (current.data(_PLACE) if current else None)
        self._questionnaires = {
            name: self._questionnaires.get(name) or self._open_questionnaire(name)
            for name in study.questionnaire_names()
        }
        sections = {
            _SETTINGS: [_PROCEDURE],
            _WORDING: listener_pages(),
            _QUESTIONS: list(self._questionnaires),
        }
        bold = self._contents.font()
        bold.setBold(True)
        with QSignalBlocker(self._contents):
            self._contents.clear()
            for section, names in sections.items():
                heading = QListWidgetItem(section, self._contents)
                heading.setFlags(Qt.ItemFlag.NoItemFlags)
                heading.setFont(bold)
                for name in names:
                    item = QListWidgetItem(f"    {name}", self._contents)
                    item.setData(_PLACE, [section, name])
                    if select == [section, name] or self._contents.currentRow() < 0:
                        self._contents.setCurrentItem(item)

    def _current(self) -> tuple[str, str, EditedFile]:
        section, name = self._contents.currentItem().data(_PLACE)
        file = self._questionnaires[name] if section == _QUESTIONS else self._protocol
        return section, name, file

    def _recover(self) -> None:
        _offer_recovery(self, self._workspace.study, self._current()[2])
        self._workspace.protocol_changed.emit()

    def _show_page(self) -> None:
        section, name, file = self._current()
        self._file_error.say(file.error and f"Changes here cannot be saved. {file.error}", "error")
        self._workspace.unsaved_pages = self._pages_with_objections()
        elsewhere = ", ".join(sorted(self._workspace.unsaved_pages - {name}))
        self._not_saved.say(elsewhere and f"A change is not saved yet. See {elsewhere}.", "warning")
        shape: object = file.content is None
        if section == _QUESTIONS and file.content is not None:
            shape = (page_structure(file.content), self._shows_rules)
        if self._built_from != (section, name, shape):
            self._built_from = (section, name, shape)
            self._replace_page(self._build_page(section, name, file))
        elif isinstance(page := self._area.widget(), FormPage):
            page.refresh()
        self._hide_unused_wording()

    def _hide_unused_wording(self) -> None:
        protocol = self._protocol.content
        unused = unused_pages(protocol) - self._workspace.unsaved_pages if protocol else set()
        for item in map(self._contents.item, range(self._contents.count())):
            section, name = item.data(_PLACE) or ("", "")
            item.setHidden(section == _WORDING and name in unused and not item.isSelected())

    def _pages_with_objections(self) -> set[str]:
        return {name for name, each in self._questionnaires.items() if each.objections} | {
            str(Words.model_fields[str(keys[1])].description) if keys[0] == "words" else _PROCEDURE
            for keys in self._protocol.objections
        }

    def _build_page(self, section: str, name: str, file: EditedFile) -> QWidget:
        if file.content is None:
            return EmptyState(
                f"{file.path.name} cannot be read",
                "Open the file, mend the mistake and save it, or restore an earlier version.",
            )
        if section == _QUESTIONS:
            return QuestionnairePage(file, self._shows_rules, self._show_rules)
        if section == _WORDING:
            return wording_page(file, name, self._originals)
        return ProcedurePage(file, self._prospects)

    def _replace_page(self, page: QWidget) -> None:
        focused = self._area.focusWidget()
        in_focus = focused.accessibleName() if focused and focused.hasFocus() else None
        old = self._area.takeWidget()
        same_file = getattr(old, "file", None) is getattr(page, "file", None)
        position = self._area.verticalScrollBar().value()
        # One of the old page's own buttons may have led here, so it cannot be deleted at once.
        old.setParent(self)
        old.deleteLater()
        if isinstance(page, FormPage):
            page.refresh()
        self._area.setWidget(page)
        if same_file and isinstance(page, QuestionnairePage):
            self._area.verticalScrollBar().setValue(position)
            for control in page.findChildren(QWidget) if in_focus else ():
                if control.accessibleName() == in_focus:
                    control.setFocus()

    def _new_questionnaire(self) -> None:
        questionnaire = ask_new_questionnaire(self)
        if questionnaire is None:
            return
        study = self._workspace.study
        words = "_".join(re.findall(r"\w+", questionnaire.title.lower()))[:40]
        stem = name = portable_name(words or "questionnaire")
        copies = 1
        while study.questionnaire_path(name).exists():
            copies += 1
            name = f"{stem}_{copies}"
        study.questionnaires_folder.mkdir(exist_ok=True)
        write_atomically(study.questionnaire_path(name), questionnaire_text(questionnaire))
        self._list_contents(select=[_QUESTIONS, name])
        if self._protocol.content is not None:
            asked = self._protocol.value(("questionnaires",))
            self._protocol.edit(("questionnaires",), [*asked, name])
        self._reload()


def _offer_recovery(parent: QWidget, study: Study, file: EditedFile) -> None:
    """Rewrite the file from its last good contents, keeping the broken one beside it."""
    path = file.path
    content, source = file.content, "what it last held without a mistake"
    if content is None:
        content, source = _as_last_used(study, file), "the newest version given to a listener"
    if content is None:
        source = "what a new study has"
    kept = next(
        name
        for number in count(1)
        if not (name := path.with_name(f"{path.name}.broken-{number}")).exists()
    )
    text = f"Replace {path.name} with {source}? The present file will be kept as {kept.name}."
    if not confirm(parent, f"Restore {path.name}", text, "Restore"):
        return
    with suppress(FileNotFoundError):
        when_free(path.rename, kept)
    try:
        Study.create(study.folder)
        if content is not None:
            save_toml(path, content)
    except UserError:
        # On a full disk, say. Defaults must not pass for the lab's own settings.
        with suppress(FileNotFoundError):
            when_free(kept.replace, path)
        raise


def _as_last_used(study: Study, file: EditedFile) -> Any:
    try:
        versions = read_versions(open_database(study))
    except UserError:
        return None
    for version in reversed(versions):
        if file.path == study.protocol_path:
            return version.snapshot.protocol
        if questionnaire := version.snapshot.questionnaires.get(file.path.stem):
            return questionnaire
    return None
