"""A moved mass twists a floor that has no inertia, although no nominal mode does."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from relations.points import assert_agrees, point, settings_of
from scipy.sparse import csr_array
from support import EC8, computed

from rsa_kernels import dynamics, methods, motion, structures
from rsa_kernels.reduction.reducing import reduced_model


def study(inertias, east=3e7, **more):
    places = [(90, [-5, 0], 2e7), (90, [5, 0], east), (0, [0, 4], 2.7e7), (0, [0, -4], 2.7e7)]
    building = {
        "type": "frame_building",
        "plan": [12, 9],
        "floors": [{"mass": 1e5, "height": 3, "inertia": own} for own in inertias],
        "frames": [{"name": f"f{i}", "angle": a, "through": t, "stiffness": k} for i, (a, t, k) in enumerate(places)],
    }
    return {"kind": "icqc", "structure": building | more, "motion": EC8, "approaches": ["subspace", "exact"]}


@pytest.mark.parametrize("inertias", [[0, 0, 0], [0, None, None]])
@pytest.mark.parametrize("more", [{}, {"east": 2e7}, {"mass_offset_x": 1.5}, {"damping_model": "rayleigh"}])
def test_subspace_in_all_modes_is_exact(inertias, more):
    found = point(study(inertias, **more) | {"modes": 9})
    assert found.cautions == 0
    for name in ("torque", "displacement", "frame_shear"):
        assert_allclose(*found[name], rtol=1e-7, atol=1e-9 * found[name].max())


def test_a_few_modes_find_the_torque_in_a_grid_as_alone():
    few = study([0] * 6) | {"modes": 3}
    found = computed(few | {"grid": {"accidental_eccentricity": [0, 0.05], "stiffness_scale": [2, 1]}})
    last = found.isel(accidental_eccentricity=1, stiffness_scale=1)
    assert np.abs(last.torque_error.sel(approach="subspace", storey=1)) < 0.01 and not found.warning.any()
    assert_agrees(point(few), {"torque": last.torque.values}, 1e-9)


@pytest.mark.parametrize("east", [2e7, 3e7])
def test_a_reduced_model_without_inertia_has_its_torque_and_no_warning(east):
    whole = settings_of(study([0] * 6, east)).model()
    sparse = replace(
        whole, mass=csr_array(whole.mass), stiffness=csr_array(whole.stiffness), frames=None, dashpots=None
    )

    def analysis(structure):
        rows = structures.responses(structure, "y").select({"torque"}, {"storey": [1]}).rows
        return methods.AccidentalEccentricity(structure, dynamics.Damping(), motion.ec8(3, "B"), rows)

    reduced = analysis(reduced_model(sparse).structure)
    assert_allclose(reduced.subspace(None), analysis(whole).exact(), 1e-7)
    assert_allclose(reduced.subspace(3), analysis(whole).exact(), 0.01)
    assert not reduced.subspace_too_small(3)
