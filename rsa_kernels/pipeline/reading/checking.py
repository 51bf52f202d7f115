"""Checking one study at its first point, and wherever else its axes could make it wrong."""

import math
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from itertools import combinations, islice, product
from pathlib import Path
from typing import Any

import numpy as np

from rsa_kernels.dynamics.across_points import study_of
from rsa_kernels.errors import InputError, SettingError, placed, suggest
from rsa_kernels.inputs.files import MAX_FILE_BYTES, Source
from rsa_kernels.pipeline.reading.axes import Axis, Column, columns_of
from rsa_kernels.pipeline.reading.case_tables import TabulatedCases
from rsa_kernels.pipeline.reading.cases import ListedCases
from rsa_kernels.pipeline.reading.draws import DRAW, Draws
from rsa_kernels.pipeline.reading.grid import grid_listings
from rsa_kernels.pipeline.reading.listing import Listing, Place
from rsa_kernels.pipeline.reading.models import StudyModels, find_models
from rsa_kernels.pipeline.reading.points import Points
from rsa_kernels.pipeline.reading.search import Search, read_search, search_remarks
from rsa_kernels.pipeline.reading.validation import Files
from rsa_kernels.pipeline.store.models import Shelf, Unbuilt
from rsa_kernels.studies.base import Study
from rsa_kernels.studies.contract import Cost, Layout, merged
from rsa_kernels.studies.idle.rules import IdleSettings
from rsa_kernels.studies.kinds.custom import Custom
from rsa_kernels.studies.registry import KINDS
from rsa_kernels.studies.settings.values import shown
from rsa_kernels.studies.structural import WithStructure, solver_seconds

#: The keys of a study that say where it is computed, and are no settings of its kind.
POINT_KEYS = ("cases", "random", "grid", "search")
_RESERVED = ("status", "warning")
_DRAW_DIMENSIONS = ("statistic", "effect", "factor")
_MOST_REMARKS = 30
#: How many corners of a grid are looked at for remarks, and how many while a setting still seems idle.
_USUAL_CORNERS, _MOST_CORNERS = 12, 100


@dataclass
class CheckedStudy:
    name: str
    settings: Study  # at the first point
    axes: list[Axis]
    files: dict[str, Source]  # by the name that the study file gives
    written: dict[str, Any]  # its POINT_KEYS, as the study file has them
    batched: set[str] = field(default_factory=set)
    costs: list[Cost] = field(default_factory=list)  # at the points that were checked
    sizes: list[int] = field(default_factory=list)  # values per point, likewise
    solve: tuple[float, int] = (0.0, 0)  # the seconds and bytes of one eigenproblem, at the first of them
    layout: Layout = field(default_factory=lambda: Layout({}, {}))  # all that those points have
    approaches: list[str] | None = None  # unless they differ between points, or the kind has none
    remarks: list[str] = field(default_factory=list)
    search: Search | None = None
    models: StudyModels = field(default_factory=StudyModels)
    script: Path | None = None  # where a `custom` study's lies

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(axis.size for axis in self.axes)


def check_study(name: str, raw: Any, folder: Path, read: Files, shelf: Shelf) -> CheckedStudy:
    if not isinstance(raw, dict) or "kind" not in raw:
        raise SettingError("kind", f"it is missing. Give one of: {', '.join(KINDS)}.")
    if not isinstance(raw["kind"], str) or raw["kind"] not in KINDS:
        raise SettingError("kind", f"{shown(raw['kind'])} is not a kind of study. {suggest(raw['kind'], KINDS)}")
    used: dict[str, Source] = {}

    def files(path: str, limit: int) -> Source:
        used[path] = read(path, limit)
        return used[path]

    written = {key: raw[key] for key in POINT_KEYS if raw.get(key) is not None}
    listings = _listings(written, folder, files)
    points = Points({key: value for key, value in raw.items() if key not in POINT_KEYS}, listings, files, shelf)
    first = points.settings({})
    study = CheckedStudy(name, first, [points.axis(listing) for listing in listings], used, written, first.batched())
    study.remarks = [remark for listing in listings for remark in listing.remarks()]
    if isinstance(first, Custom):
        study.script = first.script_path(folder)
    study.models = find_models(name, points, study.axes, listings, shelf)
    study.remarks += study.models.remarks
    _check_points(study, points, listings)
    if study.models.unbuilt:  # The rest is checked once they are built.
        return study
    _check_plot(study)
    if "search" in written:
        with placed("search"):
            study.search = read_search(written["search"], study.axes, points.targets, study.layout)
        study.remarks += search_remarks(written["search"], study.search, study.axes, points.targets)
    return study


def _listings(written: dict[str, Any], folder: Path, files: Files) -> list[Listing]:
    listings: list[Listing] = []
    if isinstance(cases := written.get("cases"), list):
        listings.append(ListedCases(cases))
    elif cases is not None:
        with placed("cases"):
            if not isinstance(cases, str) or not cases or "\0" in cases:
                raise InputError("it must name a table, or list mappings like `{case: clinic, storeys: 2}`.")
            listings.append(TabulatedCases(files(cases, MAX_FILE_BYTES), folder))
    if "random" in written:
        listings.append(Draws(written["random"], folder))
    return listings + grid_listings(written.get("grid", {}), folder)


