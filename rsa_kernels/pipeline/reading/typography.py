"""Quotes, dashes and backslashes as word processors and Windows users write them, made into YAML."""

import json
import re

_END = r"(?=[ \t]*(?:$|[,\]}]|:(?:\s|$)|[ \t]\#))"
_CURLY_PAIRS = [
    re.compile(rf"{pattern}{_END}", re.MULTILINE)
    for pattern in (
        r'[“”„]([^\n“”„"]*)[“”"]',
        r'"([^\n“”„"]*)[“”](?![^\n“]*")',
        r"[‘’‚]([^\n‘‚]{0,1000}?)[‘’']",
        r"'([^\n‘'‚]*)’(?![^\n‘]*')",
        r"«[ \u202f]?([^\n«»]*?)[ \u202f]?»",
    )
]
_DOUBLE = re.compile(r'"((?:[^"\\]|\\.)*+)"', re.DOTALL)
_DOUBLE_AS_TYPED = re.compile(rf'"([^"\n]*)"{_END}', re.MULTILINE)
_SINGLE = re.compile(r"'(?:[^']|'')*+'")
_ESCAPES = r'[\\"/]|x[0-9A-Fa-f]{2}|u[0-9A-Fa-f]{4}|U[0-9A-Fa-f]{8}'
_CONTROLS = r"[0abtnvfreNLP_ \t]"
#: Keys of prose, the only values in which `\n` and its like can be meant.
_PROSE = ("title", "name")
_BETWEEN = re.compile(r"(?:\s+|\#.*|[-?:](?=\s)|---|[&!][^\s,\[\]{}]*)*")
_BLOCK_SCALAR = re.compile(r"[|>].*(?:\n[ \t]*$)*(?:\n( +).*(?:\n(?:\1.*|[ \t]*$))*)?", re.MULTILINE)
_PLAIN = re.compile(r"(?s:.)(?:[^\n:#]|:(?=\S)|(?<=\S)\#)*+")
_PLAIN_IN_FLOW = re.compile(r"(?s:.)(?:[^\n:#,\[\]{}]|:(?=[^\s,\[\]{}])|(?<=\S)\#)*+")
_SURROGATES = re.compile(r"\\\\|(\\u[dD][89abAB][0-9a-fA-F]{2}\\u[dD][c-fC-F][0-9a-fA-F]{2})")
_DASH = re.compile(r"[–—−](?=[ .\d])")


def as_yaml(text: str) -> str:
    """The text with the same lines. Marks are changed only where a value starts, never inside one or a comment."""
    text = text.replace("\u00a0", " ")
    if "```" in text:  # copied from a web page, with its fences
        text = re.sub(r"(?m)^```\w* *$", "", text)
    if not re.search(r"[\\“”„‘’‚«–—−]", text):
        return text
    parts, at, depth, key = [], 0, 0, ""
    while at < len(text):
        if (gap := _BETWEEN.match(text, at)) and gap[0]:
            part, at = gap[0], gap.end()
        elif text[at] in "[]{}," or (depth and text[at] == ":"):
            depth = max(0, depth + (text[at] in "[{") - (text[at] in "]}"))
            part, at = text[at], at + 1
        elif _DASH.match(text, at):
            part, at = "-", at + 1
        else:
            part, at = _value(text, at, depth > 0, key in _PROSE)
            key = part.strip("'\" ").lower() if text[at : at + 1] == ":" else key
        parts.append(part)
    return "".join(parts)


def _value(text: str, at: int, in_flow: bool, prose: bool) -> tuple[str, int]:
    """The scalar that starts here, and where it ends."""
    for pair in _CURLY_PAIRS:
        if found := pair.match(text, at):
            return _literal(found[1]), found.end()
    double, typed = _DOUBLE.match(text, at), _DOUBLE_AS_TYPED.match(text, at)
    if typed and "\\" in typed[1]:
        meant = double[1] if double and "\n" not in double[1] else typed[1]
        escapes = rf"\\(?:{_ESCAPES}|{_CONTROLS})" if prose else rf"\\(?:{_ESCAPES})"
        if "\\" in re.sub(escapes, "", meant) or re.match(r"(?:[A-Za-z]:|\.\.?)\\[^\\]", meant):
            return _literal(typed[1]), typed.end()
    found = double or _SINGLE.match(text, at) or _BLOCK_SCALAR.match(text, at)
    found = found or (_PLAIN_IN_FLOW if in_flow else _PLAIN).match(text, at)
    assert found
    return _SURROGATES.sub(_joined, found[0]) if found is double else found[0], found.end()


def _joined(escape: re.Match[str]) -> str:
    """JSON writes a character past U+FFFF as two escapes, which YAML refuses."""
    return json.loads(f'"{escape[0]}"') if escape[1] else escape[0]


def _literal(value: str) -> str:
    return "'" + value.replace("'", "''") + "'"
