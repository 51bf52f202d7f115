"""What the readers share: a file's channels, and numbers in fixed-width or free fields."""

import copy
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from rsa_kernels._arrays import FloatArray
from rsa_kernels.errors import InputError
from rsa_kernels.inputs import units
from rsa_kernels.inputs.declarations import Line, declared_in
from rsa_kernels.inputs.files import Source
from rsa_kernels.inputs.fortran import NUMBER, is_cut_short, number

MAX_SAMPLES = 5_000_000
_ROW = re.compile(r"\s*[-+]?\.?\d[-+\d\s.,eEdD]*")
_DAMAGED_ROW = re.compile(r"\s*[-+]?(?:\d*\.\d|nan\b|inf\b)", re.IGNORECASE)


@dataclass(frozen=True)
class Channel:
    """One series as the file has it. `unit` and `time_step` are None where the file does not say."""

    name: str
    values: FloatArray
    unit: str | None
    time_step: float | None
    quantity: str = "acceleration"
    remarks: tuple[str, ...] = ()  # what its user should be told
    aliases: tuple[str, ...] = ()  # other names that select it
    notes: tuple[Line, ...] = ()  # a plain file's words, which may state a scale or a peak


def quantity_of(words: str, unit: str | None) -> str:
    """What a series holds, by the words that describe it and by its unit."""
    text, symbol = words.lower(), (unit or "").lower().replace(" ", "")
    if re.search(r"count|volt", symbol) or symbol == "mv" or re.search(r"\bcounts\b", text):
        return "raw counts"
    if re.search(r"spectr", text):
        return "a spectrum"
    if not re.search(r"ac+el|\bacc", text):
        for pattern, quantity in ((r"(?<![a-z])vel", "velocity"), (r"(?<![a-z])d[ie]sp", "displacement")):
            if re.search(pattern, text):
                return quantity
    if not symbol or units.acceleration_factor(unit or ""):
        return "acceleration"
    if re.fullmatch(r"([cm]?m|in|ft)(/s(ec)?)?", symbol):
        return "velocity" if "/" in symbol else "displacement"
    return f"values in {unit}"


