"""Large matrices on a reduced basis, against the same matrices solved whole."""

import numpy as np
import pytest
import scipy
from numpy.testing import assert_allclose
from support import CLOUGH_PENZIEN, EC8, computed

from rsa_kernels.reduction import reducing
from rsa_kernels.reduction.model import ReducedModel
from rsa_kernels.studies.settings.matrices import Matrices

STOREYS, PIECES = 6, 70


@pytest.fixture
def tower(folder):
    """A coupled shear tower with mass all up its height, floors now and then, and a damper in its first storey."""
    levels = STOREYS * PIECES
    drift = scipy.sparse.eye_array(levels) - scipy.sparse.eye_array(levels, k=-1)
    storey = 4e8 * PIECES * np.array([[1.3, 0, 0.6], [0, 1, 1.5], [0.6, 1.5, 70]])
    stiffness = scipy.sparse.kron(storey, drift.T @ drift, "csr")
    floors = np.arange(PIECES - 1, levels, PIECES)
    mass = np.outer([1, 1, 60], 1e3 + 3e5 * np.isin(np.arange(levels), floors)).ravel()
    damper = scipy.sparse.coo_array(([4e6], ([levels + floors[0]],) * 2), stiffness.shape)
    for name, matrix in (("K", stiffness), ("M", scipy.sparse.diags_array(mass)), ("C", 2e-3 * stiffness + damper)):
        scipy.io.mmwrite(f"{name}.mtx", scipy.sparse.coo_array(matrix))
    rows = [f"{i},{at + 1},{levels + at + 1},{2 * levels + at + 1},3,24,16" for i, at in enumerate(floors, 1)]
    (folder / "floors.csv").write_text("\n".join(["storey,x,y,rotation,height,bx,by", *rows]))
    influence = {axis: {"dofs": list(range(i * levels + 1, (i + 1) * levels + 1))} for i, axis in enumerate("xy")}
    return {
        "type": "matrices",
        "mass": "M.mtx",
        "stiffness": "K.mtx",
        "influence": influence,
        "diaphragms": "floors.csv",
    }


def assert_same_when_whole(monkeypatch, study):
    found = computed(study)
    with monkeypatch.context() as whole:
        whole.setattr(Matrices, "needs_solving", lambda self: False)
        expected = computed(study)
    assert not found.status.any() and dict(found.sizes) == dict(expected.sizes)
    for name, own in expected.data_vars.items():
        if name == "modal_correlation":  # Its signs are those of the shapes, which are the solver's choice.
            assert_allclose(abs(found[name]), abs(own), rtol=1e-4)
        elif not name.endswith("_error") and "complex_mode_shape" not in name:
            assert_allclose(found[name], own, rtol=1e-4, atol=1e-6 * np.nan_to_num(abs(own).max()), err_msg=name)


DASHPOTS = {"damping_matrix": "C.mtx", "damping_model": "dashpots"}


@pytest.mark.parametrize(
    ("study", "structure"),
    [
        ({"kind": "icqc", "directional_rule": "srss"}, {"mass_offset_x": 1.5, "stiffness_scale": 2}),
        ({"kind": "icqc"}, DASHPOTS | {"max_modes": 7}),
        ({"kind": "modal_response", "approaches": ["cqc", "missing_mass", "complex_cqc"], "modes": 4}, DASHPOTS),
        ({"kind": "modal_response", "modes": 70}, {"mass_scale": 1.2, "damping_model": "rayleigh"}),
        ({"kind": "modal_response"}, {"damping_model": "rayleigh", "rayleigh_modes": [9, 80], "max_modes": 9}),
        ({"kind": "cov", "variation": {"mass": 0.1}, "motion": CLOUGH_PENZIEN}, DASHPOTS | {"max_modes": 12}),
    ],
)
def test_a_large_building_keeps_its_values(monkeypatch, tower, study, structure):
    assert_same_when_whole(monkeypatch, {"motion": EC8, "structure": tower | structure} | study)


def test_a_large_model_on_supports_keeps_its_values(monkeypatch, folder):
    size = 1300
    stretch = scipy.sparse.eye_array(size - 1, size, k=1) - scipy.sparse.eye_array(size - 1, size)
    stiffness = 5e10 * stretch.T @ stretch
    scipy.io.mmwrite("K.mtx", scipy.sparse.coo_array(stiffness))
    np.save("M.npy", np.full(size, 1e3))
    supports = [{"position": 0.1 * dof, "y": dof} for dof in (1, 500, size)]
    structure = {"type": "matrices", "mass": "M.npy", "stiffness": "K.mtx", "supports": supports}
    study = {"kind": "multi_support", "structure": structure, "motion": CLOUGH_PENZIEN, "modes": 4, "wave_speed": 300}
    assert_same_when_whole(monkeypatch, study | {"coherency": {"type": "loh_yeh"}})


def test_a_basis_that_cannot_settle_says_by_how_much(monkeypatch, tower):
    from rsa_kernels.inputs.files import read_source

    whole = Matrices.model_validate(tower, context={"files": lambda name, limit: read_source(name)}).build()
    model = reducing.reduced_model(whole)
    assert model.proofs["shifted_miss"] < 1e-4 and not model.remarks and model.structure.size < 150
    assert ReducedModel.from_bytes(model.to_bytes()).to_bytes() == model.to_bytes()
    monkeypatch.setattr(reducing, "_MAX_STATIC_ROUNDS", 1)
    monkeypatch.setattr(reducing, "TOLERANCE", model.proofs["shifted_miss"] / 2)
    assert "may miss the full one by" in reducing.reduced_model(whole).remarks[0]
