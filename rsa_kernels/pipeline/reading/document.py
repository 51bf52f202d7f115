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
from rsa_kernels.pipeline.reading import commas
from rsa_kernels.pipeline.reading.code_pages import decoded
from rsa_kernels.pipeline.reading.typography import as_yaml

MAX_STUDY_BYTES = 10_000_000
MAX_DEPTH = 30
MAX_VALUES = 2_000_000
_MAX_REPLAYED = 20_000

KeyPath = tuple[str | int, ...]
_WORDS: dict[str, Any] = {"": None, "~": None, "null": None, "true": True, "false": False}
_WORDS |= {".nan": float("nan"), ".inf": float("inf"), "+.inf": float("inf"), "-.inf": float("-inf")}
# Mappings whose keys are the user's own names, and so keep their letter case.
_NAMED = ("studies", "strengths", "post_yield_ratios", "parameters", "variables", "labels")
_TOO_MANY = f"it expands to more than {MAX_VALUES:,} values. Use `from`, `to` and `count`."


@dataclass
class Document:
    name: str
    folder: Path  # paths in the document are relative to it
    data: Any = None
    lines: dict[KeyPath, int] = field(default_factory=dict)
    remarks: dict[KeyPath, str] = field(default_factory=dict)  # on how the text was read

    def remarks_on(self, study: str) -> list[str]:
        return [remark for path, remark in self.remarks.items() if path[:2] in ((), ("studies", study))]

    def error(self, path: KeyPath, message: str) -> InputError:
        """An error at a path, on the line of the nearest part of it that was written."""
        line = next((self.lines[path[:n]] for n in range(len(path), -1, -1) if path[:n] in self.lines), None)
        place = ".".join(str(part + 1) if isinstance(part, int) else part for part in path)
        return InputError(f"{self.name}{f':{line}' if line else ''}: {f'{place}: ' if place else ''}{message}")


def read_document(path: str | os.PathLike[str]) -> Document:
    source = read_source(path, limit=MAX_STUDY_BYTES)
    folder = Path(path).absolute().parent
    text, remark = decoded(source, folder, lambda text: _parsed(Document(source.name, folder), text).data)
    return _parsed(Document(source.name, folder, remarks={(): remark} if remark else {}), text)


