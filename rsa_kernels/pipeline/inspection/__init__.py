"""How a file is read, in words: what `rsa-study inspect` prints."""

import re
from collections.abc import Callable, Iterator

from rsa_kernels.errors import InputError, suggest
from rsa_kernels.inputs import archives
from rsa_kernels.pipeline.inspection import matrices, modal_tables, models, records, tables
from rsa_kernels.pipeline.inspection.request import Request


def _is_bundle(request: Request) -> bool:
    source = request.source
    return (source.is_workbook or archives.is_download(source.name, source.data)) and len(source.parts()) > 1


def _bundle(request: Request) -> Iterator[str]:
    source, parts = request.source, request.source.parts()
    yield f"{'sheets' if source.is_workbook else 'files'}: {len(parts)}; a path names one like '{parts[0].name}'"
    for part in parts:
        yield ""
        try:
            if _is_bundle(own := request.about(part)):
                yield f"{part.name}\nit holds several parts itself: inspect it by this path"
            elif not re.search(r"(?<![\w.])\d", own.head.text()) and own.head.data:
                yield f"{part.name}\nit holds only words"
            else:
                yield from describe(own)
        except InputError as error:
            yield f"not usable: {error}"


#: For each kind of file, how to know it and how to describe it. The first that knows a file takes it.
KINDS: dict[str, tuple[Callable[[Request], bool], Callable[[Request], Iterator[str]]]] = {
    "modal_tables": (modal_tables.is_modal_tables, modal_tables.describe),
    "bundle": (_is_bundle, _bundle),
    "script": (models.is_script, models.describe_script),
    "study": (models.is_study, models.describe_study),
    "matrix": (matrices.is_matrix, matrices.describe),
    "coherency": (tables.is_coherency, tables.describe_coherency),
    "diaphragms": (tables.is_diaphragms, tables.describe_table),
    "storeys": (tables.is_storeys, tables.describe_storeys),
    "spectrum": (tables.is_spectrum, tables.describe_spectrum),
    "record": (records.is_record, records.describe),
    "table": (lambda request: True, tables.describe_table),
}


def describe(request: Request, kind: str | None = None) -> Iterator[str]:
    """Lines on the file as a study would read it. They come as far as it can be read, before any refusal."""
    if kind is not None and kind not in KINDS:
        raise InputError(f"--as: '{kind}' is not a kind of file. {suggest(kind, KINDS)}")
    source = request.source
    name = kind or next(name for name, (knows, _) in KINDS.items() if knows(request))
    yield source.name
    yield f"read as: {name if name != 'bundle' else 'workbook' if source.is_workbook else 'archive'}"
    yield from KINDS[name][1](request)
