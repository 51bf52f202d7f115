"""The loops that large `icqc` studies are given, against LAPACK and NumPy."""

import numpy as np
import pytest
import scipy
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal
from support import EC8, TABLE, computed

from rsa_kernels.dynamics import across_points
from rsa_kernels.dynamics.across_points import compiled_cqc, compiled_eigenpairs
from rsa_kernels.dynamics.modes import Modes, eigenpairs


def drawn(size, points=19):
    """Masses that are lumped at every other point."""
    mass, stiffness = (
        own @ own.mT + np.eye(size) for own in np.random.default_rng(0).normal(size=(2, points, size, size))
    )
    mass[::2] *= np.eye(size)
    return mass, stiffness


@pytest.mark.parametrize("size", [1, 2, 3, 21])
def test_the_modes_are_those_of_lapack(size):
    mass, stiffness = drawn(size)
    for own_mass, own_stiffness, values, shapes in zip(mass, stiffness, *compiled_eigenpairs(mass, stiffness)):
        expected, vectors = scipy.linalg.eigh(own_stiffness, own_mass)
        assert_allclose(values, expected, rtol=1e-11)
        assert_allclose(np.abs(shapes), np.abs(vectors), atol=1e-10)


def test_a_point_has_the_same_bits_whatever_its_neighbours():
    mass, stiffness = drawn(12)
    stiffness[3], stiffness[4] = mass[3], stiffness[4] * np.kron(np.eye(2), np.ones((6, 6)))
    rows = np.random.default_rng(1).normal(size=(19, 5, 12)).round()

    def results(at):
        values, shapes = compiled_eigenpairs(mass[at], stiffness[at])
        return values, shapes, compiled_cqc(Modes(values**0.5, shapes, 0 * values + 0.05), rows[at], 1 / values)

    together = results(slice(None))
    for at in *range(19), slice(None, None, -3):
        for alone, whole in zip(results(at), together):
            assert_array_equal(alone, whole[at])
    assert np.count_nonzero(together[1][4]) == 72


def test_hard_points_are_left_to_the_careful_solver():
    mass, stiffness = drawn(6, 2)
    mass[0, 2, 2], stiffness[1] = 1e-14, 4 * mass[1]
    for found, expected in zip(compiled_eigenpairs(mass, stiffness), eigenpairs(mass, stiffness)):
        assert_array_equal(found, expected)
    with pytest.raises(np.linalg.LinAlgError):
        compiled_eigenpairs(-mass, stiffness)


@pytest.mark.parametrize(
    ("damping", "settings"),
    [("modal", {"directional_rule": "srss", "interval": True}), ("rayleigh", {"icqc_modes": 4, "direction": "x"})],
)
def test_a_large_study_gives_what_a_small_one_does(damping, settings, monkeypatch):
    grid = {"mass_offset_x": [0, -1, 2], "damping": [0, 0.05], "accidental_eccentricity": [0, 0.05]}
    study = {"kind": "icqc", "structure": TABLE | {"damping_model": damping}, "motion": EC8, "grid": grid} | settings
    flat = across_points._flat
    monkeypatch.setattr(across_points, "_flat", lambda *_: pytest.fail("a small study must not load Numba"))
    small, calls = computed(study), []
    monkeypatch.setattr(across_points, "_flat", lambda *given: calls.append(1) or flat(*given))
    monkeypatch.setattr(across_points, "_LEAST_WORK", 12 * small.sizes["mode"] ** 2)
    large = computed(study)
    assert calls
    for name, expected in small.data_vars.items():
        floor = 1e-9 if name.endswith("_error") else 1e-11 * float(abs(expected).max())
        xr.testing.assert_allclose(large[name], expected, rtol=1e-10, atol=floor)
