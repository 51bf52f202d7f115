"""Calling a user's function for a batch of points. A point that fails does not spoil the others."""

import copy
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from rsa_kernels._arrays import FloatArray, IntArray
from rsa_kernels.errors import RunError
from rsa_kernels.motion.design import DesignSpectrum
from rsa_kernels.motion.record import Record
from rsa_kernels.studies.own_code.loading import own_traceback
from rsa_kernels.studies.own_code.returned import Declarations, Form, flattened

_MOST_TRACEBACKS = 5
#: How far a point alone may differ from itself among others. Solvers that step all points at once differ a little.
_SAME = 0.01
_UNCHANGEABLE = (int, float, str, bool, type(None), DesignSpectrum)
#: (point, ...) values by variable and approach.
_Arrays = dict[tuple[str, str | None], FloatArray]


@dataclass
class Calls:
    """`fixed` keywords are the same at every point, and `varied` ones are arrays of Python numbers."""

    function: Callable[..., Any]
    fixed: dict[str, Any]
    varied: dict[str, FloatArray]
    declarations: Declarations
    #: The points that failed, by the traceback of the first that failed in the same way.
    failures: dict[str, list[int]] = field(default_factory=dict)
    _tracebacks: dict[tuple[Any, ...], str] = field(default_factory=dict)

    def one_by_one(self, count: int) -> Iterator[tuple[IntArray, Form, list[FloatArray]]]:
        """The points of each form, and their (point, ...) arrays."""
        names, found = list(self.varied), dict[Form, tuple[list[int], list[list[Any]]]]()
        rows = zip(*(own.tolist() for own in self.varied.values())) if names else [()] * count
        for point, row in enumerate(rows):
            try:
                returned = flattened(self.function(**self._fresh(), **dict(zip(names, row))))
            except (Exception, SystemExit) as error:
                self._failed(point, error)
                continue
            form = tuple([(name, approach, getattr(value, "shape", ())) for name, approach, value in returned])
            points, values = found.get(form) or found.setdefault(form, ([], []))
            points.append(point)
            values.append([value for _, _, value in returned])
        for form, (points, values) in found.items():
            yield np.array(points), form, [np.array(column) for column in zip(*values)]

    def together(self, points: IntArray) -> Iterator[tuple[IntArray, Form, list[FloatArray]]]:
        """As `one_by_one`, from one call with arrays. If that fails, each half is tried."""
        try:
            found = self._with_arrays(points)
            ends = {at: self._with_arrays(points[[at]]) for at in (0, -1) if len(points) > 1}
        except (Exception, SystemExit) as error:
            if len(points) == 1:
                self._failed(int(points[0]), error)
            for half in np.array_split(points, 2) if len(points) > 1 else ():
                yield from self.together(half)
            return
        for at, alone in ends.items():
            _check_independent(found, alone, at)
        yield points, tuple((*key, own.shape[1:]) for key, own in found.items()), list(found.values())

    def _with_arrays(self, points: IntArray) -> _Arrays:
        arrays = {name: np.array(own[points].tolist()) for name, own in self.varied.items()}
        returned = flattened(self.function(**self._fresh(), **arrays))
        return {(name, own): self._by_point(name, np.asarray(value), len(points)) for name, own, value in returned}

    def _fresh(self) -> dict[str, Any]:
        """A function that changed a matrix or a record in place would make a point depend on those before it."""
        return {name: _copied(value) for name, value in self.fixed.items()}

    def _by_point(self, name: str, value: FloatArray, count: int) -> FloatArray:
        if value.ndim == len(self.declarations.dimensions(name) or ()):
            return np.broadcast_to(value, (count, *value.shape))
        if value.shape[:1] != (count,):
            raise TypeError(
                f"'{name}' has the shape {value.shape} for {count} points. Put the points along its first axis."
            )
        return value

    def _failed(self, point: int, error: BaseException) -> None:
        frames, lines = error.__traceback__, []
        while frames:
            lines.append(frames.tb_lineno)
            frames = frames.tb_next
        way = (type(error), *lines)
        if way not in self._tracebacks and len(self._tracebacks) < _MOST_TRACEBACKS:
            self._tracebacks[way] = own_traceback(error)
        self.failures.setdefault(self._tracebacks.get(way, type(error).__name__), []).append(point)


def _copied(value: Any) -> Any:
    if type(value) in _UNCHANGEABLE:
        return value
    if type(value) in (list, tuple):
        return type(value)(map(_copied, value))
    if isinstance(value, Record):  # A deep copy of a simulated one would be simulated again.
        acceleration, record = value.acceleration.copy(), copy.copy(value)
        vars(record)["acceleration"] = acceleration
        return record
    return copy.deepcopy(value)


def _check_independent(together: _Arrays, alone: _Arrays, at: int) -> None:
    """A sum over the points, or points along another axis, would give numbers that depend on how jobs are cut."""
    for key in together.keys() & alone.keys():
        among, own = together[key], alone[key][0]
        if among.ndim == own.ndim + 1:
            shared = tuple(slice(min(lengths)) for lengths in zip(own.shape, among.shape[1:]))  # Either may be padded.
            rounding = 1e-6 * np.abs(among).max(initial=0, where=np.isfinite(among)) + 1e-12
            if np.allclose(among[at][shared], own[shared], _SAME, rounding, equal_nan=True):
                continue
        raise RunError(
            f"with `arrays: true`, '{key[0]}' at a point depends on the other points in the call. Work on each entry "
            "of the arrays by itself, and return the points along the first axis; or remove `arrays`."
        )
