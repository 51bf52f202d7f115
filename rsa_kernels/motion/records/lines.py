"""What the readers share: a file's channels, and numbers in fixed-width or free fields."""

import math
import re
from dataclasses import dataclass

import numpy as np

from rsa_kernels._arrays import FloatArray
from rsa_kernels.errors import InputError
from rsa_kernels.inputs import units
from rsa_kernels.inputs.files import Source

NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eEdD][-+]?\d+)?"
_FORTRAN = re.compile(r"(\d*)\s*(?:\(?\s*\dP,?\s*)?[IFEGD]\s*(\d+)", re.IGNORECASE)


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
    """A text file's lines, read from a moving place."""

    def __init__(self, source: Source) -> None:
        self.source, self.at = source, 0
        self.lines = source.text().split("\n")
        while self.at < len(self.lines) - 1 and not self.lines[self.at].strip():
            self.at += 1
        self.head = "\n".join(line[:200] for line in self.lines[self.at : self.at + 130])

    def error(self, message: str) -> InputError:
        return self.source.error(message, min(self.at + 1, len(self.lines)))

    def truncated(self, detail: str) -> InputError:
        return self.error(f"the file is truncated or damaged: {detail}. Fetch it again.")

    def take(self, count: int) -> list[str]:
        if self.at + count > len(self.lines):
            raise self.truncated("it ends inside a header")
        self.at += count
        return self.lines[self.at - count : self.at]

    def find(self, pattern: str) -> re.Match[str] | None:
        """Move past the next line that matches, or stay if none does."""
        compiled = re.compile(pattern, re.IGNORECASE)
        for index in range(self.at, len(self.lines)):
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

    def numbers(self, count: int, width: int | None = None, *, to_end: bool = False) -> FloatArray:
        """Read `count` numbers in fields of `width` characters, or set apart by spaces and signs.

        With `to_end`, read all that follow, and insist only that there are no fewer.
        """
        values: list[float] = []
        while (to_end or len(values) < count) and self.at < len(self.lines):
            line = self.lines[self.at].rstrip()
            cells = [line[i : i + width] for i in range(0, len(line), width)] if width else line.split()
            try:
                row = [float(cell) for cell in cells] if not width or len(line) % width == 0 else None
            except ValueError:
                row = None
            values += row if row is not None and math.isfinite(sum(row)) else self._loose(line, width)
            self.at += 1
        if len(values) < count or (not width and self._ends_inside_a_number()):
            raise self.truncated(f"its header declares {count} values, but fewer are whole")
        return np.array(values if to_end else values[:count])

    def exactly(self, count: int) -> FloatArray:
        """The rest of the file, which may exceed `count` only by the padding of its last line."""
        values = self.numbers(count, to_end=True)
        if len(values) > count + 10 and values[count:].any():
            raise self.source.error(f"its header declares {count} values, but {len(values)} follow. Mend one.")
        return values[:count]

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
        *others, last = (re.sub(r"^[-+]?\d*", "", cell) for cell in re.findall(NUMBER, " ".join(self.lines[-12:])))
        lengths = {len(cell) for cell in others[-8:]}
        return len(lengths) == 1 and len(last) < lengths.pop()


def number(text: str) -> float:
    return float(text.lower().replace("d", "e"))


def field_width(fortran: str, default: int | None = None) -> int | None:
    """The width in a Fortran format such as (8F10.6) or (5(1PE14.7))."""
    match = _FORTRAN.search(fortran)
    return int(match[2]) or default if match else default
