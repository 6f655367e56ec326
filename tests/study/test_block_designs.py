"""Plans over several materials and blocks, with practice, repeats and catch trials."""

from collections import Counter
from itertools import combinations, pairwise, permutations

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from acousmatic.study.block import Block
from acousmatic.study.design import History, TrialKind, plan_trials
from acousmatic.study.pairs import Pair
from acousmatic.study.protocol import Protocol

DESIGNS = st.sampled_from(["random", "balanced"])
SEEDS = st.integers(0, 10**6)


def grid(conditions, materials):
    names = tuple(f"C{n:03}" for n in range(conditions))
    return {f"m{n}": names for n in range(materials)}


def listeners(materials, wanted, count, seed=0, design="balanced"):
    """Each listener's pairs, with the count of all that has been heard up to then."""
    protocol, heard = Protocol(design=design, pairs_per_listener=wanted), Counter()
    for listener in range(count):
        plan = plan_trials(protocol, materials, seed + listener, History({"": heard}))
        heard.update(pairs := [trial.pair for trial in plan])
        yield pairs, heard


def unordered(pair):
    return min(pair, pair.swapped())


def cells_of(materials):
    return [Pair(*two, each) for each, names in materials.items() for two in combinations(names, 2)]


def spread(heard, cells, by):
    counts = Counter(dict.fromkeys(map(by, cells), 0))
    counts.update(by(unordered(pair)) for pair in heard)
    return max(counts.values()) - min(counts.values())


@given(st.integers(2, 7), st.integers(1, 9), st.integers(1, 40), SEEDS)
def test_pairs_materials_and_orders_stay_even_after_every_listener(size, excerpts, wanted, seed):
    materials = grid(size, excerpts)
    cells = cells_of(materials)
    for own, heard in listeners(materials, wanted, 8, seed):
        assert len(set(map(unordered, own))) == len(own) == min(wanted, len(cells))
        assert spread(heard.elements(), cells, lambda cell: cell) <= 1
        assert spread(heard.elements(), cells, lambda cell: cell[:2]) <= 1
        assert all(abs(heard[cell] - heard[cell.swapped()]) <= 1 for cell in cells)


@given(st.integers(1, 30), st.integers(1, 30), SEEDS)
def test_two_systems_are_even_in_materials_and_in_which_comes_first(excerpts, wanted, seed):
    materials = grid(2, excerpts)
    for _, heard in listeners(materials, wanted, 8, seed):
        assert spread(heard.elements(), cells_of(materials), lambda cell: cell.material) <= 1
        firsts = Counter(pair.first for pair in heard.elements())
        assert abs(firsts["C000"] - firsts["C001"]) <= 1


@pytest.mark.parametrize(("size", "excerpts", "wanted"), [(12, 2, 30), (4, 6, 10), (6, 20, 25)])
def test_materials_are_far_more_even_than_by_chance(size, excerpts, wanted):
    materials = grid(size, excerpts)

    def worst(design):
        runs = listeners(materials, wanted, 20, design=design)
        return max(spread(h.elements(), cells_of(materials), lambda c: c.material) for _, h in runs)

    assert worst("balanced") <= 2 < 10 < worst("random")


def test_the_random_design_favours_no_cell_even_where_sounds_are_missing():
    materials = {"song": ("A", "B", "C", "D"), "solo": ("A",), "speech": ("B", "D")}
    firsts = Counter(own[0] for own, _ in listeners(materials, 3, 1500, design="random"))
    assert set(map(unordered, firsts)) == set(cells_of(materials))
    assert len(firsts) == 14
    assert stats.chisquare(list(firsts.values())).pvalue > 0.001


@given(DESIGNS, st.lists(st.sets(st.sampled_from("ABCDE"), min_size=1), max_size=5), SEEDS)
def test_a_pair_needs_both_its_sounds_in_one_material(design, others, seed):
    materials = {f"m{n}": tuple(sorted(names)) for n, names in enumerate([{"A", "B"}, *others])}
    for own, _ in listeners(materials, 99, 2, seed, design):
        assert sorted(map(unordered, own)) == sorted(cells_of(materials))


