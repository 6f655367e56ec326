"""The eight views, in order."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from acousmatic.results.views import (
    data,
    diagnostics,
    groups,
    listener,
    membership,
    number_of_groups,
    questionnaires,
    top_k,
)
from acousmatic.results.views.parts import Note, Part
from acousmatic.results.views.results import Results, ViewOptions
from analysis import Fit

_WITHOUT_A_FIT: dict[str, Callable[[Results, ViewOptions], Iterable[Part]]] = {
    "Data": data.parts,
    "Number of groups": number_of_groups.parts,
}
_OF_A_FIT: dict[str, Callable[[Fit, Results, ViewOptions], Iterable[Part]]] = {
    "Groups": lambda fit, _, __: groups.parts(fit),
    "Membership": lambda fit, _, __: membership.parts(fit),
    "Top k": lambda fit, _, choices: top_k.parts(fit, choices),
    "Questionnaires": lambda fit, results, choices: questionnaires.parts(
        fit, results.dataset.covariates, choices
    ),
    "One listener": lambda fit, _, choices: listener.parts(fit, choices),
    "Diagnostics": lambda fit, _, choices: diagnostics.parts(fit, choices),
}
VIEWS = (*_WITHOUT_A_FIT, *_OF_A_FIT)


def build_view(view: str, results: Results, choices: ViewOptions | None = None) -> list[Part]:
    """Every figure and table leaves here with the results' marks, so no export can lack them."""
    choices = choices or ViewOptions()
    if view in _WITHOUT_A_FIT:
        parts = _WITHOUT_A_FIT[view](results, choices)
    elif results.fit:
        parts = _OF_A_FIT[view](results.fit, results, choices)
    else:
        parts = [Note("There is no fit yet. Analyse the data, and its results will appear here.")]
    return [
        part if isinstance(part, Note) else replace(part, marks=(*results.marks, *part.marks))
        for part in parts
    ]
