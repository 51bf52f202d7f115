"""Where what is slow to make, and the same for every study, is kept between runs."""

import os
import tempfile
from pathlib import Path

from platformdirs import user_cache_dir

#: Names another folder than the user's cache. A run hands its choice to its jobs by it.
CACHE_VARIABLE = "RSA_STUDY_CACHE"


def user_cache() -> Path:
    return Path(os.environ.get(CACHE_VARIABLE) or user_cache_dir("rsa-study")).absolute()


def is_writable(folder: Path) -> bool:
    """Makes the folder if it can. Only a trial tells, since rights say nothing of quotas and read-only mounts."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryFile(dir=folder, buffering=0) as trial:
            trial.write(b"0")
    except OSError:
        return False
    return True
