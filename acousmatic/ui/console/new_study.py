"""The dialog that makes a new study."""

from pathlib import Path

from PySide6.QtCore import QStandardPaths
from PySide6.QtWidgets import QDialog, QFormLayout, QLineEdit, QWidget

from acousmatic.errors import UserError
from acousmatic.files.names import portable_name
from acousmatic.files.synced import sync_warning, unsynced_place
from acousmatic.study.folder import Study
from acousmatic.ui.dialogs import ask_for_folder, run_dialog
from acousmatic.ui.widgets import Notice, button, disable_because, label, row


class NewStudyDialog(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.study: Study | None = None
        self.setWindowTitle("New study")
        self.setMinimumWidth(560)
        documents = Path(
            QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation)
        )
        self._name = QLineEdit("My study", maxLength=100)
        self._name.setAccessibleName("Name")
        self._name.selectAll()
        self._place = QLineEdit(str(unsynced_place(documents)))
        self._place.setAccessibleName("Inside the folder")
        self._objection = label("", "error")
        self._synced = Notice()
        self._create = button("Create", self._make, primary=True)
        self._create.setDefault(True)
        form = QFormLayout(self)
        form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        form.setVerticalSpacing(10)
        form.addRow(
            label("It starts as the experiment of Crispino et al. (2019), for you to change.")
        )
        form.addRow("Name", self._name)
        form.addRow("Inside the folder", row(self._place, button("Browse…", self._browse)))
        form.addRow(self._synced)
        form.addRow(self._objection)
        form.addRow(row(None, self._create, button("Cancel", self.reject)))
        self._name.textChanged.connect(self._check)
        self._place.textChanged.connect(self._check)
        self._check()

    def _folder(self) -> Path:
        return Path(self._place.text()) / self._name.text().strip()

    def _check(self) -> None:
        try:
            objection = self._find_objection()
        except OSError as error:
            objection = f"That folder cannot be used: {error.strerror}."
        self._synced.say(sync_warning(Path(self._place.text())) or "", "warning")
        self._objection.setText(objection)
        disable_because(self._create, objection)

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
