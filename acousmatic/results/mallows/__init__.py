"""The Mallows mixture in the app, and what the commands `select` and `simulate` need of it."""

from acousmatic.results.mallows.model import MallowsAnalysis
from analysis.mallows.selection import MOST_GROUPS, select
from analysis.mallows.simulation import simulate, usual_pairs

__all__ = ["MOST_GROUPS", "MallowsAnalysis", "select", "simulate", "usual_pairs"]