class Lines:
    """A text file's lines, or one channel's, read from a moving place."""

    def __init__(self, source: Source) -> None:
        self.source, self.at = source, 0
        self.lines = source.text().replace("\u00a0", " ").split("\n")
        self.end = len(self.lines)
        self.remarks: list[str] = []
        while self.at < self.end - 1 and not self.lines[self.at].strip():
            self.at += 1
        self.head = self._head()

    def _head(self) -> str:
        return "\n".join(line[:200] for line in self.lines[self.at : min(self.end, self.at + 130)])

    def sections(self, pattern: str) -> Iterator["Lines"]:
        """A part for each line that matches and so starts a channel. No row of numbers may be left unread."""
        compiled = re.compile(pattern, re.IGNORECASE)
        starts = [i for i in range(self.at, self.end) if compiled.search(self.lines[i][:400])]
        # A header may repeat its first line's words.
        starts[1:] = [stop for start, stop in pairwise(starts) if self._first_row(start, stop) < stop]
        before = self._part(self.at, starts[0] if starts else self.end)
        before.titles()
        if before.at < before.end:
            raise before.truncated("these numbers have no header that starts a channel")
        for start, stop in pairwise([*starts, self.end]):
            yield (part := self._part(start, stop))
            part.titles()
            if part.at < part.end:
                raise part.truncated("these numbers lie past the count that the header declares")

    def _part(self, start: int, stop: int) -> "Lines":
        part = copy.copy(self)
        part.at, part.end, part.remarks = start, stop, []
        part.head = part._head()
        return part

    def _first_row(self, start: int, stop: int) -> int:
        return next((i for i in range(start, stop) if _ROW.fullmatch(self.lines[i])), stop)

    def titles(self) -> str:
        """Move past the lines before the next row of numbers, and return them."""
        start, self.at = self.at, self._first_row(self.at, self.end)
        return "\n".join(line[:400] for line in self.lines[start : self.at])

    def error(self, message: str) -> InputError:
        return self.source.error(message, min(self.at + 1, len(self.lines)))

    def truncated(self, detail: str) -> InputError:
        return self.error(f"the file is truncated or damaged: {detail}. Fetch it again.")

    def take(self, count: int) -> list[str]:
        if self.at + count > self.end:
            raise self.truncated("it ends inside a header")
        self.at += count
        return self.lines[self.at - count : self.at]

    def find(self, pattern: str) -> re.Match[str] | None:
        """Move past the next line that matches, or stay if none does."""
        compiled = re.compile(pattern, re.IGNORECASE)
        for index in range(self.at, self.end):
            if match := compiled.search(self.lines[index][:400]):
                self.at = index + 1
                return match
        return None

    def need(self, pattern: str, what: str) -> re.Match[str]:
        if match := self.find(pattern):
            return match
        raise self.truncated(f"{what} is missing")

    def field(self, pattern: str, what: str) -> str:
        """The first group of a pattern in the header."""
        if match := re.search(pattern, self.head, re.IGNORECASE | re.MULTILINE):
            return match[1].strip()
        raise self.source.error(f"its header does not state {what}. Fetch the file again, or mend the header.")

    def numbers(self, count: int, width: int | None = None) -> FloatArray:
        """A block of `count` numbers in fields of `width` characters, or set apart by spaces and signs."""
        values = self._block(count, width)
        if any(values[count:]):
            self.at -= 1
            raise self.truncated(f"its header declares {count} values, but this line runs past them")
        return np.array(values[:count])

    def rest(
        self, samples: int, width: int | None = None, *, columns: int = 1, spare: int = 10, repeats: bool = False
    ) -> FloatArray:
        """The last block of a file, which words may follow. Up to `spare` samples more are kept, with a remark.

        A line written twice gives such a surplus too, and is refused unless the format `repeats` its rows.
        """
        first, count = self.at, samples * columns
        values = self._block(count, width, columns)
        last = self.at
        while self.at < self.end and (not (line := self.lines[self.at]).strip() or _starts_a_row(line)):
            values += self._row(width)
        rows = [line for line in self.lines[first : self.at] if line.strip()] if len(values) > count else []
        spills = any(line.strip() for line in self.lines[last : self.at])
        self._closing_words()
        if not repeats and not any(values[count:]):
            return np.array(values[:count])
        if len(values) % columns:
            raise self.truncated("a row lacks a channel")
        if len(values) > count:
            found = f"its header declares {samples} samples, but {len(values) // columns} follow"
            twice = next((row for row, again in pairwise(rows) if row == again and re.search("[1-9]", row)), None)
            if len(values) > count + spare * columns:
                raise self.source.error(f"{found}. Mend one.")
            if twice and spills and not repeats:
                raise self.source.error(f"{found}, and this line is repeated. Mend one.", self.lines.index(twice) + 1)
            self.remarks.append(f"{found}. All are kept.")
        return np.array(values)

    def _closing_words(self) -> None:
        for index in range(self.at, self.end):
            line = self.lines[index][:400]
            if _starts_a_row(line) or _declares(line):
                named = self.lines[self.at if _starts_a_row(line) else index].strip()[:40]
                raise self.error(
                    f"'{named}' follows the last declared value, with more that may bear on the numbers. "
                    "Keep one record in a file, and remove the rest."
                )
        self.at = self.end

    def _block(self, count: int, width: int | None, columns: int = 1) -> list[float]:
        if count > MAX_SAMPLES * columns:
            raise self.error(f"it declares {count // columns:,} samples; the limit is {MAX_SAMPLES:,}. Cut it.")
        if count < 0:
            raise self.truncated("its header gives no count")
        values: list[float] = []
        while len(values) < count and self.at < self.end:
            values += self._row(width)
        if len(values) < count:
            raise self.truncated(f"its header declares {count} values, but fewer are whole")
        return values

    def _row(self, width: int | None) -> list[float]:
        line = self.lines[self.at].rstrip()
        cells = [line[i : i + width] for i in range(0, len(line), width)] if width else line.split()
        try:
            row = [float(cell) for cell in cells] if not width or len(line) % width == 0 else None
        except ValueError:
            row = None
        row = row if row is not None and math.isfinite(sum(row)) else self._loose(line, width)
        self.at += 1
        if not width and self._ends_inside_a_number():
            raise self.truncated("it ends inside a number")
        return row

    def _loose(self, line: str, width: int | None) -> list[float]:
        """A line whose numbers run together, have Fortran exponents or are out of their columns."""
        if width and self.at == len(self.lines) - 1 and len(line) % width:
            raise self.truncated("it ends inside a number")
        cells = [line[i : i + width] for i in range(0, len(line), width)] if width else []
        if not cells or not all(re.fullmatch(rf"\s*{NUMBER}", cell) for cell in cells) or len(line) % (width or 1):
            cells = re.sub(r"(?<=[\d.])(?=[-+])", " ", line).replace(", ", " ").split()
        for cell in cells:
            if not re.fullmatch(rf"\s*{NUMBER}", cell) or not math.isfinite(number(cell)):
                raise self.error(
                    f"'{cell.strip()[:30]}' is not a finite number: the file is damaged or truncated. Fetch it again."
                )
        return [number(cell) for cell in cells]

    def _ends_inside_a_number(self) -> bool:
        """Whether a file without a final line end stops in a number shorter than its equal neighbours."""
        if self.at < len(self.lines) or self.lines[-1][-1:] in ("", " "):
            return False
        return is_cut_short(re.findall(NUMBER, " ".join(self.lines[-12:])))


def _starts_a_row(line: str) -> bool:
    return bool(_ROW.fullmatch(line) or _DAMAGED_ROW.match(line))


def _declares(line: str) -> bool:
    """A closing line may repeat a count or a duration, but not change the step or the scale."""
    return any(kind in ("step", "factor", "doubtful scale") for kind, _ in declared_in(line))