def _parsed(document: Document, text: str) -> Document:
    # Parsing two million values takes many seconds, and counting their separators none.
    if len(text) > 2 * MAX_VALUES:
        bare = re.sub(r"#.*", "", text)
        if bare.count(",") + bare.count("- ") > MAX_VALUES:
            raise document.error((), _TOO_MANY)
    try:
        events = yaml.parse(as_yaml(text), getattr(yaml, "CSafeLoader", yaml.SafeLoader))
        document.data = _Builder(document).whole(events)
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        problem = getattr(error, "problem", None) or getattr(error, "reason", "it cannot be parsed")
        raise InputError(
            f"{document.name}{f':{mark.line + 1}' if mark else ''}: this is not valid YAML ({problem}). "
            "Check the indentation (spaces, no tabs), brackets and quotes."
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


def axis_key(text: str) -> str:
    """A key, bare or dotted, in lower case up to the name of a user's own parameter or frame."""
    own = re.search(r"(?:^|\.)(?:parameters|post_yield_ratios)\.", text, re.IGNORECASE)
    return text[: own.end()].lower() + text[own.end() :] if own else text.lower()


def _key(text: str, path: KeyPath) -> str:
    return text if _holds_own_names(path) else axis_key(text)


def _holds_own_names(path: KeyPath) -> bool:
    """Whether the keys of the mapping at this path are the user's. A study's own name says nothing of that."""
    inside = [str(part) for part in path[2:]]
    if inside[:1] == ["grid"] and isinstance(path[-1], int) and inside[-2] in _NAMED:  # One value of such an axis.
        return True
    return path == ("studies",) or bool(
        inside and (inside[-1] in _NAMED or any("parameters" in part.split(".") for part in inside[:-1]))
    )


def _tagged(value: Any, path: KeyPath) -> Any:
    tag = path[-1:] in (("type",), ("kind",)) and not _holds_own_names(path[:-1])
    return value.lower() if tag and isinstance(value, str) else value


def scalar(text: str) -> Any:
    """What an unquoted word is: a number, true or false, nothing, or else text."""
    if len(text) > 400:
        return text
    if text.lower() in _WORDS:
        return _WORDS[text.lower()]
    if re.fullmatch(r"[-+]?[0-9]+(_[0-9]{3})*", text):
        return int(text)
    return float(text) if re.fullmatch(r"[-+]?(\.[0-9]+|[0-9]+(\.[0-9]*)?)([eE][-+]?[0-9]+)?", text) else text


@dataclass
class _Anchored:
    """A value that aliases repeat. It stands in the stream of events for each of them."""

    events: list[Any] = field(default_factory=list)
    size: int = 0  # in values, with its own aliases expanded
    height: int = 0  # in levels
    built: dict[tuple[bool, ...], Any] = field(default_factory=dict)


class _Builder:
    """Turns events into data. The limits count what aliases would expand to, without expanding them."""

    def __init__(self, document: Document) -> None:
        self._document, self._count, self._replayed = document, 0, 0
        self._anchors: dict[str, _Anchored] = {}

    def whole(self, stream: Iterator[Any]) -> Any:
        events = self._measured(stream)
        found = [self._node(next(events), events, ()) for event in events if isinstance(event, yaml.DocumentStartEvent)]
        if len(found := [data for data in found if data is not None]) > 1:
            raise self._document.error((), "it holds several YAML documents. Remove the `---` between them.")
        return found[0] if found else None

    def _measured(self, stream: Iterator[Any]) -> Iterator[Any]:
        depth = 0
        recording: list[tuple[str, int, _Anchored]] = []
        for event in stream:
            size, height = 1 + len(getattr(event, "value", "")) // 400, 0
            if isinstance(event, yaml.AliasEvent):
                if event.anchor not in self._anchors:
                    raise self._at(
                        event, f"*{event.anchor} has no finished &{event.anchor} above it. Quote it if it is text."
                    )
                anchored = event.anchored = self._anchors[event.anchor]  # type: ignore[attr-defined]
                size, height = anchored.size, anchored.height
            elif getattr(event, "anchor", None):
                recording.append((event.anchor, depth, _Anchored()))
            self._count += size
            depth += isinstance(event, yaml.CollectionStartEvent) - isinstance(event, yaml.CollectionEndEvent)
            if self._count > MAX_VALUES:
                raise self._at(event, _TOO_MANY)
            if depth + height > MAX_DEPTH:
                raise self._at(event, f"it is nested deeper than {MAX_DEPTH} levels. Flatten it.")
            for _, level, kept in recording:
                kept.events.append(event)
                kept.size, kept.height = kept.size + size, max(kept.height, depth + height - level)
            while recording and recording[-1][1] == depth:
                name, _, kept = recording.pop()
                self._anchors[name] = kept
            yield event

    def _node(self, event: Any, events: Iterator[Any], path: KeyPath) -> Any:
        self._document.lines.setdefault(path, event.start_mark.line + 1)
        if hasattr(event, "anchored"):
            return self._repeated(event.anchored, path)
        if event.tag and not re.fullmatch(r"!|tag:yaml.org,2002:(str|int|float|bool|null|seq|map)", event.tag):
            raise self._at(event, f"the tag {event.tag} is not supported. Write a plain value.")
        if isinstance(event, yaml.ScalarEvent):
            quoted = event.style or event.tag in ("!", "tag:yaml.org,2002:str")
            return _tagged(event.value if quoted else scalar(event.value), path)
        if isinstance(event, yaml.MappingStartEvent):
            return self._mapping(events, path)
        items: list[Any] = []
        written = []
        while not isinstance(inner := next(events), yaml.SequenceEndEvent):
            items.append(self._node(inner, events, (*path, len(items))))
            written.append(inner)
        if event.flow_style:
            self._check_commas(written, path)
        return items

    def _repeated(self, anchored: _Anchored, path: KeyPath) -> Any:
        """An alias's value. The first ones are built anew, so that errors find their lines; later ones are shared."""
        place = (_holds_own_names(path), _tagged("A", path) == "a", len(path) < 3)
        if place not in anchored.built or self._replayed < _MAX_REPLAYED:
            self._replayed += len(anchored.events)
            events = iter(anchored.events)
            anchored.built[place] = self._node(next(events), events, path)
        return anchored.built[place]

    def _check_commas(self, written: list[Any], path: KeyPath) -> None:
        try:
            remark = commas.check_list(written, next((part for part in path[::-1] if isinstance(part, str)), ""))
        except InputError as error:
            raise self._document.error(path, str(error)) from None
        if remark and path and isinstance(path[-1], str):
            self._document.remarks[path] = remark

    def _mapping(self, events: Iterator[Any], path: KeyPath) -> dict[str, Any]:
        own: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        seen: dict[str, int] = {}
        key, last = "", None
        while not isinstance(event := next(events), yaml.MappingEndEvent):
            event = event.anchored.events[0] if hasattr(event, "anchored") else event
            line, first = event.start_mark.line + 1, next(events)
            if not isinstance(event, yaml.ScalarEvent):
                raise self._at(event, "a key must be a plain word. Check the brackets and colons.")
            if commas.touch(last, event) and getattr(first, "value", None) == "":
                raise self._document.error((*path, key), commas.split_number(last, event))
            key, last = _key(event.value, path), first
            if key == "<<":
                value = self._node(first, events, (*path, key))
                for part in reversed(value if isinstance(value, list) else [value]):
                    if not isinstance(part, dict):
                        raise self._at(event, "`<<` merges only mappings. Give it an alias of one.")
                    merged |= part
                continue
            seen.setdefault(key, line)
            self._document.lines[(*path, key)] = line
            if key in own:
                raise self._document.error((*path, key), f"this key is repeated (first on line {seen[key]}). Keep one.")
            own[key] = self._node(first, events, (*path, key))
        return merged | own

    def _at(self, event: Any, message: str) -> InputError:
        return InputError(f"{self._document.name}:{event.start_mark.line + 1}: {message}")
