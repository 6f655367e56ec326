"""The dialog that makes a new study."""

from pathlib import Path

from PySide6.QtCore import QSignalBlocker, QSize, QStandardPaths
from PySide6.QtWidgets import QCheckBox, QDialog, QFormLayout, QLineEdit, QWidget

from acousmatic.errors import UserError
from acousmatic.files.names import portable_name
from acousmatic.files.synced import sync_warning, unsynced_place
from acousmatic.stimuli.grid import Grid
from acousmatic.study.creation import create_with_own_sounds, grid_materials, planned_length
from acousmatic.study.feasibility import check_design
from acousmatic.study.folder import Study
from acousmatic.study.protocol import Protocol
from acousmatic.study.templates import DEFAULT, FOR_OWN_SOUNDS, TEMPLATES, Template
from acousmatic.ui.dialogs import ask_for_folder, finish_dialog, run_dialog
from acousmatic.ui.fields import choice_field, choose_value
from acousmatic.ui.jobs import Job, run_with_progress
from acousmatic.ui.stimuli.grid_panel import MATCH_LOUDNESS, GridPanel, ask_for_grid
from acousmatic.ui.widgets import Notice, button, column, disable_because, label, row
from acousmatic.wording import counted

_WIDTH = 760
_ROOM_FOR_ADVICE = 80
_HEIGHT_WITH_GRID = 720
_HOW_TO_LAY_OUT = (
    "Choose a folder with a file for each condition. For several excerpts, give each condition a "
    "subfolder, with the same file names in all. You can also add the sounds later."
)


