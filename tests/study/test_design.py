import hashlib
import json
from collections import Counter
from itertools import combinations, permutations

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from acousmatic.study.design import History, plan_trials
from acousmatic.study.pairs import Pair
from acousmatic.study.protocol import Protocol

NAMES = [f"S{number}" for number in range(1, 13)]
ORDERED_PAIRS = [Pair(*pair) for pair in permutations(NAMES, 2)]
SIGNIFICANCE = 0.001


def plan_pairs(protocol, names, seed, answered):
    plan = plan_trials(protocol, {"": tuple(names)}, seed, History({"": answered}))
    return [trial.pair for trial in plan]


def plans(design, listeners):
    protocol = Protocol(design=design)
    return [plan_pairs(protocol, NAMES, seed, {}) for seed in range(listeners)]


def p_uniform(pairs):
    counts = Counter(pairs)
    return stats.chisquare([counts[pair] for pair in ORDERED_PAIRS]).pvalue


@pytest.fixture(scope="module")
def random_plans():
    return plans("random", 4000)


def test_every_pair_in_either_order_is_equally_likely_at_every_trial(random_plans):
    # One trial from each listener, so that the counts really are multinomial.
    p_values = [p_uniform(plan[trial] for plan in random_plans) for trial in range(30)]
    assert min(p_values) > SIGNIFICANCE / 30


def test_the_uniformity_test_notices_a_slight_lean_in_order(random_plans):
    firsts = [plan[0] for plan in random_plans]
    leaning = [Pair(*sorted(pair[:2])) if n % 4 == 0 else pair for n, pair in enumerate(firsts)]
    assert p_uniform(leaning) < SIGNIFICANCE / 30


def test_each_pair_reaches_30_of_66_listeners(random_plans):
    heard = Counter(frozenset(pair) for plan in random_plans for pair in plan)
    p_values = [stats.binomtest(times, 4000, 30 / 66).pvalue for times in heard.values()]
    assert len(heard) == 66
    assert min(p_values) > SIGNIFICANCE / 66


def test_playing_order_is_a_fair_coin_for_each_trial(random_plans):
    forwards = [sum(pair.first < pair.second for pair in plan) for plan in random_plans]
    assert stats.binomtest(sum(forwards), 30 * 4000).pvalue > SIGNIFICANCE
    assert stats.tvar(forwards) == pytest.approx(30 / 4, rel=0.08)


def test_listeners_share_only_as_many_pairs_as_chance_gives(random_plans):
    sets = [set(map(frozenset, plan)) for plan in random_plans]
    shared = [len(one & other) for one, other in zip(sets[::2], sets[1::2], strict=True)]
    assert stats.ttest_1samp(shared, 30 * 30 / 66).pvalue > SIGNIFICANCE


@pytest.mark.slow
def test_the_first_balanced_listener_favours_no_pair_or_order():
    assert p_uniform(plan[0] for plan in plans("balanced", 1000)) > SIGNIFICANCE


@given(
    st.sampled_from(["random", "balanced"]), st.integers(3, 12), st.integers(1, 70), st.integers(0)
)
def test_a_plan_repeats_no_pair_and_follows_from_its_seed(design, stimuli, wanted, seed):
    protocol = Protocol(design=design, pairs_per_listener=wanted)
    plan = plan_pairs(protocol, NAMES[:stimuli], seed, {})
    possible = set(map(frozenset, combinations(NAMES[:stimuli], 2)))
    plan_as_sets = {frozenset(pair[:2]) for pair in plan}
    assert len(plan_as_sets) == len(plan) == min(wanted, len(possible))
    assert plan_as_sets <= possible
    assert plan == plan_pairs(protocol, NAMES[:stimuli], seed, {})


@given(st.integers(3, 12), st.integers(1, 40), st.integers(0, 10**6))
@pytest.mark.slow
def test_balanced_coverage_and_order_stay_within_one_after_every_listener(stimuli, wanted, seed):
    protocol = Protocol(design="balanced", pairs_per_listener=wanted)
    pairs = [Pair(*pair) for pair in combinations(NAMES[:stimuli], 2)]
    answered = Counter()
    for listener in range(12):
        answered.update(plan_pairs(protocol, NAMES[:stimuli], seed + listener, answered))
        coverage = [answered[pair] + answered[pair.swapped()] for pair in pairs]
        assert max(coverage) - min(coverage) <= 1
        assert all(abs(answered[pair] - answered[pair.swapped()]) <= 1 for pair in pairs)


def test_balancing_puts_each_sound_first_more_evenly_than_chance():
    def worst_lead(design):
        answered = Counter()
        for seed in range(46):
            answered.update(plan_pairs(Protocol(design=design), NAMES, seed, answered))
        firsts, seconds = (Counter(pair[i] for pair in answered.elements()) for i in (0, 1))
        return max(abs(firsts[name] - seconds[name]) for name in NAMES)

    assert worst_lead("balanced") <= 4 < 15 < worst_lead("random")


@pytest.mark.parametrize(
    ("design", "released"), [("random", "01d9027c10ee8921"), ("balanced", "75e952511d9de62a")]
)
def test_a_seed_gives_the_plan_that_it_gave_before_there_were_blocks(design, released):
    """The digests were made by this loop with the last release."""
    made = []
    for stimuli, wanted in [(3, 30), (4, 4), (8, 22), (12, 30), (12, 66), (30, 100)]:
        names, answered = [f"S{n + 1}" for n in range(stimuli)], Counter()
        for seed in range(8):
            protocol = Protocol(design=design, pairs_per_listener=wanted)
            answered.update(plan := plan_pairs(protocol, names, seed, answered))
            made.append([pair[:2] for pair in plan])
    assert hashlib.sha256(json.dumps(made).encode()).hexdigest()[:16] == released
