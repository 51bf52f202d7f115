"""A study file that is not Unicode. Its bytes do not say which code page they are in, so that must be shown."""

import codecs
import glob
import os
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from rsa_kernels.errors import InputError
from rsa_kernels.inputs.files import Source

# Windows's code pages, the Western one first; then those of DOS and the classic Mac.
_PAGES = [f"cp{n}" for n in (1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257, 1258, 874, 932, 936, 949, 950)]
_PAGES += ["cp850", "cp866", "mac_roman"]
_MAX_BYTES = 200_000  # The file is parsed once in each code page.
_CURE = "Save the file as UTF-8."


def decoded(source: Source, folder: Path, parse: Callable[[str], Any]) -> tuple[str, str | None]:
    """The text, and a remark if some of its letters are in doubt. `parse` turns text into data.

    A code page is taken if the choice changes no value, or if the files that the study names exist under it.
    Failing that it is the Western one, unless that makes nonsense of a word.
    """
    try:
        return source.text(strict=True), None
    except InputError:
        marked = source.data.startswith((codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        if marked or b"\0" in source.data or len(source.data) > _MAX_BYTES:
            raise
        text = source.data.decode(errors="replace")
        if len(re.findall(r"[^\x00-\x7f\ufffd]", text)) > text.count("\ufffd"):
            text = Source(source.name, text.encode()).text()  # UTF-8 with a stray byte, which a comment may hold
            if any("\ufffd" in word for word in _words(parse(text), set())):
                raise
            return text, None
    texts: dict[str, str] = {}
    words: dict[str, list[str]] = {}
    errors = []
    for page in _PAGES:
        try:
            texts[page] = Source(source.name, source.data.decode(page).encode()).text()
            words[page] = list(dict.fromkeys(_words(parse(texts[page]), set())))
        except UnicodeError:
            continue
        except InputError as error:
            errors.append(error)
            continue
        if all(word.isascii() for word in words[page]):
            return texts[page], None
    if not words:
        raise errors[0]
    files = {page: [word for word in own if _names_a_file(word, folder)] for page, own in words.items()}
    likely = [page for page in words if len(files[page]) == max(map(len, files.values()))]
    page = likely[0]
    if rival := next((word for other in likely for word in files[other] if word not in files[page]), None):
        raise source.error(f"it is not Unicode, and one of its paths could name '{rival}' or another file. {_CURE}")
    doubtful = [word for word in words[page] if any(word not in words[other] for other in likely)]
    if not doubtful:
        return texts[page], None
    for word in doubtful if len(likely) == len(words) else ():
        if page != _PAGES[0] or re.search(r"[^\x00-\x7f]{3}", word):
            line = texts[page].count("\n", 0, max(0, texts[page].find(word))) + 1
            raise source.error(f"it is not Unicode, and the letters of '{word[:40]}' cannot be told. {_CURE}", line)
    shown = next((word for word in doubtful if re.search(r"[^\W\x00-\x7f²³µ]", word)), doubtful[0])
    return texts[page], (
        f"{source.name} is not Unicode, and was read as {page}. If '{shown[:40]}' is misspelt, save it as UTF-8."
    )


def _words(data: Any, seen: set[int]) -> Iterator[str]:
    if isinstance(data, str):
        yield data
    elif isinstance(data, dict | list) and id(data) not in seen:
        seen.add(id(data))
        for item in [*data, *data.values()] if isinstance(data, dict) else data:
            yield from _words(item, seen)


def _names_a_file(word: str, folder: Path) -> bool:
    if word.isascii() or "\0" in word:
        return False
    path = os.path.expanduser(word.replace("\\", "/"))
    return os.path.exists(folder / path) or next(glob.iglob(path, root_dir=folder), None) is not None
