"""Floors off one line, without inertia or given by rows, against a model built here from point masses."""

from dataclasses import replace

import numpy as np
import pytest
import scipy
from numpy.testing import assert_allclose
from support import EC8, KANAI_TAJIMI, computed

from rsa_kernels import InputError, motion, structures
from rsa_kernels.dynamics.modes import Damping
from rsa_kernels.methods.icqc import AccidentalEccentricity
from rsa_kernels.structures.floors import floor_forces, floor_movements, shift_mass
from rsa_kernels.structures.model import AXES, FloorRows, scale

MASS = np.array([3e5, 2e5, 1e5])
CENTRE = np.array([[1.0, -2], [3, 0.5], [7, 2]])
PLAN = np.array([[24.0, 16], [18, 12], [10, 8]])
# By storey: the axis, place and stiffness of each column line.
LINES = [
    [(0, -9, 2e8), (0, 6, 3e8), (1, -10, 2e8), (1, 11, 4e8)],
    [(0, -5, 2e8), (0, 6, 1e8), (1, -5, 2e8), (1, 11, 1e8)],
]
LINES.append([(0, -2, 5e7), (0, 6, 6e7), (1, 2, 7e7), (1, 12, 4e7)])
MATRICES = {"type": "matrices", "mass": "m.npy", "stiffness": "k.npy", "diaphragms": "floors.csv"}


def moves(floor, axis, place, at):
    """A point's movement along x (0) or y (1), `place` being its other coordinate."""
    row = np.zeros(9)
    if floor >= 0:
        row[3 * floor + axis], row[3 * floor + 2] = 1, (place - at[floor, 1 - axis]) * (1 if axis else -1)
    return row


def strain(storey, axis, place, at):
    return moves(storey, axis, place, at) - moves(storey - 1, axis, place, at)


def matrices(at, inertia, shift=0.0):
    mass = np.diag(np.kron(inertia, [0, 0, 1.0]))
    for floor, (x, y) in enumerate(CENTRE):
        for row in (moves(floor, 0, y, at), moves(floor, 1, x + shift * PLAN[floor, 0], at)):
            mass += MASS[floor] * np.outer(row, row)
    rows = [(k, strain(storey, axis, place, at)) for storey in range(3) for axis, place, k in LINES[storey]]
    return mass, sum(k * np.outer(row, row) for k, row in rows)


def export(at, inertia, length=1.0, unit=" [m]"):
    per = np.tile([length, length, 1], 3)
    for name, matrix in zip(("m.npy", "k.npy"), matrices(at, inertia)):
        np.save(name, matrix * np.outer(per, per) / length)
    lines = ["storey,x,y,rotation," + ",".join(name + unit for name in ("height", "bx", "by", "at_x", "at_y"))]
    for floor in range(3):
        lengths = np.r_[3.5, PLAN[floor], at[floor]] / (1 if unit == " [m]" else length)
        lines.append(",".join(map(str, [f"L{floor + 1}", *(3 * floor + np.arange(1, 4)), *lengths])))
    with open("floors.csv", "w") as file:
        file.write("\n".join(lines))


def brute_force(inertia, shift=0.0):
    """CQC peaks under shaking along y, with storey forces summed over the column lines."""
    at = np.zeros((3, 2))
    mass, stiffness = matrices(at, inertia, shift)
    values, shapes = scipy.linalg.eigh(mass, stiffness)
    real = values > 1e-12 * values[-1]
    w, shapes = values[real] ** -0.5, shapes[:, real] / np.sqrt(values[real])
    peaks = shapes * (shapes.T @ mass @ np.tile([0, 1, 0], 3)) * motion.ec8(3, "B")(2 * np.pi / w) / w**2
    r = w / w[:, None]
    correlation = 8 * 0.05**2 * (1 + r) * r**1.5 / ((1 - r**2) ** 2 + 4 * 0.05**2 * r * (1 + r) ** 2)
    points = CENTRE[:, :1] + PLAN[:, :1] * [0, -0.5, 0.5]
    rows = {
        "displacement": [[moves(s, 1, x, at) for x in points[s]] for s in range(3)],
        "drift": [[strain(s, 1, x, at) for x in points[s]] for s in range(3)],
        "cross_displacement": [moves(s, 0, CENTRE[s, 1], at) for s in range(3)],
        "shear": [sum(k * a * strain(s, a, p, at) for a, p, k in LINES[s]) for s in range(3)],
        "torque": [
            sum(k * moves(s, a, p, CENTRE)[3 * s + 2] * strain(s, a, p, at) for a, p, k in LINES[s]) for s in range(3)
        ],
    }
    modal = {name: np.array(own) @ peaks for name, own in rows.items()}
    return {name: np.sqrt(np.abs(((own @ correlation) * own).sum(axis=-1))) for name, own in modal.items()}


@pytest.mark.parametrize("at", [CENTRE, 0 * CENTRE, np.array([[-9.0, 4], [30, 0], [7, 2]])])
@pytest.mark.parametrize("inertia", [MASS * 30, MASS * [30, 0, 20], 0 * MASS])
def test_floors_off_one_line_wherever_their_freedoms_stand(folder, at, inertia):
    export(at, inertia)
    found = computed(kind="icqc", structure=MATRICES, motion=EC8)
    assert found.storey_name.values.tolist() == ["L1", "L2", "L3"]
    assert found.sizes["mode"] == 6 + np.count_nonzero(inertia)
    nominal, plus, minus = (brute_force(inertia, shift) for shift in (0, 0.05, -0.05))
    for name, expected in nominal.items():
        noise = 1e-7 * expected.max()
        assert_allclose(found[name].sel(approach="nominal"), expected, 1e-7, noise)
        assert_allclose(found[name].sel(approach="exact"), np.maximum(plus[name], minus[name]), 1e-7, noise)
        assert np.isfinite(found[name]).all()


