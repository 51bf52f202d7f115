"""What every job shares: its task, its copies of the input files, and how it reports a failure."""

import contextlib
import hashlib
import json
import logging
import os
import sys
import traceback
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any

from rsa_kernels._cache import CACHE_VARIABLE, is_writable, user_cache
from rsa_kernels.errors import RunError
from rsa_kernels.inputs.deferred import Deferred
from rsa_kernels.inputs.files import Source
from rsa_kernels.pipeline.running.guardian import end_with_parent
from rsa_kernels.pipeline.store.folder import Store, read_json, source_digest
from rsa_kernels.pipeline.store.ownership import NOTES

#: Starts the line by which a job tells the command why it failed, even if the disk is too full for a log.
FAILURE = "rsa-study job failed: "
#: Starts a line that the command shows to the user.
NOTE = "rsa-study note: "


def run_job(work: Callable[..., None]) -> None:
    """Call `work(store, *names)` for the command line STORE LOG NAME..."""
    root, log, *names = sys.argv[1:]
    store, handler = Store(Path(root).absolute()), logging.StreamHandler()
    handler.setFormatter(logging.Formatter(f"{NOTE}%(message)s"))
    NOTES.addHandler(handler)
    end_with_parent()
    if not is_writable(user_cache()):  # A cluster's nodes may not see the home folder as the login node does.
        os.environ[CACHE_VARIABLE] = str(store.cache)
    try:
        work(store, *names)
    except KeyboardInterrupt:
        sys.exit(130)
    except Exception as error:
        cause = str(error) if isinstance(error, RunError) else f"{type(error).__name__}: {error}"
        print(FAILURE + json.dumps({"log": log, "cause": cause}), file=sys.stderr)
        with contextlib.suppress(OSError), open(log, "a") as file:
            file.write(f"{traceback.format_exc()}\n{' '.join(cause.split())}\n")
        sys.exit(1)


def read_task(store: Store, name: str) -> dict[str, Any]:
    task = read_json(store.task(name))
    if not task:
        raise RunError("its task is gone, because another run has planned since. Run again.")
    if task["source"] != source_digest():
        raise RunError("the package's code differs from that which planned the run. Run again with one version.")
    return task


@cache
def snapshots(store: Store) -> Callable[[str, int], Source]:
    """Reads the copies that planning made, given their digests."""

    def load(wanted: str) -> bytes:
        data = store.snapshot(wanted).read_bytes()
        if hashlib.sha256(data).hexdigest() != wanted:
            raise RunError(f"the stored copy of an input file ({wanted[:12]}) is damaged. Run again to restore it.")
        return data

    @cache
    def read(name: str, limit: int) -> Source:
        wanted = name.rpartition(":")[2]
        return Deferred(name[:19], wanted, store.snapshot(wanted).stat().st_size, partial(load, wanted))

    return read
