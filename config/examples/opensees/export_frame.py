"""Export a 3D frame from OpenSeesPy for `structure.type: matrices`: python export_frame.py [FOLDER]

To use your own model, replace `build`. `export` needs its diaphragms' retained nodes, lowest first.
"""

import itertools
import sys
from pathlib import Path

import numpy as np
import openseespy.opensees as ops
import scipy

STOREYS, HEIGHT, PLAN = 3, 3.5, (12.0, 8.0)  # m


def build() -> list[int]:
    """A concrete frame of two bays by one, with stiffer columns along its west side. N, m and s."""
    ops.wipe()
    ops.model("basic", "-ndm", 3, "-ndf", 6)
    ops.geomTransf("Linear", 1, 1, 0, 0)
    ops.geomTransf("Linear", 2, 0, 0, 1)
    places, tags = list(itertools.product((-6.0, 0.0, 6.0), (-4.0, 4.0))), itertools.count(1)

    def member(start: int, end: int, side: float, transform: int) -> None:
        section = side**2, 30e9, 12.5e9, 0.14 * side**4, side**4 / 12, side**4 / 12
        ops.element("elasticBeamColumn", next(tags), start, end, *section, transform)

    for floor in range(STOREYS + 1):
        nodes = [100 * floor + 10 + index for index in range(len(places))]
        for node, (x, y) in zip(nodes, places):
            ops.node(node, x, y, floor * HEIGHT)
            if floor:
                member(node - 100, node, 0.55 if x < 0 else 0.45, 1)
            else:
                ops.fix(node, 1, 1, 1, 1, 1, 1)
        if floor:
            for first, second in ((0, 1), (2, 3), (4, 5), (0, 2), (2, 4), (1, 3), (3, 5)):
                member(nodes[first], nodes[second], 0.5, 2)
            mass = 900 * PLAN[0] * PLAN[1]
            ops.node(
                floor, 0, 0, floor * HEIGHT, "-mass", mass, mass, 0, 0, 0, mass * (PLAN[0] ** 2 + PLAN[1] ** 2) / 12
            )
            ops.fix(floor, 0, 0, 1, 1, 1, 0)
            ops.rigidDiaphragm(3, floor, *nodes)
    return list(range(1, STOREYS + 1))


def export(folder: Path, diaphragms: list[int]) -> None:
    """Write mass.mtx, stiffness.mtx and diaphragms.csv."""
    for name, factors in (("mass", (1.0, 0.0, 0.0)), ("stiffness", (0.0, 0.0, 1.0))):
        ops.wipeAnalysis()
        ops.constraints("Transformation")
        ops.numberer("Plain")
        ops.system("FullGeneral")
        ops.algorithm("Linear")
        ops.integrator("GimmeMCK", *factors)
        ops.analysis("Transient")
        ops.analyze(1, 0.0)  # It only assembles. A warning that M is singular does no harm.
        matrix = np.reshape(ops.printA("-ret"), (ops.systemSize(), -1))
        scipy.io.mmwrite(folder / f"{name}.mtx", scipy.sparse.coo_array(matrix), precision=17)
    rows = ["storey,x,y,rotation,height,bx,by"]
    for storey, node in enumerate(diaphragms, 1):
        x, y, *_, rotation = (dof + 1 for dof in ops.nodeDOFs(node))  # The study counts from 1.
        rows.append(f"{storey},{x},{y},{rotation},{HEIGHT},{PLAN[0]},{PLAN[1]}")
    (folder / "diaphragms.csv").write_text("\n".join(rows) + "\n")


if __name__ == "__main__":
    export(Path(sys.argv[1] if sys.argv[1:] else Path(__file__).parent), build())
