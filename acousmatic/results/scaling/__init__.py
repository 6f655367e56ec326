"""Classical scaling as words and as JSON. It needs no fit, and so is no model of the registry."""

from analysis.scaling.scale import DEFAULT_SEED, scale

__all__ = ["DEFAULT_SEED", "scale"]
