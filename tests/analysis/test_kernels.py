"""The compiled building blocks, against plain Python."""

import math

import numpy as np
import pytest
from numba import njit
from scipy import stats

from analysis import Comparisons
from analysis.mallows.sampler import distances, mistakes, rankings, simd_math
from analysis.mallows.sampler.packing import from_lanes, pack_answers, to_lanes
from analysis.mallows.sampler.simd import WIDTH, load, rows, store
from analysis.mallows.settings import DISTANCES
from tests.support.brute_force import DISTANCE


@njit
def three_distances(kind, a, b, net, one, other, rank, moved, scratch, out):
    """Plain, after a swap and after an insertion; then the mistakes that the two moves add."""
    before = distances.distance(kind, a, b, scratch)
    store(out, 0, before)
    store(out, 1, distances.distance_after_swap(kind, a, b, scratch, before, one, other))
    store(out, 4, rankings.insert(net, a, one, load(rank, 0), moved))
    store(out, 2, distances.distance_after_insertion(kind, a, moved, b, scratch, before, one))
    store(out, 3, mistakes.mistakes_added_by_swap(net, a, one, other))


def measured(distance, a, b, one=0, other=1, rank=0, net=None):
    n = len(a[0])
    out, moved, ranks = rows(5), rows(n), rows(1)
    ranks[:] = rank
    net = rows(n, n, dtype=np.int16) if net is None else net
    a, b = (to_lanes(np.array(x))[0] for x in (a, b))
    three_distances(DISTANCES.index(distance), a, b, net, one, other, ranks, moved, rows(2, n), out)
    return out, from_lanes(moved[None], WIDTH)


def random_rankings(rng, n):
    return np.array([rng.permutation(n) for _ in range(WIDTH)])


def swapped(ranks, one, other):
    result = ranks.copy()
    result[:, [one, other]] = ranks[:, [other, one]]
    return result


def inserted(ranks, item, rank):
    order = [k for k in np.argsort(ranks) if k != item]
    order.insert(rank, item)
    return np.argsort(order)


