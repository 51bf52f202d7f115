"""Repeated modes, and responses that symmetry makes zero: nothing may come from the solver's choices or rounding."""

from dataclasses import replace

import numpy as np
import pytest
import scipy
from numpy.testing import assert_allclose
from support import BUILDING, CLOUGH_PENZIEN, EC8, KANAI_TAJIMI, computed

from rsa_kernels import dynamics, structures
from rsa_kernels.methods.modal_rules import RULES, ModalAnalysis, Shaking

RECORD = {"type": "simulated", "target": KANAI_TAJIMI, "duration": 4}


def square_building(turn, dashpots=(2e6, 2e6, 2e5, 2e5), stiffness=(1e8,) * 4):
    """Equally stiff each way, with its frames turned by so many degrees."""
    frames = []
    for index, (angle, damper, spring) in enumerate(zip((0, 180, 90, 270), dashpots, stiffness)):
        across = np.radians(angle + turn + 90)
        place = [float(10 * np.cos(across)), float(10 * np.sin(across))]
        frames.append({"name": f"f{index}", "angle": (angle + turn) % 180, "through": place})
        frames[-1] |= {"stiffness": spring, "dashpots": damper}
    floors = [{"mass": 4e5, "height": 3}] * 2
    return {"type": "frame_building", "plan": [20, 20], "damping_model": "dashpots", "floors": floors, "frames": frames}


@pytest.mark.parametrize("dashpots", [(2e6, 2e6, 2e5, 2e5), (2e5, 4e5, 8e5, 2e5), (5e5,) * 4])
def test_turning_a_building_with_its_shaking_changes_no_rule(dashpots):
    study = {"kind": "modal_response", "motion": EC8, "approaches": list(RULES[1:]), "direction": "x", "modes": 1}
    study |= {"directional_rule": "cqc3", "orthogonal_ratio": 0.4}
    plain, turned = (computed(study, structure=square_building(a, dashpots), angle=20 + a) for a in (0, 33))
    assert_allclose(turned.frame_shear, plain.frame_shear, 1e-7)


def matrices(folder, mass, stiffness, influence, rows, dashpots=None):
    for name, matrix in {"M": mass, "K": stiffness, "C": dashpots, "r": influence[None], "rows": rows}.items():
        if matrix is not None:
            scipy.io.mmwrite(folder / f"{name}.mtx", scipy.sparse.coo_array(matrix), precision=17)
    files = {name: str(folder / f"{name}.mtx") for name in ("M", "K", "C", "r", "rows")}
    found = {"type": "matrices", "mass": files["M"], "stiffness": files["K"], "influence": {"y": {"file": files["r"]}}}
    found["responses"] = [{"name": "moved", "unit": "m", "file": files["rows"]}]
    return found | ({} if dashpots is None else {"damping_model": "dashpots", "damping_matrix": files["C"]})


@pytest.mark.parametrize(
    "study",
    [
        {"kind": "modal_response", "approaches": [*RULES, "time_history"]},
        {"kind": "modal_response", "approaches": ["srss", "cqc"], "max_modes": 1},
        {"kind": "ordered_peaks"},
    ],
)
def test_coordinates_that_mix_three_modes_of_one_frequency_change_nothing(tmp_path, study):
    stiffness, dashpots = np.diag([100.0, 100, 100, 400]), np.diag([0.4, 0.4, 3, 1])
    load, rows = np.array([1, 2, 1, 1.0]), np.array([[1, -3, 2, 1], [2, -1, 0, 0.0]])
    study, found = dict(study), []
    limit = {"max_modes": study.pop("max_modes", None)}
    for turn in (np.eye(4), scipy.stats.ortho_group.rvs(4, random_state=1)):
        mixed = turn.T @ stiffness @ turn, turn.T @ load, rows @ turn, turn.T @ dashpots @ turn
        found.append(computed(study, structure=matrices(tmp_path, np.eye(4), *mixed) | limit, motion=RECORD).moved)
    assert_allclose(found[1], found[0], 1e-7)
    assert (found[1].sel(moved_row=2) == 0).all()


