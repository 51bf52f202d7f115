"""The order of storeys, from the names that engineers give them."""

import re
import unicodedata
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from rsa_kernels._arrays import FloatArray, IntArray
from rsa_kernels.errors import InputError

_STOREY = "storey|story|st|s"
_FLOOR = "level|lvl|lev|lv|l|floor|flr|fl|f|piso|planta|nivel|niveau|n|etage|og|piano|kat|andar|lantai|层|階|楼|층"
_ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth", "tenth")
_BASE, _ROOF = -np.inf, np.inf
_WORDS = {
    _BASE: "base|foundations?|footings?|supports?|cimentacion",
    0.0: "g|gf|gl|ground|eg|rdc|pb|plantabaja",
    _ROOF: "roof|rf|r|top|azotea|cubierta|techo|dach|toit",
}
_CURE = "Number the storeys from 1 at the bottom, or add a column `elevation`."


@dataclass(frozen=True)
class _Level:
    rank: float  # NaN where the name does not tell
    series: str = ""  # the words around its number


class OrderError(InputError):
    def __init__(self, row: int, message: str) -> None:
        super().__init__(f"{message} {_CURE}")
        self.row = row


def is_ground(name: str) -> bool:
    """Whether a row of this name may be the ground that the building stands on, and not a storey."""
    return _level(name).rank <= 1


def disagrees(names: list[str]) -> bool:
    """Whether names, given from the bottom up, say that they are in another order."""
    ranks = _ranks([_level(name) for name in names])
    ranks = ranks[np.isfinite(ranks)]
    return bool((ranks[1:] < ranks[:-1]).any())


def order_by_name(names: list[str], ground: int | None = None) -> tuple[IntArray, list[str]]:
    """The rows from the bottom up, and any remarks. `ground` is a row that is no storey, and is left out."""
    levels = [_Level(_BASE) if row == ground else _level(name) for row, name in enumerate(names)]
    ranks = _ranks(levels)
    count = len(names) - (ground is not None)
    known = np.flatnonzero(~np.isnan(ranks))
    order = known[np.argsort(ranks[known], kind="stable")]
    for low, high in pairwise(order):
        if ranks[low] == ranks[high]:
            raise OrderError(
                high, f"'{names[low]}' and '{names[high]}' name one storey. Give each of 1 to {count} once."
            )
    remarks = []
    if len(known) < len(names):
        order = _as_listed(names, ranks, order)
        if len(names) > 1:
            remarks = [f"from the bottom up, the storeys are taken as {', '.join(names[row] for row in order)}."]
    steps = [(ranks[row], place, row) for place, row in enumerate(order) if 0 <= ranks[row] < _ROOF]
    for (low, below, before), (high, above, row) in pairwise(steps):
        if high - low > above - below and (low, high) != (12, 14):  # Many buildings have no 13th floor.
            raise OrderError(row, f"a storey is missing between '{names[before]}' and '{names[row]}'. Add it.")
    for rank, place, row in steps[:1]:
        # Floor 2 is often the first above the ground, but storey 2 never is.
        if rank > 1 + place - (ground is not None) + bool(re.fullmatch(_FLOOR, levels[row].series)):
            raise OrderError(row, f"the storeys below '{names[row]}' are missing. Add them.")
    return order[order != ground], remarks


def _as_listed(names: list[str], ranks: FloatArray, ranked: IntArray) -> IntArray:
    """Names that tell nothing keep their rows, if the others show which way the table runs."""
    rows, last = np.arange(len(names)), len(names) - 1
    if not last:
        return rows
    if len(ranked) == 1 and np.isinf(ranks[ranked[0]]) and ranked[0] in (0, last):
        steps = np.array([1 if (ranked[0] == 0) == (ranks[ranked[0]] == _BASE) else -1])
    else:
        steps = np.sign(np.diff(ranked))
    spelt = [name.lower() for name in names]
    if len(set(steps)) != 1 or (last > 1 and sorted(spelt) in (spelt, spelt[::-1])):
        unknown = int(np.flatnonzero(np.isnan(ranks))[0])
        raise OrderError(unknown, f"the names do not tell the order of the storeys: where is '{names[unknown]}'?")
    return rows[:: steps[0]]


def _ranks(levels: list[_Level]) -> FloatArray:
    """A series of unknown words counts if it is the only one. B1 and B2 are basements only under something else."""
    series = {level.series for level in levels if np.isfinite(level.rank)}
    strange = {own for own in series if not re.fullmatch(f"{_STOREY}|{_FLOOR}|b|", own)}
    doubtful = series & {"b"} if len(series) == 1 else strange if len(series - {"", "b"}) > 1 else set()
    return np.array([np.nan if level.series in doubtful else level.rank for level in levels])


def _level(name: str) -> _Level:
    text = "".join(c for c in unicodedata.normalize("NFD", name.lower()) if not unicodedata.combining(c))
    text = unicodedata.normalize("NFC", text)
    for number, word in enumerate(_ORDINALS, 1):
        text = text.replace(word, str(number))
    if match := re.fullmatch(r"(\D*?)((?<![^\s])-)?(\d{1,4})(?:[.,]0+)?(?:st|nd|rd|th)?(\D*)", text):
        series = re.sub(r"[\W_]+", "", match[1] + match[4])
        if re.fullmatch(rf"(?:{_FLOOR})?(?:b|basement|bsmt|ug|sotano)(?:{_FLOOR})?", series):
            return _Level(-int(match[3]), "b")
        return _Level(np.nan if "+" in text else int(match[3]) * (-1 if match[2] else 1), series)
    word = re.sub(r"[\W_]+|floor|level|storey|story|slab", "", text)
    return _Level(next((rank for rank, words in _WORDS.items() if re.fullmatch(words, word)), np.nan))
