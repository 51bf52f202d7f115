"""Checking one study at its first point, and wherever else its axes could make it wrong."""

import math
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from rsa_kernels.errors import InputError, SettingError, placed, suggest
from rsa_kernels.inputs.files import Source, read_source
from rsa_kernels.pipeline.reading import grid
from rsa_kernels.pipeline.reading.axes import Axis, coordinate
from rsa_kernels.pipeline.reading.document import Document, KeyPath
from rsa_kernels.pipeline.reading.targets import Target, find_target
from rsa_kernels.pipeline.reading.validation import Problems, validate, value_at, with_values
from rsa_kernels.studies.base import Study
from rsa_kernels.studies.contract import Cost, Layout
from rsa_kernels.studies.idle.rules import idle_settings
from rsa_kernels.studies.registry import KINDS
from rsa_kernels.studies.settings.values import shown

#: Axes of files, text or lists are validated value by value, so they have a lower limit.
MAX_LISTED_VALUES = 20_000
_RESERVED = ("status", "warning")


@dataclass
class CheckedStudy:
    name: str
    settings: Study  # at the first point
    axes: list[Axis]
    files: dict[str, Source]  # by the name that the study file gives
    batched: set[str] = field(default_factory=set)
    costs: list[Cost] = field(default_factory=list)  # at the points that were checked
    sizes: list[int] = field(default_factory=list)  # values per point, likewise
    remarks: list[str] = field(default_factory=list)

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(len(axis.values) for axis in self.axes)


