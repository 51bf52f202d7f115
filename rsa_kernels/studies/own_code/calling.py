"""Calling a user's function for a batch of points. A point that fails does not spoil the others."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from rsa_kernels._arrays import FloatArray, IntArray
from rsa_kernels.studies.own_code.loading import own_traceback
from rsa_kernels.studies.own_code.returned import Declarations, Form, flattened

_MOST_TRACEBACKS = 5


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
        arrays = {name: np.array(own[points].tolist()) for name, own in self.varied.items()}
        try:
            returned = flattened(self.function(**self._fresh(), **arrays))
            values = [self._by_point(name, np.asarray(value), len(points)) for name, _, value in returned]
        except (Exception, SystemExit) as error:
            if len(points) == 1:
                self._failed(int(points[0]), error)
            for half in np.array_split(points, 2) if len(points) > 1 else ():
                yield from self.together(half)
            return
        yield (
            points,
            tuple((name, approach, own.shape[1:]) for (name, approach, _), own in zip(returned, values)),
            values,
        )

    def _fresh(self) -> dict[str, Any]:
        """A function that changed a list in place would make a point depend on those before it."""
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
    if type(value) is list:
        return [_copied(item) for item in value]
    return {name: _copied(item) for name, item in value.items()} if type(value) is dict else value
