"""Running a script until its model stands, and writing `result.json`."""

from __future__ import annotations

import builtins
import contextlib
import json
import os
import re
import sys
import traceback
import warnings
from collections.abc import Callable
from types import ModuleType, SimpleNamespace
from typing import Any, NoReturn

from .assembly import Assembly
from .forks import CopyFailed, Paused, end_with_caller, in_copy
from .imports import watch_imports
from .mirror import Mirror

#: Commands whose text arguments may be files that OpenSees itself reads, or writes.
_READERS = ("timeSeries", "pattern", "groundMotion", "uniaxialMaterial", "nDMaterial", "section")
_WRITERS = ("recorder", "printModel", "printA", "printB", "printX", "printGID", "logFile", "database")
_WRITERS += ("modalProperties", "convertBinaryToText", "convertTextToBinary", "stripXML")  # type: ignore[assignment]
_MAXWELL = ("ViscousDamper", "BilinearOilDamper", "Maxwell")
_ISOLATORS = re.compile("Bearing|Elastomeric|FPSimple|Slider|Friction|LeadRubber|HDR|Watson")
_NEEDED = ("getFixedNodes", "getConstrainedNodes", "getRetainedNodes", "getPatterns")


class _Defined(BaseException):
    """Stops the script's top level where it would build a model of its own, since its function is to."""


