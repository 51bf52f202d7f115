"""The output folder's hidden store: where everything is, and how files appear whole or not at all.

Snakemake parses the workflow again for every cluster job, so this module imports nothing heavy.
"""

import fcntl
import hashlib
import json
import os
import re
import shutil
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import IO, Any

from rsa_kernels.errors import InputError, RunError
from rsa_kernels.pipeline.store import ownership
from rsa_kernels.pipeline.store.notices import UNFINISHED
from rsa_kernels.pipeline.store.ownership import stamp

STORE = ".store"
#: What each study publishes, in order. The report is a fourth product, of the whole run.
STAGES = ("data", "tables", "figures")
REPORT = "report"
#: Published with a study's figures.
FINDINGS = "findings.json"
HASH = "[0-9a-f]{24}"
PARTIAL = ".partial"
_PACKAGE = Path(__file__).parents[2]


def digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True, separators=(",", ":")).encode()).hexdigest()[:24]


@cache
def source_digest(*, presentation: bool = False) -> str:
    """A hash of the code that can change a number; or, with `presentation`, of the code that only shows it."""
    files = {}
    for path in _PACKAGE.rglob("*"):
        name = path.relative_to(_PACKAGE)
        shows = name.parts[0] == "report"
        if (
            path.suffix in (".py", ".html", ".js", ".css", ".csv")
            and name.parts[0] not in ("cli.py", "__main__.py", "_workflow")
            and shows == presentation
        ):
            files[name.as_posix()] = hashlib.sha256(path.read_bytes()).hexdigest()
    return digest(files)


def slug(name: str) -> str:
    """A study's name in characters that are safe in wildcards and shell commands."""
    plain = re.fullmatch("[a-z0-9][a-z0-9_]*", name) and name != REPORT
    return name if plain else f"{re.sub('[^A-Za-z0-9]+', '_', name)[:40]}-{digest(name)[:8]}"


@contextmanager
def atomic(path: Path) -> Iterator[Path]:
    """A temporary name that becomes `path` if the block ends well."""
    path.parent.mkdir(parents=True, exist_ok=True)
    temporary = path.with_name(f".{path.name}.{os.urandom(4).hex()}{PARTIAL}")
    try:
        yield temporary
        os.replace(temporary, path)
    finally:
        temporary.unlink(missing_ok=True)


def write_json(path: Path, value: Any) -> None:
    with atomic(path) as temporary:
        temporary.write_text(json.dumps(value, sort_keys=True))


def read_json(path: Path) -> dict[str, Any]:
    """The file's mapping; empty if it is missing or damaged."""
    try:
        value = json.loads(path.read_bytes())
    except (OSError, ValueError):
        return {}
    return value if isinstance(value, dict) else {}


