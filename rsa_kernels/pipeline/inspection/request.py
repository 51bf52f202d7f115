"""A file to inspect, with what its user adds to it."""

import re
from dataclasses import dataclass, replace
from functools import cached_property

from rsa_kernels.errors import InputError
from rsa_kernels.inputs.files import Source
from rsa_kernels.inputs.tables import Table, read_tables
from rsa_kernels.motion.records.agencies import FORMATS
from rsa_kernels.motion.records.lines import Lines

_HEAD = 300_000  # characters that suffice to know a file's kind


@dataclass(frozen=True)
class Request:
    source: Source
    unit: str | None = None
    time_step: float | None = None
    wrapped: bool = False
    abscissa: str | None = None
    column: str | None = None
    function: str | None = None
    length_unit: str | None = None
    force_unit: str | None = None
    vertical: str | None = None
    python: str | None = None
    case: str | None = None

    def about(self, source: Source) -> "Request":
        return replace(self, source=source)

    @cached_property
    def head(self) -> Source:
        """The first lines of the text; none if it is not text."""
        try:
            text = self.source.text()
        except InputError:
            text = ""
        text = "" if "\0" in text[:_HEAD] else text
        return Source(self.source.name, text[: text.find("\n", _HEAD) + 1 or None].encode())

    @cached_property
    def states_a_record(self) -> bool:
        """Whether the options or an agency's header say that this is a record."""
        head = Lines(self.head).head
        known = any(re.search(pattern, head, re.IGNORECASE | re.MULTILINE) for _, pattern, _ in FORMATS)
        return known or self.wrapped or self.time_step is not None

    @cached_property
    def tables(self) -> list[Table]:
        """The tables in its first lines."""
        try:
            return [] if self.states_a_record else read_tables(self.head)
        except InputError:
            return []

    def has_heading(self, pattern: str) -> bool:
        return any(re.fullmatch(pattern, heading) for table in self.tables for heading in table.keys)