def test_overdamped_modes_of_unrelated_movements_stay_apart():
    frequency, damping = np.array([10.0, 30, 45]), np.array([1.5, 1.2, 4.0])
    structure = structures.Structure(np.eye(3), np.diag(frequency**2), {"y": np.ones(3)}, {"y": 3.0})
    structure = replace(structure, dashpots=np.diag(2 * damping * frequency))
    analysis = ModalAnalysis(structure, dynamics.solve_modes(structure, dynamics.Damping("dashpots")), np.eye(3))
    found = analysis.peak("complex_cqc", "y", Shaking(lambda period, ratio: period / (1 + ratio)))
    assert_allclose(found, 2 * np.pi / frequency**3 / (1 + damping), 1e-9)


KINDS = [
    {"kind": "cov", "variation": {"mass": 0.2, "eccentricity": 0.1}, "eigen_derivatives": False},
    {"kind": "cov", "variation": {"stiffness": 0.1, "per_storey": True}, "approaches": ["sampled"], "samples": 16},
    {"kind": "modal_response", "approaches": list(RULES), "modes": 4},
    {"kind": "modal_response", "approaches": ["cqc", "time_history"], "motion": RECORD},
    {"kind": "ordered_peaks", "motion": RECORD},
    {"kind": "icqc", "accidental_eccentricity": 0},
]


@pytest.mark.parametrize("study", KINDS)
@pytest.mark.parametrize("damping", [{}, {"damping_model": "dashpots", "torsional_dashpot_ratio": 2}])
def test_a_symmetric_plan_has_no_torque_at_all_even_beside_others(study, damping):
    structure = BUILDING | {"mass_offset_y": 1} | damping
    found = computed({"motion": KANAI_TAJIMI} | study, structure=structure, grid={"eccentricity": [0, 0.2]})
    torque = found["torque_rms" if study["kind"] == "cov" else "torque"]
    assert (torque[0] == 0).all()
    assert (torque[1] > 0).all()
    for name in {"torque_cov", "torque_error", "torque_rms_error"} & set(found):
        assert found[name][0].isnull().all()


@pytest.mark.parametrize("length", [6, 700])
def test_two_equal_chains_tied_together_do_not_move_apart(tmp_path, length):
    """The longer pair is solved as a sparse model."""
    chain = scipy.sparse.diags_array([-1, 2, -1], offsets=[-1, 0, 1], shape=(length, length), dtype=float)
    tie = scipy.sparse.kron(scipy.sparse.eye_array(length), [[3, -3], [-3, 3]])
    stiffness = 10 * length**2 * scipy.sparse.kron(chain, np.eye(2)) + 7 * tie
    rows = np.pad([[1.0, -1], [1, 1]], ((0, 0), (length, length - 2)))
    structure = matrices(tmp_path, scipy.sparse.eye_array(2 * length), stiffness, np.ones(2 * length), rows)
    study = {"structure": structure | {"max_modes": 8}, "motion": KANAI_TAJIMI}
    varied = computed(study, kind="cov", variation={"mass": 0.1}, approaches=["complex_modes", "sampled"])
    assert varied.moved_cov.sel(moved_row=1).isnull().all()
    assert varied.moved_cov.sel(moved_row=2).notnull().all()
    assert (computed(study, kind="modal_response", approaches=list(RULES)).moved.sel(moved_row=1) == 0).all()


def test_equal_simple_spans_have_one_mode_that_uniform_shaking_excites():
    bridge = {"type": "bridge", "spans": 3, "separation": 40, "period": 1, "mass_per_length": 1e4, "continuous": False}
    coherency = {"type": "fully_coherent", "wave_passage": False}
    found = computed(kind="multi_support", structure=bridge, motion=CLOUGH_PENZIEN, coherency=coherency, modes=5)
    assert_allclose(found.modal_correction[0], [1, *[np.nan] * 4], 1e-9)
    assert_allclose(found.displacement, found.displacement.roll(span=1), 1e-7)


