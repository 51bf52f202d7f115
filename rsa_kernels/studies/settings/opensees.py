"""Settings for a model that an OpenSeesPy script builds."""

import os
import shutil
import sys
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import IO, Annotated, Any, ClassVar, Literal

from pydantic import AfterValidator, BeforeValidator

from rsa_kernels.errors import InputError, RunError, SettingError, placed
from rsa_kernels.inputs import units
from rsa_kernels.inputs.files import read_source
from rsa_kernels.opensees.extract import Extract
from rsa_kernels.opensees.foresight import check_script
from rsa_kernels.opensees.process import Script, run_script
from rsa_kernels.opensees.responses import Named
from rsa_kernels.opensees.structure import opensees_model
from rsa_kernels.opensees.supports import MAX_SUPPORTS, Support
from rsa_kernels.opensees.system import System
from rsa_kernels.reduction.model import ReducedModel
from rsa_kernels.structures.model import Structure
from rsa_kernels.studies.settings.matrices import Direction, variable_name
from rsa_kernels.studies.settings.parameters import Parameters
from rsa_kernels.studies.settings.solved import Solved, SolvedSettings, attempt
from rsa_kernels.studies.settings.structure import ModeNumber
from rsa_kernels.studies.settings.values import (
    ONE_OR_MANY,
    REQUIRED,
    Choice,
    Label,
    Number,
    Position,
    Settings,
    Value,
    Whole,
    setting,
    shown,
)


class _Path(Value):
    """A path that is followed only when the model is built. What the script reads is recorded then."""

    def read(self, value: Any) -> str:
        if not isinstance(value, str) or not value or "\0" in value:
            raise InputError(f"{shown(value)} is not a file's path. Give one path; several go under `grid`.")
        return value.replace("\\", "/")

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> dict[str, Any]:
        return {"type": "string", "x-unit": "path"}


def _unit_of(target: str, unit: str) -> str:
    units.factor(unit, target)
    return unit


def _as_support(value: Any) -> Any:
    return value if isinstance(value, dict) else {"node": value}


Tag = Annotated[int, Whole(-(2**31), 2**31 - 1)]


class ScriptResponse(Settings):
    """`node` with `dof`, `reaction` with `dof`, or `element` with `force`. Numbers count from 1."""

    name: Label = setting(REQUIRED, "Its variable's name: letters, digits and underscores.")
    node: Tag | None = setting(None, "A node, for its displacement or rotation.")
    reaction: Tag | None = setting(None, "A fixed node, for its reaction.")
    dof: Annotated[int, Whole(1, 20)] | None = setting(None, "That node's degree of freedom.")
    element: Tag | None = setting(None, "An element, for one of its forces.")
    force: Annotated[int, Whole(1, 200)] | None = setting(None, "The entry of that element's `localForce`.")
    unit: Annotated[str, Choice("m", "rad", "N", "N m")] | None = setting(
        None, "Its SI unit. It is needed only for an element that is no beam or truss, and checked wherever given."
    )

    def named(self, index: int) -> Named:
        name = variable_name(self.name, index)
        with placed("responses", index):
            self.one_of("node", "reaction", "element")
            of = next(own for own in ("node", "reaction", "element") if getattr(self, own) is not None)
            key, other = ("force", "dof") if of == "element" else ("dof", "force")
            if getattr(self, key) is None or getattr(self, other) is not None:
                raise InputError(f"`{of}` goes with `{key}`. Give that, and no `{other}`.")
        return Named(name, of, getattr(self, of), getattr(self, key), self.unit)


class ScriptSupport(Settings):
    """Fixed nodes that the ground moves as one. A bare tag may stand for this."""

    node: Annotated[list[Tag], ONE_OR_MANY] = setting(REQUIRED, "One node, or several.", min_length=1)
    position: Position | None = setting(None, "Along the waves' path; by default the nodes' mean x.")


