"""One ground model: every approach has the spectrum at the periods that matter, and the ground's displacement."""

import numpy as np
import pytest
import scipy
from numpy.testing import assert_allclose
from relations.points import point
from support import BUILDING, CLOUGH_PENZIEN, EC8, computed, write

from rsa_kernels import dynamics, motion
from rsa_kernels.motion import suites
from rsa_kernels.pipeline.motion_files import write_motions
from rsa_kernels.pipeline.reading.study_file import load_study_file
from rsa_kernels.studies.contract import Caution, Status

G = 9.80665
#: Short and coarse motions keep the tests quick.
QUICK = {"duration": 10, "simulation_step": 0.02, "samples": 48}
SAME = {"type": "fully_coherent", "wave_passage": False}
STEPPED = ["msrs", "random_vibration", "monte_carlo"]
CODE_DISPLACEMENT = 0.025 * 3 * 1.2 * 0.5 * 2
ASCE = {"type": "asce7", "sds": 10, "sd1": 6, "tl": 4}
IS = {"type": "is1893", "zone_factor": 0.36, "soil": "soft"}
TABLE = {"type": "spectrum_table", "periods": [0, 0.15, 0.5, 1, 2, 3], "accelerations": [4, 9, 9, 4.5, 2.2, 1]}


def frame(period=1.0, **more):
    return {"type": "shear_frame", "separation": 100, "floor_mass": 1e5, "period": period} | more


def on_supports(structure=None, **settings):
    usual = {"structure": structure or frame(), "motion": EC8, "coherency": SAME, "approaches": STEPPED}
    return {"kind": "multi_support"} | usual | QUICK | settings


def oscillator(period, damping=0.05, **settings):
    usual = {"structure": frame(period, damping=damping), "motion": EC8, "approaches": ["cqc", "time_history"]}
    return {"kind": "modal_response"} | usual | QUICK | settings


def integrated(acceleration, step):
    velocity = scipy.integrate.cumulative_trapezoid(acceleration, dx=step, initial=0)
    return scipy.integrate.cumulative_trapezoid(velocity, dx=step, initial=0)


def written(study, folder, samples):
    """What `simulate` says, and its (sample, column, step) files."""
    said = "\n".join(write_motions(write({"s": study}), folder / "out", samples, None))
    return said, np.array([np.loadtxt(p, delimiter=",", skiprows=1).T for p in sorted(folder.glob("out/s/*.csv"))])


def remarks(study):
    return " ".join(load_study_file({"studies": {"s": study}}).studies[0].settings.remarks())


def test_nzs_caps_the_hazard_and_applies_the_near_fault_factor_to_long_periods():
    near = motion.nzs1170(0.4, "C", near_fault_factor=1.36)
    assert_allclose(near([0.5, 1.5, 2]) / (0.4 * G), [2, 2 * 3**-0.75, 0.66 * 1.36], 1e-12)
    assert motion.nzs1170(0.6, "C", return_period_factor=1.8)(0.2) == pytest.approx(2.93 * 0.7 * G)
    site = {"type": "nzs1170", "hazard_factor": 0.6, "site_class": "C"}
    assert "caps it at 0.7" in remarks(oscillator(1, motion=site | {"return_period_factor": 1.8}))
    assert "caps" not in remarks(oscillator(1, motion=site))


@pytest.mark.parametrize(
    ("period", "damping", "samples"), [(0.07, 0.05, 48), (4.5, 0.05, 48), (1.03, 0.0, 48), (1, 0.5, 48), (2, 0.05, 3)]
)
def test_samples_have_the_spectrum_at_the_structures_own_period_and_damping(period, damping, samples):
    found = computed(oscillator(period, damping, samples=samples))
    exact = motion.ec8(3, "B")(period, damping) * (period / (2 * np.pi)) ** 2
    assert found.displacement.sel(approach="time_history").item() == pytest.approx(exact, rel=0.05)
    assert not found.warning & Caution.suite_misfit


@pytest.mark.parametrize(
    "study",
    [
        oscillator(0.05, motion=CLOUGH_PENZIEN | {"ground_frequency": 100}),
        oscillator(7, motion={"type": "simulated", "target": EC8, "samples": 48, "duration": 10, "time_step": 0.02}),
    ],
)
def test_a_miss_that_cannot_be_mended_is_flagged(study):
    found = computed(study)
    assert found.warning & Caution.suite_misfit