SUBSPACE = {"kind": "icqc", "motion": EC8, "approaches": ["subspace", "exact"]}


@pytest.mark.parametrize("direction", ["x", "y"])
@pytest.mark.parametrize("coupling", [0, 0.02])
def test_the_subspace_does_not_count_soft_modes_across_the_shaking(direction, coupling):
    found = []
    for across in (2e6, 1e7, 1e8):
        springs = [1.3e8, 0.7e8, across * (1 + coupling), across * (1 - coupling)]
        structure = square_building(0 if direction == "x" else 90, stiffness=springs) | {"damping_model": "modal"}
        structure["frames"] = [{k: v for k, v in frame.items() if k != "dashpots"} for frame in structure["frames"]]
        found.append(computed(SUBSPACE, structure=structure, direction=direction, modes=3))
    for own in found:
        assert abs(own.torque_error.sel(storey=1)).max() < 0.02
        assert abs(own.shear_error.sel(storey=1)).max() < 0.02
        assert own.warning == 0


def test_a_subspace_without_twist_warns_and_the_default_one_grows_to_hold_it():
    stiff = BUILDING | {"frequency_ratio": 5, "eccentricity": 0}
    assert computed(SUBSPACE, structure=stiff, modes=3).warning == 1
    found = computed(SUBSPACE, structure=stiff)
    assert found.warning == 0
    assert abs(found.torque_error.sel(storey=1)).max() < 0.1


def test_every_sum_of_the_elastic_forces_varies_as_the_storey_shear(tmp_path):
    building = structures.uniform_building(2, (12, 9), 1e5, 20.0, 0.2, 1.1)
    np.savez(tmp_path / "m.npz", M=building.mass, K=building.stiffness)
    (tmp_path / "d.csv").write_text("storey,x,y,rotation,height [m],bx [m],by [m]\n1,1,3,5,3,12,9\n2,2,4,6,3,12,9\n")
    structure = {"type": "matrices", "diaphragms": str(tmp_path / "d.csv")}
    structure |= dict.fromkeys(("mass", "stiffness"), str(tmp_path / "m.npz"))
    structure["responses"] = [{"name": "twisting", "unit": "N m", "dofs": [5, 6], "of_forces": True}]
    variation = {"mass": 0.1, "stiffness": 0.1, "eccentricity": 0.1, "damping": 0.2}
    study = {"kind": "cov", "motion": KANAI_TAJIMI, "variation": variation, "samples": 16}
    found = computed(study, structure=structure, approaches=["normal_modes", "complex_modes", "sampled"]).sel(storey=1)
    assert_allclose(found.base_shear_y_cov, found.shear_cov, 1e-8)
    assert_allclose(found.twisting_cov, found.torque_cov, 1e-8)


def test_rayleigh_damping_keeps_its_modes_when_fewer_are_found():
    building, rule = structures.uniform_building(3, (12, 9), 1e5, 20.0, 0.2, 1.1), dynamics.Damping("rayleigh")
    few = dynamics.solve_modes(replace(building, max_modes=2), rule)
    assert_allclose(few.damping, dynamics.solve_modes(building, rule).damping[:2], 1e-12)


def test_a_rate_that_repeated_modes_leave_undefined_warns_only_if_its_source_varies():
    study = {"kind": "cov", "motion": KANAI_TAJIMI, "approaches": ["normal_modes"], "eigen_derivatives": False}
    structure = square_building(20) | {"damping_model": "modal", "floors": [{"mass": 4e5, "inertia": 8e7, "height": 3}]}
    structure["frames"] = [{k: v for k, v in frame.items() if k != "dashpots"} for frame in structure["frames"]]
    for frame in structure["frames"]:
        frame["through"][1] -= 3
    study |= {"structure": structure | {"mass_offset_y": -3}, "direction": "x", "variation": {"mass": 0.1}}
    found = computed(study, grid={"variation.eccentricity": [0, 0.1]})
    assert found.shear_cov.sel(source="combined", storey=1).isnull().values.ravel().tolist() == [False, True]
    assert found.warning.values.tolist() == [0, 8]
