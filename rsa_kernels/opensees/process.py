"""Running a script in the user's interpreter, within limits of time and output."""

import contextlib
import json
import os
import selectors
import shlex
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any

from rsa_kernels.errors import RunError
from rsa_kernels.opensees.extract import Extract, read_extract

MAX_OUTPUT_BYTES = 50_000_000
#: Taking the matrices is our work and not the script's, so it has its own limit: minutes for a million freedoms.
_EXTRACTION_SECONDS = 3600
_LOGGED_BYTES = 100_000  # from each end of the output
_SHOWN_LINES = 12
_LIBRARIES = "apt install libblas3 liblapack3"


@dataclass(frozen=True)
class Script:
    path: Path
    function: str | None = None
    parameters: dict[str, Any] = field(default_factory=dict)
    python: str = sys.executable
    timeout: float = 120.0


def install_command(python: str) -> str:
    return f"`{shlex.quote(python)} -m pip install openseespy`; on Linux it also needs `{_LIBRARIES}`"


def run_script(script: Script, elements: list[int], dashpots: bool = False, log: IO[str] | None = None) -> Extract:
    """The script's model, with the forces of `elements`. What it printed goes to `log`. Raises RunError."""
    with tempfile.TemporaryDirectory(prefix="rsa-study-", ignore_cleanup_errors=True) as name:
        scratch = Path(name).resolve()
        path = str(script.path.parent.resolve() / script.path.name)
        order = {"script": path, "function": script.function, "parameters": script.parameters}
        (scratch / "order.json").write_text(json.dumps(order | {"elements": elements, "dashpots": dashpots}))
        with _started(script.python, scratch) as process:
            output, stopped = _watch(process, script.timeout, scratch)
        output = output.replace(str(scratch / "files"), "")
        result = _read(scratch / "result.json")
        result |= _read(scratch / "model.json")
        traceback = result.get("traceback", "").replace(str(scratch / "files"), "")
        if log:
            log.write(output + traceback)
        cause = stopped or result.get("failure") or ("" if "reads" in result else _death(process.returncode))
        if not cause:
            return read_extract(scratch, result, elements, dashpots)
        raise RunError(_explained(cause, traceback, output, script.python))


@contextlib.contextmanager
def _started(python: str, scratch: Path) -> Iterator["subprocess.Popen[bytes]"]:
    """The runner in a process group of its own, none of which outlives the block."""
    quiet = {"MPLBACKEND": "Agg", "PYTHONDONTWRITEBYTECODE": "1", "PYTHONUNBUFFERED": "1", "PYTHONIOENCODING": "utf-8"}
    screenless = {name: value for name, value in os.environ.items() if name not in ("DISPLAY", "WAYLAND_DISPLAY")}
    try:
        process = subprocess.Popen(
            [python, str(Path(__file__).with_name("runner") / "start.py"), str(scratch / "order.json")],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            cwd=scratch,
            env=screenless | quiet | {"OBJC_DISABLE_INITIALIZE_FORK_SAFETY": "YES"},
            start_new_session=True,
        )
    except OSError as error:
        raise RunError(f"the interpreter {python} cannot be started ({error.strerror}). Check `python`.") from None
    with process:
        try:
            yield process
        finally:
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(process.pid, signal.SIGKILL)


def _watch(process: "subprocess.Popen[bytes]", timeout: float, scratch: Path) -> tuple[str, str]:
    """Both ends of the output, and why the process had to be stopped, if it had."""
    assert process.stdout is not None
    head, tail, total, stopped, began = b"", b"", 0, "", time.monotonic()
    with selectors.DefaultSelector() as selector:
        selector.register(process.stdout, selectors.EVENT_READ)
        while not stopped:
            ended = process.poll() is not None  # What it started may still hold the pipe open.
            chunk = os.read(process.stdout.fileno(), 1 << 16) if selector.select(0 if ended else 0.05) else None
            if chunk:
                room = _LOGGED_BYTES - len(head)
                head, tail, total = head + chunk[:room], (tail + chunk[room:])[-_LOGGED_BYTES:], total + len(chunk)
            elif ended:
                break
            elif chunk is not None:
                time.sleep(0.005)
            late = time.monotonic() - began - timeout
            if total > MAX_OUTPUT_BYTES:
                stopped = f"it printed over {MAX_OUTPUT_BYTES // 10**6} MB, and was stopped. Mend the loop that prints."
            elif late > 0 and (late > _EXTRACTION_SECONDS or not (scratch / "taken.json").exists()):
                stopped = (
                    f"it was still running after {timeout:g} s, and was stopped. Call `eigen` as soon as the model "
                    "stands, since nothing after that is run; or raise `timeout`."
                )
    gap = f"\n[{total - len(head) - len(tail):,} bytes left out]\n" * (total > len(head) + len(tail))
    return (head + gap.encode() + tail).decode(errors="replace"), stopped


def _read(path: Path) -> dict[str, Any]:
    try:
        return dict(json.loads(path.read_bytes()))
    except (OSError, ValueError):
        return {}


def _death(code: int) -> str:
    how = f"was ended by the signal {signal.strsignal(-code)!r}" if code < 0 else f"ended with status {code}"
    return f"its process {how} before the model could be taken. OpenSees ends so on some kinds of bad input."


def _explained(cause: str, traceback: str, output: str, python: str) -> str:
    last = traceback.strip().rpartition("\n")[2]
    if "No module named 'opensees" in last:
        return f"OpenSeesPy is not installed. Run {install_command(python)}. Or name another interpreter as `python`."
    if "Failed to import openseespy" in last:
        cause = f"OpenSeesPy is installed but cannot be loaded. On Linux it needs `{_LIBRARIES}`."
    elif "No module named" in last:
        cause = f"it needs a module that {python} lacks. Install that, or name another interpreter as `python`."
    printed = [line[:200] for line in output.strip().splitlines()[-_SHOWN_LINES:]]
    parts = [cause, *traceback.rstrip()[-6000:].splitlines(), *(["Its last output:", *printed] if printed else [])]
    return "\n    ".join("".join(c if c.isprintable() else " " for c in part) for part in parts)
