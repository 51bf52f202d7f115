"""A concrete frame of three bays by two, with rigid floors and stiffer columns along its west side. kN, m and s."""

import itertools

import openseespy.opensees as ops

BAYS, SPANS, HEIGHT = (3, 2), (6.0, 5.0), 3.3
MODULUS = 30e6


def build(storeys=4, west_column=0.6):
    ops.wipe()
    ops.model("basic", "-ndm", 3, "-ndf", 6)
    ops.geomTransf("Linear", 1, 1, 0, 0)  # columns
    ops.geomTransf("Linear", 2, 0, 0, 1)  # beams
    places, beams = list(itertools.product(range(BAYS[0] + 1), range(BAYS[1] + 1))), itertools.count(100_001)
    width, depth = BAYS[0] * SPANS[0], BAYS[1] * SPANS[1]

    def member(tag, start, end, side, transform):
        section = side**2, MODULUS, MODULUS / 2.4, 0.14 * side**4, side**4 / 12, side**4 / 12
        ops.element("elasticBeamColumn", tag, start, end, *section, transform)

    for floor in range(storeys + 1):
        nodes = [1000 * floor + 100 + 10 * i + j for i, j in places]
        for node, (i, j) in zip(nodes, places):
            ops.node(node, i * SPANS[0], j * SPANS[1], floor * HEIGHT)
            if floor == 0:
                ops.fix(node, 1, 1, 1, 1, 1, 1)
                continue
            member(node, node - 1000, node, west_column if i == 0 else 0.45, 1)  # A column has its top node's tag.
            for other in [node - 10] * (i > 0) + [node - 1] * (j > 0):
                member(next(beams), other, node, 0.5, 2)
        if floor:
            mass = 1.0 * width * depth  # t
            ops.node(floor, width / 2, depth / 2, floor * HEIGHT)
            ops.mass(floor, mass, mass, 0, 0, 0, mass * (width**2 + depth**2) / 12)
            ops.fix(floor, 0, 0, 1, 1, 1, 0)
            ops.rigidDiaphragm(3, floor, *nodes)


if __name__ == "__main__":
    build()
    ops.constraints("Transformation")
    print("Periods in s:", [round(6.283185 / value**0.5, 4) for value in ops.eigen(3)])
