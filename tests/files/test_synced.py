from pathlib import Path

import pytest

from acousmatic.files.synced import sync_service, unsynced_place


@pytest.mark.parametrize(
    ("folder", "service"),
    [
        ("OneDrive - University of York/Documents", "OneDrive"),
        ("Library/CloudStorage/GoogleDrive-lab/Work", "Google Drive"),
        ("Library/CloudStorage/Tresorit-lab", "Tresorit"),
        ("Library/Mobile Documents/com~apple~CloudDocs", "iCloud"),
        ("Dropbox (Personal)", "Dropbox"),
        ("Nextcloud2/lab", "Nextcloud"),
        ("Documents", None),
        ("Notes on OneDrive", None),
    ],
)
def test_a_synced_folder_is_known_by_its_name(tmp_path, folder, service):
    assert sync_service(tmp_path / folder / "study") == service


def test_a_renamed_folder_is_known_by_what_the_service_leaves(tmp_path, monkeypatch):
    (tmp_path / "lab").mkdir()
    (tmp_path / "lab" / ".sync_0a1b2c.db").touch()
    assert "Nextcloud" in sync_service(tmp_path / "lab" / "new" / "study")
    monkeypatch.setenv("OneDriveCommercial", str(tmp_path / "work"))
    assert sync_service(tmp_path / "work" / "study") == "OneDrive"


def test_documents_is_not_suggested_once_icloud_has_it(tmp_path):
    (documents := tmp_path / "Documents").mkdir()
    assert unsynced_place(documents) == documents
    (tmp_path / "Library/Mobile Documents/com~apple~CloudDocs/Documents").mkdir(parents=True)
    assert sync_service(documents / "study") == "iCloud"
    assert unsynced_place(documents) == Path.home()
