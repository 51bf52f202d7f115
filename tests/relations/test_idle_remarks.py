"""What a user is told of idle and clipped settings, over a whole grid."""

import pytest
from support import BUILDING, EC8, EXAMPLES, ROOT

from relations.contexts import LISTED, PAIR, SIMULATED, STRUCTURES
from rsa_kernels.pipeline.reading.study_file import load_study_file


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
    ],
)
def test_a_study_is_told(study, words):
    assert [words in remark for remark in remarks(**study)] == [True]


def test_a_setting_that_acts_at_some_points_has_no_remark():
    assert not remarks(orthogonal_ratio=0.3, grid={"directional_rule": ["none", "srss"]})


#: Those that need no record of the user's.
SHIPPED = [path for path in sorted(EXAMPLES.glob("*.yaml")) if "file: records/" not in path.read_text()]


@pytest.mark.parametrize("path", [ROOT / "config" / "config.yaml", *SHIPPED], ids=lambda path: path.stem)
def test_shipped_studies_have_no_remark(path):
    assert not [remark for study in load_study_file(path).studies for remark in study.remarks]
