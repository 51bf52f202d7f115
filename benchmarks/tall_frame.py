"""An OpenSeesPy frame of 30 storeys and 11 × 11 columns with rigid floors: 10,980 freedoms. N, m and s.

`python tall_frame.py MODES` builds it and finds its modes. `python tall_frame.py MODES FILE` does so with the masses
moved each way, and saves the periods, the participation and the roof's displacement in each mode.
"""

import itertools
import json
import sys

import openseespy.opensees as ops

STOREYS, LINES, SPAN, HEIGHT = 30, 11, 6.0, 3.3
WIDTH = SPAN * (LINES - 1)
MASS = 900 * WIDTH**2


def build(shift: float = 0.0) -> None:
    """`shift` moves the masses along x, as a share of the plan."""
    ops.wipe()
    ops.model("basic", "-ndm", 3, "-ndf", 6)
    ops.geomTransf("Linear", 1, 1, 0, 0)
    ops.geomTransf("Linear", 2, 0, 0, 1)
    places, tags = list(itertools.product(range(LINES), repeat=2)), itertools.count(1)

    def member(start: int, end: int, side: float, transform: int) -> None:
        section = side**2, 30e9, 12.5e9, 0.14 * side**4, side**4 / 12, side**4 / 12
        ops.element("elasticBeamColumn", next(tags), start, end, *section, transform)

    for floor in range(STOREYS + 1):
        nodes = [1000 * floor + 100 + LINES * i + j for i, j in places]
        for node, (i, j) in zip(nodes, places):
            ops.node(node, i * SPAN, j * SPAN, floor * HEIGHT)
            if not floor:
                ops.fix(node, 1, 1, 1, 1, 1, 1)
                continue
            ops.mass(node, 0, 0, MASS / LINES**2, 0, 0, 0)
            member(node - 1000, node, 1.2 if i == 0 else 0.8, 1)
            for other in [node - LINES] * (i > 0) + [node - 1] * (j > 0):
                member(other, node, 0.7, 2)
        if floor:
            ops.node(floor, WIDTH * (0.5 + shift), WIDTH / 2, floor * HEIGHT)
            ops.mass(floor, MASS, MASS, 0, 0, 0, MASS * WIDTH**2 / 6)
            ops.fix(floor, 0, 0, 1, 1, 1, 0)
            ops.rigidDiaphragm(3, floor, *nodes)
    ops.constraints("Transformation")
    ops.numberer("RCM")


def shifted_modes(shift: float, count: int) -> dict[str, list[float]]:
    build(shift)
    ops.eigen(count)
    found = ops.modalProperties("-return")
    roof = [ops.nodeEigenvector(STOREYS, mode) for mode in range(1, count + 1)]
    centre = [shape[1] - shift * WIDTH * shape[5] for shape in roof]
    return {"period": found["eigenPeriod"], "participation": found["partiFactorMY"], "roof": centre}


if __name__ == "__main__":
    if sys.argv[2:]:
        with open(sys.argv[2], "w") as file:
            json.dump([shifted_modes(shift, int(sys.argv[1])) for shift in (-0.05, 0.05)], file)
    else:
        build()
        ops.eigen(int(sys.argv[1]) if sys.argv[1:] else 3)