def test_lengths_beside_matrices_in_millimetres_need_their_unit(folder):
    inertia, study = MASS * (PLAN**2).sum(axis=1) / 12, {"kind": "modal_response", "motion": EC8}
    for unit in (" [m]", " [mm]"):
        export(0 * CENTRE, inertia, 1e-3, unit)
        found = computed(study, structure=MATRICES | {"length_unit": "mm"}).sel(approach="cqc")
        for name, expected in brute_force(inertia).items():
            assert_allclose(found[name], expected, 1e-7)
    export(0 * CENTRE, inertia, 1e-3, "")
    with pytest.raises(InputError, match=r"floors.csv.*no unit is stated for height, bx"):
        computed(study, structure=MATRICES | {"length_unit": "mm"})


@pytest.mark.parametrize(
    "study",
    [
        {"kind": "modal_response", "motion": EC8, "approaches": ["cqc", "missing_mass", "complex_cqc"], "modes": 4},
        {"kind": "icqc", "motion": EC8, "approaches": ["nominal", "static_torque", "exact"]},
        {"kind": "cov", "motion": KANAI_TAJIMI, "variation": {"mass": 0.1, "stiffness": 0.1}},
    ],
)
def test_no_inertia_is_the_limit_of_a_small_one(study):
    def building(inertia):
        places = [(0, [0, 4]), (0, [0, -3]), (90, [-4, 0]), (90, [6, 0])]
        frames = [{"name": f"f{i}", "angle": a, "through": p, "stiffness": 5e7} for i, (a, p) in enumerate(places)]
        floors = [{"mass": 1e5, "height": 3, "inertia": inertia}] * 2
        return {"type": "frame_building", "plan": [12, 9], "floors": floors, "frames": frames}

    found, limit = (computed(study, structure=building(inertia)) for inertia in (0, 1e-2))
    for name in {"drift", "frame_shear", "drift_rms"} & set(found):
        assert_allclose(found[name], limit[name], 1e-5)


@pytest.mark.parametrize("model", ["modal", "rayleigh", "dashpots"])
def test_the_rate_in_eccentricity_without_inertia_is_the_finite_difference(folder, model):
    def run(factor, **variation):
        rows = [f"{n},1e5,0,1e8,{ky},6e9,{2 * factor},{factor},3,12,9" for n, ky in ((1, 2e8), (2, 1e8))]
        (folder / "t.csv").write_text("\n".join(["storey,mass,inertia,kx,ky,k_theta,ex,ey,height,bx,by", *rows]))
        structure = {"type": "storey_table", "file": "t.csv", "damping_model": model, "rayleigh_periods": [0.3, 0.1]}
        return computed(kind="cov", structure=structure, motion=KANAI_TAJIMI, variation=variation)

    found, above, below = run(1, eccentricity=0.1, per_storey=True), run(1.001), run(0.999)
    assert_allclose(found.eigenvalue, found.circular_frequency**2, 1e-5)
    for name in ("rotation", "drift", "shear"):
        difference = np.log(above[f"{name}_rms"] / below[f"{name}_rms"]) / 0.002
        assert_allclose(found[f"{name}_rate"].sel(parameter="eccentricity"), difference, 1e-3, 1e-5)


def test_floors_given_by_rows_in_another_basis_are_the_same_building():
    building = structures.uniform_building(3, (12, 9), 1e5, 30.0, 0.2, 1.1)
    basis = np.random.default_rng(0).normal(size=(9, 9))
    movement, force = (np.array([rows(building, a) @ basis for a in AXES]) for rows in (floor_movements, floor_forces))
    turned = replace(
        building,
        mass=basis.T @ building.mass @ basis,
        stiffness=basis.T @ building.stiffness @ basis,
        loads={axis: load @ basis for axis, load in building.loads.items()},
        floors=replace(building.floors, dofs={}, rows=FloorRows(movement, np.full((2, 3), 1e5), force)),
        uncoupled=(),
    )

    def peaks(structure):
        structure = shift_mass(scale(structure, 1.3, 0.8), "y", np.array([0.7]))
        analysis = AccidentalEccentricity(
            structure, Damping(), motion.ec8(3, "B"), structures.responses(structure).rows
        )
        return np.array([analysis.exact(), analysis.icqc(), analysis.static_torque(), analysis.subspace(6)])

    assert_allclose(peaks(turned), peaks(building), 1e-7, 1e-9)


def test_yielding_needs_inertia():
    frames = [{"name": str(i), "angle": 60 * i, "through": [5, i], "stiffness": 5e7} for i in range(3)]
    floors = [{"mass": 1e5, "height": 3, "inertia": 0}]
    building = {"type": "frame_building", "plan": [12, 9], "floors": floors, "frames": frames}
    with pytest.raises(InputError, match="needs rotational inertia"):
        computed(kind="ductility", structure=building, motion=KANAI_TAJIMI)
