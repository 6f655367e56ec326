"""What the kernels read and write. Arrays of lanes end in an axis of sixteen listeners."""

from typing import NamedTuple

from analysis.arrays import Array
from analysis.mallows.settings import MISTAKES

BERNOULLI, LOGISTIC, NO_MISTAKES = range(len(MISTAKES))

# Rows of State.tally.
RANKING, CONSENSUS, ALPHA, BETA = range(4)
MOVE_NAMES = ("rankings", "rho", "alpha", "beta")

# The log odds of what cannot happen: finite, because it is multiplied by counts that may be 0.
IMPOSSIBLE = -1e25


class PackedAnswers(NamedTuple):
    """The data, shared by all chains."""

    net: Array  # (block, item, item, lane): times the row item won, less times it lost
    pairs: Array  # (answer, 2): winner and loser, listener after listener
    starts: Array  # where each lane's answers start in `pairs`
    ties: Array  # (tie, 3): the listener and both items, for ties to be tossed
    backward: int  # answers that chose the later item of the two
    listeners: int


class PackedModel(NamedTuple):
    distance: int
    mistakes: int
    knots: Array  # see analysis.partition
    alpha_prior: tuple[float, float]
    theta_prior: tuple[float, float]
    beta0_prior: tuple[float, float]
    beta1_prior: tuple[float, float]
    eta_prior: float


class Listeners(NamedTuple):
    """The part of the state that has a lane for each listener."""

    ranks: Array  # (block, item, lane): their own rankings, R
    group: Array  # (block, lane): z, and -1 in lanes that only pad the last block
    target: Array  # (block, item, lane): the consensus of their group
    scale: Array  # (block, lane): alpha / n of their group
    distance: Array  # (block, lane): from ranks to target
    generator: Array  # (4, lane): the state of the lanes' random numbers
    scratch: Array  # (2, item, lane): for distances
    proposed: Array  # (item, lane)


class State(NamedTuple):
    """One chain, apart from its listeners."""

    consensus: Array  # (group, item, lane): rho, the same in every lane
    order: Array  # (group, rank): the item there
    alpha: Array
    eta: Array
    mistake: Array  # theta and nothing, or beta0 and beta1
    gap_log_chance: Array  # log P(answer), at n + the winner's rank - the loser's
    gap_counts: Array  # answers and tossed ties, indexed likewise
    tally: Array  # (move, 2): accepted and proposed
    log_weights: Array  # log(eta / Z) of each group
    chances: Array  # (2, group, lane): working space for the group step
    membership: Array  # (block, group, lane): P(z | the rest), for the first few blocks
    pending: Array  # (2, block, lane): what a consensus move needs if it is accepted
    saved: Array  # (item, lane): a ranking to go back to


class Trace(NamedTuple):
    """Room for the draws of one chain; each array is led by the draw."""

    alpha: Array
    eta: Array
    mistake: Array
    rho: Array
    z: Array
    within: Array  # the sum of the distances from each listener to their consensus
    membership: Array
    rankings: Array  # may hold only every so many draws