class StudyChecker:
    def __init__(self, document: Document, name: str, raw: Any, cache: dict[str, Source]) -> None:
        if not isinstance(raw, dict) or "kind" not in raw:
            raise SettingError("kind", f"it is missing. Give one of: {', '.join(KINDS)}.")
        if not isinstance(raw["kind"], str) or raw["kind"] not in KINDS:
            raise SettingError("kind", f"{shown(raw['kind'])} is not a kind of study. {suggest(raw['kind'], KINDS)}")
        self._name, self._folder, self._cache = name, document.folder, cache
        self._data = {key: value for key, value in raw.items() if key != "grid"}
        self._specs = {} if raw.get("grid") is None else raw["grid"]
        self._used: dict[str, Source] = {}
        self._targets: dict[str, Target] = {}
        self._written: dict[str, list[Any]] = {}

    def load(self) -> CheckedStudy:
        self._read_grid()
        first = self._settings({})
        axes = [self._axis(name) for name in self._specs]
        study = CheckedStudy(self._name, first, axes, self._used, first.batched())
        shapes: dict[str, tuple[str, ...]] = {}
        idle = []
        for place in [{}, *({axis.name: index} for axis in axes for index in sorted(_worth_checking(axis)))]:
            settings = self._settings(place)
            with self._blamed(place), np.errstate(all="ignore"):
                layout = settings.kept(settings.layout()).with_errors()
                study.costs.append(settings.cost(layout))
            study.sizes.append(layout.size)
            study.batched &= settings.batched()
            study.remarks += [remark for remark in settings.remarks() if remark not in study.remarks]
            idle.append(idle_settings(settings))
            self._check_names(layout, shapes)
        study.remarks += [remark for path, remark in idle[0].items() if all(path in own for own in idle)]
        self._check_plot(first, {dim for dims in shapes.values() for dim in dims})
        study.batched &= {axis.dotted for axis in axes if axis.numeric}
        return study

    def _read_grid(self) -> None:
        if not isinstance(self._specs, dict) or len(self._specs) > grid.MAX_AXES:
            raise SettingError(
                "grid", f"it must map up to {grid.MAX_AXES} settings to their values, like `damping: [0.02, 0.05]`."
            )
        counts = {}
        for name, spec in self._specs.items():
            with placed("grid", name):
                counts[name] = grid.count_of(spec)
        _check_size(counts)
        kind = KINDS[self._data["kind"]]
        # Whole groups and their types come first, since they decide which other settings exist.
        for name in sorted(self._specs, key=lambda name: (name not in kind.model_fields, not name.endswith("type"))):
            try:
                with placed("grid", name):
                    target = find_target(name, kind, self._point({}))
                    if target.path in (other.path for other in self._targets.values()):
                        raise InputError("another axis varies the same setting. Keep one.")
                    self._written[name] = grid.written_values(self._specs[name], target, self._folder)
            except InputError:
                self._raise_if_types_are_wrong()
                raise
            self._targets[name] = target
        _check_size({name: len(values) for name, values in self._written.items()})

    def _raise_if_types_are_wrong(self) -> None:
        """An axis that matches nothing may only be the echo of a mistyped or missing structure or motion."""
        try:
            validate(self._point({}), self._file)
        except SettingError as error:
            for own in getattr(error, "errors", ()):
                if own.path[-1:] == ("type",) or (
                    own.path in (("structure",), ("motion",)) and own.path[0] not in self._specs
                ):
                    raise own from None

    def _axis(self, name: str) -> Axis:
        target, written = self._targets[name], self._written[name]
        values, names = [], []
        if target.plain and target.reader and None not in written:
            for index, value in enumerate(written):
                try:
                    values.append(target.reader.read(value))
                except InputError as error:
                    raise SettingError(self._place_of(name, index), str(error)) from None
            names = values
        elif len(written) > MAX_LISTED_VALUES:
            raise SettingError(
                ("grid", name), f"it has more than {MAX_LISTED_VALUES:,} values, the limit for this setting."
            )
        else:
            for index in range(len(written)):
                settings = self._settings({name: index})
                for kept, by_name in ((values, False), (names, True)):
                    kept.append(value_at(settings.model_dump(mode="json", context={"names": by_name}), target.path))
        labels, seen = coordinate(names), set()
        for index, label in enumerate(labels):
            if label in seen:
                raise SettingError(self._place_of(name, index), f"the value {label} is repeated. Give each value once.")
            seen.add(label)
        return Axis(name, target.path, values, labels, getattr(target.reader, "unit", ""), target.description)

    def _point(self, place: dict[str, int]) -> dict[str, Any]:
        return with_values(self._data, ((t.path, self._written[n][place.get(n, 0)]) for n, t in self._targets.items()))

    def _settings(self, place: dict[str, int]) -> Study:
        with self._blamed(place):
            return validate(self._point(place), self._file)

    @contextmanager
    def _blamed(self, place: dict[str, int]) -> Iterator[None]:
        """Move errors in a setting that an axis supplies to that axis, and name the point of any other."""

        def moved(error: InputError) -> SettingError:
            path: KeyPath = getattr(error, "path", ())
            for name, target in self._targets.items():
                if path[: len(target.path)] == target.path:
                    return SettingError(
                        (*self._place_of(name, place.get(name, 0)), *path[len(target.path) :]), str(error)
                    )
            where = "".join(f" (At {name} = {str(self._written[name][index])[:80]}.)" for name, index in place.items())
            return SettingError(path, f"{error}{where}")

        try:
            yield
        except InputError as error:
            raise Problems([moved(own) for own in getattr(error, "errors", [error])]) from None

    def _place_of(self, name: str, index: int) -> KeyPath:
        spec = self._specs[name]
        listed = isinstance(spec, list) and len(spec) == len(self._written[name])
        return ("grid", name, index) if listed else ("grid", name)

    def _file(self, name: str, limit: int) -> Source:
        if name not in self._cache:
            self._cache[name] = read_source(self._folder / os.path.expanduser(name), name, limit)
        self._used[name] = self._cache[name]
        return self._used[name]

    def _check_names(self, layout: Layout, shapes: dict[str, tuple[str, ...]]) -> None:
        for name in self._specs.keys() & {*layout.variables, *layout.labels}:
            raise SettingError(("grid", name), "a result has this name too. Write the axis as a dotted path.")
        for name in layout.variables.keys() & {*layout.labels, *_RESERVED}:
            raise SettingError("structure.responses", f"the name '{name}' is taken. Rename that response.")
        for name, variable in layout.variables.items():
            if shapes.setdefault(name, variable.dims) != variable.dims:
                raise SettingError(
                    "grid", f"'{name}' would have other dimensions at some points. Write a study for each."
                )

    def _check_plot(self, settings: Study, dims: set[str]) -> None:
        known = [*self._specs, *sorted(dims)]
        for name in set(settings.plot.at if settings.plot else ()) - set(known):
            raise SettingError(("plot", "at", name), f"the results have no such dimension. {suggest(name, known)}")


def _check_size(counts: dict[str, int]) -> None:
    if (points := math.prod(counts.values())) > grid.MAX_POINTS:
        raise SettingError(
            "grid", f"it has {points:,} points, past the limit of {grid.MAX_POINTS:,}. Coarsen it, or split the study."
        )


def _worth_checking(axis: Axis) -> set[int]:
    """Every file, word and list on an axis is checked in full; of its numbers, the extremes."""
    if not axis.numeric:
        return set(range(1, len(axis.values)))
    return {int(np.argmin(axis.values)), int(np.argmax(axis.values))} - {0}
