"""What a protocol would come to with the study's sounds: whether it can run, and for how long."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from acousmatic.errors import UserError
from acousmatic.stimuli.manifest import manifest_path
from acousmatic.stimuli.stimulus_set import load_stimuli
from acousmatic.study.block import Materials, materials_of
from acousmatic.study.feasibility import check_design
from acousmatic.study.folder import Study
from acousmatic.study.length import SessionLength, Workload, session_length
from acousmatic.study.protocol import Protocol
from acousmatic.study.questionnaire import Questionnaire, check_score_names


class Prospects:
    """It is asked after every change, so it reads a file again only once that has changed."""

    def __init__(self, study: Study) -> None:
        self.study = study
        self._materials: Materials = {}
        self._workload: Workload | None = None
        self._questionnaires: dict[str, tuple[object, Questionnaire | None]] = {}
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
        """Why it cannot be run, or "". Without sounds there is no telling of the blocks."""
        try:
            if materials := self.materials:
                check_design(protocol, materials)
        except UserError as error:
            return str(error)
        return self.score_clash(protocol, {})

    def score_clash(self, protocol: Protocol, edited: Mapping[str, Questionnaire]) -> str:
        """Why its questionnaires cannot be asked together, or "". `edited` replace their files."""
        asked = (edited.get(name) or self._load(name) for name in protocol.all_questionnaires)
        try:
            check_score_names(filter(None, asked))
        except UserError as error:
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

    def _load(self, name: str) -> Questionnaire | None:
        stamp = _stamp(self.study.questionnaire_path(name))
        if name not in self._questionnaires or self._questionnaires[name][0] != stamp:
            self._questionnaires[name] = (stamp, None)
            with suppress(UserError):
                self._questionnaires[name] = (stamp, self.study.load_questionnaire(name))
        return self._questionnaires[name][1]


def _stamp(path: Path) -> object:
    try:
        status = path.stat()
    except OSError:
        return None
    return path, status.st_mtime_ns, status.st_size
