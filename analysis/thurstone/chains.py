"""All the chains, in step: a Hamiltonian trajectory and then the Gibbs steps, at each iteration."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np

from analysis.arrays import Array, Floats
from analysis.thurstone.gibbs import Population
from analysis.thurstone.hamiltonian import Particle, travel
from analysis.thurstone.links import slope_table
from analysis.thurstone.model import Model

LENGTH = 10.0  # of a trajectory, in standard deviations with all else held still
LENGTH_WITH_CONSISTENCY = 16.0  # which trades against the size of the values, along a long ridge
STEPS = (12, 72)  # the fewest and the most in a trajectory
WARM_UP_STEPS = 20
ACCEPTANCE = 0.8
# Shares of the step size, drawn afresh so that no region is too narrow for every trajectory.
JITTER = np.array([0.2, *np.linspace(0.5, 1, 9)])
WINDOWS = (10, 10, 15, 25, 40, 60, 40)  # of the warm-up. All but the last renew the masses
WARM_UP = sum(WINDOWS)

Mapper = Callable[[Callable[[int], float], Iterable[int]], Iterable[float]]


class Chains:
    """`mapper` is `map`, or a pool's. All chance is drawn outside it, so it changes no draw."""

    def __init__(self, model: Model, mapper: Any = map) -> None:
        self._model, self._rng = model, np.random.default_rng(model.settings.seed)
        self._mapper: Mapper = mapper
        self._count, self._free = model.settings.chains, np.isnan(model.known)
        self._position = np.where(self._free, model.noise(self._count, self._rng) / 2, model.known)
        self._gradient, self._momentum = np.zeros((2, *self._position.shape))
        self.point = model.point(self._position)
        self.point.amplitudes[:] = np.abs(self.point.amplitudes).clip(0.1)
        self._particles = [self._particle(chain) for chain in range(self._count)]
        self._population = Population(model, self.point, self._rng)
        self.log_likelihood = self._travel(np.zeros_like(self._position), 0)
        self._set_masses(self._squared_gradients().mean(axis=0))
        self._step_size = 0.1

    def warm_up(self) -> Iterator[None]:
        """Tune the step size and the masses, yielding after each iteration."""
        for window, length in enumerate(WINDOWS, 1):
            squares, total = np.zeros(len(self._free)), 0
            for iteration in range(length):
                chances, taken = self._trajectory(WARM_UP_STEPS)
                squares += self._squared_gradients(taken).sum(axis=0)
                total += taken.sum()
                self._step_size *= np.exp((chances.mean() - ACCEPTANCE) * 4 / (iteration + 4))
                self._population.redraw()
                yield
            if total > length and window < len(WINDOWS):
                self._set_masses(squares / total)

    def advance(self) -> float:
        """Gives the share of trajectories that were accepted."""
        length = LENGTH_WITH_CONSISTENCY if self._model.covariates else LENGTH
        _, taken = self._trajectory(int(np.clip(length / self._step_size, *STEPS)))
        self._population.redraw()
        return float(taken.mean())

    def _trajectory(self, steps: int) -> tuple[Floats, Array]:
        rng, start = self._rng, self._position.copy()
        self._momentum[:] = self._model.noise(self._count, rng)
        before = self._energy(self.log_likelihood)
        sizes = self._step_size * rng.choice(JITTER, (self._count, 1))
        reached = self._travel(sizes * self._widths, steps)
        with np.errstate(all="ignore"):  # a trajectory that diverges is simply refused
            gain = before - self._energy(reached)
            chances = np.where(np.isfinite(gain), np.exp(gain.clip(max=0)), 0)
        taken = rng.random(self._count) < chances
        self._position[~taken] = start[~taken]
        self.log_likelihood = np.where(taken, reached, self.log_likelihood)
        return chances, taken

    def _travel(self, rates: Floats, steps: int) -> Floats:
        cells, constants = self._model.cells, self._model.constants

        def one(chain: int) -> float:
            return travel(self._particles[chain], cells, constants, rates[chain], steps)

        return np.array(list(self._mapper(one, range(self._count))))

    def _energy(self, log_likelihood: Floats) -> Floats:
        energy: Floats = (self._position**2 + self._momentum**2).sum(axis=1) / 2 - log_likelihood
        return energy

    def _squared_gradients(self, chains: Any = slice(None)) -> Floats:
        squares: Floats = (self._gradient[chains] - self._position[chains]) ** 2
        return squares

    def _set_masses(self, squares: Floats) -> None:
        """The mean squared gradient is the mean curvature, with all else held still.

        Items share a mass, which keeps their sums at zero, and so do the dimensions, which turn.
        """
        masses, taste = self._model.point(squares), self._model.terms["taste"]
        masses.patterns[:] = masses.patterns.mean(axis=1, keepdims=True)
        masses.residuals[:] = masses.residuals.mean(axis=0)
        if self._model.settings.dimensions:
            masses.patterns[taste] = masses.patterns[taste].mean()
            masses.weights[taste] = masses.weights[taste].mean(axis=0)
        self._widths = np.where(self._free, squares.clip(1) ** -0.5, 0)

    def _particle(self, chain: int) -> Particle:
        model, position, gradient = self._model, self._position[chain], self._gradient[chain]
        scales, pulls = np.zeros((2, *self.point.residuals.shape[1:]))
        cuts, cut_pulls = np.zeros((2, 2 + self.point.gaps.shape[1]))
        return Particle(
            position,
            model.point(position),
            gradient,
            model.point(gradient),
            self._momentum[chain],
            scales,
            scales.ravel(),
            pulls,
            pulls.ravel(),
            np.ones(scales.shape[1]),
            cuts,
            cut_pulls,
            slope_table(model.constants.logit),
        )
