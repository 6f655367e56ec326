"""A released import path."""

from analysis.mallows.selection import Candidate, Score, Selection, select

__all__ = ["Candidate", "Score", "Selection", "select"]
