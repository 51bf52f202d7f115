"""Reading a whole study file, and checking all of it before anything runs."""

import os
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from rsa_kernels.errors import InputError, RunError, suggest
from rsa_kernels.inputs.deferred import Spool
from rsa_kernels.inputs.files import Source, read_source
from rsa_kernels.pipeline.reading.checking import CheckedStudy, check_study
from rsa_kernels.pipeline.reading.document import from_mapping, read_document
from rsa_kernels.pipeline.reading.models import merged_jobs
from rsa_kernels.pipeline.store.folder import Store
from rsa_kernels.pipeline.store.models import Entry, ModelJob, Shelf
from rsa_kernels.studies.base import UNIT_SYSTEMS
from rsa_kernels.studies.settings.values import Choice, Text

MAX_STUDIES = 200
_MAX_ERRORS = 10
_KEYS = ("title", "units", "studies")


@dataclass(frozen=True)
class StudyFile:
    title: str
    studies: list[CheckedStudy]
    shelf: Shelf
    failed: dict[str, Exception] = field(default_factory=dict)  # studies that their models stopped

    @property
    def model_jobs(self) -> list[ModelJob]:
        return merged_jobs([study.models for study in self.studies])


def load_study_file(
    study: str | os.PathLike[str] | Mapping[str, Any],
    store: Store | None = None,
    *,
    rebuild: bool = False,
    built: dict[str, Entry | None] | None = None,
) -> StudyFile:
    """Raises one InputError that lists the mistakes found, each with its line.

    Models that `store` lacks, or with `rebuild` all, are left to jobs; without a store they are built here. Once jobs
    have `built` them, a study that turns out wrong is set apart, so that the others can finish.
    """
    document = from_mapping(study) if isinstance(study, Mapping) else read_document(study)
    data, errors, studies = document.data, list[InputError](), []
    if not isinstance(data, dict):
        raise document.error((), "a study file is a mapping with `studies`. Start from `rsa-study init`.")
    for key in data.keys() - {*_KEYS, "$schema"}:
        cure = "Put each study under `studies:` and a name." if key == "kind" else suggest(key, _KEYS)
        raise document.error((key,), f"unknown key. {cure}")
    if not isinstance(data.get("studies"), dict) or not 0 < len(data["studies"]) <= MAX_STUDIES:
        raise document.error(("studies",), f"it must map 1 to {MAX_STUDIES} names to studies. See `rsa-study init`.")
    try:
        title = str(Text().read(data.get("title") or "Response spectrum studies"))
    except InputError as error:
        raise document.error(("title",), str(error)) from None
    try:
        units = Choice(*UNIT_SYSTEMS).read(data.get("units") or UNIT_SYSTEMS[0])
    except InputError as error:
        raise document.error(("units",), f"{error} It chooses only what the report shows.") from None
    sources, spool = dict[str, Source](), Spool()
    failed: dict[str, Exception] = {}
    shelf = Shelf(store, document.folder, builds=store is None, entries=built or {}, forgets=rebuild)

    def files(path: str, limit: int) -> Source:
        if path not in sources:
            sources[path] = spool.keep(read_source(path, path, limit, document.folder))
        return sources[path]

    for index, (name, raw) in enumerate(data["studies"].items()):
        try:
            _check_name(name, list(data["studies"])[:index])
            studies.append(check_study(name, raw, document.folder, files, shelf))
            studies[-1].remarks += document.remarks_on(name)
            studies[-1].settings = studies[-1].settings.shown_in(units)
        except InputError as error:
            own = [
                document.error(("studies", name, *getattr(e, "path", ())), str(e))
                for e in getattr(error, "errors", [error])
            ]
            errors, failed[name] = errors + own, InputError("\n".join(map(str, own[:_MAX_ERRORS])))
        except RunError as error:
            failed[name] = RunError(f"study '{name}' failed while building its model: {error}")
            if built is None:
                raise failed[name] from None
    if errors and built is None:
        more = [f"... and {len(errors) - _MAX_ERRORS} more."] * (len(errors) > _MAX_ERRORS)
        raise InputError("\n".join([*map(str, errors[:_MAX_ERRORS]), *more]))
    return StudyFile(title, studies, shelf, failed)


def _check_name(name: str, earlier: list[str]) -> None:
    def folded(text: str) -> str:
        return unicodedata.normalize("NFC", text).casefold()

    if not name.isprintable() or re.search(r"^[.\s]|[/\\]|\s$|^$", name) or len(name.encode()) > 120:
        raise InputError(
            "a study's name becomes a folder inside the output folder. Use up to 120 characters, "
            "with no slash, no leading dot and no space at either end."
        )
    if folded(name) in ("report.html", *map(folded, earlier)):
        raise InputError("this name is taken, at least on file systems that ignore letter case. Choose another.")
