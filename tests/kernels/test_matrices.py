import runpy

import numpy as np
import pytest
import scipy
from numpy.testing import assert_allclose
from support import BUILDING, EC8, EXAMPLES, KANAI_TAJIMI, computed

from rsa_kernels import InputError, motion, structures
from rsa_kernels.pipeline.reading.study_file import load_study_file

MODEL = structures.uniform_building(3, (12, 9), 1e5, structures.storey_frequency_for(0.5, 3), 0.15, 1.1)
MATRICES = {"type": "matrices", "mass": "m.mtx", "stiffness": "k.mtx"}
FLOORS = "storey,x,y,rotation,height,bx,by\n3,3,6,9,3,12,9\n2,2,5,8,3,12,9\n1,1,4,7,3,12,9\n"


def save(mass, stiffness):
    for name, matrix in (("m.mtx", mass), ("k.mtx", stiffness)):
        scipy.io.mmwrite(name, scipy.sparse.coo_array(matrix), precision=17)


def rules(structure):
    return computed(kind="modal_response", structure=structure, motion=EC8)


@pytest.mark.parametrize(
    "study",
    [
        {"kind": "icqc", "motion": EC8},
        {"kind": "cov", "motion": KANAI_TAJIMI, "variation": {"mass": 0.1, "eccentricity": 0.1}},
    ],
)
def test_matrices_with_diaphragms_are_the_building(folder, study):
    save(MODEL.mass, MODEL.stiffness)
    (folder / "floors.csv").write_text(FLOORS)
    found, expected = (computed(study, structure=own) for own in (MATRICES | {"diaphragms": "floors.csv"}, BUILDING))
    for name in (name for name in found if name.startswith(("torque", "drift"))):
        assert_allclose(found[name], expected[name], 1e-7, 1e-9)


def test_every_file_format_and_unit_gives_the_same_model(folder):
    save(MODEL.mass, MODEL.stiffness)
    rows = {"influence": {"y": {"dofs": [4, 5, 6]}}, "responses": [{"name": "roof", "unit": "m", "dofs": [6]}]}
    expected = rules(MATRICES | rows)
    assert_allclose(expected.base_shear_y, rules(BUILDING).shear.sel(storey=1), 1e-9)
    np.savez("both.npz", K=MODEL.stiffness, M=np.diag(MODEL.mass))
    scipy.sparse.save_npz("k.npz", scipy.sparse.csr_array(MODEL.stiffness))
    np.savetxt("k.csv", MODEL.stiffness, delimiter=";")
    per_mm = np.repeat([1e-3, 1e-3, 1], 3)
    np.savez(
        "kn_mm.npz", **{name: m * np.outer(per_mm, per_mm) for name, m in (("M", MODEL.mass), ("K", MODEL.stiffness))}
    )
    for files in (
        {"mass": "both.npz", "stiffness": "both.npz"},
        {"stiffness": "k.npz"},
        {"stiffness": "k.csv"},
        {"mass": "kn_mm.npz", "stiffness": "kn_mm.npz", "force_unit": "kN", "length_unit": "mm"},
    ):
        found = rules(MATRICES | rows | files)
        assert_allclose([found.roof, found.base_shear_y], [expected.roof, expected.base_shear_y], 1e-9)


def test_a_large_sparse_chain_with_massless_nodes_has_the_closed_form_modes(folder):
    stretch = scipy.sparse.eye_array(20_000) - scipy.sparse.eye_array(20_000, k=-1)
    save(scipy.sparse.diags_array(np.arange(20_000) % 2.0), 2e8 * stretch.T @ stretch)
    found = rules(MATRICES | {"influence": {"y": {"first": 1}}})
    assert_allclose(found.circular_frequency, 2e4 * np.sin((2 * np.arange(50) + 1) * np.pi / 40_002), 1e-7)
    assert found.effective_mass_ratio[0] == pytest.approx(8 / np.pi**2, rel=1e-4)


