"""Opening a table to analyse it, without importing it into the study."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QWidget

from acousmatic.results.dataset import Dataset
from acousmatic.results.source import table_dataset, with_covariates
from acousmatic.tables.columns import CHART, OUTCOME
from acousmatic.tables.options import ReadOptions
from acousmatic.ui.dialogs import ask_for_file, run_dialog
from acousmatic.ui.exchange.settings import COVARIATES, TableKind
from acousmatic.ui.exchange.table_dialog import TABLE_FILES, TableDialog


def ask_answers(parent: QWidget) -> Dataset | None:
    return _ask(
        parent,
        "Open a table of answers",
        [OUTCOME, CHART],
        lambda path, table, options: table_dataset(table, path, options),
    )


def ask_covariates(parent: QWidget, dataset: Dataset) -> Dataset | None:
    listeners = dataset.comparisons.listeners
    return _ask(
        parent,
        "Open a table of listener covariates",
        [COVARIATES],
        lambda path, table, _: with_covariates(dataset, table.for_listeners(listeners), path),
    )


def _ask(
    parent: QWidget,
    title: str,
    layouts: Sequence[TableKind],
    finish: Callable[[Path, Any, ReadOptions], Dataset],
) -> Dataset | None:
    path = ask_for_file(parent, title, TABLE_FILES)
    if path is None:
        return None
    dialog = TableDialog[Dataset](parent, path, layouts, partial(finish, path))
    return dialog.outcome if run_dialog(dialog) else None
