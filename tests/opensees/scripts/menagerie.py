"""Models that each have something a simpler extraction would miss. kN, m and s."""

import itertools

import openseespy.opensees as ops


def start(ndm, ndf):
    ops.wipe()
    ops.model("basic", "-ndm", ndm, "-ndf", ndf)
    return itertools.count(1)


def gravity(loads):
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    loads()
    ops.constraints("Transformation")
    ops.system("BandGeneral")
    ops.test("NormDispIncr", 1e-12, 50)
    ops.algorithm("Newton")
    ops.integrator("LoadControl", 0.2)
    ops.analysis("Static")
    assert ops.analyze(5) == 0
    ops.loadConst("-time", 0.0)


def fibre_frame(transform="PDelta", weight=900.0):
    """Its concrete is well past its initial stiffness under gravity, and would crack if a probe pulled on it."""
    start(2, 3)
    for tag, place in enumerate([(0, 0), (6, 0), (0, 4), (6, 4)], 1):
        ops.node(tag, *place)
    ops.fixY(0.0, 1, 1, 1)
    ops.mass(3, 60.0, 60.0, 0.0)
    ops.mass(4, 40.0, 40.0, 0.0)
    ops.uniaxialMaterial("Concrete01", 1, -30e3, -0.002, -20e3, -0.006)
    ops.uniaxialMaterial("Steel02", 2, 400e3, 200e6, 0.01)
    ops.section("Fiber", 1)
    ops.patch("rect", 1, 8, 1, -0.2, -0.15, 0.2, 0.15)
    ops.layer("straight", 2, 2, 1e-3, -0.16, 0.0, 0.16, 0.0)
    ops.beamIntegration("Lobatto", 1, 1, 4)
    ops.geomTransf(transform, 1)
    ops.geomTransf("Linear", 2)
    ops.element("forceBeamColumn", 1, 1, 3, 1, 1)
    ops.element("dispBeamColumn", 2, 2, 4, 1, 1)
    ops.element("elasticBeamColumn", 3, 3, 4, 0.2, 30e6, 4e-3, 2)

    def loads():
        for node in (3, 4):
            ops.load(node, 0.0, -weight, 0.0)
        ops.eleLoad("-ele", 1, "-type", "-beamUniform", 0.0, -3.0)

    if weight:
        gravity(loads)


def linked_frame():
    """Consistent mass, a mass on a rigid arm, a spring, a brace, and a pin made by equalDOF."""
    start(2, 3)
    for tag, place in enumerate([(0, 0), (5, 0), (0, 3), (5, 3), (5, 3), (-1, 4), (5, 0)], 1):
        ops.node(tag, *place)
    ops.fix(1, 1, 1, 1)
    ops.fix(7, 1, 1, 1)
    ops.geomTransf("Linear", 1)
    for tag, ends in enumerate([(1, 3), (2, 4), (3, 5)], 1):
        ops.element("elasticBeamColumn", tag, *ends, 0.1, 30e6, 1e-3, 1, "-mass", 2.0, "-cMass")
    ops.uniaxialMaterial("Elastic", 1, 2e5)
    ops.element("zeroLength", 4, 7, 2, "-mat", 1, 1, 1, "-dir", 1, 2, 3)
    ops.element("Truss", 5, 1, 4, 0.3, 1, "-rho", 0.5)
    ops.equalDOF(4, 5, 1, 2)
    ops.rigidLink("beam", 3, 6)
    ops.mass(6, 10.0, 10.0, 0.0)


def jointed_frame():
    """A joint element makes a node and constraints of its own."""
    start(2, 3)
    places = [(0, 0), (0, 2.8), (0.2, 3), (0, 3.2), (-0.2, 3), (0, 6), (4, 3), (-4, 3)]
    for tag, place in enumerate(places, 1):
        ops.node(tag, *place)
    for tag in (1, 7, 8):
        ops.fix(tag, int(tag == 1), 1, int(tag == 1))
    ops.geomTransf("Linear", 1)
    for tag, ends in enumerate([(1, 2), (4, 6), (3, 7), (5, 8)], 1):
        ops.element("elasticBeamColumn", tag, *ends, 0.1, 30e6, 1e-3, 1)
    ops.uniaxialMaterial("Elastic", 1, 5e4)
    ops.element("Joint2D", 5, 2, 3, 4, 5, 9, 1, 0)
    for tag in (6, 7, 8):
        ops.mass(tag, 10.0, 10.0, 0.0)


def shell_wall():
    tags = start(3, 6)
    ops.section("ElasticMembranePlateSection", 1, 30e6, 0.2, 0.2, 2.5)
    for i, k in itertools.product(range(7), range(15)):
        ops.node(100 * k + i + 1, 0.5 * i, 0.05 * i**2, 0.5 * k)
    for i, k in itertools.product(range(6), range(14)):
        ops.element("ShellMITC4", next(tags), *(100 * k + i + step for step in (1, 2, 102, 101)), 1)
    ops.fixZ(0.0, 1, 1, 1, 1, 1, 1)


def building(storeys=3, bays=(2, 1), vertical="z", member_mass=0.0, pieces=1, shift=0.0, token=0.0, damping=0.0):
    """Floors whose retained nodes wander, with a stiff corner. `shift` moves each floor's mass along x.

    Members have `member_mass` a metre, and each column is in `pieces`.
    """
    tags = start(3, 6)
    order = [0, 1, 2] if vertical == "z" else [0, 2, 1]

    def turned(*values):
        return [values[at + i] for at in range(0, len(values), 3) for i in order]

    ops.geomTransf("Linear", 1, 1, 0, 0)
    ops.geomTransf("Linear", 2, *turned(0, 0, 1))

    def member(first, second, side, transform):
        section = side**2, 30e6, 12.5e6, 0.14 * side**4, side**4 / 12, side**4 / 12
        ops.element("elasticBeamColumn", next(tags), first, second, *section, transform, "-mass", member_mass)

    places = list(itertools.product(range(bays[0] + 1), range(bays[1] + 1)))
    for level in range(storeys * pieces + 1):
        z, nodes = 3.0 * level / pieces, [10_000 * (level + 1) + 100 * i + j for i, j in places]
        floor = level // pieces * (level % pieces == 0)
        for node, (i, j) in zip(nodes, places):
            ops.node(node, *turned(6.0 * i, 5.0 * j, z), "-mass", *[token] * 6)
            if not level:
                ops.fix(node, *[1] * 6)
                continue
            member(node - 10_000, node, 0.7 if i == j == 0 else 0.45, 1)
            for other in ([node - 100] * (i > 0) + [node - 1] * (j > 0)) * bool(floor):
                member(other, node, 0.5, 2)
        if floor:
            width, depth = 6.0 * bays[0], 5.0 * bays[1]
            mass = 0.9 * width * depth
            ops.node(floor, *turned(1.0 * floor, -2.0, z))
            ops.node(1000 + floor, *turned(0.55 * width + shift, 0.5 * depth, z))
            ops.mass(1000 + floor, *turned(mass, mass, 0, 0, 0, mass * (width**2 + depth**2) / 12))
            for node in (floor, 1000 + floor):
                ops.fix(node, *turned(0, 0, 1, 1, 1, 0))
            ops.rigidDiaphragm(order[2] + 1, floor, 1000 + floor, *nodes)
    ops.rayleigh(damping, 0.01 * damping, 0.0, 0.0)
