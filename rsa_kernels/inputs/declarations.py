"""What the lines around a table declare about its numbers, and which lines are only prose."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from rsa_kernels.errors import InputError
from rsa_kernels.inputs import numbers, units
from rsa_kernels.inputs.files import Source

Line = tuple[int, str]

_NUMBER = r"(?P<value>1/\d+|\d*[.,]?\d+\.?(?:e[-+]?\d+)?)(?![\d:/]|[.,]\d)"
_WHOLE = r"(?P<value>\d{1,3}(?:,\d{3})+|\d+)(?:\.0*)?(?![\d:/%]|[.,]\d|e[-+\d])"
_SCALE = rf"(?P<value>\d+(?:,\d+)+(?:e[-+]?\d\d?)?|(?:\d+/(?=\d))?{units.SCALE_PATTERN})"
#: What a factor is for, if not for these numbers as they are meant: "for the MCE", "to get forces".
_PURPOSE = re.compile(r"\b(?:for|if|when|unless|to (?:get|obtain|give|convert|match|reach))\b", re.IGNORECASE)
_ACTUAL = re.compile(r"\b(?:actual|true|real|physical|correct)\b", re.IGNORECASE)
_TARGET = re.compile(
    rf"(?:\b(?:get|obtain|gives?|to|into|for|in|of)|\bby \S+) [\[(]?({units.ACCELERATION_PATTERN})", re.IGNORECASE
)
#: As in the input of a Fortran program: "0.01  ! time step".
_VALUE_THEN_NAME = re.compile(
    r"([\d.]+(?:e[-+]?\d+)?) (?:[!#%=:/-]+ ?)?"
    r"((?:dt|delta t|time step|sampling (?:rate|interval|frequency)|npts|(?:number|no\.) of \w+|scale factor)"
    r"(?: ?[\[(]\w+[\])])?)",
    re.IGNORECASE,
)
_FORMER = re.compile(r"\b(?:original\w*|previous|(?:re|down)sampled from|decimated from)\W*$", re.IGNORECASE)
_OTHER_SCALE = re.compile(r"\b(?:model|time|length|geometric|drawing|map|plot|axis)[ _-]$", re.IGNORECASE)
_IS = r"[\s:=,;\"|]*(?:(?:of|is|at)\b[\s:=]*)?"
_BRACKET = r"\.?[ _]?(?:[\[(](?P<before>[\w/ .%]{1,16})[\])]|(?:in[ _])?(?P<bare>m?s|sec|seconds|k?hz)\b)?"
_AFTER = r"[\s,;\[(]*(?P<after>(?:ms|msecs?|millisec\w*|s|secs?|seconds?|khz|hz|min\w*|us|μs)\b|%)?"
_POINTS = r"(?:(?:data|acc\w*|time)[ _]?)?(?:points|pts|samples|values|data|steps|rows|periods|datos|muestras|puntos)"
#: By kind, the ways to declare it.
_FORMS = {
    "step": [
        r"(?:dt|[δΔ]t|delta[ _-]?t|time[ _-]?(?:step|inc(?:rement)?|interval)(?:[ _]size)?"
        r"|step(?:[ _]size)?(?=\W*[:=(])"
        r"|sampl(?:e|ing)[ _-]?(?:interval|period|time|step)|(?:spaced|equal)[ ]intervals?|interval(?=\W*[:=(])"
        r"|intervalo(?: de (?:muestreo|tiempo))?|paso(?: de tiempo)?|zeitschritt"
        rf"|pas de temps){_BRACKET}{_IS}{_NUMBER}{_AFTER}",
        rf"(?:delta(?= ?[:=] ?0?\.0)|sampling(?=\W*[\d.]+ ?m?s)|时间间隔|采样间隔){_IS}{_NUMBER}{_AFTER}",
        rf"(?:sampled every|(?:at )intervals of|spaced at) {_NUMBER}{_AFTER}",
        rf"{_NUMBER} ?(?P<after>m?s|sec|seconds?) (?:time )?(?:steps?|intervals?)\b",
    ],
    "rate": [
        r"(?:sampl(?:e|ing)[ _-]?(?:rate|freq(?:uency)?\.?)|fs(?=[\s_(\[]*(?:hz\W*)?[:=])|sps"
        r"|samples[ _]per[ _]sec(?:ond)?"
        r"|sampled at|sampling(?=\W*\d+ ?hz)|rate(?=\W*\d+ ?hz)|(?:frecuencia|tasa) de muestreo|abtastrate)"
        rf"{_BRACKET}{_IS}{_NUMBER}{_AFTER}",
        rf"(?:samples/s(?:ec(?:ond)?)?|采样率|采样频率|サンプリング周波数){_IS}{_NUMBER}",
        # No earthquake is described by so high a frequency, so it is that of sampling.
        r"^\W*(?:freq(?:uency)?\W*)?(?P<value>[5-9]\d|\d{3,4})(?:\.0*)? ?hz\W*$",
        rf"{_NUMBER} ?(?:sps\b|(?:samples|points|pts)(?: per |/)s(?:ec(?:ond)?)?\b|hz sampling)",
    ],
    "count": [
        r"(?:npts|ndata|n_?samples|n_?points|nsteps|(?:no\.?|number|num\.?|n[uú]mero|total)[ _]?(?:(?:of"
        rf"|de)[ _])?{_POINTS}"
        rf"|sample[ _]count){_IS}{_WHOLE}",
        rf"^\W*(?:n(?= ?=)|np|nt|count|length|points|samples|values|rows)\s*[:=, ]\s*{_WHOLE}\W*(?:$|dt)",
        rf"^\W*{_WHOLE} (?:data )?(?:points|samples)\W*$",
    ],
    # A count in a sentence may be of something else, so it only ever confirms.
    "mentioned count": [rf"{_WHOLE} (?:acc\w* )?(?:data )?(?:points|samples|values)\b(?! per|/)"],
    "duration": [rf"(?:record[ _]?length|^\W*(?:total |record )?duration){_BRACKET}{_IS}{_NUMBER}{_AFTER}"],
    "damping": [
        rf"{_NUMBER} ?(?P<after>%|per ?cent)[ -]?(?:of )?(?:critical )?damp",
        r"(?:damp(?:ing|\.)?(?:[ _](?:ratio|value))?|amortiguamiento|zeta|xi"
        rf"|[ξζ]){_BRACKET}{_IS}{_NUMBER} ?(?P<after>%)?",
    ],
    "factor": [rf"multiply(?: [a-z]+){{0,3}} (?:by|with) {_SCALE}", rf"(?:to|must|should) be multiplied by {_SCALE}"],
    "divisor": [rf"divide(?: [a-z]+){{0,3}} by {_SCALE}", rf"(?:to|must|should) be divided by {_SCALE}"],
    # Whether these were applied, or are still to be, the words do not say.
    "doubtful scale": [
        r"(?:scal(?:e|ing)(?:[ _-]?factor)?|(?:conversion|calibration|multiplication|unit)[ _]factor|multiplier"
        r"|^\W*factor|factor de escala|(?:multiplied"
        rf"|divided) by)(?:\s*[\[(][^\])]*[\])])?{_IS}[x×]?{_SCALE}(?![\d:/]|\.\d)",
        rf"(?:values|data|numbers|acc\w*|ordinates|all)(?: are)?[\s:(\[]*(?:[x×*]|times) ?{_SCALE}"
        rf"(?![\d.e^-]* ?{units.ACCELERATION_PATTERN})(?<!\D[1-9])",
        rf"^\W*[x×] ?{_SCALE}\W*$",
        r"(?P<value>)(?:scale(?:[ _]?factor)?\W*\d+(?:\(\w+\))?/\d|(?:1 (?:count|unit|digit)|lsb) ?[:=] ?\.?\d)",
        r"(?P<value>)in (?:thousands|millions|hundreds|tenths|hundredths|thousandths)\b",
    ],
}
_PATTERNS = [(kind, re.compile(rf"(?<![^\W_])(?<![\d.,]\.){form}", re.I)) for kind in _FORMS for form in _FORMS[kind]]
_SECONDS = (("ms|milli", 1e-3), ("us|μs", 1e-6), ("min", 60.0), ("khz", 1e3))
_SERIES = re.compile(
    r"\b(?:component\w*|channel|chan|direction|veloc\w+|displ\w+|accel\w+|N-?S|E-?W|U-?D|vertical|north|east)\b", re.I
)
COMMENT = re.compile(r"\s*\"?(?:#(?![A-Z/0]+[!?]|N/A)|%|!|//)")


@dataclass(frozen=True)
class Declaration:
    """A count, a step or duration in s, a damping ratio or a factor, and where it stands.

    `unit` is the one that a factor is said to lead to, if any.
    """

    kind: str
    value: float
    line: int
    text: str
    unit: str = ""


class Declarations:
    """All that some lines declare. Two lines that disagree are refused when their kind is asked for."""

    def __init__(self, source: Source, lines: Iterable[Line]) -> None:
        self.source = source
        self.found = [
            Declaration(kind, value, number, quoted(text), _target(text) if kind == "factor" else "")
            for number, text in lines
            for kind, value in declared_in(text)
        ]

    def all(self, kind: str) -> list[Declaration]:
        return [found for found in self.found if found.kind == kind]

    def one(self, kind: str) -> Declaration | None:
        if not (found := self.all(kind)):
            return None
        first, *others = found
        for other in others:
            if abs(other.value - first.value) > (kind != "count") * 2e-3 * first.value:
                raise self.source.error(
                    f"{other.text} contradicts the {kind} in {first.text} (line {first.line}). Mend one.", other.line
                )
        return first

    def scale(self) -> float:
        """The factor by which the header says to multiply the values."""
        for doubtful in self.all("doubtful scale"):
            if doubtful.value != 1:
                raise self.in_doubt(doubtful)
        return found.value if (found := self.one("factor")) else 1.0

    def in_doubt(self, scale: Declaration) -> InputError:
        return self.source.error(
            f"the header line {scale.text} gives a scale, but not whether it was applied. Remove the scale "
            "if the numbers are in their stated unit; else write it like 'multiply by 0.001'.",
            scale.line,
        )


def declared_in(line: str) -> Iterator[tuple[str, float]]:
    """Each kind that a line declares, with its value. A rate is given as a step, and a divisor as a factor."""
    line = " ".join(line[:400].split())
    if swapped := _VALUE_THEN_NAME.fullmatch(line):
        line = f"{swapped[2]} = {swapped[1]}"
    kinds: set[str] = set()
    for kind, pattern in _PATTERNS if re.search(r"\d|in ", line) else ():
        for match in pattern.finditer(line) if kind not in kinds else ():
            if kind == "doubtful scale" and (kinds & {"factor", "divisor"} or _is_applied(line)):
                continue
            before = line[: match.start()]
            if _FORMER.search(before) or (kind == "doubtful scale" and _OTHER_SCALE.search(before)):
                continue
            kinds.add(kind)
            value = _value(kind, match)
            if _is_history(kind, match, value) or _is_advice(kind, line, value):
                continue
            if kind in ("factor", "divisor") and not value:
                yield "doubtful scale", 0.0
            elif kind in ("rate", "divisor") and value:
                yield ("step" if kind == "rate" else "factor"), 1 / value
            elif value or kind in ("damping", "doubtful scale"):
                yield kind, value


def bears_on_numbers(line: str) -> bool:
    """Whether a line outside the data could change what they mean: it holds values, declares, or starts a series."""
    cells = re.findall(r"[^\s,;|\"]+", line[:400])
    values = sum(map(numbers.holds_value, cells))
    if not COMMENT.match(line) and (2 * values > len(cells) or re.match(r"\s*[-+]?\.?\d\S*\s*$", line)):
        return True
    stated = re.search(rf"\bunits?\b\W+(?:of |in )?{units.ACCELERATION_PATTERN}", line[:400], re.IGNORECASE)
    return bool(stated or any(declared_in(line)) or (_SERIES.search(line[:400]) and not is_summary(line)))


def is_summary(line: str) -> bool:
    """Whether a line gives a figure that was worked out from the data."""
    return bool(re.match(r"\W*(?:totals?|sum|summe|suma|max\w*|min\w*|mean|average|peak|rms|std|abs)\b", line, re.I))


def quoted(line: str) -> str:
    return f"'{' '.join(line.split()).strip(',;')[:70]}'"


def _is_applied(line: str) -> bool:
    return bool(
        re.search(r"(?i)\b(?:already|applied|scaled)\b|full[ -]scale|intensity|richter|magnitude", line)
    ) and not (re.search(r"(?i)\b(?:not|be)\b", line))


def _changes_unit(value: float) -> bool:
    return not value or units.is_power_of_ten(value) or units.is_gravity(value) or units.is_gravity(1 / value)


def _is_history(kind: str, match: re.Match[str], value: float) -> bool:
    """ "Multiplied by 0.5" tells how the values came about, whereas "multiplied by 1000" may tell how they are kept."""
    past = kind == "doubtful scale" and re.match("(?i)multiplied|divided", match[0])
    return bool(past) and 0.1 < value < 10 and not _changes_unit(value)


def _is_advice(kind: str, line: str, value: float) -> bool:
    """Whether a factor leads to something other than what the file holds, like "multiply by 1.5 for the MCE"."""
    if kind not in ("factor", "divisor") or _target(line) or _ACTUAL.search(line):
        return False
    return bool(_PURPOSE.search(line)) and 0.1 < value < 10 and not _changes_unit(value)


def _target(line: str) -> str:
    """The unit of acceleration that a line's factor leads to."""
    line = " ".join(line[:400].split())
    found = [match for match in _TARGET.finditer(line) if not re.match(r"\W*(?:to|into)\b", line[match.end() :])]
    led = [match for match in found if re.search(r"(?i)\b(?:get|obtain|gives?|to|into|for|by)\b", line[: match.end()])]
    return led[-1][1] if led else ""


