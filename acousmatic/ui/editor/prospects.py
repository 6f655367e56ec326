"""What a protocol would come to with the study's sounds: whether it can run, and for how long."""

from contextlib import suppress
from pathlib import Path

from acousmatic.errors import UserError
from acousmatic.stimuli.manifest import manifest_path
from acousmatic.stimuli.stimulus_set import load_stimuli
from acousmatic.study.block import Materials, materials_of
from acousmatic.study.feasibility import UnworkableDesign, check_design
from acousmatic.study.folder import Study
from acousmatic.study.length import SessionLength, Workload, session_length
from acousmatic.study.protocol import Protocol


class Prospects:
    """It is asked after every change, so it reads a file again only once that has changed."""

    def __init__(self, study: Study) -> None:
        self.study = study
        self._materials: Materials = {}
        self._workload: Workload | None = None
        self._materials_from: object = None
        self._workload_from: object = None

    @property
    def materials(self) -> Materials:
        """Empty while the study has no sounds."""
        if self._materials_from != (stamp := _stamp(manifest_path(self.study.folder))):
            self._materials_from, self._materials = stamp, {}
            with suppress(UserError):
                self._materials = materials_of(load_stimuli(self.study.folder).test)
        return self._materials

    def obstacle(self, protocol: Protocol) -> str:
        """Why it cannot be run on these sounds, or "". Without sounds there is no telling."""
        try:
            if materials := self.materials:
                check_design(protocol, materials)
        except UnworkableDesign as error:
            return str(error)
        return ""

    def length(self, protocol: Protocol) -> SessionLength | None:
        """None while a sound or a questionnaire cannot be read."""
        forms = map(self.study.questionnaire_path, protocol.all_questionnaires)
        stamps = [_stamp(path) for path in (manifest_path(self.study.folder), *forms)]
        if self._workload_from != stamps:
            self._workload_from, self._workload = stamps, None
            with suppress(UserError):
                self._workload = Workload.of(self.study)
        return self._workload and session_length(protocol, self.materials, self._workload)


def _stamp(path: Path) -> object:
    try:
        status = path.stat()
    except OSError:
        return None
    return path, status.st_mtime_ns, status.st_size
