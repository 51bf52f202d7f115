"""Models that are sound, but perhaps not what their authors mean."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import computed

from rsa_kernels.errors import InputError
from rsa_kernels.studies.settings.opensees import OpenSees

FLAT = {"type": "spectrum_table", "periods": [0, 10], "accelerations": [1, 1]}
SPRING = """
model("basic", "-ndm", 1, "-ndf", 1)
node(1, 0.0); node(2, 0.0, "-mass", 10.0); node(3, 0.0, "-mass", 10.0); fix(1, 1)
uniaxialMaterial("Steel01", 1, 100.0, 1e4, 1e-2)
element("zeroLength", 1, 1, 2, "-mat", 1, "-dir", 1); element("zeroLength", 2, 2, 3, "-mat", 1, "-dir", 1)
constraints("Transformation"); test("NormDispIncr", 1e-9, 20); timeSeries("Linear", 1)
"""
LOAD = 'pattern("Plain", 1, 1); load(3, 150.0)\n'
STATIC = 'analysis("Static"); analyze(1)\n'
DAMPER = 'uniaxialMaterial({}); element("zeroLength", 9, 1, 2, "-mat", 2, "-dir", 1)\n'
#: A column under each floor, which is a diaphragm of its top and two corners. `up` is the vertical axis, from 1.
TOWERS = """
model("basic", "-ndm", 3, "-ndf", 6); geomTransf("Linear", 1, 1, 0, 0)
def at(x, y, z): return (x, y, z) if up == 3 else (x, z, y)
def tower(tag, x, z, half):
    node(tag, *at(x, 0, 0)); fix(tag, *[1] * 6); node(tag + 1, *at(x, 0, z), "-mass", 9, 9, 9, *at(0, 0, 150))
    element("elasticBeamColumn", tag, tag, tag + 1, 1.0, 3e7, 1e7, 0.1, 0.01, 0.01, 1)
    if half:
        node(tag + 2, *at(x - half, -half, z)); node(tag + 3, *at(x + half, half, z))
        rigidDiaphragm(up, tag + 1, tag + 2, tag + 3)
"""
PLANE = """
model("basic", "-ndm", 2, "-ndf", 3); node(1, 0.0, 0.0); node(2, 0.0, 3.0); fix(1, 1, 1, 1)
uniaxialMaterial("Elastic", 1, 1e6); geomTransf("Linear", 1)
"""
REMARKS = {
    "effective stiffness": PLANE + 'mass(2, 9.0, 0.0, 0.0); frictionModel("Coulomb", 1, 0.05)\n'
    'element("singleFPBearing", 1, 1, 2, 1, 2.0, 1e4, "-P", 1, "-Mz", 1)',
    "after an earthquake": SPRING + 'pattern("UniformExcitation", 1, 1, "-accel", 1); analysis("Transient"); '
    "analyze(3, 0.1); eigen(1)",
    "by displacement control": SPRING + LOAD + 'integrator("DisplacementControl", 3, 1, 0.01)\n' + STATIC + "eigen(1)",
    "taken at its end": SPRING + LOAD + STATIC,
    "lacks some of its load": SPRING + LOAD + 'test("NormDispIncr", 1e-9, 1)\n' + STATIC + "eigen(1)",
    "counts as a support": SPRING + 'pattern("Plain", 1, 1); sp(3, 1, 0.01)\n' + STATIC + "eigen(1)",
    "spring in series": SPRING + DAMPER.format('"ViscousDamper", 2, 1e4, 100.0, 1.0'),
    "y may be upward": "up = 2" + TOWERS + "tower(10, 0, 3, 0)",
    "floor 2 does not stand over floor 1": "up = 3" + TOWERS + "tower(10, 0, 3, 5); tower(20, 30, 4, 5)",
    "span only 2 m by 2 m": "up = 3" + TOWERS + "tower(10, 0, 3, 1)",
}


@pytest.fixture
def structure(need, folder):
    need("openseespy.opensees")

    def written(text, **settings):
        (folder / "model.py").write_text("from openseespy.opensees import *\n" + text)
        return {
            "type": "opensees",
            "script": str(folder / "model.py"),
            "length_unit": "m",
            "force_unit": "kN",
        } | settings

    return written


def remarks(settings):
    return OpenSees.model_validate(settings).reduced().remarks


@pytest.mark.parametrize("words", REMARKS)
def test_a_doubtful_model_gets_its_one_remark(structure, words):
    (remark,) = remarks(structure(REMARKS[words]))
    assert words in remark


def test_a_step_that_converges_at_the_second_try_is_no_failure(structure):
    again = 'test("NormDispIncr", 1e-9, 1)\n' + STATIC + 'test("NormDispIncr", 1e-9, 20); analyze(1); eigen(1)'
    assert not remarks(structure(SPRING + LOAD + again + "; rayleigh(0.1, 0, 0, 0)"))


def test_damping_that_dashpots_would_lack_is_named(structure):
    late = SPRING + DAMPER.format('"Viscous", 2, 100.0, 1.0') + "eigen(1); rayleigh(0.1, 0, 0, 0)"
    assert "only after its model is taken" in remarks(structure(late, damping_model="dashpots"))[0]
    with pytest.raises(InputError, match="exponent other than 1"):
        remarks(structure(SPRING + DAMPER.format('"Viscous", 2, 100.0, 0.4'), damping_model="dashpots"))


def test_a_plane_frame_may_have_diaphragms(structure):
    text = 'element("elasticBeamColumn", 1, 1, 2, 1.0, 3e7, 3e-3, 1); node(3, 4.0, 3.0, "-mass", 10.0, 0.0, 0.0)\n'
    settings = structure(PLANE + text + "fix(3, 0, 1, 1); rigidDiaphragm(1, 2, 3)")
    found = computed(kind="modal_response", structure=settings, motion=FLAT, direction="x", approaches=["cqc"])
    assert_allclose(found.circular_frequency**2, 3 * 3e7 * 3e-3 / 3**3 / 10)


@pytest.mark.parametrize(("vertical", "direction"), ["zx", "zy", "yx", "yz"])
def test_a_mass_on_a_rigid_link_overturns_from_its_own_height(structure, vertical, direction):
    tank = 'tower(10, 0, 3, 5); mass(11, *[0.0] * 6); node(5, *at(0, 0, 7), "-mass", 9, 9, 9, 0, 0, 0)\n'
    settings = structure(f"up = {'xyz'.index(vertical) + 1}{TOWERS}{tank}rigidLink('beam', 11, 5)", vertical=vertical)
    found = computed(kind="modal_response", structure=settings, motion=FLAT, direction=direction, approaches=["cqc"])
    assert_allclose(np.ravel([found.shear, found.overturning_moment]), [9e3, 7 * 9e3], 1e-9)
