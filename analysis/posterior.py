"""A released import path."""

from analysis.mallows.posterior import Fit, Run
from analysis.summaries import Estimate

__all__ = ["Estimate", "Fit", "Run"]
