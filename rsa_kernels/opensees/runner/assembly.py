"""Sparse matrices out of OpenSees, whose `printA` is dense.

The model is cut up in copies of the process until each piece is small, and each piece prints its own matrices. They
are the elements' own tangents and masses, exactly as `eigen` would use them, on every node's degrees of freedom.
Constraints come as the sum of their penalty matrices, whose null space is the movement that they allow.
"""

from __future__ import annotations

import json
import math
import os
from array import array
from itertools import compress
from typing import Any

from .forks import in_copy
from .probing import probed_forces

#: Nodes and elements in a piece. Printing costs the square of it, and a copy of the process costs a few milliseconds.
_PIECE = 120
#: The penalty number, and the factors on M, C and K, that give each matrix.
_FACTORS = {"stiffness": (0, 0, 0, 1), "mass": (0, 1, 0, 0), "dashpots": (0, 0, 1, 0), "constraints": (1, 0, 0, 0)}
#: A probe's size: in radians, or as a share of the element's length.
_PROBE = 1e-7


class Assembly:
    """Writes `nodes.json`, (row, column, value) triples in `MATRIX.bin`, and `element-TAG.json` into `folder`."""

    def __init__(self, ops: Any, folder: str) -> None:
        self._ops, self._folder = ops, folder
        self._places = {node: ops.nodeCoord(node) for node in ops.getNodeTags()}
        self._dofs: dict[int, range] = {}
        start = 0
        for node in self._places:
            self._dofs[node] = range(start, start + len(ops.nodeDisp(node)))
            start = self._dofs[node].stop
        self._ends = {element: ops.eleNodes(element) for element in ops.getEleTags()}
        self._retained = {node: ops.getRetainedNodes(node) for node in ops.getConstrainedNodes()}

    def write(self, elements: list[int], dashpots: bool) -> None:
        """`elements` are those whose forces are wanted. The model is left in pieces."""
        ops = self._ops
        ops.remove("recorders")
        ops.wipeAnalysis()
        nodes = {
            "tags": list(self._places),
            "places": list(self._places.values()),
            "sizes": [len(dofs) for dofs in self._dofs.values()],
            "fixed": [self._dofs[node][dof - 1] for node in ops.getFixedNodes() for dof in ops.getFixedDOFs(node)],
            "tied": [self._dofs[node][dof - 1] for node in self._retained for dof in ops.getConstrainedDOFs(node)],
            "retained": [[node, other] for node, others in self._retained.items() for other in others],
        }
        self._save("nodes", nodes)
        self._release()
        if elements := [element for element in elements if element in self._ends]:
            in_copy(self._forces, elements)
        self._matrices = [name for name in _FACTORS if dashpots or name != "dashpots"]
        items = [(self._padded(node), False, node) for node in self._places]
        items += [(self._padded(ends[0]), True, element) for element, ends in self._ends.items() if ends]
        self._divide(items)

    def _padded(self, node: int) -> list[float]:
        return [*self._places[node], 0.0, 0.0][:3]

    def _release(self) -> None:
        """Remove the supports and the loads. The elements keep their state, and so their tangents."""
        ops = self._ops
        for pattern in ops.getPatterns():
            ops.remove("loadPattern", pattern)
        while ops.getFixedNodes():
            for node in ops.getFixedNodes():
                for dof in ops.getFixedDOFs(node):
                    ops.remove("sp", node, dof)

    def _divide(self, items: list[Any]) -> None:
        """Each item is a place, whether it is an element, and a tag. A node stands for its mass and constraints."""
        owned = {tag for _, is_element, tag in items if not is_element}
        self._keep({tag for _, is_element, tag in items if is_element}, owned)
        if len(items) > _PIECE:
            for half in _halves(items):
                for part in _halves(half) if len(half) > _PIECE else [half]:
                    in_copy(self._divide, part)
            return
        ops = self._ops
        for node in set(ops.getNodeTags()) - owned:
            ops.mass(node, *[0.0] * len(self._dofs[node]))
        for name in self._matrices:
            if name != "constraints" or ops.getConstrainedNodes():
                with open(os.path.join(self._folder, f"{name}.bin"), "ab") as file:
                    array("d", [number for entry in self._entries(name) for number in entry]).tofile(file)

    def _keep(self, elements: set[int], owned: set[int]) -> None:
        ops = self._ops
        self._keep_elements(elements)
        nodes = owned.union(*(self._ends[element] for element in elements))
        # A joint element makes constraints and a node of its own, and takes them along when it is removed.
        joints = {node for element in elements if "Joint" in ops.eleType(element) for node in self._ends[element]}
        tied = set(ops.getConstrainedNodes())
        for node in tied - owned - joints:
            ops.remove("mp", node)
        nodes.update(*(self._retained[node] for node in tied & (owned | joints)))
        for node in set(ops.getNodeTags()) - nodes:
            ops.remove("node", node)

    def _keep_elements(self, elements: set[int]) -> None:
        for element in set(self._ops.getEleTags()) - elements:
            self._ops.remove("element", element)

    def _entries(self, name: str) -> list[tuple[int, int, float]]:
        ops, (penalty, *factors) = self._ops, map(float, _FACTORS[name])
        if not ops.getNodeTags():
            return []
        ops.wipeAnalysis()
        ops.constraints("Penalty", penalty, penalty)
        ops.numberer("Plain")
        ops.system("FullGeneral")
        ops.algorithm("Linear")
        ops.integrator("GimmeMCK", *factors)
        ops.analysis("Transient")
        ops.initialize()
        values, size = ops.printA("-ret"), ops.systemSize()
        dof = {
            equation: own for node in ops.getNodeTags() for equation, own in zip(ops.nodeDOFs(node), self._dofs[node])
        }
        return [(dof[at % size], dof[at // size], values[at]) for at in compress(range(size * size), values)]

    def _forces(self, elements: list[int]) -> None:
        self._keep(set(elements), set())
        for element in elements:
            in_copy(self._probe, element)

    def _probe(self, element: int) -> None:
        self._keep({element}, set())
        tangent, ends = self._entries("stiffness"), self._ends[element]
        length = math.dist(self._padded(ends[0]), self._padded(ends[-1])) or 1.0
        steps = {
            (node, index + 1): _PROBE * (length if index < len(self._places[node]) else 1.0)
            for node in ends
            for index in range(len(self._dofs[node]))
        }
        found = {"type": self._ops.eleType(element), "tangent": tangent, "steps": list(steps.values())}
        found["dofs"] = [self._dofs[node][dof - 1] for node, dof in steps]
        self._save(f"element-{element}", dict(found, forces=probed_forces(self._ops, element, steps)))

    def _save(self, name: str, value: object) -> None:
        with open(os.path.join(self._folder, f"{name}.json"), "w") as file:
            file.write(json.dumps(value))


def _halves(items: list[Any]) -> list[list[Any]]:
    """Cut across the longest side, so that few nodes are in both halves."""
    sides = [max(values) - min(values) for values in zip(*(item[0] for item in items))]
    axis = sides.index(max(sides))
    ordered = sorted(items, key=lambda item: (item[0][axis], item[0]))
    return [ordered[: len(items) // 2], ordered[len(items) // 2 :]]