@pytest.mark.parametrize(
    ("stiffness", "words"),
    [
        ([[2, -1], [-0.9, 1]], r"not symmetric: entry \(\d, \d\)"),
        ([[1, -1], [-1, 1]], "mechanism at degree of freedom"),
        (np.eye(3), "3 by 3 is needed"),
        ([[1, np.nan], [np.nan, 1]], "k.mtx"),
    ],
)
def test_a_wrong_matrix_is_refused(folder, stiffness, words):
    save(np.eye(2), np.array(stiffness, float))
    with pytest.raises(InputError, match=words):
        rules(MATRICES | {"influence": {"y": {"first": 1}}})


def test_a_full_lateral_matrix_and_a_turned_frame_give_the_same_building():
    def frames(angle, **first):
        turn = np.array(
            [
                [np.cos(np.radians(angle)), np.sin(np.radians(angle))],
                [-np.sin(np.radians(angle)), np.cos(np.radians(angle))],
            ]
        )
        places = [("a", 0, [0, 3]), ("b", 90, [-4, 0]), ("c", 60, [5, 1])]
        listed = [{"name": n, "angle": a + angle, "through": p @ turn, "stiffness": [3e7, 2e7]} for n, a, p in places]
        return {
            "type": "frame_building",
            "plan": [10, 10],
            "floors": [{"mass": 1e5, "height": 3}] * 2,
            "frames": [listed[0] | first, *listed[1:]],
        }

    expected = rules(frames(0))
    assert_allclose(rules(frames(37)).circular_frequency, expected.circular_frequency, 1e-9)
    assert_allclose(
        rules(frames(0, stiffness=None, stiffness_matrix=[[5e7, -2e7], [-2e7, 2e7]])).frame_shear,
        expected.frame_shear,
        1e-9,
    )
    with pytest.raises(InputError, match="mechanism"):
        rules(frames(0, stiffness=[3e7, 0]))


def test_a_frame_exported_from_opensees_has_its_frequencies_and_modal_responses(peers, folder):
    script, ops = runpy.run_path(str(EXAMPLES / "opensees" / "export_frame.py")), peers.opensees()
    script["export"](folder, script["build"]())
    found = rules(
        {"type": "matrices", "mass": "mass.mtx", "stiffness": "stiffness.mtx", "diaphragms": "diaphragms.csv"}
    )
    script["build"]()
    ops.constraints("Transformation")
    frequency, modal = peers.modal_peaks(
        9, motion.ec8(3, "B"), lambda: [ops.nodeDisp(floor, dof) for dof in (2, 6) for floor in (1, 2, 3)]
    )
    assert_allclose(found.circular_frequency, frequency, 1e-8)
    for rule, expected in (("abs", np.abs(modal).sum(axis=0)), ("cqc", peers.cqc(modal, frequency, 0.05))):
        own = found.sel(approach=rule, location="centre")
        assert_allclose(np.r_[own.displacement, own.rotation], expected, 1e-6)


def test_a_study_takes_flat_lists_hears_of_repeated_entries_and_checks_stated_units(folder):
    (folder / "k.txt").write_text("# kN/m\n[2.0, -1.0, -1.0, 1.0]\n")
    (folder / "m.txt").write_text("1 1 0.5\n1 1 0.5\n2 2 1\n2 1 0\n")
    structure = {"type": "matrices", "mass": "m.txt", "stiffness": "k.txt", "influence": {"y": {"first": 1}}}
    with pytest.raises(InputError, match=r"k.txt:1: .*contradicts `force_unit: N`"):
        rules(structure)
    structure |= {"force_unit": "kN"}
    assert_allclose(rules(structure).circular_frequency, (np.sqrt(5) + np.array([-1, 1])) / 2, 1e-9)
    loaded = load_study_file({"studies": {"s": {"kind": "modal_response", "structure": structure, "motion": EC8}}})
    assert "m.txt: 1 of its entries repeat" in " ".join(loaded.studies[0].remarks)
