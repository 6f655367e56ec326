"""The hierarchical scale model in the app, under each of its two links."""

from acousmatic.results.thurstone.model import BradleyTerryAnalysis, ThurstoneAnalysis

__all__ = ["BradleyTerryAnalysis", "ThurstoneAnalysis"]