def _check_points(study: CheckedStudy, points: Points, listings: list[Listing]) -> None:
    layouts: list[Layout] = []
    idle, remarks = IdleSettings(), dict.fromkeys(study.remarks)
    for place, strict in _places(study.axes, listings):
        with _ignored_unless(strict), suppress(Unbuilt):
            settings = points.settings(place)
            with points.blamed(place), np.errstate(all="ignore"), study_of(math.prod(study.shape)):
                whole = settings.layout()
                layout = settings.kept(whole).with_errors()
                study.costs.append(settings.cost(layout))
                if isinstance(settings, WithStructure) and not layouts:
                    model = settings.model()
                    study.solve = solver_seconds(model), 8 * model.size * (model.max_modes or model.size)
                remarks |= dict.fromkeys(settings.remarks())
            study.sizes.append(layout.size)
            study.batched &= settings.batched()
            idle.add(settings, whole)
            layouts.append(layout)
    if not layouts:
        return
    for count, place in enumerate(islice(_corners(study.axes, listings), _MOST_CORNERS)):
        if count >= _USUAL_CORNERS and not idle.idle():
            break
        with suppress(InputError, Unbuilt), np.errstate(all="ignore"):
            settings = points.settings(place)
            idle.add(settings, settings.layout())
            remarks |= dict.fromkeys(settings.remarks())
    _check_names(layouts, listings)
    study.layout = merged(layouts)
    approaches = layouts[0].labels.get("approach")
    if "approaches" in type(study.settings).model_fields and all(
        own.labels.get("approach") == approaches for own in layouts
    ):
        study.approaches = approaches
    study.batched = {own.dotted for own in columns_of(study.axes) if _is_array(own, study)}
    study.remarks = [*remarks][:_MOST_REMARKS]
    if len(remarks) > _MOST_REMARKS:
        study.remarks.append(f"{len(remarks) - _MOST_REMARKS:,} more notes like these are left out.")
    if not study.models.unbuilt:  # A setting may act at a point that could not be checked yet.
        study.remarks += idle.remarks()


def _is_array(column: Column, study: CheckedStudy) -> bool:
    """Whether a column's values can go into one call: numbers, or lists of one length that no other axis changes."""
    if column.dotted not in study.batched or column.numeric:
        return column.dotted in study.batched
    return (
        f"{column.dotted}.0" in study.batched
        and all(isinstance(own, list) and len(own) == len(column.values[0]) for own in column.values)
        and not any(own.dotted.startswith(f"{column.dotted}.") for own in columns_of(study.axes))
    )


def _places(axes: list[Axis], listings: list[Listing]) -> Iterator[tuple[Place, bool]]:
    """The points to check, and whether an error there refuses the study rather than flagging the point."""
    yield {}, True
    for axis, listing in zip(axes, listings):
        for column, index in listing.worth_checking(axis.columns):
            yield listing.place(column.name, index), listing.STRICT or not column.numeric


def _corners(axes: list[Axis], listings: list[Listing]) -> Iterator[Place]:
    """Points away from the first along several axes, the furthest first. A setting may act or be clipped only there."""
    moves = [
        [*(listing.place(column.name, index) for column, index in listing.worth_checking(axis.columns))][::-1]
        for axis, listing in zip(axes, listings)
    ]
    for count in range(len(moves := [own for own in moves if own]), 1, -1):
        for moved in combinations(moves, count):
            yield from ({key: index for own in parts for key, index in own.items()} for parts in product(*moved))


@contextmanager
def _ignored_unless(strict: bool) -> Iterator[None]:
    try:
        yield
    except InputError:
        if strict:
            raise


def _check_names(layouts: list[Layout], listings: list[Listing]) -> None:
    shapes: dict[str, tuple[str, ...]] = {}
    own = {listing.name for listing in listings if listing.name not in listing.keys}
    taken = {*_RESERVED, *own, *(_DRAW_DIMENSIONS if DRAW in own else ())}
    for layout in layouts:
        for listing in listings:
            for key in set(listing.keys) & {*layout.variables, *layout.labels}:
                raise listing.error(key, None, "a result has this name too. Write the axis as a dotted path.")
        for name in layout.variables.keys() & {*layout.labels, *taken}:
            raise SettingError("structure.responses", f"the name '{name}' is taken. Rename that response.")
        for name, variable in layout.variables.items():
            if shapes.setdefault(name, variable.dims) != variable.dims:
                raise SettingError(
                    listings[-1].path_to("")[:1],
                    f"'{name}' would have other dimensions at some points. Write a study for each.",
                )


def _check_plot(study: CheckedStudy) -> None:
    known, plot = [*(axis.name for axis in study.axes), *sorted(study.layout.labels)], study.settings.plot
    for name in set(plot.at if plot and study.layout.variables else ()) - set(known):
        raise SettingError(("plot", "at", name), f"the results have no such dimension. {suggest(name, known)}")