def test_supports_on_different_soils_each_have_their_own_spectrum_and_displacement(folder):
    soils = [EC8, EC8 | {"ground": "D"}]
    study = on_supports(motion=None, support_motions=soils, coherency={"type": "loh_yeh"}, wave_speed=300)
    _, files = written(study, folder, 48)
    for column, (ground, moves) in enumerate([("B", CODE_DISPLACEMENT), ("D", 0.025 * 3 * 1.35 * 0.8 * 2)], 1):
        mean = np.mean([dynamics.response_spectrum(own, 0.02, 1.0) for own in files[:, column]])
        assert mean == pytest.approx(motion.ec8(3, ground)(1.0), rel=0.05)
        assert_allclose(integrated(files[:, column], 0.02), files[:, column + 2], atol=0.01 * moves)
        assert np.abs(files[:, column + 2]).max(axis=1).mean() == pytest.approx(moves, rel=0.2)


@pytest.mark.parametrize(("given", "stated"), [(EC8, 0.04), (IS, 0.1), (TABLE, 0.4)])
def test_a_stated_ground_displacement_holds_in_every_approach(given, stated):
    found = computed(on_supports(frame(0.5), motion=given, ground_displacement=stated, peak_factor="davenport"))
    assert_allclose(found.displacement.sel(part="pseudo_static"), stated, 0.01)
    dynamic = found.displacement.sel(part="dynamic")
    assert_allclose(dynamic, dynamic.sel(approach="msrs").item(), 0.05)
    assert found.warning == 0


def test_a_ground_displacement_that_contradicts_the_spectrum_holds_and_is_flagged():
    found = computed(on_supports(frame(2), ground_displacement=0.04))
    assert_allclose(found.displacement.sel(part="pseudo_static"), 0.04, 0.01)
    assert_allclose(found.displacement.sel(part="dynamic"), 2.25 / np.pi**2, 0.05)
    assert found.warning == Caution.ground_displacement_misfit


def test_a_miss_at_a_stiff_mode_does_not_hide_that_the_displacement_contradicts_the_spectrum():
    podium = frame(None, storeys=2, storey_stiffness=[400e5 * np.pi**2, 1e5 * np.pi**2])  # 0.1 s and 2 s
    notched = TABLE | {"periods": [0, 0.09, 0.1, 0.11, 0.5, 2, 3], "accelerations": [4, 9, 2, 9, 9, 2.25, 1]}
    found = computed(on_supports(podium, motion=notched, ground_displacement=0.03, approaches="random_vibration"))
    assert_allclose(found.displacement.sel(part="dynamic", storey=2), 2.25 / np.pi**2, 0.05)
    assert found.warning == Caution.ground_displacement_misfit | Caution.suite_misfit


@pytest.mark.parametrize(
    "study",
    [
        {"kind": "modal_response", "approaches": "time_history"} | QUICK,
        {"kind": "icqc", "approaches": "monte_carlo"} | QUICK,
        {"kind": "cov", "variation": {"mass": 0.1}},
        {"kind": "ductility", "approaches": "gaussian"},
    ],
    ids=lambda study: study["kind"],
)
def test_a_period_beyond_a_table_is_flagged_or_warned_of_by_every_approach(study):
    study = study | {"structure": BUILDING | {"storeys": 1, "period": 3.5}}
    assert point(study | {"motion": TABLE}).status == Status.outside_spectrum_table
    assert point(study | {"motion": TABLE | {"extrapolate": True}}).cautions & Caution.beyond_stated_spectrum


def test_a_simulated_record_has_no_target_beyond_its_table():
    given = {"type": "simulated", "target": TABLE, "samples": 48, "duration": 10, "time_step": 0.02}
    found = computed(kind="response_spectrum", motion=given, grid={"period": [1, 3.5]})
    assert list(found.warning.values) == [0, Caution.suite_misfit]


def test_the_power_spectrum_is_matched_at_the_damping_that_rayleighs_rule_gives_mode_1():
    anchored = frame(damping_model="rayleigh", rayleigh_periods=[0.3, 0.1])
    damping = 0.05 * (0.3 * 0.1 + 1) / (0.3 + 0.1)
    wanted = np.sqrt(10 / (5 + 100 * damping)) * 4.5 / (2 * np.pi) ** 2
    found = computed(on_supports(anchored, approaches="random_vibration", parts="dynamic"))
    assert_allclose(found.displacement, wanted, 0.02)


def test_a_listed_spectrum_may_have_an_ordinate_of_zero():
    listed = {"type": "spectrum_table", "periods": [0, 1, 2], "accelerations": [0, "1 g", 0]}
    assert point({"kind": "response_spectrum", "motion": listed, "period": 1.5})["psa"] == pytest.approx(G / 2)


def test_a_light_penthouses_long_period_matters():
    penthouse = frame(None, storeys=2, floor_mass=[1e5, 100], storey_stiffness=[4e7, 100 * np.pi**2])  # 0.3 s and 2 s
    found = computed(on_supports(penthouse, ground_displacement=0.03))
    assert_allclose(found.displacement.sel(part="dynamic", storey=2), 2.25 / np.pi**2, 0.06)
    assert found.warning == Caution.ground_displacement_misfit


