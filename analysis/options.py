"""A model's options, each declared once for the library, the command line and the dialog.

Settings are a frozen dataclass. Each field is an `Option(...).field()`, or another such dataclass.
"""

import numbers
import secrets
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, TypeVar

from analysis.errors import InputError, SettingName

_Settings = TypeVar("_Settings")


@dataclass(frozen=True)
class Option:
    default: Any  # None is allowed only where it is the default
    help: str  # of the command's flag
    allowed: tuple[float, float] | Mapping[str, str]  # limits, or each choice with its words
    label: str = ""  # in the dialog, which leaves out an option that has none
    advice: str = ""  # the dialog's tooltip
    unset: str = ""  # what None means, in a word
    prior: str = ""  # the heading of the prior that it is part of
    needs: tuple[str, str] | None = None  # it applies only while that option has that value

    @property
    def limits(self) -> tuple[Any, Any]:
        assert isinstance(self.allowed, tuple)
        return self.allowed

    @property
    def kind(self) -> type:
        """That of the lower limit, or str for a choice."""
        return str if isinstance(self.allowed, Mapping) else type(self.allowed[0])

    def field(self) -> Any:
        return field(default=self.default, metadata={"option": self})

    def check(self, name: str, value: object) -> None:
        if isinstance(self.allowed, Mapping):
            require_choice(name, value, tuple(self.allowed))
        elif value is not None or self.default is not None:
            (require_whole if self.kind is int else require_number)(name, value, *self.limits)


SEED = Option(
    None,
    "Gives the same result every time. Drawn at random if not given.",
    (0, 2**64 - 1),
    "Seed",
    "The same seed gives the same result.",
    unset="Random",
)
MIN_ESS = Option(
    400,
    "The effective sample size that every quantity must reach.",
    (1, 100_000),
    "Effective draws",
    "More gives steadier figures, and takes longer.",
)
CHAINS = Option(4, "The number of chains.", (2, 32))
MAX_ITERATIONS = Option(
    None,
    "Where a fit that has not converged stops. Scaled to the data if not given.",
    (40, 10**12),
    "Most iterations",
    "Raise it if a fit stops unconverged.",
    unset="Automatic",
)


def resolved(kind: type[_Settings], settings: object, options: Mapping[str, Any]) -> _Settings:
    """The settings with the options applied and a seed drawn if there was none."""
    if not (settings is None or isinstance(settings, kind)):
        raise InputError(f"settings must be a {kind.__name__}, not {settings!r}. Name each option.")
    start: Any = settings or kind()
    known = [each.name for each in fields(start)]
    if unknown := set(options).difference(known):
        raise InputError(
            f"There is no setting {min(unknown)!r}. The settings are {', '.join(known)}."
        )
    seed = options.get("seed", start.seed)
    chosen: _Settings = replace(
        start, **{**options, "seed": secrets.randbelow(10**9) if seed is None else seed}
    )
    return chosen


def options_of(settings_type: Any) -> dict[str, Option]:
    """By name, with those of nested settings last."""
    own = {each.name: each.metadata["option"] for each in fields(settings_type) if each.metadata}
    for nested in _nested(settings_type).values():
        own |= options_of(nested)
    return own


def values_of(settings: Any) -> dict[str, Any]:
    values = dict(vars(settings))
    for name in _nested(type(settings)):
        values |= values_of(values.pop(name))
    return values


def settings_from(settings_type: Any, values: Mapping[str, Any]) -> Any:
    """The reverse of `values_of`. An option that is left out has its default."""
    own = {each.name: values[each.name] for each in fields(settings_type) if each.name in values}
    nested = {name: settings_from(kind, values) for name, kind in _nested(settings_type).items()}
    return settings_type(**own, **nested)


def validate(settings: Any) -> None:
    """For `__post_init__`. An option that does not apply is refused, but a prior goes unused."""
    options, nested = options_of(settings_type := type(settings)), _nested(settings_type)
    for name, value in vars(settings).items():
        if name not in nested:
            options[name].check(name, value)
        elif not isinstance(value, nested[name]):
            raise _must_be(name, f"a {nested[name].__name__}", value)
    for name, option in options.items():
        if option.needs and not option.prior and getattr(settings, name) != option.default:
            other, wanted = option.needs
            if getattr(settings, other) != wanted:
                why = f" {wanted}; the other would ignore it."
                raise InputError(SettingName(name), " needs ", SettingName(other), why)


def require_choice(name: str, value: object, choices: Collection[str]) -> None:
    if value not in choices:
        raise _must_be(name, f"one of {', '.join(choices)}", value)


def require_whole(name: str, value: object, low: int, high: int) -> None:
    if not isinstance(value, numbers.Integral) or not low <= int(value) <= high:
        raise _must_be(name, f"a whole number from {low:,} to {high:,}", value)


def require_number(name: str, value: object, low: float, high: float) -> None:
    if not isinstance(value, numbers.Real) or not low <= float(value) <= high:
        raise _must_be(name, f"a number from {low:g} to {high:g}", value)


def _must_be(name: str, wanted: str, value: object) -> InputError:
    return InputError(SettingName(name), f" must be {wanted}, not {value!r}.")


def _nested(settings_type: Any) -> dict[str, Any]:
    return {each.name: each.type for each in fields(settings_type) if not each.metadata}
