import os
import threading
from pathlib import Path

import pytest

from acousmatic.errors import UserError
from acousmatic.files import atomic


@pytest.mark.parametrize(("refusals", "content"), [(3, "new"), (100, "old")])
def test_a_file_in_use_is_tried_again_and_then_explained(tmp_path, monkeypatch, refusals, content):
    (path := tmp_path / "a.toml").write_text("old")
    pauses, replace = [], Path.replace

    def as_on_windows(draft, target):
        if len(pauses) < refusals:
            error = PermissionError(13, "Access is denied")
            error.winerror = 5
            raise error
        replace(draft, target)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    monkeypatch.setattr(atomic.time, "sleep", pauses.append)
    if content == "new":
        atomic.write_atomically(path, "new")
    else:
        with pytest.raises(UserError, match="open in another program"):
            atomic.write_atomically(path, "new")
    assert (path.read_text(), list(tmp_path.iterdir())) == (content, [path])


def test_another_error_is_not_waited_for(tmp_path, monkeypatch):
    monkeypatch.setattr(atomic.time, "sleep", lambda _: pytest.fail("it waited"))
    with pytest.raises(FileNotFoundError):
        atomic.when_free((tmp_path / "missing").unlink)


@pytest.mark.skipif(os.name != "nt", reason="only Windows minds an open file")
def test_a_file_that_is_really_open_is_replaced_once_it_is_closed(tmp_path):
    (path := tmp_path / "a.toml").write_text("old")
    with path.open() as reader:
        threading.Timer(0.3, reader.close).start()
        atomic.write_atomically(path, "new")
    assert path.read_text() == "new"