class NewStudyDialog(QDialog):
    def __init__(self, parent: QWidget | None) -> None:
        super().__init__(parent)
        self.study: Study | None = None
        self._unworkable = ""
        documents = Path(
            QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation)
        )
        self._name = QLineEdit("My study", maxLength=100)
        self._name.setAccessibleName("Name")
        self._name.selectAll()
        self._place = QLineEdit(str(unsynced_place(documents)))
        self._place.setAccessibleName("Inside the folder")
        self._templates = choice_field("Template", {k: t.title for k, t in TEMPLATES.items()})
        self._about, self._sounds, self._length = label(role="muted"), label(), label()
        self._advice = label(_HOW_TO_LAY_OUT, "muted")
        self._panel = GridPanel()
        self._match = QCheckBox(MATCH_LOUDNESS)
        self._match.setChecked(True)
        self._reference = choice_field("Reference", {"": "None"})
        self._objection = label("", "error")
        self._synced = Notice()
        self._create = button("Create", self._make, primary=True)
        self._lay_out()
        for field in (self._name, self._place):
            field.textChanged.connect(self._check)
        for choice in (self._templates, self._reference):
            choice.currentIndexChanged.connect(self._show_design)
        self._panel.changed.connect(self._show_design)
        self._show_design()
        finish_dialog(self, "New study", _WIDTH, self.heightForWidth(_WIDTH) + _ROOM_FOR_ADVICE)
        self._create.setDefault(True)

    def _lay_out(self) -> None:
        self._form = form = QFormLayout()
        form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        form.setVerticalSpacing(10)
        form.addRow("Name", self._name)
        form.addRow("Inside the folder", row(self._place, button("Browse…", self._browse)))
        form.addRow(self._synced)
        form.addRow("Template", self._templates)
        form.addRow("", self._about)
        choose = button("Choose your sounds…", self._choose_sounds)
        form.addRow("Sounds", row((self._sounds, 1), choose))
        form.addRow("Reference", self._reference)
        sounds = column(self._advice, (self._panel, 1), self._match, None)
        buttons = row((self._length, 1), self._create, button("Cancel", self.reject))
        self.setLayout(column(form, (sounds, 1), self._objection, buttons))

    @property
    def _template(self) -> Template:
        return TEMPLATES[self._templates.currentData()]

    @property
    def _built_in(self) -> bool:
        return bool(self._templates.currentData() == DEFAULT)

    @property
    def _grid(self) -> Grid | None:
        return self._panel.grid if self._panel.grid.files and not self._built_in else None

    def _protocol(self) -> Protocol:
        reference = self._reference.currentData() if self._template.takes_reference else ""
        materials = grid_materials(self._grid) if self._grid else None
        return self._template.protocol(materials, reference or "")

    def _choose_sounds(self) -> None:
        if grid := ask_for_grid(self):
            with QSignalBlocker(self._reference):
                self._reference.clear()
                for name in ("", *grid.conditions):
                    self._reference.addItem(name or "None", name)
            self._panel.show_grid(grid)
            if self._built_in:
                choose_value(self._templates, FOR_OWN_SOUNDS)
            self._make_room_for_grid()

    def _make_room_for_grid(self) -> None:
        """A window grows downwards, which would take Create off a laptop's screen."""
        screen = self.screen().availableGeometry()
        tall = self.size().expandedTo(QSize(_WIDTH, _HEIGHT_WITH_GRID))
        self.resize(tall.boundedTo(screen.size() * 0.92))
        if (overhang := self.frameGeometry().bottom() - screen.bottom()) > 0:
            self.move(self.x(), max(screen.top(), self.y() - overhang))

    def _show_design(self) -> None:
        grid = self._grid
        self._about.setText(self._template.description)
        unchosen = "The built-in ones" if self._built_in else "None yet"
        self._advice.setVisible(not (grid or self._built_in))
        self._sounds.setText(grid.summary if grid else unchosen)
        self._panel.setVisible(grid is not None)
        self._match.setVisible(grid is not None)
        self._form.setRowVisible(self._reference, bool(grid) and self._template.takes_reference)
        self._length.clear()
        self._unworkable = ""
        if self._built_in or (grid and not grid.problems()):
            try:
                if grid:
                    check_design(self._protocol(), grid_materials(grid))
                length = planned_length(self._protocol(), grid)
                pairs = counted(length.trials, "pair")
                self._length.setText(f"A listener hears {pairs}, and needs {length.duration}.")
            except UserError as error:
                self._unworkable = str(error)
        self._check()

    def _folder(self) -> Path:
        return Path(self._place.text()) / self._name.text().strip()

    def _check(self) -> None:
        try:
            objection = self._find_objection() or self._unworkable
        except OSError as error:
            objection = f"That folder cannot be used: {error.strerror}."
        self._synced.say(sync_warning(Path(self._place.text())) or "", "warning")
        self._objection.setText(objection)
        disable_because(self._create, objection or (self._panel.objection if self._grid else ""))

    def _find_objection(self) -> str:
        name, folder = self._name.text().strip(), self._folder()
        if not name:
            return "Give the study a name."
        if portable_name(name) != name:
            return (
                'So that it suits any computer, a name cannot hold \\ / : * ? " < > |, end in a '
                "full stop, or be a device such as AUX."
            )
        if not (folder.is_absolute() and folder.parent.is_dir()):
            return "There is no such folder. Choose one with Browse."
        if folder.exists() and (folder.is_file() or any(folder.iterdir())):
            return f"{name} exists there already. Choose another name."
        return ""

    def _browse(self) -> None:
        if place := ask_for_folder(self, "Put the study in", Path(self._place.text())):
            self._place.setText(str(place))

    def _make(self) -> None:
        if self._built_in:
            self._make_default()
            return
        sounds = self._grid.chosen() if self._grid else []
        design = self._protocol(), sounds, self._match.isChecked()
        job = Job(create_with_own_sounds, Study(self._folder()), *design)
        if run_with_progress(self, "Making the study", job):
            self.study = job.result
            self.accept()

    def _make_default(self) -> None:
        """Its sounds are made when it opens."""
        try:
            self.study = Study.create(self._folder())
        except UserError as error:
            self._objection.setText(str(error))
        else:
            self.accept()


def ask_new_study(parent: QWidget) -> Study | None:
    dialog = NewStudyDialog(parent)
    run_dialog(dialog)
    return dialog.study
