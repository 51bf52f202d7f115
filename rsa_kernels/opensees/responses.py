"""The responses that a study file names in a script's model."""

from dataclasses import dataclass

import numpy as np

from rsa_kernels._arrays import FloatArray
from rsa_kernels.errors import InputError, SettingError
from rsa_kernels.opensees.system import System
from rsa_kernels.structures.model import Response


@dataclass(frozen=True)
class Named:
    name: str
    of: str  # "node", "reaction" or "element"
    tag: int
    number: int  # of the degree of freedom, or of the entry of localForce, from 1
    unit: str | None = None


def named_response(system: System, named: Named) -> Response:
    """With its row over all the system's coordinates, the fixed ones included."""
    row, unit = _element_force(system, named) if named.of == "element" else _at_node(system, named)
    if named.unit not in (None, unit):
        raise SettingError("unit", f"this response is in {unit}, not {named.unit}. Check which one is meant.")
    return Response(named.name, (), row[None], unit, named.name.replace("_", " "), named.of != "node")


def _at_node(system: System, named: Named) -> tuple[FloatArray, str]:
    extract = system.extract
    dof = extract.dof(named.tag, named.number)
    turns = named.number > extract.dimensions
    if named.of == "reaction":
        if not extract.fixed[dof]:
            raise InputError(f"{extract.name(dof)} is not fixed, and so has no reaction. Name a support.")
        return system.stiffness[[np.searchsorted(system.dofs, dof)]].toarray()[0], "N m" if turns else "N"
    row = system.movement[[dof]].toarray()[0]
    if not (row[system.free].any() or row[system.fixed].any()):
        raise InputError(f"nothing is attached to {extract.name(dof)}. Name one that moves.")
    return row, "rad" if turns else "m"


def _element_force(system: System, named: Named) -> tuple[FloatArray, str]:
    if named.tag not in system.extract.elements:
        raise SettingError("element", f"the model has no element {named.tag}. Check the tag.")
    extract, element = system.extract, system.extract.elements[named.tag]
    what = f"element {named.tag} ({element.type})"
    if not len(element.rows):
        raise SettingError(
            "element", f"{what} gives no `localForce` at its tangent. Use a reaction or another element."
        )
    if named.number > len(element.rows):
        raise SettingError("force", f"the `localForce` of {what} has {len(element.rows)} entries. Give one of those.")
    unit = named.unit
    if len(element.rows) == len(element.dofs) and "Zero" not in element.type:  # An entry for each degree of freedom.
        unit = "N" if extract.component[element.dofs[named.number - 1]] < extract.dimensions else "N m"
    if unit not in ("N", "N m"):
        raise SettingError("unit", f"say whether this entry of a {element.type} is a force or a moment: `N` or `N m`.")
    row = np.zeros(len(system.unit))
    row[element.dofs] = element.rows[named.number - 1] * system.force * (system.length if unit == "N m" else 1)
    return (row / system.unit) @ system.movement, unit
