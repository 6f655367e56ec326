"""Reading a Dataset from a study, a table or the simulated example.

The database, the questionnaires and the sounds are imported only for a study or for covariates,
because a fit of a plain table should not wait for them.
"""

import os
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from acousmatic.errors import UserError
from acousmatic.files.ambiguity import Ambiguity
from acousmatic.files.cells import heading_key
from acousmatic.progress import Progress
from acousmatic.results.commands import flags_for
from acousmatic.results.dataset import Covariate, Dataset
from acousmatic.results.mallows.example import EXAMPLE, example_dataset
from acousmatic.tables.answers import AnswerTable, read_answers
from acousmatic.tables.options import ReadOptions
from analysis.comparisons import comparisons_of
from analysis.reliability import CatchTrial

if TYPE_CHECKING:
    from acousmatic.study.folder import Study
    from acousmatic.study.questionnaire import Scoring
    from acousmatic.tables.covariates import CovariateTable

Scorings = dict[str, tuple["Scoring", str]]  # by the score's name in lower case, with its note


def read_source(
    source: Path,
    reading: ReadOptions | None = None,
    *,
    covariates: Path | None = None,
    include_unfinished: bool = False,
    progress: Progress | None = None,
) -> Dataset:
    """`source` is a study folder, a table, or the word `example` if nothing has that name."""
    reading = reading or ReadOptions()
    is_example = str(source) == EXAMPLE and not source.exists()
    is_table = not (is_example or source.is_dir())
    if not is_table and (flags := flags_for(replace(reading, where=()))):
        raise UserError(f"{flags[0].partition('=')[0]} is for a table, and {source} is not one.")
    with _no_ways_offered():
        about_listeners = None if covariates is None else _read_covariates(covariates)
    later = reading.where
    if is_example:
        dataset = example_dataset(progress)
    elif source.is_dir():
        from acousmatic.study.folder import Study

        dataset = study_dataset(Study.open(source), include_unfinished=include_unfinished)
        dataset = replace(dataset, arguments=(_as_argument(source), *dataset.arguments[1:]))
    else:
        names = set(map(heading_key, about_listeners.values)) if about_listeners else set()
        later = tuple(each for each in reading.where if heading_key(each.column) in names)
        reading = replace(reading, where=tuple(each for each in reading.where if each not in later))
        dataset = table_dataset(read_answers(source, reading), source, reading)
    if covariates and about_listeners:
        with _no_ways_offered():
            known = [*dataset.comparisons.listeners, *dataset.left_out]
            dataset = with_covariates(dataset, about_listeners.for_listeners(known), covariates)
    return dataset.where(*later)


def _read_covariates(path: Path) -> "CovariateTable":
    from acousmatic.tables.covariates import read_covariates

    return read_covariates(path)


@contextmanager
def _no_ways_offered() -> Iterator[None]:
    """The options that an Ambiguity offers would be applied to the answers, not the covariates."""
    try:
        yield
    except Ambiguity as error:
        raise UserError(str(error)) from error


def _as_argument(path: Path) -> str:
    """A command would take -dash.csv for an option."""
    return os.path.join(os.curdir, path) if str(path).startswith("-") else str(path)  # noqa: PTH118


