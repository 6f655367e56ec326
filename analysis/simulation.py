"""A released import path."""

from analysis.mallows.simulation import Simulation, simulate

__all__ = ["Simulation", "simulate"]
