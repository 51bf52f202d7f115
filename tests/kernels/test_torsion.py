import numpy as np
from numpy.testing import assert_allclose
from support import BUILDING, EC8, TABLE, computed

from rsa_kernels.methods.torsion import torsion_amplifier, torsion_ratio


def icqc(structure=BUILDING, **settings):
    return computed({"kind": "icqc", "structure": structure, "motion": EC8}, **settings)


def by_hand(peaks):
    edges = peaks.sel(location=["edge_minus", "edge_plus"])
    return edges.max("location") / edges.mean("location")


def test_the_measures_keep_to_their_limits():
    edges = np.array([[1.0, 1.0], [0.0, 0.0], [1.0, 3.0], [2.0, 0.0]])
    assert_allclose(torsion_ratio(edges), [1, 1, 1.5, 2])
    assert_allclose(torsion_amplifier(edges), [1, 1, 1.5625, 25 / 9])


def test_exact_is_the_largest_ratio_of_buildings_shifted_one_by_one():
    found = icqc(TABLE, approaches=["nominal", "exact"], directional_rule="srss", accidental_eccentricity=0)
    assert_allclose(found.torsion_ratio.sel(approach="nominal"), by_hand(found.drift.sel(approach="nominal")), 1e-12)
    moved = icqc(BUILDING, approaches="nominal", grid={"mass_offset_x": [-0.6, 0.6]}).sel(approach="nominal")
    found = icqc(approaches="exact").sel(approach="exact")
    assert_allclose(found.torsion_ratio, by_hand(moved.drift).max("mass_offset_x"), 1e-9)
    amplifier = ((by_hand(moved.displacement) / 1.2) ** 2).clip(1, 3).max("mass_offset_x")
    assert_allclose(found.torsion_amplifier, amplifier, 1e-9)


def test_every_shortcut_sees_the_twist_of_a_symmetric_plan_though_its_envelope_has_none():
    found = icqc(BUILDING | {"eccentricity": 0, "frequency_ratio": 1.8}, accidental_eccentricity=0.005)
    assert_allclose(by_hand(found.drift), 1, 1e-9)
    excess = found.torsion_ratio - 1
    nominal, larger = (found.drift.sel(approach=name, location="edge_plus") for name in ("nominal", "icqc"))
    smaller = np.sqrt(2 * nominal**2 - larger**2)
    assert_allclose(excess.sel(approach="icqc"), (larger - smaller) / (larger + smaller), 1e-9)
    # Statically, a shift d turns the floor by d/(Ω·r)² per unit drift; the edge is 6 m away.
    assert_allclose(excess.sel(approach="static_torque"), 6 * 0.06 / (1.8**2 * 225 / 12), 1e-9)


def test_keeping_fewer_outputs_changes_neither_measure():
    whole = icqc(directional_rule="100_30").sel(storey=[2])
    kept = {"variables": ["torsion_ratio", "torsion_amplifier", "drift"], "storeys": 2, "locations": "edge_plus"}
    few = icqc(directional_rule="100_30", outputs=kept)
    assert_allclose(few.drift, whole.drift.sel(location=["edge_plus"]), 1e-12)
    for name in ("torsion_ratio", "torsion_amplifier"):
        assert_allclose(few[name], whole[name], 1e-12)
    assert "opposite ways" in few.attrs["torsion"]
