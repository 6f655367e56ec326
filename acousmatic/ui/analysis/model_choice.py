"""The controls that say what Analyse runs: the model, its size and its Advanced settings."""

from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QSpinBox, QWidget

from acousmatic.results.model import Model, Request, options_of
from acousmatic.results.registry import MODELS
from acousmatic.ui.analysis.advanced import AdvancedDialog
from acousmatic.ui.dialogs import run_dialog
from acousmatic.ui.fields import choice_field, show_lowest_as
from acousmatic.ui.widgets import button, container, label, row


class ModelChoice(QWidget):
    """Each model keeps its own size and settings while another is chosen."""

    changed = Signal(object)  # the Model

    def __init__(self, first: Model) -> None:
        super().__init__()
        models = {first.name: first, **MODELS}
        self._requests = {name: Request.usual(model) for name, model in models.items()}
        titles = {name: model.title or name for name, model in models.items()}
        self._model = choice_field("Model", titles, shrink_to=None)
        self._sizes = {name: _SizeField(model) for name, model in models.items()}
        self._advanced = button("Advanced…", self._ask_advanced)
        sizes = container(row(*self._sizes.values(), margins=0))
        self.setLayout(row(self._model, sizes, self._advanced, margins=0))
        self._model.currentIndexChanged.connect(self._show_model)
        self._show_model()

    @property
    def request(self) -> Request:
        name = self._model.currentData()
        request, size = self._requests[name], self._sizes[name].box
        if request.largest_size and size.value() == size.minimum():
            return replace(request, choose_size=True)
        settings = replace(request.settings, **{request.model.size_option: size.value()})
        return Request(request.model, settings)

    def _show_model(self) -> None:
        chosen = self._model.currentData()
        for name, size in self._sizes.items():
            size.setHidden(name != chosen)
        request = self._requests[chosen]
        usual = request == Request.usual(request.model)
        self._advanced.setText("Advanced…" if usual else "Customised…")
        self.changed.emit(request.model)

    def _ask_advanced(self) -> None:
        name = self._model.currentData()
        dialog = AdvancedDialog(self, self._requests[name])
        run_dialog(dialog)
        self._requests[name] = dialog.request
        self._show_model()


class _SizeField(QWidget):
    def __init__(self, model: Model) -> None:
        super().__init__()
        size = options_of(model.settings_type)[model.size_option]
        self.box = QSpinBox(minimum=size.limits[0], maximum=size.limits[1], value=size.default)
        if model.size_limit:
            self.box.setMinimum(size.limits[0] - 1)
            self.box.setValue(self.box.minimum())
            show_lowest_as(self.box, "Automatic")
        self.box.setAccessibleName(f"Number of {size.label.lower()}")
        name = label(size.label, wrap=False)
        name.setBuddy(self.box)
        self.setLayout(row(name, self.box, margins=(8, 0, 0, 0)))
