"""Mallows mixtures and scale models for pairwise comparisons that may contradict themselves.

The mixture is that of Crispino, Arjas, Vitelli, Barrett and Frigessi (2019), whose sections the
comments cite. The names below are public and stay; the modules behind them may change.
"""

from analysis.comparisons import Comparisons
from analysis.errors import InputError
from analysis.fitting import fit
from analysis.model_comparison import ModelComparison, compare
from analysis.posterior import Fit
from analysis.progress import Progress
from analysis.scaling.scale import Scaling, scale
from analysis.selection import Selection, select
from analysis.settings import Priors, Settings
from analysis.simulation import Simulation, simulate
from analysis.strengths import BradleyTerry, bradley_terry
from analysis.thurstone.fitting import fit_thurstone
from analysis.thurstone.posterior import ThurstoneFit
from analysis.thurstone.settings import ThurstonePriors, ThurstoneSettings

__all__ = [
    "BradleyTerry",
    "Comparisons",
    "Fit",
    "InputError",
    "ModelComparison",
    "Priors",
    "Progress",
    "Scaling",
    "Selection",
    "Settings",
    "Simulation",
    "ThurstoneFit",
    "ThurstonePriors",
    "ThurstoneSettings",
    "bradley_terry",
    "compare",
    "fit",
    "fit_thurstone",
    "scale",
    "select",
    "simulate",
]
