"""A new study from a template and the lab's sounds, and a default study made neutral."""

import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from statistics import fmean

from acousmatic.errors import UserError
from acousmatic.files.toml import parse_toml, save_toml
from acousmatic.progress import Progress
from acousmatic.sonify.gestures import model_gesture
from acousmatic.stimuli.grid import Grid
from acousmatic.stimuli.recipe import SynthesisedSound, default_synthesis, write_empty_recipe
from acousmatic.stimuli.stimulus_set import ChosenFile, use_own_files
from acousmatic.study.block import PAPERS_BLOCK, Materials
from acousmatic.study.folder import Study, default_questionnaires
from acousmatic.study.length import SessionLength, Workload, session_length
from acousmatic.study.protocol import Protocol
from acousmatic.study.questionnaire import Questionnaire
from acousmatic.study.templates import NEUTRAL_WORDS, PREFERENCE_QUESTION
from acousmatic.study.words import Words


def grid_materials(grid: Grid) -> Materials:
    return {name: tuple(each.name for each in files) for name, files in grid.materials.items()}


def planned_length(protocol: Protocol, grid: Grid | None) -> SessionLength:
    """Of a study that is not made yet. Without a grid, it has the built-in sounds."""
    forms = {name: text.decode() for name, text in default_questionnaires().items()}
    questions = sum(
        len(parse_toml(forms[name], Questionnaire, name).questions)
        for name in protocol.all_questionnaires
    )
    if grid:
        seconds = fmean(each.info.seconds for each in grid.files if each.info)
        return session_length(protocol, grid_materials(grid), Workload(seconds, 0, questions))
    synthesis = default_synthesis()

    def lengths(sounds: Sequence[SynthesisedSound]) -> list[float]:
        return [
            model_gesture(each.gesture or "down-bow", synthesis.seed).seconds / each.speed
            for each in sounds
        ]

    test, training = lengths(synthesis.test), lengths(synthesis.training)
    return session_length(protocol, None, Workload(fmean(test), sum(training), questions))


def create_with_own_sounds(
    study: Study,
    protocol: Protocol,
    sounds: Sequence[ChosenFile],
    match_loudness: bool,
    progress: Progress,
) -> Study:
    """With no sounds, the study waits for them. A failure or a cancel leaves nothing behind."""
    with _undone_on_failure(study):
        write_empty_recipe(study.folder)
        if sounds:
            use_own_files(study.folder, sounds, (), match_loudness, progress)
        return Study.create(study.folder, protocol)


@contextmanager
def _undone_on_failure(study: Study) -> Iterator[None]:
    folders = (study.stimuli_folder, study.folder)
    absent = [folder for folder in folders if not folder.exists()]
    before = set(study.stimuli_folder.glob("*"))
    try:
        yield
    except BaseException:
        with suppress(OSError):
            for path in set(study.stimuli_folder.glob("*")) - before:
                if path.is_dir():
                    shutil.rmtree(path)
                else:
                    path.unlink()
            for folder in absent:
                folder.rmdir()
        raise


def has_papers_wording(study: Study) -> bool:
    try:
        protocol = study.load_protocol()
    except UserError:
        return False
    return _neutral(protocol, _untouched_questionnaires(study)) != protocol


def make_wording_neutral(study: Study) -> None:
    """Replace what is still as the default study has it. Whatever the lab has changed stays."""
    protocol, untouched = study.load_protocol(), _untouched_questionnaires(study)
    save_toml(study.protocol_path, _neutral(protocol, untouched), since=protocol)
    for name in untouched:
        study.questionnaire_path(name).unlink()


def _untouched_questionnaires(study: Study) -> set[str]:
    present = study.questionnaire_names()
    return {
        name
        for name, content in default_questionnaires().items()
        if name in present and study.questionnaire_path(name).read_bytes() == content
    }


def _neutral(protocol: Protocol, dropped: set[str]) -> Protocol:
    asked = {
        key: tuple(name for name in getattr(protocol, key) if name not in dropped)
        for key in ("questionnaires_before", "questionnaires")
    }
    # The default consent announces the questionnaires.
    keys = ["instructions"] if any(asked.values()) else ["instructions", "consent"]
    words = {
        key: getattr(NEUTRAL_WORDS, key)
        for key in keys
        if getattr(protocol.words, key) == getattr(Words(), key)
    }
    blocks = tuple(
        block.model_copy(update={"question": PREFERENCE_QUESTION})
        if block.question == PAPERS_BLOCK.question
        else block
        for block in protocol.blocks
    )
    return protocol.model_copy(
        update={**asked, "blocks": blocks, "words": protocol.words.model_copy(update=words)}
    )