class Session:
    def __init__(self, order: dict[str, Any], scratch: str) -> None:
        self._order, self._scratch = order, scratch
        self._mirror = Mirror(scratch, os.path.dirname(order["script"]))
        self._ops: Any = None  # OpenSees's own commands
        self._building = not order["function"]
        self._before_wipe: Paused | None = None
        self._forget()

    def _forget(self) -> None:
        self._diaphragms: list[list[int]] = []  # the axis across it, the retained node, and the other nodes
        self._steps, self._shaken, self._transient, self._pushing, self._damped = 0, False, False, False, False
        self._events: set[str] = set()  # for the remarks in `doubts`

    def run(self) -> NoReturn:
        script = self._mirror.root + self._order["script"]
        os.chdir(os.path.dirname(script))
        sys.path.insert(0, os.getcwd())
        sys.argv[:] = [script]
        builtins.input = lambda prompt="": ""  # "Press Enter to go on"
        watch_imports(self._adopt)
        self._mirror.watch()
        try:
            self._execute(script)
        except SystemExit as stop:
            if stop.code not in (None, 0):
                self._finish(failure=f"it stopped with exit({stop.code!r}).")
        except BaseException as error:
            self._finish(failure="it raised an error.", traceback=_own_traceback(error))
        if self._ops is None:
            self._finish(
                failure="it never imported OpenSeesPy. Give the script, or the `function`, that builds the model."
            )
        self._take("end")

    def _execute(self, script: str) -> None:
        name = self._order["function"]
        module = ModuleType(os.path.splitext(os.path.basename(script))[0] if name else "__main__")
        module.__file__ = script
        if not name or module.__name__ not in sys.modules:
            sys.modules[module.__name__] = module
        with open(script, "rb") as file:
            code = compile(file.read(), script, "exec", dont_inherit=True)
        if not name:
            exec(code, vars(module))
            return

        def stop_at_own_call(frame: Any, event: str, argument: Any) -> None:
            if frame.f_code is getattr(vars(module).get(name), "__code__", None):
                raise _Defined

        sys.settrace(stop_at_own_call)
        with contextlib.suppress(_Defined, SystemExit):
            exec(code, vars(module))
        sys.settrace(None)
        if not callable(vars(module).get(name)):
            self._finish(failure=f"it defines no function '{name}'. Check `function`.")
        self._building = True
        vars(module)[name](**self._order["parameters"])

    def _adopt(self, module: ModuleType) -> None:
        """Step between the script and a few commands. A package that passes them on gets these too."""
        if self._ops is not None:
            return
        if not all(hasattr(module, name) for name in _NEEDED):
            self._finish(failure="its OpenSeesPy is too old. Install 3.5 or newer: pip install --upgrade openseespy")
        self._ops = SimpleNamespace(**vars(module))
        before: dict[str, Callable[..., None]] = {
            **dict.fromkeys(_READERS, self._reading),
            **dict.fromkeys(_WRITERS, self._writing),
            "eigen": self._eigen,
            "wipe": self._wipe,
            "pattern": self._pattern,
            "analysis": self._analysis,
            "integrator": self._integrator,
            "analyze": self._analyze,
            "sp": self._impose,
            "uniaxialMaterial": self._material,
            "rayleigh": self._rayleigh,
            "region": lambda *arguments: self._rayleigh("-rayleigh" in arguments),
            "rigidDiaphragm": lambda *nodes: self._diaphragms.append([int(node) for node in nodes]),
        }
        for name, first in before.items():
            if hasattr(module, name):
                after = self._analyzed if name == "analyze" else None
                setattr(module, name, _between(first, getattr(module, name), after))

    def _reading(self, *arguments: Any) -> None:
        for flag, name in zip(("", *arguments), arguments):
            if isinstance(name, str) and (str(flag).startswith("-file") or os.path.isfile(name)):
                self._mirror.used(name, writing=False)

    def _writing(self, *arguments: Any) -> None:
        for name in arguments:
            if isinstance(name, str):
                self._mirror.used(name, writing=True)

    def _eigen(self, *arguments: Any) -> None:
        if self._building:
            self._take("eigen")

    def _wipe(self) -> None:
        """Scripts often end by wiping their model."""
        if self._building and self._ops.getEleTags():
            if self._before_wipe:
                self._before_wipe.discard()
            self._before_wipe = Paused(lambda: self._extract("end"))
        self._forget()

    def _pattern(self, *arguments: Any) -> None:
        self._reading(*arguments)
        self._shaken |= arguments[:1] in (("UniformExcitation",), ("MultipleSupport",))

    def _analysis(self, *arguments: Any) -> None:
        self._transient = "Transient" in str(arguments[:1])

    def _integrator(self, *arguments: Any) -> None:
        self._pushing = arguments[:1] == ("DisplacementControl",)

    def _impose(self, node: int, dof: int, value: float, *arguments: Any) -> None:
        if value:
            self._events.add("imposed")

    def _material(self, *arguments: Any) -> None:
        self._reading(*arguments)
        if any(arguments[:1] == (name,) for name in _MAXWELL):
            self._events.add("maxwell")
        if arguments[:1] == ("Viscous",) and any(exponent != 1 for exponent in arguments[3:4]):
            self._events.add("power law")

    def _rayleigh(self, *arguments: Any) -> None:
        self._damped |= any(arguments)

    def _analyze(self, steps: int = 1, *arguments: Any) -> None:
        if self._shaken and self._transient:
            if self._building and "shaken" not in self._events and not self._mentions(b"eigen"):
                self._take("earthquake")
            self._events.add("shaken")
        elif self._pushing:
            self._events.add("pushed")
        self._steps += steps

    def _analyzed(self, status: Any) -> None:
        """A step that fails is often tried again in another way, so only the last counts."""
        (self._events.add if status else self._events.discard)("failed")

    def _mentions(self, *words: bytes) -> bool:
        """Whether the script or one of its modules has any of the words outside a comment."""
        for path in self._mirror.modules():
            with contextlib.suppress(OSError), open(path, "rb") as file:
                if any(word in line.partition(b"#")[0] for line in file for word in words):
                    return True
        return False

    def _take(self, moment: str) -> NoReturn:
        """Extract the model and end the process, which no `except` in the script can prevent."""
        reads = self._mirror.reads()
        self._write("taken", {})
        try:
            if self._ops.getEleTags():
                in_copy(self._extract, moment)
            elif self._before_wipe:
                self._before_wipe.resume()
            else:
                cure = (
                    "" if self._order["function"] else " If a function in it builds the model, name that as `function`."
                )
                self._finish(failure=f"it built no elements.{cure}")
        except CopyFailed:
            self._finish(failure="OpenSees could not give the model's matrices.")
        self._finish(reads=reads)

    def _extract(self, moment: str) -> None:
        self._mirror.stop()
        facts = {"moment": moment, "steps": self._steps, "diaphragms": self._diaphragms, "version": self._ops.version()}
        later = not self._damped and self._mentions(b"rayleigh", b"modalDamping")
        isolated = any(map(_ISOLATORS.search, {self._ops.eleType(tag) for tag in self._ops.getEleTags()}))
        facts["events"] = sorted(self._events) + ["damped later"] * later + ["isolated"] * isolated
        Assembly(self._ops, self._scratch).write(self._order["elements"], self._order["dashpots"])
        self._write("model", facts)

    def _finish(self, **result: Any) -> NoReturn:
        self._mirror.stop()
        self._write("result", result)
        for stream in (sys.stdout, sys.stderr):
            with contextlib.suppress(Exception):
                stream.flush()
        os._exit(0)

    def _write(self, name: str, value: object) -> None:
        with open(os.path.join(self._scratch, f"{name}.json"), "w") as file:
            json.dump(value, file)


def _between(
    first: Callable[..., None], command: Callable[..., Any], after: Callable[[Any], None] | None
) -> Callable[..., Any]:
    def watched(*arguments: Any, **options: Any) -> Any:
        with contextlib.suppress(TypeError, ValueError):  # OpenSees says what is wrong with the arguments.
            first(*arguments)
        result = command(*arguments, **options)
        if after:
            after(result)
        return result

    return watched


def _own_traceback(error: BaseException) -> str:
    """The traceback as the script alone would have given it."""
    ours = (f'  File "{os.path.dirname(__file__)}', '  File "<frozen importlib')
    lines = traceback.format_exception(type(error), error, error.__traceback__)
    return "".join(line for line in lines if not line.startswith(ours))


def main(order_file: str) -> NoReturn:
    warnings.filterwarnings("ignore", ".*use of fork", DeprecationWarning)
    end_with_caller()
    with open(order_file) as file:
        order = json.load(file)
    Session(order, os.path.dirname(order_file)).run()
