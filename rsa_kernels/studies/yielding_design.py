"""How the kind `ductility` finds its strengths."""

from typing import Annotated

import numpy as np

from rsa_kernels._arrays import FloatArray
from rsa_kernels.dynamics.hysteresis import YieldingBuilding
from rsa_kernels.errors import SettingError, suggest
from rsa_kernels.methods.code_design import CodeDesign, two_mode_shears
from rsa_kernels.methods.linearisation import Linearisation
from rsa_kernels.methods.strength_design import Simulation
from rsa_kernels.studies.base import Study
from rsa_kernels.studies.contract import Caution, Flagged, Outcome, Status
from rsa_kernels.studies.settings.structure import one_each
from rsa_kernels.studies.settings.values import ONE_OR_MANY, Choice, Label, Number, setting

_DESIGNS = ("equal_ductility", "code_eccentricity", "two_modes", "balanced", "given")
Coefficient = Annotated[float, Number(least=0, most=10)]
Shears = Annotated[list[Annotated[float, Number("N", above=0)]], ONE_OR_MANY]


class Designed(Study):
    design: Annotated[str, Choice(*_DESIGNS)] | None = setting(
        None, "How strengths are found: `equal_ductility` by default, or `given` if there are `strengths`."
    )
    strength_reduction: Annotated[float, Number(least=0.01, most=100)] = setting(
        2.0, "Design forces are divided by it."
    )
    strengths: dict[Label, Annotated[list[Annotated[float, Number("N", least=0)]], ONE_OR_MANY]] | None = setting(
        None, "By frame: one yield strength, or one for each storey."
    )
    target_ductility: Annotated[float, Number(least=0.5, most=20)] = setting(3.0, "For `balanced`.")
    amplification: Coefficient = setting(
        1.5, "For `code_eccentricity` and `two_modes`: the factor on es in the larger eccentricity."
    )
    reduction: Coefficient = setting(1.0, "Its factor in the smaller one.")
    accidental_eccentricity: Annotated[float, Number(fraction="a share of the plan")] = setting(
        0.1, "The factor on b in both."
    )
    design_shears: dict[Annotated[str, Choice("x", "y")], Shears] | None = setting(
        None, "For `code_eccentricity`: your own storey shears along `x` and `y`, lowest first."
    )

    @property
    def by_code(self) -> bool:
        return self.design in ("code_eccentricity", "two_modes")

    def check_design(self, building: YieldingBuilding) -> None:
        self._given(building)
        self._given_shears(len(building.stiffness))

    def strength(self, linear: Linearisation, simulation: Simulation, outcome: Outcome) -> FloatArray:
        """(storey, frame). The outcome gains the steps of a design by the code."""
        if (given := self._given(linear.building)) is not None:
            return given
        if self.by_code:
            return self._code_forces(linear, outcome) / self.strength_reduction
        elastic = linear.elastic_drift.mean * linear.building.stiffness
        if self.design != "balanced":
            return elastic / self.strength_reduction
        if (balanced := simulation.balanced(elastic / self.target_ductility**0.7, self.target_ductility)) is None:
            raise Flagged(Status.not_converged)
        return balanced

    def _code_forces(self, linear: Linearisation, outcome: Outcome) -> FloatArray:
        if self.design == "two_modes":
            shear, shares = two_mode_shears(linear)
            outcome.caution((shares < 0.9).any(), Caution.low_effective_mass)
        elif (given := self._given_shears(len(linear.building.stiffness))) is not None:
            shear = given
        else:
            shear = linear.elastic_shear
        design = CodeDesign(linear.building, shear, self.amplification, self.reduction, self.accidental_eccentricity)
        outcome.values |= {
            "design_shear": shear,
            "centre_of_rigidity": design.centre_of_rigidity,
            "design_torque": design.torque,
            "design_force": design.forces,
        }
        return design.forces

    def _given_shears(self, storeys: int) -> FloatArray | None:
        if (given := self.design_shears) is None:
            return None
        for axis in sorted({"x", "y"} - set(given)):
            raise SettingError("design_shears", f"there are none along {axis}. Give both `x` and `y`.")
        return np.transpose([one_each(given[axis], storeys, ("design_shears", axis), "storeys") for axis in "xy"])

    def _given(self, building: YieldingBuilding) -> FloatArray | None:
        if self.design != "given" and self.strengths is None:
            return None
        if self.design not in (None, "given") or not self.strengths:
            raise SettingError("design", "`strengths` go with `design: given`. Give both, or neither.")
        given = by_element(building, self.strengths, "strengths", np.full(building.stiffness.shape, np.nan))
        for storey, frame in np.argwhere(np.isnan(given) | ((given == 0) & (building.stiffness > 0))):
            name = _frame_names(building)[frame]
            if np.isnan(given[storey, frame]):
                raise SettingError("strengths", f"frame '{name}' has none. Add it.")
            raise SettingError(("strengths", name), f"storey {storey + 1} has stiffness but no strength. Give it some.")
        return np.where(building.stiffness > 0, given, 0.0)


def by_element(building: YieldingBuilding, given: dict[str, list[float]], key: str, usual: FloatArray) -> FloatArray:
    """The `usual` (storey, frame) values, with those that the setting `key` gives by frame."""
    names, values, done = _frame_names(building), usual.copy(), set()
    for name, own in given.items():
        meant = [name] if name in names else [frame for frame in names if frame.lower() == name.lower()]
        if len(meant) != 1:
            raise SettingError(key, f"there is no frame '{name}'. {suggest(name, names)}")
        if meant[0] in done:
            raise SettingError(key, f"frame '{meant[0]}' is given twice. Keep one.")
        done.add(meant[0])
        values[:, names.index(meant[0])] = one_each(own, len(values), (key, name), "storeys")
    return values


def _frame_names(building: YieldingBuilding) -> tuple[str, ...]:
    assert building.structure.frames is not None
    return building.structure.frames.names