def _scale_value(text: str) -> float:
    """0 where it cannot be told, as in 1,250."""
    if "/" in text:
        over, under = map(units.scale_value, text.split("/"))
        return over / under if under else 0.0
    if re.fullmatch(r"1(?:0{0,2}(?:,000)+)", text):
        return float(text.replace(",", ""))
    if "," in text:
        return numbers.parse(text, ",") if numbers.marks(text) == [","] else 0.0
    return units.scale_value(text)


def _value(kind: str, match: re.Match[str]) -> float:
    groups, text = match.groupdict(), match["value"]
    if "count" in kind:
        return float(text.replace(",", ""))
    if kind in ("factor", "divisor", "doubtful scale"):
        return _scale_value(text) if text else 0.0
    if text.startswith("1/"):
        value = 1 / float(text[2:]) if float(text[2:]) else 0.0
    else:
        value = float(re.sub(r"\.(?=$|[eE])", "", text.replace(",", ".")))
    unit = (groups.get("before") or groups.get("bare") or groups.get("after") or "").lower()
    if kind == "damping":
        return value / 100 if unit.startswith(("%", "per")) or value >= 1 else value
    if kind == "rate" and re.fullmatch("m?s|m?secs?|seconds?", unit):  # A "rate" in seconds is a step.
        return (1e3 if unit[0] == "m" else 1) / value if value else 0.0
    if kind == "step" and unit == "hz":
        return 1 / value if value else 0.0
    return value * next((size for names, size in _SECONDS if re.match(names, unit)), 1.0)