@pytest.mark.parametrize("n", [2, 3, 5, 12, 33, 100])
@pytest.mark.parametrize("distance", DISTANCES)
def test_distances_and_their_updates(distance, n):
    rng = np.random.default_rng(n)
    for _ in range(1 + 60 // n):
        a, b, rank = random_rankings(rng, n), random_rankings(rng, n), rng.integers(n, size=WIDTH)
        one, other = rng.choice(n, 2, replace=False)
        out, moved = measured(distance, a, b, one, other, rank)
        assert (moved == [inserted(x, one, r) for x, r in zip(a, rank, strict=True)]).all()
        for found, changed in zip(out[:3], (a, swapped(a, one, other), moved), strict=True):
            assert found.tolist() == list(map(DISTANCE[distance], changed.tolist(), b.tolist()))


def mistakes_of(data, ranks):
    wrong = ranks[data.listener, data.winner] > ranks[data.listener, data.loser]
    return np.bincount(data.listener, wrong)


@pytest.mark.parametrize("n", [2, 4, 12, 40])
def test_mistake_updates_count_each_answer_once(n):
    rng = np.random.default_rng(n)
    answers = [(j, *rng.choice(n, 2, replace=False)) for j in range(WIDTH) for _ in range(4 * n)]
    data = Comparisons.from_rows(answers, items=range(n))
    net = pack_answers(data, False).net[0]
    for _ in range(20):
        a, (one, other) = random_rankings(rng, n), rng.choice(n, 2, replace=False)
        out, moved = measured("footrule", a, a, one, other, rng.integers(n, size=WIDTH), net)
        before = mistakes_of(data, a)
        assert (out[3] == mistakes_of(data, swapped(a, one, other)) - before).all()
        assert (out[4] == mistakes_of(data, moved) - before).all()


@njit
def added_by_neighbours(net, ranks, rank, scratch, out):
    store(out, 0, mistakes.mistakes_added_by_neighbours(net, ranks, rank, scratch))


@pytest.mark.parametrize("n", [2, 4, 12, 40])
def test_mistakes_added_when_neighbouring_ranks_trade_items(n):
    rng = np.random.default_rng(n)
    answers = [(j, *rng.choice(n, 2, replace=False)) for j in range(WIDTH) for _ in range(n * n)]
    data = Comparisons.from_rows(answers, items=range(n))
    net, out = pack_answers(data, False).net[0], rows(1)
    for rank in range(n - 1):
        a = random_rankings(rng, n)
        added_by_neighbours(net, to_lanes(a)[0], rank, rows(n), out)
        traded = a + (a == rank) - (a == rank + 1)
        assert out.any()
        assert (out[0] == mistakes_of(data, traded) - mistakes_of(data, a)).all()


def test_the_worked_example_of_section_1():
    a, b = [[0, 1, 2, 3, 4]], [[4, 1, 2, 3, 0]]
    assert measured("cayley", a, b)[0][0, 0] / 4 == 0.25
    assert measured("kendall", a, b)[0][0, 0] / 10 == 0.7


@njit
def count_mistakes(answers, ranks):
    return mistakes.count_mistakes(answers, ranks)


def test_the_worked_example_of_section_4():
    chosen = [(2, 1), (5, 4), (5, 3), (5, 2), (5, 1), (3, 2), (1, 3)]
    data = Comparisons.from_rows((1, *pair) for pair in chosen)
    assert set(data.cycles()["1"]) == {"1", "2", "3"}
    answers, current = pack_answers(data, False), np.array([[4, 3, 2, 1, 0]])
    assert count_mistakes(answers, to_lanes(current)) == 1
    for one, other, proposal, total in ((2, 3, (5, 4, 2, 3, 1), 1), (3, 4, (5, 4, 3, 1, 2), 2)):
        assert count_mistakes(answers, to_lanes(np.array([proposal]) - 1)) == total
        out, _ = measured("footrule", current, current, one, other, net=answers.net[0])
        assert out[3, 0] == total - 1


@njit
def lane_functions(generator, x, uniforms, logs, exps):
    for row in range(len(x)):
        store(uniforms, row, simd_math.uniform(generator))
        store(exps, row, simd_math.exp(load(x, row)))
        store(logs, row, simd_math.log(load(exps, row)))


@pytest.mark.slow
def test_lane_functions():
    rng, generator = np.random.default_rng(0), rows(4, dtype=np.uint32)
    generator[:] = rng.integers(1, 2**32, generator.shape)
    x, uniforms, logs, exps = rows(4, 100_000)
    x[:] = rng.uniform(-1, 1, x.shape) ** 3 * 80
    lane_functions(generator, x, uniforms, logs, exps)
    # As good as float32 allows, given that x itself is rounded.
    assert (np.abs(exps / np.exp(x.astype(float)) - 1) < 4e-7 * (1 + np.abs(x))).all()
    assert (np.abs(logs - np.log(exps.astype(float))) < 2e-7 * (1 + np.abs(x))).all()
    assert 0 < uniforms.min() < uniforms.max() < 1
    assert stats.kstest(uniforms.ravel(), "uniform").pvalue > 0.001
    correlations = np.corrcoef(np.hstack([uniforms[1:], uniforms[:-1]]).T) - np.eye(2 * WIDTH)
    assert np.abs(correlations).max() < 4.5 / math.sqrt(len(x))


@njit
def truncated_betas(a, b, rng):
    return np.array([mistakes.beta_below_half(a, b, rng) for _ in range(5000)])


@pytest.mark.parametrize(
    ("a", "b"), [(1, 1), (0.3, 0.2), (200, 1000), (499, 501), (700, 700), (60, 3), (900, 500)]
)
@pytest.mark.slow
def test_the_truncated_beta_has_the_right_law_and_never_stalls(a, b):
    draws, law = truncated_betas(float(a), float(b), np.random.default_rng(1)), stats.beta(a, b)
    assert draws.max() < 0.5
    assert stats.kstest(law.cdf(draws) / law.cdf(0.5), "uniform").pvalue > 0.001
