"""Small text files that tell whoever opens an output folder that something in it is not current."""

import contextlib
import os
from dataclasses import dataclass
from pathlib import Path

from rsa_kernels.pipeline.store.ownership import is_plain_file, set_aside


@dataclass(frozen=True)
class Notice:
    name: str
    text: str

    def stands_in(self, folder: Path) -> bool:
        """A kill or a full disk may have cut its text short."""
        with contextlib.suppress(OSError):
            path = folder / self.name
            return is_plain_file(path) and f"{self.text}\n".encode().startswith(path.read_bytes())
        return False

    def post(self, folder: Path) -> None:
        path = folder / self.name
        if os.path.lexists(path) and not self.stands_in(folder):
            set_aside(path)
        path.write_text(f"{self.text}\n", encoding="utf-8")

    def take_down(self, folder: Path) -> None:
        if self.stands_in(folder):
            os.unlink(folder / self.name)


UNFINISHED = Notice(
    "UNFINISHED.txt",
    "A run has not finished: report.html is out of date, and tables and figures may be missing. "
    "If it was stopped, run the same command again.",
)
REMOVED = Notice("REMOVED.txt", "This study is no longer in its study file, so these results are not kept up to date.")
