"""One answer, as it travels from the trial page or a table's row to a model."""

from typing import Literal

Choice = Literal["first", "second", "tie"]
