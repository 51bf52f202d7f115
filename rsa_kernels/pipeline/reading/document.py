"""A study file as plain data, with the line of every key.

PyYAML only parses here. Scalars follow YAML 1.2, so `1e-3` is a number and `no` is a word.
"""

import os
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from rsa_kernels.errors import InputError
from rsa_kernels.inputs.files import read_source

MAX_STUDY_BYTES = 10_000_000
MAX_DEPTH = 30
MAX_VALUES = 2_000_000

KeyPath = tuple[str | int, ...]
_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False}
_SPECIAL = {".nan": float("nan"), ".inf": float("inf"), "+.inf": float("inf"), "-.inf": float("-inf")}
# Mappings whose keys are the user's own names, and so keep their letter case.
_NAMED = ("studies", "strengths")


@dataclass
class Document:
    name: str
    folder: Path  # paths in the document are relative to it
    data: Any = None
    lines: dict[KeyPath, int] = field(default_factory=dict)

    def error(self, path: KeyPath, message: str) -> InputError:
        """An error at a path, on the line of the nearest part of it that was written."""
        line = next((self.lines[path[:n]] for n in range(len(path), -1, -1) if path[:n] in self.lines), None)
        place = ".".join(str(part + 1) if isinstance(part, int) else part for part in path)
        return InputError(f"{self.name}{f':{line}' if line else ''}: {f'{place}: ' if place else ''}{message}")


def read_document(path: str | os.PathLike[str]) -> Document:
    source = read_source(path, limit=MAX_STUDY_BYTES)
    document, text = Document(source.name, Path(path).absolute().parent), source.text(strict=True)
    text = text.replace("\u00a0", " ")
    try:
        document.data = _Builder(document).whole(yaml.parse(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader)))
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        problem = getattr(error, "problem", None) or getattr(error, "reason", "it cannot be parsed")
        raise source.error(
            f"this is not valid YAML ({problem}). Check the indentation (spaces, no tabs), brackets and quotes.",
            mark and mark.line + 1,
        ) from None
    return document


def from_mapping(study: Mapping[str, Any]) -> Document:
    """A study given from Python; tuples, arrays and paths may stand for lists and text."""
    document = Document("study", Path.cwd())

    def plain(value: Any, path: KeyPath) -> Any:
        if len(path) > MAX_DEPTH:
            raise document.error(path[:3], f"it is nested deeper than {MAX_DEPTH} levels. Flatten it.")
        value = value.tolist() if hasattr(value, "tolist") else value
        if isinstance(value, Mapping):
            return {(name := _key(str(key), path)): plain(item, (*path, name)) for key, item in value.items()}
        if isinstance(value, list | tuple | range):
            return [plain(item, (*path, index)) for index, item in enumerate(value)]
        return os.fspath(value) if isinstance(value, os.PathLike) else _tagged(value, path)

    document.data = plain(study, ())
    return document


def _key(text: str, path: KeyPath) -> str:
    return text if path and path[-1] in _NAMED and len(path) != 2 else text.lower()


def _tagged(value: Any, path: KeyPath) -> Any:
    return value.lower() if isinstance(value, str) and path[-1:] in (("type",), ("kind",)) else value


def _scalar(event: Any) -> Any:
    text = event.value
    if event.style or event.tag in ("!", "tag:yaml.org,2002:str") or len(text) > 400:
        return text
    if text.lower() in _WORDS | _SPECIAL:
        return (_WORDS | _SPECIAL)[text.lower()]
    if re.fullmatch(r"[-+]?[0-9]+(_[0-9]{3})*", text):
        return int(text)
    return float(text) if re.fullmatch(r"[-+]?(\.[0-9]+|[0-9]+(\.[0-9]*)?)([eE][-+]?[0-9]+)?", text) else text


class _Builder:
    """Turns events into data. An alias replays its anchor's events, so the limits count what it expands to."""

    def __init__(self, document: Document) -> None:
        self._document, self._count = document, 0
        self._anchors: dict[str, list[Any]] = {}

    def whole(self, stream: Iterator[Any]) -> Any:
        events = self._expanded(stream)
        found = [self._node(next(events), events, ()) for event in events if isinstance(event, yaml.DocumentStartEvent)]
        if len(found := [data for data in found if data is not None]) > 1:
            raise self._document.error((), "it holds several YAML documents. Remove the `---` between them.")
        return found[0] if found else None

    def _expanded(self, stream: Iterator[Any]) -> Iterator[Any]:
        depth = 0
        recording: list[tuple[str, int, list[Any]]] = []
        for event in stream:
            replayed = [event]
            if isinstance(event, yaml.AliasEvent):
                if event.anchor not in self._anchors:
                    raise self._at(
                        event, f"*{event.anchor} has no finished &{event.anchor} above it. Quote it if it is text."
                    )
                replayed = self._anchors[event.anchor]
            elif getattr(event, "anchor", None):
                recording.append((event.anchor, depth, []))
            self._count += len(replayed)
            depth += isinstance(event, yaml.CollectionStartEvent) - isinstance(event, yaml.CollectionEndEvent)
            if self._count > MAX_VALUES:
                raise self._at(event, f"it expands to more than {MAX_VALUES:,} values. Use `from`, `to` and `count`.")
            for _, _, kept in recording:
                kept += replayed
            while recording and recording[-1][1] == depth:
                name, _, kept = recording.pop()
                self._anchors[name] = kept
            yield from replayed

    def _node(self, event: Any, events: Iterator[Any], path: KeyPath) -> Any:
        self._document.lines.setdefault(path, event.start_mark.line + 1)
        if len(path) > MAX_DEPTH:
            raise self._at(event, f"it is nested deeper than {MAX_DEPTH} levels. Flatten it.")
        if event.tag and not re.fullmatch(r"!|tag:yaml.org,2002:(str|int|float|bool|null|seq|map)", event.tag):
            raise self._at(event, f"the tag {event.tag} is not supported. Write a plain value.")
        if isinstance(event, yaml.ScalarEvent):
            return _tagged(_scalar(event), path)
        if isinstance(event, yaml.MappingStartEvent):
            return self._mapping(events, path)
        items: list[Any] = []
        while not isinstance(inner := next(events), yaml.SequenceEndEvent):
            items.append(self._node(inner, events, (*path, len(items))))
        return items

    def _mapping(self, events: Iterator[Any], path: KeyPath) -> dict[str, Any]:
        own: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        seen: dict[str, int] = {}
        while not isinstance(event := next(events), yaml.MappingEndEvent):
            line = event.start_mark.line + 1
            if not isinstance(event, yaml.ScalarEvent):
                raise self._at(event, "a key must be a plain word. Check the brackets and colons.")
            key = _key(event.value, path)
            if key == "<<":
                value = self._node(next(events), events, (*path, key))
                for part in reversed(value if isinstance(value, list) else [value]):
                    if not isinstance(part, dict):
                        raise self._at(event, "`<<` merges only mappings. Give it an alias of one.")
                    merged |= part
                continue
            seen.setdefault(key, line)
            self._document.lines[(*path, key)] = line
            if key in own:
                raise self._document.error((*path, key), f"this key is repeated (first on line {seen[key]}). Keep one.")
            own[key] = self._node(next(events), events, (*path, key))
        return merged | own

    def _at(self, event: Any, message: str) -> InputError:
        return InputError(f"{self._document.name}:{event.start_mark.line + 1}: {message}")
