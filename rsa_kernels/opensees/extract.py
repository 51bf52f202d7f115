"""What the runner took from a script, as arrays in the script's own units, on every node's degrees of freedom."""

import json
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import scipy

from rsa_kernels._arrays import BoolArray, FloatArray, IntArray, Matrix
from rsa_kernels.errors import InputError


@dataclass(frozen=True)
class ElementForces:
    type: str
    dofs: IntArray
    rows: FloatArray  # (entry of localForce, dof of the element); none if they cannot be found


@dataclass(frozen=True, eq=False)
class Extract:
    tags: IntArray  # (node,)
    places: FloatArray  # (node, 3), padded with zeros
    dimensions: int
    starts: IntArray  # (node + 1,): each node's first degree of freedom
    fixed: BoolArray  # (dof,)
    tied: BoolArray  # (dof,): constrained to others
    stiffness: Matrix
    mass: Matrix
    dashpots: Matrix | None
    constraints: Matrix  # symmetric; its null space is the movement that they allow
    diaphragms: list[tuple[int, int, list[int]]]  # the axis across each, its retained node, and the others, by tag
    elements: dict[int, ElementForces]
    moment: str  # at which the model was taken: "eigen", "earthquake" or "end"
    steps: int  # of analysis before that
    events: tuple[str, ...]  # what the script did until then that may deserve a remark
    version: str
    reads: dict[str, str]  # fingerprints by absolute path

    @cached_property
    def node(self) -> IntArray:
        """(dof,): the index of each one's node."""
        return np.repeat(np.arange(len(self.tags)), np.diff(self.starts))

    @cached_property
    def component(self) -> IntArray:
        """(dof,): each one's number at its node, from 0. Translations come first."""
        return np.arange(self.starts[-1]) - self.starts[self.node]

    def translation(self, axis: int) -> FloatArray:
        """A unit movement of every node along one of the model's axes."""
        return (self.component == axis) * float(axis < self.dimensions)

    def index(self, tag: int) -> int:
        if tag not in self._indices:
            raise InputError(f"the model has no node {tag}. Check the tag.")
        return self._indices[tag]

    def dof(self, tag: int, number: int) -> int:
        """`number` counts from 1."""
        start, stop = self.starts[self.index(tag) :][:2]
        if number > stop - start:
            raise InputError(f"node {tag} has {stop - start} degrees of freedom, and so no number {number}.")
        return int(start + number - 1)

    def name(self, dof: int) -> str:
        return f"node {self.tags[self.node[dof]]}, degree of freedom {self.component[dof] + 1}"

    @cached_property
    def _indices(self) -> dict[int, int]:
        return {int(tag): index for index, tag in enumerate(self.tags)}


def read_extract(folder: Path, result: dict[str, Any], elements: list[int], dashpots: bool) -> Extract:
    nodes = json.loads((folder / "nodes.json").read_bytes())
    starts = np.cumsum([0, *nodes["sizes"]])
    size, pairs = int(starts[-1]), set(map(tuple, nodes["retained"]))

    def matrix(name: str) -> Matrix:
        path = folder / f"{name}.bin"
        row, column, value = (np.fromfile(path) if path.exists() else np.empty(0)).reshape(-1, 3).T
        return scipy.sparse.csr_array((value, (row.astype(int), column.astype(int))), shape=(size, size))

    return Extract(
        tags=np.array(nodes["tags"]),
        places=np.array([[*place, 0.0, 0.0][:3] for place in nodes["places"]]),
        dimensions=max(map(len, nodes["places"])),
        starts=starts,
        fixed=np.isin(np.arange(size), nodes["fixed"]),
        tied=np.isin(np.arange(size), nodes["tied"]),
        stiffness=matrix("stiffness"),
        mass=matrix("mass"),
        dashpots=matrix("dashpots") if dashpots else None,
        constraints=matrix("constraints"),
        # OpenSees passes over a node that is off the diaphragm's plane, and a script may remove a constraint again.
        diaphragms=[
            (axis - 1, retained, held)
            for axis, retained, *others in result["diaphragms"]
            if (held := [tag for tag in others if (tag, retained) in pairs])
        ],
        elements={tag: _element_forces(folder, tag) for tag in elements if (folder / f"element-{tag}.json").exists()},
        moment=result["moment"],
        steps=result["steps"],
        events=tuple(result["events"]),
        version=str(result["version"]),
        reads=result["reads"],
    )


def _element_forces(folder: Path, tag: int) -> ElementForces:
    """An element's local forces at its tangent stiffness.

    Probing a nonlinear element gives another stiffness for each direction, and neither need be the tangent that the
    modes use. But the probes do show how local forces follow from the forces at its nodes, which the tangent gives.
    """
    element = json.loads((folder / f"element-{tag}.json").read_bytes())
    dofs, steps = np.array(element["dofs"]), np.array(element["steps"])
    unknown = ElementForces(element["type"], dofs, np.empty((0, len(dofs))))
    if not element["forces"] or not element["forces"][0][0]:
        return unknown
    tangent, place = np.zeros((len(dofs), len(dofs))), {dof: index for index, dof in enumerate(dofs)}
    for row, column, value in element["tangent"]:
        tangent[place[row], place[column]] += value
    own = np.abs(np.diagonal(tangent))
    unit = 1 / np.sqrt(np.where(own > 1e-12 * own.max(), own, own.max() or 1.0))
    # (entry, probe), each dof's two probes side by side, and scaled so that forces and moments weigh alike
    local, nodal = (
        (np.array(forces[1:]) - forces[0]).T * np.repeat(unit / steps, 2) for forces in zip(*element["forces"])
    )
    nodal, tangent = nodal * unit[:, None], tangent * np.outer(unit, unit)
    inverse = np.linalg.pinv(nodal, rtol=1e-7)
    if "Beam" in element["type"] and np.abs(local - local @ inverse @ nodal).max() > 1e-3 * np.abs(local).max():
        return unknown  # A beam's local forces must follow from those at its nodes.
    mixtures = inverse @ (tangent - (nodal[:, ::2] - nodal[:, 1::2]) / 2)
    mixtures[::2] += np.eye(len(dofs)) / 2
    mixtures[1::2] -= np.eye(len(dofs)) / 2
    if np.abs(nodal @ mixtures - tangent).max() > 1e-3:  # No mixture of the probes gives the tangent's forces.
        return unknown
    return ElementForces(element["type"], dofs, local @ mixtures / unit)
