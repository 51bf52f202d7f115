"""The kind `custom`: a user's own function as the kernel."""

import os
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal

import numpy as np

from rsa_kernels.errors import InputError, SettingError, placed
from rsa_kernels.motion.conversion import Motion
from rsa_kernels.studies.base import Study
from rsa_kernels.studies.contract import Cost, Group, Layout, Outcome, Status
from rsa_kernels.studies.exports import Export
from rsa_kernels.studies.own_code import signature
from rsa_kernels.studies.own_code.calling import Calls
from rsa_kernels.studies.own_code.loading import Reads, loaded
from rsa_kernels.studies.own_code.returned import Declarations, Declared
from rsa_kernels.studies.settings.motions.choice import AnyMotion
from rsa_kernels.studies.settings.parameters import Argument, Parameters
from rsa_kernels.studies.settings.values import REQUIRED, File, Label, Number, setting
from rsa_kernels.studies.structural import AnyStructure

#: The attribute of a dataset that holds the function's tracebacks.
FAILURE_NOTE = "function_failure"


class Custom(Study):
    """Your own Python function, over grids, cases and draws. Running the study runs its script."""

    kind: Literal["custom"]
    script: File = setting(REQUIRED, "A Python file. It runs in its own folder, and may import modules beside it.")
    function: Label = setting(
        REQUIRED, "It returns a mapping from names to a number, an array, or a mapping from approaches to those."
    )
    parameters: Parameters = setting({}, "Its keyword arguments. `parameters.NAME` can be an axis.")
    structure: AnyStructure | None = setting(
        None, "Passed as `structure`; and its damping rule as `damping`, if the function takes that."
    )
    motion: AnyMotion | None = setting(None, "Passed as `motion`.")
    reference: Label | None = setting(None, "The approach that errors are taken against.")
    variables: dict[str, Declared] = setting({}, "By name: the unit and dimensions of what it returns.")
    labels: dict[str, list[Annotated[Any, Argument()]]] = setting({}, "By dimension; from 1 by default.")
    arrays: bool = setting(False, "Pass the numbers that axes vary as arrays, with an entry for each of many points.")
    seconds_per_point: Annotated[float, Number("s", above=0)] | None = setting(
        None, "Roughly, for sizing jobs. Changing it computes nothing.", exclude=True
    )
    megabytes: Annotated[float, Number(above=0)] = setting(500.0, "The memory that it needs, likewise.", exclude=True)

    METHOD: ClassVar[str] = "The study's own Python function, called at every point."
    REFERENCE: ClassVar[str] = ""

    def layout(self) -> Layout:
        """Empty, since only running the function tells its variables."""
        for name in self.parameters.keys() & self._objects().keys():
            raise SettingError(("parameters", name), f"the study's `{name}` is passed under this name. Rename it.")
        keywords = {name: f"parameters.{name}" for name in self.parameters} | {name: name for name in self._objects()}
        signature.check_call(self.script, self.function, keywords)
        for dim, labels in self.labels.items():
            kinds = {str if isinstance(own, str) else float if type(own) in (int, float) else None for own in labels}
            if kinds not in ({str}, {float}) or len(set(labels)) < len(labels):
                raise SettingError(("labels", dim), "they must be all numbers or all text, each given once.")
        return Layout({}, {})

    def kept(self, layout: Layout) -> Layout:
        """Points may return different things, so what one lacks of `outputs` is no mistake until all do."""
        if not (outputs := self.outputs):
            return super().kept(layout)
        wanted: dict[str, Any] = {"storey": outputs.storeys, "location": outputs.locations}
        labels = {
            dim: [label for label in own if not wanted.get(dim) or label in wanted[dim]]
            for dim, own in layout.labels.items()
        }
        variables = {
            name: variable
            for name, variable in layout.variables.items()
            if not outputs.variables or {name, f"{name}_error"} & set(outputs.variables)
        }
        return self.model_copy(update={"outputs": None}).kept(replace(layout, variables=variables, labels=labels))

    def batched(self) -> set[str]:
        return {f"parameters.{name}" for name, value in self.parameters.items() if type(value) in (int, float)}

    def cost(self, layout: Layout) -> Cost:
        return Cost(self.seconds_per_point or 2e-5, 10_000, 0.5, self.megabytes, self.seconds_per_point is None)

    def script_path(self, folder: Path) -> Path:
        """`folder` is the study file's."""
        path = folder / os.path.expanduser(self.script.name)
        return path if path.exists() else folder / os.path.expanduser(self.script.name.replace("\\", "/"))

    def files_read(self, path: Path) -> Reads:
        return loaded(self.script, path).reads

    def groups(self, count: int, path: Path) -> Iterator[Group]:
        """In place of `compute`: a batch's points by what they returned. `path` is where the script lies."""
        script, declarations = loaded(self.script, path), Declarations(self.variables, self.labels, self.reference)
        varied = {name: value for name, value in self.parameters.items() if isinstance(value, np.ndarray)}
        fixed = {name: value for name, value in self.parameters.items() if name not in varied} | self._objects()
        calls = Calls(script.function(self.function), fixed, varied, declarations)
        if "structure" in fixed and not np.all(fixed["structure"].possible):
            yield Group(np.arange(count), Layout({}, {}), Outcome(status=np.array(int(Status.impossible_structure))))
            return
        with script.running():
            returned = list(calls.together(np.arange(count)) if self.arrays and varied else calls.one_by_one(count))
        for points, form, arrays in returned:
            try:
                layout, values = declarations.arranged(form, arrays)
                self.kept(layout)
            except InputError as error:
                calls.failures.setdefault(str(error), []).extend(points.tolist())
                continue
            blank = np.all([np.isnan(own).reshape(len(points), -1).all(axis=1) for own in values.values()], axis=0)
            yield Group(points, layout, Outcome({**values}, status=np.where(blank, int(Status.numerical_failure), 0)))
        for cause, failed in calls.failures.items():
            outcome = Outcome(status=np.array(int(Status.function_failed)))
            yield Group(np.array(failed), Layout({}, {}, {FAILURE_NOTE: cause}), outcome)

    def input_motions(self) -> dict[str, Motion]:
        return {self.motion.type: self.motion.build()} if self.motion else {}

    def simulated_motions(self, samples: int) -> Iterator[Export]:
        raise InputError("a `custom` study simulates no motions by itself. Use another kind with the same `motion`.")

    def _objects(self) -> dict[str, Any]:
        """The library's objects that the function is given."""
        found: dict[str, Any] = {}
        if self.structure:
            with placed("structure"):
                found["structure"] = self.structure.build()
            if "damping" not in self.parameters and signature.takes(self.script, self.function, "damping"):
                found["damping"] = self.structure.damping_rule()
        if self.motion:
            with placed("motion"):
                found["motion"] = (self.motion.type == "record" and self.motion.pair()) or self.motion.build()
        return found