@dataclass(frozen=True)
class Store:
    root: Path

    @classmethod
    def of(cls, out: str | os.PathLike[str]) -> "Store":
        folder = Path(out).absolute()
        if folder.exists() and not folder.is_dir():
            raise InputError(f"{out}: this is a file, not a folder. Give another output folder.")
        return cls(folder / STORE)

    @property
    def out(self) -> Path:
        return self.root.parent

    @property
    def plan(self) -> Path:
        return self.root / "plan.json"

    @property
    def cache(self) -> Path:
        return self.root / "cache"

    def block(self, key: str, name: str) -> Path:
        return self.root / key / f"{name}.npz"

    def blocks(self, key: str) -> list[Path]:
        return sorted(path for path in (self.root / key).glob("*.npz") if re.fullmatch(HASH, path.stem))

    def snapshot(self, file_digest: str) -> Path:
        return self.root / "inputs" / file_digest

    def task(self, name: str) -> Path:
        return self.root / "tasks" / f"{name}.json"

    def product(self, study: str, stage: str, version: str) -> Path:
        return self.root / "products" / study / f"{stage}-{version}"

    def manifest(self, study: str, stage: str) -> Path:
        return self.root / "published" / f"{study}.{stage}.json"

    def log(self, study: str, job: str) -> Path:
        return self.root / "logs" / study / f"{job}.log"

    def said(self) -> list[str]:
        """The findings of the report that is in place: a paragraph for each study."""
        return read_json(self.manifest(REPORT, REPORT)).get("said", [])

    def is_published(self, study: str, stage: str, version: str) -> bool:
        """Whether this version of a product is in place, and untouched since."""
        manifest = read_json(self.manifest(study, stage))
        folder = self.product(study, stage, version)
        return (
            manifest.get("version") == version
            and all(stamp(self.out / name) == then for name, then in manifest["files"].items())
            and all(stamp(folder / name) == then for name, then in manifest["made"].items())
            and folder.is_dir()
        )

    def publish(self, study: str, stage: str, version: str, files: dict[str, str], **facts: Any) -> None:
        """Put a product's files (by name there, to names under the output folder) in the place of the last one's.

        Snakemake deletes a job's outputs before it runs, so results are not its outputs but links to them.
        """
        folder, path = self.product(study, stage, version), self.manifest(study, stage)
        before, sums = read_json(path), {}
        for name, target in files.items():
            ownership.seal(folder / name)
            sums[target] = [ownership.checksum(folder / name)]
        if stage == STAGES[0] and before.get("version") != version:
            self._outdate(study)
        # Should this be cut short, the next attempt still knows every file that is ours, old or new.
        known = before.get("sums", {})
        during = before | {
            "version": None,
            "files": dict.fromkeys(sums) | before.get("files", {}),
            "sums": known | {target: list({*known.get(target, ()), *own}) for target, own in sums.items()},
        }
        write_json(path, during)
        for name, target in files.items():
            ownership.clear_folders(self.out, target)
            if not ownership.is_ours(self.out, target, during):
                ownership.set_aside(self.out / target)
            with atomic(self.out / target) as temporary:
                try:
                    os.link(folder / name, temporary)
                except OSError:
                    shutil.copyfile(folder / name, temporary)
        self._remove(before.get("files", {}).keys() - sums.keys(), before)
        if stage == REPORT:
            UNFINISHED.take_down(self.out)
        made = {item.name: stamp(item) for item in folder.iterdir()}
        published = {target: stamp(self.out / target) for target in files.values()}
        write_json(path, {"version": version, "files": published, "sums": sums, "made": made, **facts})
        for other in folder.parent.glob(f"{stage}-*"):
            if other != folder:
                shutil.rmtree(other, ignore_errors=True)

    def withdraw(self, study: str, stage: str) -> None:
        """Take a product's files out of the output folder, with any folder that this empties."""
        manifest = read_json(self.manifest(study, stage))
        self._remove(manifest.get("files", {}), manifest)
        self.manifest(study, stage).unlink(missing_ok=True)
        for folder in {Path(name).parent for name in manifest.get("files", {})} - {Path()}:
            with suppress(OSError):
                (self.out / folder).rmdir()

    def _outdate(self, study: str) -> None:
        """Before a dataset is replaced: what was made from the old one must not pass for the new one's."""
        if self.manifest(REPORT, REPORT).exists():
            UNFINISHED.post(self.out)
        for stage in STAGES[1:]:
            manifest = read_json(self.manifest(study, stage))
            self._remove(manifest.get("files", {}), manifest)

    def _remove(self, names: Iterable[str], manifest: dict[str, Any]) -> None:
        for name in names:
            if ".." in Path(name).parts or Path(name).is_absolute():
                continue
            if ownership.is_ours(self.out, name, manifest):
                (self.out / name).unlink()
            else:
                ownership.set_aside(self.out / name)

    def lock(self) -> IO[bytes]:
        """Hold the folder until the file is closed. The system frees it when its holders die, however they do."""
        self.root.mkdir(parents=True, exist_ok=True)
        file = (self.root / "lock").open("ab")
        for _ in range(20):  # A run that was just killed may take a moment to let go.
            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                time.sleep(0.05)
                continue
            except OSError as error:
                file.close()
                raise RunError(
                    f"{self.out}: its file system cannot lock ({error.strerror}). Use another folder."
                ) from None
            return file
        file.close()
        raise RunError(f"{self.out}: another run is already using this folder. Wait for it, or give another --out.")
