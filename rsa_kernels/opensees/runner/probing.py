"""An element's forces while each of its degrees of freedom is moved a little each way."""

from __future__ import annotations

from typing import Any

_PENALTY = 1e40
#: Tags that no script uses. Its own time series cannot be listed.
_FIRST_TAG = 2_000_000_000


def probed_forces(ops: Any, element: int, steps: dict[tuple[int, int], float]) -> list[Any]:
    """Local and nodal forces at rest, and then at plus and minus each (node, dof)'s step. Empty if that fails.

    The element must be alone in the model. Only an analysis brings its sections up to date.
    """
    count = 1 + 2 * len(steps)
    ops.wipeAnalysis()
    ops.setTime(0.0)
    for index, ((node, dof), step) in enumerate(steps.items()):
        path = [ops.nodeDisp(node, dof)] * (count + 2)
        path[2 * index + 2] += step
        path[2 * index + 3] -= step
        ops.timeSeries("Path", _FIRST_TAG + index, "-dt", 1.0, "-values", *path)
        ops.pattern("Plain", _FIRST_TAG + index, _FIRST_TAG + index)
        ops.sp(node, dof, 1.0)
    ops.constraints("Penalty", _PENALTY, _PENALTY)
    ops.numberer("Plain")
    ops.system("FullGeneral")
    ops.algorithm("Linear")
    ops.integrator("LoadControl", 1.0)
    ops.analysis("Static")
    forces = []
    for _ in range(count):
        if ops.analyze(1):
            return []
        nodal = list(ops.eleForce(element))  # Until this is asked for, some elements give their last local forces.
        forces.append([list(ops.eleResponse(element, "localForce") or ()), nodal])
    return forces
