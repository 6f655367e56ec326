"""A head is read the right way round, or refused."""

import h5py
import numpy as np
import pytest

from acousmatic.audio.misreadings import head_faults
from acousmatic.audio.spatial.sofa import read_sofa
from acousmatic.errors import UserError
from tests.support.heads import write_sofa

REVERSED = np.array([[0, -0.08, 0], [0, 0.08, 0]])[..., None]
QUARTER_TURN = np.array([[0, 1, 0], [-1, 0, 0], [0, 0, 1]])


@pytest.fixture
def path(tmp_path):
    return write_sofa(tmp_path / "head.sofa", cartesian=True, delays_apart=True)


def assert_same_head(found, expected):
    for part in ("directions", "impulses", "delays"):
        np.testing.assert_allclose(getattr(found, part), getattr(expected, part), atol=1e-9)


@pytest.mark.parametrize("listed_reversed", [False, True])
@pytest.mark.parametrize("stored_reversed", [False, True])
def test_the_levels_say_which_ear_is_first(path, listed_reversed, stored_reversed):
    expected = read_sofa(path)
    with h5py.File(path, "r+") as file:
        file["ReceiverPosition"] = REVERSED if listed_reversed else REVERSED[::-1]
        if stored_reversed:
            for name in ("Data.IR", "Data.Delay"):
                file[name][:] = file[name][:][:, ::-1]
    assert_same_head(read_sofa(path), expected)
    assert bool(head_faults(path)) == stored_reversed


@pytest.mark.parametrize(("view", "kind"), [((0, 2, 0), "cartesian"), ((90, 0, 1), "spherical")])
def test_the_head_may_stand_anywhere_and_face_any_way(path, view, kind):
    expected = read_sofa(path)
    with h5py.File(path, "r+") as file:
        file["SourcePosition"][:] = file["SourcePosition"][:] @ QUARTER_TURN + [3, 1, 1.7]
        file["ListenerPosition"], file["ListenerView"] = [[3, 1, 1.7]], [view]
        file["ListenerView"].attrs["Type"] = kind
    assert_same_head(read_sofa(path), expected)
    assert head_faults(path) == ["turned, through head.sofa"]


def test_a_view_that_the_levels_contradict_is_refused(path):
    with h5py.File(path, "r+") as file:
        file["ListenerView"] = [[0, 1, 0]]
    with pytest.raises(UserError, match="does not face the way that its ListenerView says"):
        read_sofa(path)


def test_reversed_ears_that_the_levels_cannot_confirm_are_refused(path):
    with h5py.File(path, "r+") as file:
        file["ReceiverPosition"], file["Data.IR"][:] = REVERSED, np.eye(140)[40]
    with pytest.raises(UserError, match="too alike in level"):
        read_sofa(path)
