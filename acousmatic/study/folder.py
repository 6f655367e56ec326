"""A study is a folder: study.toml, questionnaires/, stimuli/ and sessions/."""

from contextlib import suppress
from dataclasses import dataclass
from importlib import resources
from pathlib import Path

from acousmatic.errors import Cause, UserError, caused_by
from acousmatic.files.atomic import write_atomically
from acousmatic.files.toml import load_toml
from acousmatic.stimuli.recipe import load_recipe
from acousmatic.stimuli.stimulus_set import load_stimuli, write_default_recipe
from acousmatic.study.block import materials_of
from acousmatic.study.feasibility import check_design
from acousmatic.study.protocol import Protocol
from acousmatic.study.protocol_text import protocol_text
from acousmatic.study.questionnaire import Questionnaire, check_score_names
from acousmatic.study.snapshot import HashedSound, Snapshot
from acousmatic.study.templates import FOR_OWN_SOUNDS, TEMPLATES


@dataclass(frozen=True)
class Study:
    """Holds only the path. Each file is read when asked for, so hand edits are never missed."""

    folder: Path

    @classmethod
    def create(cls, folder: Path, protocol: Protocol | None = None) -> "Study":
        """Write whichever default files the folder lacks. Nothing is overwritten or rendered."""
        study = cls(folder.resolve())
        try:
            for part in (study.questionnaires_folder, study.stimuli_folder, study.sessions_folder):
                part.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise UserError(f"A study cannot be made in {folder}: {error.strerror}.") from error
        write_default_recipe(study.folder)
        starting = study.starting_protocol()
        protocol = protocol or starting
        asked = {*starting.all_questionnaires, *protocol.all_questionnaires}
        for name, content in default_questionnaires().items():
            if name in asked and not (path := study.questionnaire_path(name)).exists():
                write_atomically(path, content)
        # Last, because this file is what makes the folder a study.
        if not study.protocol_path.exists():
            write_atomically(study.protocol_path, protocol_text(protocol))
        return study

    @classmethod
    def open(cls, folder: Path) -> "Study":
        """Reads nothing yet: a mistake in study.toml must not stand between a lab and its data."""
        study = cls(folder.resolve())
        if not study.protocol_path.is_file():
            if any(study.sessions_folder.glob("**/*.sqlite")):
                raise UserError(
                    f"{folder} has lost its study.toml, but its answers are safe. Put your copy "
                    f"of that file back. Without one, 'acousmatic open --create' on this folder "
                    "writes the default protocol and keeps everything else."
                )
            cause = "it has no study.toml" if folder.is_dir() else "there is no such folder"
            raise UserError(
                f"{folder} is not a study: {cause}. Choose another folder, or make a new study."
            )
        return study

    @property
    def name(self) -> str:
        return self.folder.name

    @property
    def protocol_path(self) -> Path:
        return self.folder / "study.toml"

    @property
    def questionnaires_folder(self) -> Path:
        return self.folder / "questionnaires"

    @property
    def stimuli_folder(self) -> Path:
        return self.folder / "stimuli"

    @property
    def sessions_folder(self) -> Path:
        return self.folder / "sessions"

    @property
    def fits_folder(self) -> Path:
        return self.sessions_folder / "fits"

    @caused_by(Cause.PROTOCOL)
    def load_protocol(self) -> Protocol:
        protocol = load_toml(self.protocol_path, Protocol)
        if not protocol.model_fields_set:
            # Running the defaults instead could put the wrong question to a listener.
            raise UserError(
                f"{self.protocol_path} is empty. Put your copy back, or write 'format = 2' in it "
                "to use the default protocol."
            )
        return protocol

    def starting_protocol(self) -> Protocol:
        """What this study would have if it were new: neutral, if its recipe has no synthesis."""
        with suppress(UserError):
            if load_recipe(self.folder).synthesis is None:
                return TEMPLATES[FOR_OWN_SOUNDS].protocol()
        return Protocol()

    def questionnaire_names(self) -> list[str]:
        """Every questionnaire in the folder, whether or not the protocol asks it."""
        return sorted(path.stem for path in self.questionnaires_folder.glob("[!.]*.toml"))

    def questionnaire_path(self, name: str) -> Path:
        return self.questionnaires_folder / f"{name}.toml"

    @caused_by(Cause.PROTOCOL)
    def load_questionnaire(self, name: str) -> Questionnaire:
        path = self.questionnaire_path(name)
        if not path.is_file():
            raise UserError(
                f"study.toml asks for the questionnaire '{name}', but {path} does not exist. "
                "Put the file back, or take the name out of 'questionnaires'."
            )
        return load_toml(path, Questionnaire)

    def load_snapshot(self) -> Snapshot:
        """What a listener who started now would meet. Hashes any sound file not seen before."""
        protocol = self.load_protocol()
        questionnaires = {
            name: self.load_questionnaire(name) for name in protocol.all_questionnaires
        }
        check_score_names(questionnaires.values())
        stimuli = load_stimuli(self.folder)
        check_design(protocol, materials_of(stimuli.test))
        return Snapshot(
            protocol=protocol,
            questionnaires=questionnaires,
            test=tuple(map(HashedSound.of, stimuli.test)),
            training=tuple(map(HashedSound.of, stimuli.training if protocol.training else ())),
        )


def default_questionnaires() -> dict[str, bytes]:
    """The files of those that the default study asks, by name."""
    files = (resources.files(__package__) / "questionnaires").iterdir()
    return {file.name.removesuffix(".toml"): file.read_bytes() for file in files}
