"""A released import path."""

from analysis.mallows.posterior import Estimate, Fit, Run

__all__ = ["Estimate", "Fit", "Run"]
