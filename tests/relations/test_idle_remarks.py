"""What a user is told of idle and clipped settings, over a whole grid."""

import pytest
from support import BUILDING, EC8, EXAMPLES, ROOT, remarks_on, spectrum

from relations.contexts import LISTED, PAIR, SIMULATED, STRUCTURES
from rsa_kernels.pipeline.reading.study_file import load_study_file

NZS = {"type": "nzs1170", "hazard_factor": 0.3, "site_class": "C"}


def remarks(**study):
    study = {"kind": "modal_response", "structure": BUILDING, "motion": EC8} | study
    return load_study_file({"studies": {"s": study}}).studies[0].remarks


@pytest.mark.parametrize(
    ("study", "words"),
    [
        ({"orthogonal_ratio": 0.3}, "`orthogonal_ratio` has no effect: there is no second component"),
        ({"grid": {"orthogonal_ratio": [0.3, 1]}}, "`orthogonal_ratio` has no effect"),
        ({"kind": "ordered_peaks", "motion": SIMULATED, "duration": 9}, "`duration` has no effect"),
        ({"motion": SIMULATED, "seed": 0, "samples": 9}, "`seed` and `samples` have no effect: a `simulated` motion"),
        ({"motion": LISTED | {"abscissa": "frequency"}}, "`motion.abscissa` has no effect"),
        ({"grid": {"motion": [LISTED, EC8 | {"lower_bound": 0.1}]}}, "`motion.lower_bound` has no effect"),
        ({"motion": PAIR}, "only the one along `direction` acts"),
        ({"modes": 12}, "`modes` is cut to the 9 modes"),
        ({"modes": 6, "grid": {"storeys": [3, 1]}}, "`modes` is cut to the 3 modes"),
        ({"outputs": {"storeys": [1, 4]}}, "`outputs.storeys` loses storey 4"),
        ({"structure": STRUCTURES["rayleigh"] | {"rayleigh_modes": [1, 7]}}, "takes mode 6 for mode 7"),
        ({"structure": STRUCTURES["rows by first"] | {"max_modes": 40}}, "`max_modes` is cut to the 4 modes"),
        ({"structure": STRUCTURES["matrices"]}, "are all the damping"),
        ({"approaches": "gupta", "periodic_frequency": 40}, "`periodic_frequency` is cut to 32.67 Hz"),
        ({"structure": STRUCTURES["rayleigh"] | {"rayleigh_modes": [7, 8]}}, "mode 6 for mode 7 and mode 8"),
        ({"grid": {"modes": [2, 6], "storeys": [3, 1]}}, "`modes` is cut to the 3 modes"),
        ({"motion": NZS, "grid": {"hazard_factor": [0.1, 0.4], "return_period_factor": [1, 2]}}, "Z·R is 0.8"),
        ({"motion": NZS | {"near_fault_factor": 1.3}}, "N is 1 up to 1.5 s"),
        ({"grid": {"damping": [0.05, 0.3]}}, "`damping` lowers the spectrum no further beyond 28%"),
        ({"motion": EC8 | {"behaviour_factor": 3}, "grid": {"damping": [0.05, 0.1]}}, "`behaviour_factor` covers"),
        ({"directional_rule": "srss", "orthogonal_ratio": 0}, "`directional_rule` has no effect"),
    ],
)
def test_a_study_is_told(study, words):
    assert [words in remark for remark in remarks(**study)] == [True]


def test_a_setting_that_acts_at_some_points_has_no_remark():
    assert not remarks(orthogonal_ratio=0.3, grid={"directional_rule": ["none", "srss"]})
    assert not remarks(motion=NZS | {"near_fault_factor": 1.3}, grid={"period": [1, 1.6]})


def test_a_setting_that_acts_only_where_two_axes_meet_has_no_remark():
    grid = {"variation.mass": [0, 0.1], "variation.stiffness": [0, 0.1]}
    assert not remarks(kind="cov", variation={}, approaches="sampled", samples=64, grid=grid)


def test_rayleigh_modes_beyond_max_modes_are_not_clipped():
    assert not remarks(structure=STRUCTURES["rows by first"] | {"max_modes": 2, "damping_model": "rayleigh"})


@pytest.mark.parametrize("given", [EC8 | {"behaviour_factor": 3}, NZS | {"damping_correction": "none"}])
def test_a_spectrum_that_ignores_damping_says_so(given):
    (remark,) = remarks_on(spectrum(damping=[0.02, 0.4]) | {"motion": given})
    assert remark.startswith("`damping` has no effect")


#: Those that need no record of the user's.
SHIPPED = [path for path in sorted(EXAMPLES.glob("*.yaml")) if "file: records/" not in path.read_text()]


@pytest.mark.parametrize("path", [ROOT / "config" / "config.yaml", *SHIPPED], ids=lambda path: path.stem)
def test_shipped_studies_have_no_remark(path, need):
    if path.stem == "opensees":
        need("openseespy.opensees")
    assert not [remark for study in load_study_file(path).studies for remark in study.remarks]
