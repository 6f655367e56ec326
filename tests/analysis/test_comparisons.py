import numpy as np
import pytest

from analysis import Comparisons, InputError, bradley_terry, fit, select, simulate
from analysis.answers import NO_LISTENER, Answer, natural_key
from analysis.comparisons import comparisons_of


def test_names_sort_naturally():
    names = ["-1", "1.25", "1.5", "2", "10", "a", "B", "S2", "s3", "S10", "x²", "z" + "9" * 5000]
    assert sorted(names[5:] + names[:5], key=natural_key) == names


def test_wins_put_the_chosen_item_in_the_row_and_leave_out_ties():
    data = Comparisons.from_rows([(1, "S10", "S2"), (2, "S10", "S2")], ties=[(2, "S2", "S10")])
    assert data.items == ("S2", "S10")
    assert data.wins().tolist() == [[0, 0], [2, 0]]
    assert len(data) == 3


def test_a_cycle_is_given_in_the_order_chosen():
    chosen = ["ab", "bc", "cd", "da", "ae"]
    data = Comparisons.from_rows([("x", *pair) for pair in chosen] + [("y", "b", "a")])
    ((listener, cycle),) = data.cycles().items()
    assert listener == "x"
    assert "".join(cycle) in "abcdabc"
    assert len(cycle) == 4


def test_leaving_out_a_listener():
    data = Comparisons.from_rows([(1, "a", "b"), (2, "b", "c"), (3, "c", "a")]).without(["2"])
    assert (data.listeners, data.items) == (("1", "3"), ("a", "b", "c"))
    assert (data.listener.tolist(), data.winner.tolist()) == ([0, 1], [0, 2])
    with pytest.raises(InputError, match="no listener '9'"):
        data.without(["9"])
    with pytest.raises(InputError, match="must be a list"):
        data.without("13")
    assert data.without([1]).listeners == ("3",)


@pytest.mark.parametrize(
    ("rows", "given", "message"),
    [
        ([(1, "a", "a")], {}, "Listener 1 compares a with itself"),
        ([(1, "a")], {}, "listener, winner, loser"),
        (["who", "won"], {}, "listener, winner, loser"),
        ([{"listener": 1, "winner": "a", "loser": "b"}], {}, "listener, winner, loser"),
        ([(1, "a", None)], {}, "missing value"),
        (np.array([[1, 2, np.nan]]), {}, "missing value"),
        ([(1, "a", "b")], {"items": ["a"]}, "item 'b' is not among"),
        ([(1, "a", "b")], {"items": ["a", "b", "a"]}, "'a' is listed twice"),
    ],
)
def test_bad_rows(rows, given, message):
    with pytest.raises(InputError, match=message):
        Comparisons.from_rows(rows, **given)


def test_indexes_out_of_range_never_reach_the_sampler():
    with pytest.raises(InputError, match="not listed"):
        Comparisons(("a", "b"), ("1",), *np.array([[0], [0], [2]]), np.array([False]))


def test_bradley_terry_for_two_items_has_a_closed_form():
    found = bradley_terry(Comparisons.from_rows([(1, "b", "a")] * 30 + [(1, "a", "b")] * 10))
    assert found.order == ("b", "a")
    assert found.log_strength == pytest.approx(np.log(3) * np.array([-0.5, 0.5]))
    assert found.standard_error == pytest.approx([np.sqrt(1 / 30 + 1 / 10) / 2] * 2)


def test_bradley_terry_agrees_with_zermelos_iteration():
    data = simulate(alpha=8, theta=0.02, seed=1).data
    wins, strength = data.wins(), np.ones(12)
    for _ in range(5000):
        strength = wins.sum(1) / ((wins + wins.T) / np.add.outer(strength, strength)).sum(1)
    expected = np.log(strength) - np.log(strength).mean()
    assert bradley_terry(data).log_strength == pytest.approx(expected, abs=1e-7)


def test_bradley_terry_names_the_items_that_break_fords_condition():
    data = Comparisons.from_rows((1, *pair) for pair in ["ab", "ba", "cd", "dc", "ac", "be", "ea"])
    with pytest.raises(InputError, match=r"Ford's connection condition.*nobody chose c or d over"):
        bradley_terry(data)
    unbeaten = Comparisons.from_rows((1, *pair) for pair in ["ab", "ba", "ca"])
    with pytest.raises(InputError, match="nobody chose any other item over c"):
        bradley_terry(unbeaten)


def test_counts_have_no_listeners_and_the_mallows_mixture_says_so():
    counts = comparisons_of([Answer(NO_LISTENER, "a", "b"), Answer(NO_LISTENER, "b", "a")])
    assert not counts.has_listeners
    assert counts.cycles() == {}
    assert comparisons_of([Answer("L1", "a", "b")]).has_listeners
    for run in (fit, select):
        with pytest.raises(InputError, match="counts with no listeners"):
            run(counts)


def test_some_answers_alone_are_as_if_the_others_had_never_been_given():
    kept = [Answer("L2", "c", "b", material="song"), Answer("L3", "c", "d", material="song")]
    whole = comparisons_of([Answer("L1", "a", "b", material="speech"), *kept])
    part, wanted = whole.only(whole.material == "song"), comparisons_of(kept)
    assert whole.materials == ("song", "speech")
    assert (part.items, part.listeners) == (wanted.items, wanted.listeners)
    for name in ("listener", "winner", "loser", "material"):
        assert getattr(part, name).tolist() == getattr(wanted, name).tolist()
