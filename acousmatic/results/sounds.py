"""The sounds of a study that the names in a dataset stand for."""

from contextlib import suppress

from acousmatic.audio.clip import Clip
from acousmatic.errors import UserError
from acousmatic.results.dataset import Dataset
from acousmatic.stimuli.stimulus_set import load_stimuli
from acousmatic.store.opening import open_database
from acousmatic.store.records import read_listeners
from acousmatic.store.versions import read_versions
from acousmatic.study.folder import Study
from acousmatic.study.snapshot import HashedSound
from acousmatic.wording import quoted


def playable_names(study: Study, dataset: Dataset) -> list[str]:
    names = set(_heard(study, dataset))
    with suppress(UserError):  # the study has no sounds yet
        names.update(stimulus.name for stimulus in load_stimuli(study.folder).test)
    return [name for name in dataset.comparisons.items if name in names]


def find_clip(study: Study, dataset: Dataset, name: str) -> Clip:
    """What the listeners heard, even if it was replaced since; else the sound now of that name."""
    if sound := _heard(study, dataset).get(name):
        try:
            return sound.locate(study.folder).clip
        except UserError as error:
            raise UserError(
                f"The version of {quoted(name)} that these listeners heard is no longer in "
                f"{study.stimuli_folder}."
            ) from error
    if stimulus := load_stimuli(study.folder).named(name):
        return stimulus.clip
    raise UserError(f"This study has no sound named {quoted(name)}.")


def _heard(study: Study, dataset: Dataset) -> dict[str, HashedSound]:
    """Where versions are pooled, the latest."""
    if dataset.origin != "study":
        return {}
    database, codes = open_database(study), set(dataset.comparisons.listeners)
    numbers = {each.version for each in read_listeners(database) if each.code in codes}
    versions = [each for each in read_versions(database) if each.number in numbers]
    return {sound.name: sound for version in versions for sound in version.snapshot.test}
