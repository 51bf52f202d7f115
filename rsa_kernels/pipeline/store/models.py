"""Solved models in the store: each by its content, and found through its settings and the files that it read."""

import hashlib
import math
import os
import re
import shutil
from dataclasses import asdict, dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import IO, Any

from rsa_kernels.errors import RunError, SettingError
from rsa_kernels.inputs.files import Source
from rsa_kernels.opensees.runner.mirror import fingerprint
from rsa_kernels.pipeline.store.folder import Store, atomic, digest, read_json, source_digest, write_json
from rsa_kernels.reduction.model import ReducedModel
from rsa_kernels.studies.settings.solved import SolvedSettings

#: The task that tells jobs which models the plan chose. No study or block has a dot in its name.
_CHOSEN = "chosen.models"


class Unbuilt(Exception):
    """A model is not in the store, and is not to be built here."""


@dataclass(frozen=True)
class Entry:
    """What became of one model: its content's digest, or why there is none."""

    content: str = ""
    reads: dict[str, str] = field(default_factory=dict)  # fingerprints, by path from the study file
    failure: str = ""
    setting: list[str | int] | None = None  # the one at fault, if the study file is


@dataclass
class ModelJob:
    """Models that one run of a script gives, or one large model."""

    name: str
    members: dict[str, SolvedSettings] = field(default_factory=dict)  # by key
    files: dict[str, Source] = field(default_factory=dict)  # by digest
    study: str = ""
    seconds: float = 0.0
    megabytes: float = 0.0

    @property
    def resources(self) -> dict[str, int]:
        return {"minutes": math.ceil(2 + self.seconds / 20), "megabytes": int(self.megabytes)}


def key_of(settings: SolvedSettings) -> str:
    return digest([settings.recipe(), source_digest()])


def job_of(settings: SolvedSettings) -> str:
    shared = settings.model_dump(mode="json", include=set(settings.ONE_JOB)) if settings.ONE_JOB else settings.recipe()
    return digest(shared)


def models_folder(store: Store) -> Path:
    return store.root / "models"


def outcome_of(store: Store, job: str) -> Path:
    """A job's output: the entry of each of its models."""
    return models_folder(store) / f"{job}.built"


