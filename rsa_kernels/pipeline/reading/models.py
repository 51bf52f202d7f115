"""The distinct models among a study's points: which are stored, and which jobs would build the rest."""

import itertools
import math
from dataclasses import dataclass, field

from rsa_kernels.errors import InputError, SettingError, placed
from rsa_kernels.inputs.files import Source
from rsa_kernels.pipeline.reading.axes import Axis
from rsa_kernels.pipeline.reading.listing import Listing, Place, first_positions
from rsa_kernels.pipeline.reading.points import Points
from rsa_kernels.pipeline.store.models import ModelJob, Shelf, Unbuilt, job_of, key_of
from rsa_kernels.studies.settings.solved import SolvedSettings, shapes_model
from rsa_kernels.studies.settings.values import Settings

MAX_MODELS = 10_000


@dataclass
class StudyModels:
    reads: dict[str, str] = field(default_factory=dict)  # all that the built ones read
    unbuilt: dict[str, ModelJob] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)


def find_models(name: str, points: Points, axes: list[Axis], listings: list[Listing], shelf: Shelf) -> StudyModels:
    found = StudyModels()
    if not _may_have_models(points, axes, listings):
        return found
    choices = [_distinct(axis, listing) for axis, listing in zip(axes, listings)]
    if (count := math.prod(map(len, choices))) > MAX_MODELS:
        if not _at(points, {}):  # Small matrices, which need no job.
            return found
        raise SettingError("structure", f"the points make {count:,} models, past the limit of {MAX_MODELS:,}.")
    for parts in itertools.product(*choices):
        place = {key: index for part in parts for key, index in part.items()}
        try:
            settings = _at(points, place)
        except InputError:  # The check of points refuses it, or else the point is flagged.
            continue
        if settings:
            with points.blamed(place), placed("structure"):
                _enter(found, name, settings, shelf)
    return found


def _may_have_models(points: Points, axes: list[Axis], listings: list[Listing]) -> bool:
    """Most studies have none, and their axes are not to be validated value by value."""
    places: list[Place] = [{}]
    for axis, listing in zip(axes, listings):
        for column in axis.columns:
            if column.path in (("structure",), ("structure", "type")):
                places += [listing.place(column.name, index) for index in set(first_positions(column.values))]
    return any(isinstance(getattr(points.settings(place), "structure", None), SolvedSettings) for place in places)


def _distinct(axis: Axis, listing: Listing) -> list[Place]:
    columns = [column for column in axis.columns if shapes_model(column.path)]
    if not columns:
        return [{}]
    positions = sorted(set(first_positions(*(column.values for column in columns))))
    return [{key: at for own in columns for key, at in listing.place(own.name, index).items()} for index in positions]


def _at(points: Points, place: Place) -> SolvedSettings | None:
    structure = getattr(points.settings(place), "structure", None)
    with points.blamed(place), placed("structure"):
        return structure if isinstance(structure, SolvedSettings) and structure.needs_solving() else None


def _enter(found: StudyModels, study: str, settings: SolvedSettings, shelf: Shelf) -> None:
    try:
        found.reads |= shelf.entry(settings).reads
    except Unbuilt:
        found.remarks += [own for own in settings.check_unsolved(shelf.folder) if own not in found.remarks]
        name = job_of(settings)
        job = found.unbuilt.setdefault(name, ModelJob(name, study=study))
        job.members[key_of(settings)] = settings
        job.files |= {source.digest: source for source in _sources(settings)}
        job.seconds, job.megabytes = map(max, (job.seconds, job.megabytes), settings.solving_cost())


def _sources(value: object) -> list[Source]:
    if isinstance(value, Source):
        return [value]
    inner = vars(value) if isinstance(value, Settings) else value
    parts = inner.values() if isinstance(inner, dict) else inner if isinstance(inner, list) else ()
    return [source for part in parts for source in _sources(part)]


def merged_jobs(studies: list[StudyModels]) -> list[ModelJob]:
    """Studies that run the same script share its job."""
    jobs: dict[str, ModelJob] = {}
    for own in (job for study in studies for job in study.unbuilt.values()):
        job = jobs.setdefault(own.name, ModelJob(own.name, study=own.study))
        job.members |= own.members
        job.files |= own.files
        job.seconds, job.megabytes = max(job.seconds, own.seconds), max(job.megabytes, own.megabytes)
    return list(jobs.values())