def test_simulate_writes_the_component_along_the_shaking(folder):
    noise = np.random.default_rng(0).normal(size=500)
    np.savetxt("pair.txt", np.c_[noise, 3 * noise])
    pair = {"type": "record_psd", "file": "pair.txt", "components": ["1", "2"], "unit": "m/s^2", "time_step": 0.02}
    _, files = written(oscillator(1, motion=pair, direction="y"), folder, 4)
    assert files[:, 1, 100:500].std() == pytest.approx(3 * noise.std(), rel=0.1)


def test_a_ground_displacement_adds_no_power_beyond_a_tables_end():
    short = {"type": "spectrum_table", "periods": [0.1, 2], "accelerations": [4, 2], "displacement_factor": 2}
    study = on_supports(frame(1.95), motion=short, ground_displacement=0.4, approaches="random_vibration")
    wanted = 2 * np.interp(1.95, [0.1, 2], [4, 2]) * (1.95 / 2 / np.pi) ** 2
    stated, implied = (computed(own).displacement for own in (study, study | {"ground_displacement": None}))
    assert_allclose(stated.sel(part="dynamic"), wanted, 0.05)
    assert_allclose(stated.sel(part="dynamic"), implied.sel(part="dynamic"), 1e-4)


@pytest.mark.parametrize(
    ("elastic", "factors", "dynamic", "stated"),
    [
        (EC8, {"behaviour_factor": 3.5}, 1, None),
        (ASCE, {"response_modification": 8, "deflection_amplification": 5.5, "importance": 1.25}, 5.5 / 8, None),
        (IS, {"response_reduction": 5}, 1 / 5, 0.1),
        (TABLE, {"accelerations": [a / 4 for a in TABLE["accelerations"]], "displacement_factor": 4}, 1, None),
    ],
)
def test_a_reduced_spectrum_leaves_the_ground_moving_as_under_the_elastic_one(elastic, factors, dynamic, stated):
    waves = {"coherency": {"type": "loh_yeh"}, "wave_speed": 500, "ground_displacement": stated}
    whole, reduced = (computed(on_supports(frame(0.3), motion=own, **waves)) for own in (elastic, elastic | factors))
    assert_allclose(reduced.drift.sel(part="pseudo_static"), whole.drift.sel(part="pseudo_static"), 1e-4)
    assert_allclose(reduced.displacement.sel(part="dynamic"), dynamic * whole.displacement.sel(part="dynamic"), 0.05)


def test_simulate_writes_the_elastic_ground_with_the_codes_displacement(folder):
    study = {"kind": "response_spectrum", "period": 1, "duration": 10, "motion": EC8 | {"behaviour_factor": 4}}
    said, files = written(study, folder, 3)
    assert "match the elastic spectrum" in said
    assert np.abs(integrated(files[:, 1], 0.01)).max(axis=1).mean() == pytest.approx(CODE_DISPLACEMENT, rel=0.25)
    mean = np.mean([dynamics.response_spectrum(own, 0.01, [0.3, 1, 2]) for own in files[:, 1]], axis=0)
    assert_allclose(mean, [9, 4.5, 2.25], 0.05)


def test_a_yielding_buildings_motions_have_the_spectrum_at_its_lengthened_periods(folder):
    building = {
        "type": "uniform_building",
        "storeys": 1,
        "period": 1.6,
        "frequency_ratio": 1.2,
        "plan": [12, 12],
        "floor_mass": 1e5,
    }
    study = {"kind": "ductility", "structure": building, "motion": EC8, "peak_factor": "davenport"} | QUICK
    _, files = written(study, folder, 48)
    for axis in (1, 2):
        mean = np.mean([dynamics.response_spectrum(own, 0.02, [1.6, 2.3, 3.2]) for own in files[:, axis]], axis=0)
        assert_allclose(mean, motion.ec8(3, "B")([1.6, 2.3, 3.2]), 0.05)
    assert abs(np.corrcoef(files[:, 1].ravel(), files[:, 2].ravel())[0, 1]) < 0.05


def test_points_share_their_matching_and_do_not_depend_on_each_other():
    suites.matched_draws.cache_clear()
    alone = computed(oscillator(1.1))
    suites.matched_draws.cache_clear()
    together = computed(oscillator(1, grid={"period": [0.4, 0.7, 1.1, 2]}))
    assert suites.matched_draws.cache_info().misses == 1
    assert (together.displacement.sel(period=1.1).values == alone.displacement.values).all()