class OpenSees(SolvedSettings):
    """The model of an OpenSeesPy script. **Running the study runs that script**, with your rights."""

    type: Literal["opensees"]
    script: Annotated[str, _Path()] = setting(
        REQUIRED, "Run unchanged. The model is taken as it stands at its first `eigen`, or else at its end."
    )
    function: Label | None = setting(None, "A function in it that builds the model.")
    parameters: Parameters = setting(
        {}, "That function's keyword arguments. `structure.parameters.NAME` can be an axis."
    )
    length_unit: Annotated[Label, AfterValidator(partial(_unit_of, "m"))] = setting(
        REQUIRED, "The script's unit of length. Time is in seconds."
    )
    force_unit: Annotated[Label, AfterValidator(partial(_unit_of, "N"))] = setting(
        REQUIRED, "Its unit of force; mass is in force·s²/length."
    )
    vertical: Direction | None = setting(None, "The model's upward axis: z by default in 3D, and y in 2D.")
    python: Annotated[str, _Path()] | None = setting(None, "The interpreter that has OpenSeesPy; ours by default.")
    timeout: Annotated[float, Number("s", above=0, most=1e6)] = setting(
        120.0, "The script is stopped if its model does not stand by then."
    )
    responses: list[ScriptResponse] = setting(
        [], "Responses beyond `base_shear_y` and the like, and the diaphragms'.", max_length=200
    )
    supports: list[Annotated[ScriptSupport, BeforeValidator(_as_support)]] = setting(
        [], "By default each node that is fixed along the shaking and holds something.", max_length=MAX_SUPPORTS
    )
    max_modes: ModeNumber | None = setting(None, "How many modes to find: all, or 50 of a large model.")

    ONE_JOB: ClassVar[tuple[str, ...]] = ("script", "function", "parameters", "python")

    def check_unsolved(self, folder: Path) -> list[str]:
        if self.parameters and not self.function:
            raise SettingError("parameters", "they are a function's arguments. Name it as `function`.")
        if self.need.apart is not None and (self.mass_offset_x or self.mass_offset_y):
            raise SettingError((), "masses cannot be moved while supports move apart. Move them in the script.")
        if self.python and not shutil.which(self._interpreter(folder)):
            raise SettingError("python", f"{self._interpreter(folder)} is not a program. Give an interpreter's path.")
        self._named()
        with placed("script"):
            script = read_source(self._file(folder), self.script)
        return check_script(script, self.function, self.parameters, our_python=self.python is None)

    def solving_cost(self) -> tuple[float, float]:
        """Its size is unknown. This is enough for 50,000 freedoms."""
        return self.timeout + 120, 2000

    @classmethod
    def solve(cls, group: list["OpenSees"], folder: Path, log: IO[str] | None) -> list[Solved]:
        first = group[0]
        elements = sorted({own.element for one in group for own in one.responses if own.element is not None})
        timeout, dashpots = max(one.timeout for one in group), any(one.damping_model == "dashpots" for one in group)
        script = Script(first._file(folder), first.function, first.parameters, first._interpreter(folder), timeout)
        try:
            extract = run_script(script, elements, dashpots, log)
        except RunError as error:
            given = ", ".join(f"{name}={value!r}"[:60] for name, value in first.parameters.items())
            call = f", in {first.function}({given})" if first.function else ""
            return [Solved(RunError(f"{first.script}{call}: {error}"), {})] * len(group)
        return [Solved(attempt(partial(one._solved, extract)), extract.reads) for one in group]

    def check_shaking(self, stated: bool, two_way: bool) -> None:
        """For the study's `direction`, whose default of y may be this model's vertical."""
        facts = self.reduced().facts
        if not stated and facts["dimensions"] > 1 and facts["vertical"] != "z":
            across = [axis for axis in "xyz"[: facts["dimensions"]] if axis != facts["vertical"]]
            raise SettingError(
                "direction",
                f"this setting is missing, and the model's {facts['vertical']} is vertical. "
                f"Give {' or '.join(across)} to shake it sideways.",
            )
        if two_way and facts["dimensions"] < 3:
            raise SettingError("directional_rule", "a plane model has one horizontal direction. Remove it.")

    def mode_count(self) -> int:
        """How many modes the model has, found or not."""
        return int(self.reduced().facts["modes"])

    def check_floors(self) -> None:
        if reason := self.reduced().facts.get("no_floors"):
            raise InputError(
                f"this needs rigid floors, and {self.script} gives none, since {reason}. "
                "Use a 3D model with one `rigidDiaphragm` at each floor."
            )

    def remarks(self) -> list[str]:
        model, found = self.reduced(), []
        facts, structure = model.facts, model.structure
        if (floors := structure.floors) and floors.rows:
            shares = [
                own.sum() / structure.total_mass[a] for a, own in zip("xy", floors.rows.mass) if a in structure.loads
            ]
            if min(shares, default=1) < 0.9:
                found.append(f"only {min(shares):.0%} of its mass is on the diaphragms, and only that can be moved.")
        if facts.get("no_floors") and facts["has_diaphragms"]:
            found.append(f"it has no building responses, since {facts['no_floors']}.")
        return [f"{self.script}: {remark}" for remark in (*model.remarks, *found)] + super().remarks()

    def _solved(self, extract: Extract) -> ReducedModel:
        if self.damping_model != "dashpots":
            extract = replace(extract, dashpots=None)
        system = System(extract, units.factor(self.length_unit, "m"), units.factor(self.force_unit, "N"))
        supports = [Support(tuple(own.node), own.position) for own in self.supports]
        return opensees_model(system, self.vertical, self._named(), supports, self.need.apart, self.need.modes)

    def _assembled(self) -> Structure:
        if self.mass_offset_x or self.mass_offset_y:
            self.check_floors()
        return self._with_max_modes(self.reduced().structure)

    def _dashpot_source(self) -> str | None:
        return f"the damping matrix of {self.script}"

    def _named(self) -> list[Named]:
        return [response.named(index) for index, response in enumerate(self.responses)]

    def _file(self, folder: Path) -> Path:
        return (folder / os.path.expanduser(self.script)).absolute()

    def _interpreter(self, folder: Path) -> str:
        """Links are not followed, since a virtual environment's interpreter is one."""
        if self.python is None:
            return sys.executable
        return os.path.abspath(folder / os.path.expanduser(self.python)) if "/" in self.python else self.python
