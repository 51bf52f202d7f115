"""The errors that users see, each with a message that names the place, the cause and the cure."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class InputError(ValueError):
    """A study file, or a file that it names, cannot be used as it stands."""


class SettingError(InputError):
    """An input error that belongs to one setting; `path` leads to it from the enclosing mapping."""

    def __init__(self, path: str | tuple[str | int, ...], message: str) -> None:
        super().__init__(message)
        self.path = tuple(path.split(".")) if isinstance(path, str) else path


class RunError(RuntimeError):
    """A run could not start or finish, although its input is valid."""


@contextmanager
def placed(*path: str | int) -> Iterator[None]:
    """Place the input errors raised within under one setting."""
    try:
        yield
    except InputError as error:
        raise SettingError((*path, *getattr(error, "path", ())), str(error)) from None


def suggest(word: object, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest choice, or lists them all if none is near."""
    options = list(choices)
    near = get_close_matches(str(word).lower()[:100], options, n=1)
    return f"Did you mean '{near[0]}'?" if near else f"Choose from: {', '.join(options)}."
