"""A released import path."""

from analysis.mallows.settings import Priors, Settings

__all__ = ["Priors", "Settings"]
