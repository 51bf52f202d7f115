"""Compiling a loop, and keeping the result outside the installation. Importing it loads Numba."""

import hashlib
import os
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba

from rsa_kernels._cache import is_writable, user_cache


@cache
def _folder() -> str:
    """A folder for this very source: Numba goes by a file's path, size and date, which two versions can share."""
    source = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("_*.py")))
    name = f"kernels-{hashlib.sha256(source).hexdigest()[:16]}"
    roots = filter(None, [os.environ.get("NUMBA_CACHE_DIR"), user_cache()])
    return next((str(folder) for root in roots if is_writable(folder := Path(root, name).absolute())), "")


def compiled(loop: Callable[..., Any]) -> Any:
    """For a loop that never meets NaN."""
    return _compiled(loop, fastmath={"contract", "nnan", "nsz"})


def compiled_strictly(loop: Callable[..., Any]) -> Any:
    return _compiled(loop, no_cfunc_wrapper=True)


def _compiled(loop: Callable[..., Any], **options: Any) -> Any:
    """Where nothing can be written, each process compiles the loop for itself."""
    # Numba reads its folder on decorating, and the caller's own functions must keep theirs.
    before, numba.config.CACHE_DIR = numba.config.CACHE_DIR, _folder()
    try:
        return numba.njit(cache=bool(_folder()), error_model="numpy", **options)(loop)
    finally:
        numba.config.CACHE_DIR = before
