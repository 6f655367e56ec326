"""No run of merges, imports, erasures and restores loses, doubles or revives a listener."""

import pytest

from acousmatic.store import identity
from acousmatic.store.exchange import imports
from acousmatic.store.safety import backups, restoring
from acousmatic.tables import own_export
from tests.support.lab_life import live


@pytest.fixture(autouse=True)
def few_backups(monkeypatch):
    monkeypatch.setattr(backups, "KEPT_PER_OCCASION", 2)


@pytest.mark.parametrize("seed", [0, *(pytest.param(n, marks=pytest.mark.slow) for n in (1, 2))])
def test_three_booths_agree_with_the_model(tmp_path, seed):
    assert len(live(tmp_path / "lab", seed, 60 if seed else 25)) > 8


@pytest.mark.slow
@pytest.mark.parametrize(
    ("module", "name", "planted", "finding"),
    [
        (own_export, "identifiers", lambda table, names: {}, "dropped|counts twice|== 0"),
        (restoring, "lacking", lambda ours, theirs: False, "not enough|is lost|returned"),
        (identity, "owner_of", None, "changed hands|UNIQUE"),
        (imports, "erased_uids", lambda connection: set(), "has returned"),
    ],
)
def test_the_model_notices_a_planted_fault(tmp_path, monkeypatch, module, name, planted, finding):
    def only_those_present(connection, code):
        found = connection.execute("SELECT uid FROM listeners WHERE code = ?", (code,))
        return (found.fetchone() or [None])[0]

    monkeypatch.setattr(module, name, planted or only_those_present)
    with pytest.raises(AssertionError, match=finding):
        for seed in range(10):
            live(tmp_path / str(seed), seed, 60)
