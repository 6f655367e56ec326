"""A released import path."""

from analysis.mallows.fitting import fit

__all__ = ["fit"]
