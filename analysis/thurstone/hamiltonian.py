"""The compiled half of the sampler: a Hamiltonian trajectory through all parameters at once."""

import math
from typing import NamedTuple

from analysis.arrays import Floats
from analysis.compiling import entry_point, kernel, summing
from analysis.thurstone.links import log_between, log_cdf, log_density, tabled_slope
from analysis.thurstone.model import CONSISTENCY, RESIDUAL, Cells, Constants, Point


class Particle(NamedTuple):
    """One chain's working arrays. Several are views of the one before."""

    position: Floats
    at: Point
    gradient: Floats  # of the log likelihood
    towards: Point
    momentum: Floats
    scales: Floats  # (item, listener)
    flat_scales: Floats
    pulls: Floats  # the gradient with respect to the scales
    flat_pulls: Floats
    factors: Floats  # (listener): consistency
    cuts: Floats
    cut_pulls: Floats
    slope_table: Floats


@entry_point
def travel(particle: Particle, cells: Cells, model: Constants, rates: Floats, steps: int) -> float:
    """Leapfrog, with a step size for each entry. Gives the log likelihood at the end."""
    position, momentum, gradient = particle.position, particle.momentum, particle.gradient
    for step in range(steps + 1):
        _set_scales(particle, model)
        gradient.fill(0.0)
        _pull_on_scales(particle, cells, model)
        _pull_on_parameters(particle, model)
        kick = 0.5 if step == 0 or step == steps else 1.0
        drift = 0.0 if step == steps else 1.0
        for k in range(len(position)):
            momentum[k] += kick * rates[k] * (gradient[k] - position[k])
            position[k] += drift * rates[k] * momentum[k]
    return _log_likelihood(particle, cells, model)


@kernel
def _set_scales(particle: Particle, model: Constants) -> None:
    at, scales, factors, cuts = particle.at, particle.scales, particle.factors, particle.cuts
    items, listeners = scales.shape
    for j in range(len(at.consistency)):
        total = at.amplitudes[CONSISTENCY] * model.amplitude_sds[CONSISTENCY] * at.consistency[j]
        for c in range(len(at.slopes)):
            total += at.slopes[c] * model.covariates[c, j]
        factors[j] = math.exp(total)
    residual_sd = at.amplitudes[RESIDUAL] * model.amplitude_sds[RESIDUAL]
    for i in range(items):
        for j in range(listeners):
            scales[i, j] = residual_sd * at.residuals[i, j]
        for term, a in enumerate(model.amplitude_of):
            size = at.amplitudes[a] * model.amplitude_sds[a] * at.patterns[term, i]
            for j in range(listeners):
                scales[i, j] += size * at.weights[term, j]
        for j in range(listeners):
            scales[i, j] *= factors[j]
    cuts.fill(0.0)
    for g in range(len(at.gaps)):
        cut = model.first_cut + g
        cuts[cut] = cuts[cut - 1] + model.typical_gap * math.exp(at.gaps[g])
    cuts[0] = -cuts[1]


@kernel
def _log_likelihood(particle: Particle, cells: Cells, model: Constants) -> float:
    scales, cuts, total = particle.flat_scales, particle.cuts, 0.0
    order = particle.at.order[0] * model.order_sd if len(particle.at.order) else 0.0
    for k in range(len(cells.repeats)):
        lead = scales[cells.winner[k]] - scales[cells.loser[k]] + order * cells.side[k]
        high = lead - cuts[cells.lower[k]]
        if k < cells.unbounded:
            total += cells.repeats[k] * log_cdf(high, model.logit)
        else:
            low = lead - cuts[cells.lower[k] + 1]
            total += cells.repeats[k] * log_between(low, high, model.logit)
    return total


@kernel
def _pull_on_scales(particle: Particle, cells: Cells, model: Constants) -> None:
    """And on the cuts and the order effect, which the answers also reach directly."""
    scales, pulls, table = particle.flat_scales, particle.flat_pulls, particle.slope_table
    cuts, cut_pulls, has_order = particle.cuts, particle.cut_pulls, len(particle.at.order) > 0
    order, order_pull = particle.at.order[0] * model.order_sd if has_order else 0.0, 0.0
    pulls.fill(0.0)
    cut_pulls.fill(0.0)
    if not (has_order or len(particle.at.gaps)):  # the usual case, in a leaner loop
        for k in range(len(cells.repeats)):
            winner, loser = cells.winner[k], cells.loser[k]
            pull = cells.repeats[k] * tabled_slope(table, scales[winner] - scales[loser])
            pulls[winner] += pull
            pulls[loser] -= pull
        return
    for k in range(len(cells.repeats)):
        winner, loser, lower = cells.winner[k], cells.loser[k], cells.lower[k]
        lead = scales[winner] - scales[loser] + order * cells.side[k]
        high = lead - cuts[lower]
        if k < cells.unbounded:
            pull = cells.repeats[k] * tabled_slope(table, high)
            cut_pulls[lower] -= pull
        else:
            low = lead - cuts[lower + 1]
            log_chance = log_between(low, high, model.logit)
            up = cells.repeats[k] * math.exp(log_density(high, model.logit) - log_chance)
            down = cells.repeats[k] * math.exp(log_density(low, model.logit) - log_chance)
            cut_pulls[lower] -= up
            cut_pulls[lower + 1] += down
            pull = up - down
        pulls[winner] += pull
        pulls[loser] -= pull
        order_pull += pull * cells.side[k]
    if has_order:
        particle.towards.order[0] = order_pull * model.order_sd


@summing
def _pull_on_parameters(particle: Particle, model: Constants) -> None:
    """The chain rule, back through `_set_scales`."""
    at, towards, pulls, sds = particle.at, particle.towards, particle.pulls, model.amplitude_sds
    items, listeners = pulls.shape
    for j in range(len(at.consistency)):
        stretch = 0.0
        for i in range(items):
            stretch += pulls[i, j] * particle.scales[i, j]
            pulls[i, j] *= particle.factors[j]
        towards.consistency[j] = stretch * at.amplitudes[CONSISTENCY] * sds[CONSISTENCY]
        towards.amplitudes[CONSISTENCY] += stretch * at.consistency[j] * sds[CONSISTENCY]
        for c in range(len(at.slopes)):
            towards.slopes[c] += stretch * model.covariates[c, j]
    residual_sd = at.amplitudes[RESIDUAL] * sds[RESIDUAL]
    for i in range(items):
        along = 0.0
        for j in range(listeners):
            towards.residuals[i, j] = residual_sd * pulls[i, j]
            along += pulls[i, j] * at.residuals[i, j]
        towards.amplitudes[RESIDUAL] += sds[RESIDUAL] * along
        for term, a in enumerate(model.amplitude_of):
            amplitude, along = at.amplitudes[a] * sds[a], 0.0
            size = amplitude * at.patterns[term, i]
            for j in range(listeners):
                towards.weights[term, j] += size * pulls[i, j]
                along += pulls[i, j] * at.weights[term, j]
            towards.patterns[term, i] = amplitude * along
            towards.amplitudes[a] += sds[a] * at.patterns[term, i] * along
    beyond = 0.0
    particle.cut_pulls[1] -= particle.cut_pulls[0]
    for g in range(len(at.gaps) - 1, -1, -1):
        beyond += particle.cut_pulls[model.first_cut + g]
        towards.gaps[g] = beyond * model.typical_gap * math.exp(at.gaps[g])
