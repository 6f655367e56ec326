"""Telling whether a sync service looks after a folder, where a database is not safe."""

import os
import re
from collections.abc import Iterator
from pathlib import Path

# The names that the services give their top folder, such as "OneDrive - University of York".
_FOLDER_NAMES = {
    "OneDrive": r"OneDrive( ?- ?.+)?",
    "iCloud": r"iCloud ?Drive|Mobile Documents",
    "Dropbox": r"Dropbox( \(.+\)|-.+)?|.+ Dropbox",
    "Google Drive": r"Google ?Drive(-.+)?|My Drive( \(.+\))?|Shared drives",
    "Nextcloud": r"Nextcloud(\d*|-.+)",
    "ownCloud": r"ownCloud(\d*|-.+)",
    "Box": r"Box Sync|Box-Box",
    "Seafile": r"Seafile|SeaDrive",
    "pCloud": r"pCloud ?Drive",
    "Synology Drive": r"SynologyDrive(-.+)?",
}
# What they leave in that folder, whatever it is called.
_MARKERS = {
    ".dropbox.cache": "Dropbox",
    ".tmp.drivedownload": "Google Drive",
    ".tmp.driveupload": "Google Drive",
    ".shortcut-targets-by-id": "Google Drive",
    ".sync_*.db": "Nextcloud or ownCloud",
    "._sync_*.db": "Nextcloud or ownCloud",
    ".stfolder": "Syncthing",
}
_ONEDRIVE_VARIABLES = ("OneDrive", "OneDriveConsumer", "OneDriveCommercial")


def sync_service(folder: Path) -> str | None:
    """The service's name. The folder need not exist yet. An unknown service goes unnoticed."""
    try:
        folder = folder.resolve()
        places = (folder, *folder.parents)
        return next((service for place in places for service in _services_at(place)), None)
    except (OSError, ValueError):
        return None


def sync_warning(folder: Path) -> str | None:
    if (service := sync_service(folder)) is None:
        return None
    return (
        f"This folder seems to be synced by {service}, which can replace or lock a study's "
        "database while a listener answers. Keep the study in a folder that is not synced."
    )


def unsynced_place(documents: Path) -> Path:
    """Where to suggest that a new study goes."""
    return documents if documents.is_dir() and not sync_service(documents) else Path.home()


def _services_at(place: Path) -> Iterator[str]:
    for service, name in _FOLDER_NAMES.items():
        if re.fullmatch(name, place.name, re.IGNORECASE):
            yield service
    if any(place == Path(root) for root in map(os.environ.get, _ONEDRIVE_VARIABLES) if root):
        yield "OneDrive"
    if place.parts[-3:-1] == ("Library", "CloudStorage"):  # where macOS keeps every provider
        yield place.name.partition("-")[0]
    # With "Desktop & Documents Folders" on, these stay where they are and iCloud links to them.
    in_icloud = place.parent / "Library/Mobile Documents/com~apple~CloudDocs" / place.name
    if place.name in ("Desktop", "Documents") and os.path.lexists(in_icloud):
        yield "iCloud"
    for marker, service in _MARKERS.items():
        if any(place.glob(marker)):
            yield service
