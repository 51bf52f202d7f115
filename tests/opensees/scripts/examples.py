"""SAP2000 verification examples 1-022 (a plane frame) and 1-024 (no rotational inertia), from the published inputs."""

import itertools

import openseespy.opensees as ops


def start(ndm, ndf):
    ops.wipe()
    ops.model("basic", "-ndm", ndm, "-ndf", ndf)
    ops.constraints("Transformation")
    return itertools.count(1)


def example_1_022():  # kip, in
    tag = start(2, 3)
    ops.geomTransf("Linear", 1)
    w176, w211, w246, w287 = (51.7, 2150), (62.1, 2670), (72.3, 3230), (84.4, 3910)
    outer, middle = [w246] * 3 + [w211] * 2 + [w176] * 2, [w287] * 3 + [w246] * 2 + [w211] * 2
    beams = [(47.1, 5120)] * 2 + [(38.3, 4020)] * 2 + [(32.5, 3330)] * 3
    for k, z in enumerate((0, 13.5, 27, 40, 53, 66, 79, 92)):
        for i in range(3):
            ops.node(10 * k + i + 1, 360.0 * i, 12.0 * z)
            if k:
                a, inertia = (middle if i == 1 else outer)[k - 1]
                ops.element(
                    "elasticBeamColumn", next(tag), 10 * k + i - 9, 10 * k + i + 1, a, 29500.0, float(inertia), 1
                )
            else:
                ops.fix(i + 1, 1, 1, 1)
        if k:
            ops.mass(10 * k + 2, 0.49, 0.0, 0.0)
            for i in (1, 3):
                ops.element(
                    "elasticBeamColumn",
                    next(tag),
                    10 * k + i,
                    10 * k + 2,
                    beams[k - 1][0],
                    29500.0,
                    float(beams[k - 1][1]),
                    1,
                )
                ops.equalDOF(10 * k + 2, 10 * k + i, 1)


def example_1_024():  # kip, ft
    tag = start(3, 6)
    ops.geomTransf("Linear", 1, 0, 1, 0)
    ops.geomTransf("Linear", 2, 0, 0, 1)
    for k in range(3):
        nodes = [100 * k + 10 * i + j + 11 for i in range(3) for j in range(3)]
        for n, (i, j) in zip(nodes, itertools.product(range(3), repeat=2)):
            ops.node(n, 35.0 * i, 25.0 * j, 13.0 * k)
            if not k:
                ops.fix(n, 1, 1, 1, 1, 1, 1)
                continue
            ops.element("elasticBeamColumn", next(tag), n - 100, n, 4.0, 350e3, 350e3 / 2.4, 0.0, 1.25, 1.25, 1)
            for other in [n - 10] * (i > 0) + [n - 1] * (j > 0):
                ops.element("elasticBeamColumn", next(tag), other, n, 5.0, 500e3, 500e3 / 2.4, 0.0, 2.61, 1.67, 2)
        if k:
            ops.node(k, 38.0, 27.0, 13.0 * k, "-mass", 6.2112, 6.2112, 0, 0, 0, 0)
            ops.fix(k, 0, 0, 1, 1, 1, 0)
            ops.rigidDiaphragm(3, k, *nodes)