@dataclass
class Shelf:
    """Gives settings their models. With no store, those that it builds are kept in memory."""

    store: Store | None
    folder: Path  # the study file's
    builds: bool = False
    entries: dict[str, Entry | None] = field(default_factory=dict)  # by key, once looked for
    forgets: bool = False  # what the store holds is to be built again
    _unsaved: dict[str, bytes] = field(default_factory=dict)
    _fingerprints: dict[str, str] = field(default_factory=dict)

    @classmethod
    def planned(cls, store: Store) -> "Shelf":
        """For jobs: the models that the plan chose, whatever has been edited since. A search may need more."""
        task = read_json(store.task(_CHOSEN))
        entries: dict[str, Entry | None] = {key: Entry(**own) for key, own in task.get("entries", {}).items()}
        return cls(store, Path(task.get("folder", ".")), True, entries)

    def save_choice(self, store: Store) -> None:
        entries = {key: own for key, own in self.entries.items() if own and own.content}
        for key, entry in entries.items():
            if entry.content in self._unsaved:
                _put(store, key, entry, self._unsaved[entry.content])
        if entries:
            chosen = {key: asdict(entry) for key, entry in entries.items()}
            write_json(store.task(_CHOSEN), {"folder": str(self.folder.absolute()), "entries": chosen})

    def discard(self, store: Store) -> None:
        for key, entry in self.entries.items():
            shutil.rmtree(models_folder(store) / key, ignore_errors=True)
            if entry and entry.content:
                _content_file(store, entry.content).unlink(missing_ok=True)

    def has(self, settings: SolvedSettings) -> bool:
        return self._entry(key_of(settings)) is not None

    def get(self, settings: SolvedSettings) -> ReducedModel:
        content = self.entry(settings).content
        if content in self._unsaved:
            return _parsed(self._unsaved[content])
        assert self.store is not None
        return _loaded(_content_file(self.store, content))

    def entry(self, settings: SolvedSettings) -> Entry:
        """Raises the error that its job met, if any."""
        key = key_of(settings)
        if self._entry(key) is None and self.builds:
            settings.check_unsolved(self.folder)
            self.build({key: settings})
        if (entry := self._entry(key)) is None:
            raise Unbuilt
        if entry.failure:
            raise (
                RunError(entry.failure) if entry.setting is None else SettingError(tuple(entry.setting), entry.failure)
            )
        return entry

    def build(self, members: dict[str, SolvedSettings], log: IO[str] | None = None) -> dict[str, Entry]:
        group, built, start = list(members.values()), {}, self.folder.resolve()
        for key, solved in zip(members, group[0].solve(group, self.folder, log)):
            if isinstance(error := solved.model, Exception):
                setting = None if isinstance(error, RunError) else list(getattr(error, "path", ()))
                built[key] = Entry(failure=str(error), setting=setting)
                continue
            data = error.to_bytes()
            reads = {os.path.relpath(path, start) + "/" * path.endswith("/"): own for path, own in solved.reads.items()}
            built[key] = entry = Entry(hashlib.sha256(data).hexdigest(), reads)
            if self.store:
                _put(self.store, key, entry, data)
            else:
                self._unsaved[entry.content] = data
        self.entries |= built
        return built

    def _entry(self, key: str) -> Entry | None:
        if key not in self.entries:
            self.entries[key] = None if self.forgets or not self.store else self._current(self.store, key)
        return self.entries[key]

    def _current(self, store: Store, key: str) -> Entry | None:
        """One model is kept for each state of the files, so that undoing an edit builds nothing."""
        for path in sorted((models_folder(store) / key).glob("*.json")):
            found = read_json(path)
            if found.keys() != {"content", "reads"} or path.stem != digest(found["reads"]):
                continue
            unchanged = all(self._fingerprint(name) == then for name, then in found["reads"].items())
            if unchanged and fingerprint(str(_content_file(store, found["content"]))) == found["content"]:
                return Entry(**found)
        return None

    def _fingerprint(self, name: str) -> str:
        if name not in self._fingerprints:
            self._fingerprints[name] = fingerprint(os.path.join(self.folder.resolve(), name))
        return self._fingerprints[name]


def save_jobs(jobs: list[ModelJob], folder: Path, store: Store) -> None:
    for job in jobs:
        outcome_of(store, job.name).unlink(missing_ok=True)
        members: dict[str, Any] = {
            key: {"settings": own.model_dump(mode="json", exclude_defaults=True), "need": asdict(own.need)}
            for key, own in job.members.items()
        }
        names = {own.digest: own.name for own in job.files.values()}
        task = {"source": source_digest(), "folder": str(folder.absolute()), "members": members, "names": names}
        write_json(store.task(job.name), task)


def unused_models(store: Store) -> list[Path]:
    """The files of models that the last plan did not choose."""
    chosen = {key: own for key, own in Shelf.planned(store).entries.items() if own}
    used = {_content_file(store, own.content) for own in chosen.values()}
    used |= {_record_file(store, key, own) for key, own in chosen.items()}
    files = (path for pattern in ("*.npz", "*.built", "*/*.json") for path in models_folder(store).glob(pattern))
    return [path for path in files if path not in used and re.fullmatch(r"[0-9a-f]{24,64}", path.stem)]


def _content_file(store: Store, content: str) -> Path:
    return models_folder(store) / f"{content}.npz"


def _record_file(store: Store, key: str, entry: Entry) -> Path:
    return models_folder(store) / key / f"{digest(entry.reads)}.json"


def _put(store: Store, key: str, entry: Entry, data: bytes) -> None:
    with atomic(_content_file(store, entry.content)) as temporary:
        temporary.write_bytes(data)
    write_json(_record_file(store, key, entry), {"content": entry.content, "reads": entry.reads})


@lru_cache(maxsize=4)
def _loaded(path: Path) -> ReducedModel:
    data = path.read_bytes()
    if hashlib.sha256(data).hexdigest() != path.stem:
        raise RunError(f"the stored model {path.stem[:12]} is damaged. Run again to build it anew.")
    return ReducedModel.from_bytes(data)


_parsed = lru_cache(maxsize=4)(ReducedModel.from_bytes)
