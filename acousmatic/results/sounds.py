"""The sounds of a study that the names in a dataset stand for."""

from collections.abc import Iterable
from contextlib import suppress
from typing import TypeVar

from acousmatic.errors import UserError
from acousmatic.results.dataset import Dataset
from acousmatic.stimuli.stimulus_set import Stimulus, load_stimuli
from acousmatic.store.opening import open_database
from acousmatic.store.records import read_listeners
from acousmatic.store.versions import read_versions
from acousmatic.study.folder import Study
from acousmatic.study.snapshot import HashedSound
from acousmatic.wording import natural_key, quoted

_Sound = TypeVar("_Sound", Stimulus, HashedSound)


def playable_names(study: Study, dataset: Dataset) -> list[str]:
    names = set(_heard(study, dataset))
    with suppress(UserError):  # the study has no sounds yet
        names.update(_by_name(load_stimuli(study.folder).test, dataset))
    return [name for name in dataset.comparisons.items if name in names]


def find_sound(study: Study, dataset: Dataset, name: str) -> Stimulus:
    """What the listeners heard, even if it was replaced since; else the sound now of that name."""
    if sound := _heard(study, dataset).get(name):
        try:
            return sound.locate(study.folder)
        except UserError as error:
            raise UserError(
                f"The version of {quoted(name)} that these listeners heard is no longer in "
                f"{study.stimuli_folder}."
            ) from error
    if stimulus := _by_name(load_stimuli(study.folder).test, dataset).get(name):
        return stimulus
    raise UserError(f"This study has no sound named {quoted(name)}.")


def _heard(study: Study, dataset: Dataset) -> dict[str, HashedSound]:
    """Where versions are pooled, the latest."""
    if dataset.origin != "study":
        return {}
    database, codes = open_database(study), set(dataset.comparisons.listeners)
    numbers = {each.version for each in read_listeners(database) if each.code in codes}
    versions = [each for each in read_versions(database) if each.number in numbers]
    return _by_name((sound for version in versions for sound in version.snapshot.test), dataset)


def _by_name(sounds: Iterable[_Sound], dataset: Dataset) -> dict[str, _Sound]:
    """In a material of these answers: the first, if they pool several."""
    materials: tuple[str, ...] = dataset.comparisons.materials
    fitting = [each for each in sounds if each.material in (*materials, "") or materials == ("",)]
    fitting.sort(key=lambda each: natural_key(each.material), reverse=True)
    return {each.name: each for each in fitting}
