"""A five-storey concrete frame with a setback and one stiff corner, in kN, m and s.

The masses sit on the column tops, and each diaphragm's retained node is off its centre of mass.
"""

import itertools

import openseespy.opensees as ops


def build(corner=0.8, storeys=5):
    ops.wipe()
    ops.model("basic", "-ndm", 3, "-ndf", 6)
    ops.geomTransf("Linear", 1, 1, 0, 0)
    ops.geomTransf("Linear", 2, 0, 0, 1)
    beams = itertools.count(9001)

    def member(tag, start, end, side, transform):
        bending = side**4 / 12
        ops.element(
            "elasticBeamColumn", tag, start, end, side**2, 30e6, 12.5e6, 0.14 * side**4, bending, bending, transform
        )

    for floor in range(storeys + 1):
        z = 0 if floor == 0 else 4.2 + 3.2 * (floor - 1)
        places = list(itertools.product(range(4 if floor <= 3 else 3), range(3)))
        nodes = [100 * floor + 10 * (i + 1) + j for i, j in places]
        for node, (i, j) in zip(nodes, places):
            ops.node(node, 6.0 * i, 5.0 * j, z)
            if floor == 0:
                ops.fix(node, 1, 1, 1, 1, 1, 1)
                continue
            mass = (30 if j == 1 else 16) + (9 if i == 1 else 0)
            ops.mass(node, mass, mass, 0, 0, 0, 0)
            member(node, node - 100, node, corner if (i, j) == (0, 0) else 0.5, 1)  # A column has its top node's tag.
            for other in [node - 10] * (i > 0) + [node - 1] * (j > 0):
                member(next(beams), other, node, 0.55, 2)
        if floor:
            ops.node(floor, 1.0, 2.0, z)
            ops.fix(floor, 0, 0, 1, 1, 1, 0)
            ops.rigidDiaphragm(3, floor, *nodes)
