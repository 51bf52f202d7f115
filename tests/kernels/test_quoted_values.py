"""Published values, quoted at second hand, that test kernels and have no example study."""

import numpy as np
from numpy.testing import assert_allclose
from support import EC8, computed

from rsa_kernels import dynamics, structures
from rsa_kernels.structures.matrices import SupportDof
from rsa_kernels.structures.model import Response, Responses


def test_cqc_coefficients_are_those_of_wilsons_five_modes():
    rho = dynamics.cqc_correlation(np.array([13.87, 13.93, 43.99, 44.19, 54.41]), np.full(5, 0.05))
    assert_allclose([rho[0, 1], rho[2, 4], rho[3, 4]], [0.998, 0.180, 0.186], rtol=0, atol=6e-4)


def test_modes_loads_and_static_rows_give_code_asters_sdld30a():
    """That test combines modes, supports and static parts by SRSS."""
    stretch = np.diff(np.eye(4), axis=0)
    stiffness = stretch.T @ np.diag([1e3, 1e3, 1e4]) @ stretch
    rows = Response("all", ("row",), np.vstack([np.eye(4)[1:3], stiffness[[0, 3]]]), "1", "", False)
    supports = {"positions": [0, 1], "support_dofs": [SupportDof(0, "y", 0), SupportDof(1, "y", 3)]}
    frame = structures.matrix_structure(
        np.diag([0, 10, 10, 0]), stiffness, responses=Responses((rows,), {"row": [1, 2, 3, 4]}), **supports
    )
    modes, found = dynamics.solve_modes(frame), frame.responses
    ordinates = np.array([[7, 12], [5, 6]]) / modes.frequency[:, None] ** 2
    modal = (found.rows @ modes.shapes)[:, :, None] * (modes.shapes.T @ frame.supports.loads) * ordinates
    peaks = np.sqrt((modal**2).sum(axis=(1, 2)) + ((found.pseudo_static * [-0.04, 0.06]) ** 2).sum(axis=1))
    assert_allclose(modes.frequency / (2 * np.pi), [2.18815, 5.30485], 1e-5)
    assert_allclose(peaks, [0.054382, 0.0575544, 53.6769, 74.4120], 1e-5)


def test_bcsstk01_has_its_published_eigenvalues(records):
    files = {"mass": str(records / "bcsstm01.mtx"), "stiffness": str(records / "bcsstk01.mtx")}
    structure = {"type": "matrices", "influence": {"y": {"first": 2, "every": 6}}} | files
    values = computed(kind="modal_response", structure=structure, motion=EC8).circular_frequency.values ** 2
    assert len(values) == 24
    assert_allclose(values[:3], [27.27048548, 69.6737904, 77.52223583], 1e-9)
