"""Units that a table states outside its headings: "Units: kN, m, t", or "Heights in mm"."""

import re
from collections.abc import Sequence

from rsa_kernels.errors import InputError

_SYMBOLS = {
    "N": r"[kmg]?n|kgf|tf|tonf|kips?|lbf|(?:kilo|mega)?newtons?",
    "m": r"[cmk]?m|ft|in|inch(?:es)?|feet|(?:centi|milli|kilo)?met(?:er|re)s?",
    "kg": r"kg|t|mt|tonnes?|tons?|lbs?|slugs?|kilograms?",
}
_DIMENSIONS = {"N": "force", "m": "length", "kg": "mass"}
_SI = re.compile(r"n|newtons?|m|met(?:er|re)s?|kg|kilograms?", re.IGNORECASE)
_SYMBOL = rf"(?:{'|'.join(_SYMBOLS.values())})"
_UNIT = rf"(?>{_SYMBOL}(?:[-·*./ ]?(?:{_SYMBOL}|rad|s|sec)(?:\^?\d)?){{0,3}}(?![\w/]))"
_KEYWORD = re.compile(r"\b(?:units?|unidad(?:es)?|unités?|unità|einheit(?:en)?|birim(?:ler)?)\b", re.IGNORECASE)
_PHRASE = re.compile(
    rf"(\w+)(?: (?:are|is|given|expressed))*(?:\s+(?:in|en)\s+|\s*[:=\[(]\s*)({_UNIT})(?=\s*(?:$|[,;.)\]]|and\b))", re.I
)
_LIST = re.compile(
    rf"(?:^|[\[(:]|\bin |\s-\s)\W*({_UNIT}(?:(?:[\s,;-]|and)+(?:{_UNIT}|s|sec|rad|C|F)){{0,8}})\W*$", re.I
)
#: What a phrase may speak for, besides one heading.
_GENERAL = re.compile(r"all|units?|values|dimensions?|lengths?|distances?|forces?|mass(?:es)?|stiffness(?:es)?", re.I)
_FOREIGN = re.compile(
    r"(?:load|reaction|shear|moment|displacement|drift|section|column|beam|slab|wall|bar|cover)s?|thickness(?:es)?",
    re.I,
)


def states_units(line: str) -> bool:
    return bool(_statements(line)) or bool(re.search(rf"{_KEYWORD.pattern}\s*[:=]", line, re.IGNORECASE))


def unit_for(heading: str, target: str, lines: list[str], settled: Sequence[str] = ()) -> str:
    """The unit that these lines give to a column of the dimension of `target`; empty if that is SI.

    Once a table leaves SI, nothing that it does not state is taken for granted. Lines do not count that speak only
    of things that no such table holds, or of the `settled` headings, which have their own units.
    """
    needed = [base for base in _SYMBOLS if re.search(rf"\b{base}\b", target)]
    stating = [line for line in lines if states_units(line) and not _is_aside(line, heading, settled)]
    if not needed or not stating:
        return ""
    found = [statement for line in stating for statement in _statements(line)]
    for subject, unit in found:
        if _names(subject, heading):
            return unit
    unread = [line for line in stating if not _statements(line) and not re.search(r"\bS\.?I\b|\bMKS\b", line)]
    if not unread and all(_SI.fullmatch(symbol) for _, unit in found for _, symbol in _symbols(unit)):
        return ""
    general = [pair for subject, unit in found if not subject or _GENERAL.fullmatch(subject) for pair in _symbols(unit)]
    chosen = {}
    for base in needed:
        symbols = {symbol.lower(): symbol for kind, symbol in general if kind == base}
        if len(symbols) != 1 or unread:
            raise InputError(
                f"the line '{(unread or stating)[0].strip()[:60]}' states units, but no single unit of "
                f"{_DIMENSIONS[base]}. Put the unit in the heading, like '{heading} [{target}]'."
            )
        chosen[base] = symbols.popitem()[1]
    return re.sub(r"\b(?:N|m|kg)\b", lambda base: chosen[base[0]], target)


def _names(subject: str, heading: str) -> bool:
    return bool(subject) and subject.lower() in (heading.lower() + ending for ending in ("", "s", "es"))


def _is_aside(line: str, heading: str, settled: Sequence[str]) -> bool:
    subjects = [subject for subject, _ in _statements(line)]
    # "Masses in t" speaks for an inertia too.
    of_a_mass = re.search(r"(?i)inertia|mass|^(?:mmi|[ij][pz]?)$", heading)
    return bool(subjects) and all(
        not _names(subject, heading)
        and (_FOREIGN.fullmatch(subject) or (not of_a_mass and any(_names(subject, own) for own in settled)))
        for subject in subjects
    )


def _statements(line: str) -> list[tuple[str, str]]:
    """Pairs of a subject, which is empty for the whole table, and units."""
    line = " ".join(line[:300].replace('"', " ").split()).strip(",; ")
    phrases = [(match[1], match[2]) for match in _PHRASE.finditer(line)]
    listed = match[1] if (match := _LIST.search(line)) and len(phrases) < 2 else ""
    if len(dict(_symbols(listed))) > 1 and all(len(unit) < len(listed) for _, unit in phrases):
        return [("", listed)]
    if len(phrases) < 2 and (keyword := _KEYWORD.search(line)):
        rest = re.sub(r"^\W*(?:(?:are|is)\s+)?in\s+(?=\w)", "", line[keyword.end() :], flags=re.IGNORECASE)
        if _symbols(rest) and re.match(rf"\W*(?:SI\W+)?(?:(?:are|is)\s+)?{_UNIT}", rest, re.IGNORECASE):
            return [("", rest)]
    return phrases


def _symbols(text: str) -> list[tuple[str, str]]:
    """Each symbol of force, length or mass, after the SI unit of its dimension."""
    words = re.findall(r"[^\W\d]+", re.sub(r"\b([kKMG]?N)([cm]?m)\b", r"\1 \2", text))
    return [(base, word) for word in words for base, names in _SYMBOLS.items() if re.fullmatch(names, word, re.I)]