def study_dataset(
    study: "Study", *, include_unfinished: bool = False, ask: bool = False
) -> Dataset:
    """Raises PoolingUndecided rather than mix answers about different sounds.

    Different questions, scoring or rigs get a note, or with `ask` the same refusal.
    """
    from acousmatic.results.misheard import misheard_notes
    from acousmatic.store.inclusion import PoolingUndecided, select_answers
    from acousmatic.store.opening import open_database
    from acousmatic.store.records import Status, read_listeners, read_trials
    from acousmatic.store.safety.warnings import file_warnings
    from acousmatic.store.versions import read_versions
    from acousmatic.study.design import TrialKind

    database = open_database(study)
    chosen = select_answers(database, include_unfinished=include_unfinished)
    if ask and chosen.warning:
        raise PoolingUndecided(chosen.warning)
    if not chosen.trials:
        reasons = Counter(chosen.left_out.values())
        counts = "; ".join(f"{reason}: {count}" for reason, count in reasons.items())
        raise UserError(
            "This study has no answers to analyse yet. Run a listener to the end, or import "
            "a table." + (f" Listeners left out ({counts})." if counts else "")
        )

    scorings, versions = _standard_scorings(), read_versions(database)
    for version in versions:
        for form in version.snapshot.questionnaires.values():
            scorings |= {each.name.casefold(): (each, form.note) for each in form.scores}
    values: dict[str, dict[str, float | str]] = defaultdict(dict)
    for listener in chosen.listeners:
        for name, value in {**listener.covariates, **listener.scores}.items():
            values[name][listener.code] = value

    everyone = read_listeners(database)
    misheard = misheard_notes(study.folder, database, chosen.trials)
    return Dataset(
        name=study.name,
        origin="study",
        comparisons=comparisons_of(chosen.trials, chosen.items),
        arguments=(str(study.folder), *(["--include-unfinished"] if include_unfinished else [])),
        covariates={name: _covariate(name, column, scorings) for name, column in values.items()},
        left_out=chosen.left_out,
        unfinished=tuple(each.code for each in everyone if each.status is Status.UNFINISHED),
        pooling_reason=chosen.pooling_reason,
        pooled_across=tuple(chosen.pooled_across),
        conditions=tuple(chosen.conditions),
        versions=tuple(
            (version.snapshot, [each.code for each in everyone if each.version == version.number])
            for version in versions
        ),
        catch_trials=tuple(
            CatchTrial(trial.listener, trial.attribute, trial.choice, trial.expected)
            for trial in read_trials(database, every_kind=True)
            if trial.kind is TrialKind.CATCH
        ),
        notes=tuple(filter(None, [*file_warnings(database), chosen.warning, *misheard])),
    )


def table_dataset(table: AnswerTable, path: Path, reading: ReadOptions) -> Dataset:
    return Dataset(
        name=table.name,
        origin="table",
        comparisons=comparisons_of(table.answers),
        arguments=(_as_argument(path), *flags_for(reading)),
        notes=table.notes,
        filters=reading.where,
        rankings=table.layout == "rankings",
    )


def with_covariates(dataset: Dataset, table: "CovariateTable", path: Path) -> Dataset:
    """MSI and SAA get their usual bands.

    The table adds to a study's own covariates. For a table of answers it replaces any earlier
    one, since a command can name only one.
    """
    scorings, listeners = _standard_scorings(), set(dataset.comparisons.listeners)
    added = {
        name: _covariate(name, values, scorings).among(listeners)
        for name, values in table.values.items()
    }
    kept = {} if dataset.origin == "table" else dataset.covariates
    source, *options = dataset.arguments
    options = [option for option in options if not option.startswith("--covariates=")]
    return replace(
        dataset,
        covariates={**kept, **added},
        notes=(*dataset.notes, *table.notes),
        arguments=(source, *options, f"--covariates={path}"),
    )


def _covariate(name: str, values: Mapping[str, float | str], scorings: Scorings) -> Covariate:
    scoring, note = scorings.get(name.casefold(), (None, ""))
    if scoring is None or any(isinstance(value, str) for value in values.values()):
        return Covariate(dict(values))
    band_of = {code: scoring.band(float(value)) for code, value in values.items()}
    bands = {
        band.label: tuple(code for code in values if band_of[code] == band.label)
        for band in scoring.bands
    }
    return Covariate(dict(values), bands, note)


def _standard_scorings() -> Scorings:
    """Without their notes, which describe our wording and not the one behind imported scores."""
    from importlib import resources

    from acousmatic.files.toml import parse_toml
    from acousmatic.study.questionnaire import Questionnaire

    files = (resources.files("acousmatic.study") / "questionnaires").iterdir()
    forms = [parse_toml(file.read_text("utf-8"), Questionnaire, file.name) for file in files]
    return {each.name.casefold(): (each, "") for form in forms for each in form.scores}