@pytest.mark.parametrize("design", ["random", "balanced"])
def test_the_largest_study_is_planned(design):
    (own, _), (again, _) = listeners(grid(100, 1000), 500, 2, design=design)
    assert len(set(map(unordered, own))) == 500
    if design == "balanced":
        assert len({pair.material for pair in own + again}) == 1000


@given(st.integers(2, 7), SEEDS)
def test_counterbalanced_blocks_take_every_place_and_follow_each_other_equally(size, seed):
    blocks = [Block(attribute=str(n), question="?", pairs_per_listener=1) for n in range(size)]
    protocol, orders = Protocol(blocks=blocks, block_order="counterbalanced"), Counter()
    for listener in range(2 * size):
        plan = plan_trials(protocol, grid(2, 1), seed + listener, History(block_orders=orders))
        orders[tuple(str(trial.block) for trial in plan)] += 1
        places = Counter(each for order in orders.elements() for each in enumerate(order))
        counts = [places[place, str(block)] for place in range(size) for block in range(size)]
        assert max(counts) - min(counts) <= 1
    neighbours = Counter(each for order in orders.elements() for each in pairwise(order))
    assert neighbours == dict.fromkeys(permutations(map(str, range(size)), 2), 2)
    fixed = plan_trials(Protocol(blocks=blocks), grid(2, 1), seed, History(block_orders=orders))
    assert [trial.block for trial in fixed] == list(range(size))


@given(DESIGNS, st.integers(2, 6), st.integers(0, 6), st.booleans(), SEEDS)
def test_practice_repeats_and_catches_take_their_places(design, wanted, repeats, ties, seed):
    known = [{"winner": "C000", "loser": "C003", "material": each} for each in ("", "m1")]
    block = Block(
        question="?",
        answer="choice_or_tie" if ties else "forced_choice",
        pairs_per_listener=wanted,
        reference="C000",
        practice_pairs=8,
        repeats=min(repeats, wanted),
        identical_pairs=2,
        known_pairs=known,
    )
    plan = plan_trials(Protocol(design=design, blocks=[block]), grid(4, 2), seed, History())
    kinds = [trial.kind for trial in plan]
    assert kinds[:8] == [TrialKind.PRACTICE] * 8
    assert Counter(kinds) == Counter(practice=8, test=wanted, repeat=block.repeats, catch=4)
    tests = {trial.pair: n for n, trial in enumerate(plan) if trial.kind is TrialKind.TEST}
    again = {trial.pair: n for n, trial in enumerate(plan) if trial.kind is TrialKind.REPEAT}
    assert len(again) == block.repeats
    assert all(place > tests[pair.swapped()] + 1 for pair, place in again.items())
    same = [trial.expected for trial in plan if trial.pair.first == trial.pair.second]
    assert same == ["tie" if ties else None] * 2
    with_reference = [trial for trial in plan if "C000" in trial.pair]
    assert sorted(trial.expected for trial in with_reference) == ["first", "second"]
    assert {getattr(trial.pair, trial.expected) for trial in with_reference} == {"C000"}
    assert "m1" in {trial.pair.material for trial in with_reference}


def test_a_catch_trial_can_fall_anywhere():
    protocol = Protocol(blocks=[Block(question="?", identical_pairs=1)])
    plans = (plan_trials(protocol, grid(3, 1), seed, History()) for seed in range(60))
    assert {[t.kind for t in plan].index(TrialKind.CATCH) for plan in plans} == {0, 1, 2, 3}


def test_a_hidden_reference_is_compared_like_any_other():
    block = Block(question="?", reference="C000", hidden_reference=True)
    plan = plan_trials(Protocol(blocks=[block]), grid(3, 1), 0, History())
    assert sorted(unordered(trial.pair) for trial in plan) == cells_of(grid(3, 1))
