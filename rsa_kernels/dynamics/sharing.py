"""Solving an eigenproblem once for all the points that pose it."""

import hashlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import wraps
from typing import Any, TypeVar, cast

import numpy as np

#: The most that is kept. What comes after that is solved each time.
SHARED_BYTES = 100_000_000
_Solver = TypeVar("_Solver", bound=Callable[..., Any])


@dataclass
class _Kept:
    answers: dict[tuple[Any, ...], Any] = field(default_factory=dict)
    room: int = SHARED_BYTES


_KEPT: ContextVar[_Kept | None] = ContextVar("kept", default=None)


@contextmanager
def sharing() -> Iterator[None]:
    """Within this, a `shared` function answers from memory when its arguments have the same bytes as before."""
    token = _KEPT.set(_Kept())
    try:
        yield
    finally:
        _KEPT.reset(token)


def shared(solver: _Solver) -> _Solver:
    """Marks a pure function of arrays, sparse matrices and plain values that returns an array or a tuple of them."""

    @wraps(solver)
    def lookup(*arguments: Any, **named: Any) -> Any:
        if (kept := _KEPT.get()) is None or named:
            return solver(*arguments, **named)
        if (key := (solver, *map(_fingerprint, arguments))) in kept.answers:
            return _copied(kept.answers[key])
        answer = solver(*arguments)
        size = sum(1000 + own.nbytes for own in (answer if isinstance(answer, tuple) else [answer]))
        if size > kept.room:
            return answer
        kept.answers[key], kept.room = answer, kept.room - size
        return _copied(answer)

    return cast(_Solver, lookup)


def _fingerprint(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return value.shape, value.dtype, hashlib.sha256(np.ascontiguousarray(value).data).digest()
    if hasattr(value, "tocsr"):
        rows = value.tocsr()
        return rows.shape, *map(_fingerprint, (rows.data, rows.indices, rows.indptr))
    return value


def _copied(answer: Any) -> Any:
    return tuple(map(_copied, answer)) if isinstance(answer, tuple) else answer.copy(order="K")
