"""Changing any setting changes a result or gives a remark, and never both."""

import pytest
from support import BUILDING, EC8

from relations import walking
from relations.contexts import MOTIONS, contexts, script_contexts
from relations.points import point, settings_of
from rsa_kernels.errors import InputError
from rsa_kernels.studies.idle.rules import IDLE
from rsa_kernels.studies.settings import opensees


def _valid(study):
    try:
        return bool(settings_of(study).layout())
    except InputError:
        return False


CONTEXTS = {name: own for name, own in contexts().items() if _valid(own[0])}
OF_SCRIPTS = {own for own in walking.schema() if own[0].__module__ == opensees.__name__}
#: These shape a spectrum over part of its range, or permit something. Whether a result meets that shows only in a run.
BY_PERIOD = {"tb", "tc", "td", "tl", "sds", "sd1", "lower_bound", "near_fault_factor", "extrapolate", "rigid_frequency"}
#: A simulated motion's own remark covers these settings of its target.
TOLD_BY_THE_MOTION = {"behaviour_factor", "response_modification", "response_reduction"}


@pytest.mark.parametrize("name", CONTEXTS)
def test_each_setting_acts_or_has_a_remark(name):
    silent, false = walking.faults(*CONTEXTS[name])
    assert not false, "these have a remark, but change a result"
    silent = [path for path in silent if path.removeprefix("motion.target.") not in TOLD_BY_THE_MOTION]
    assert not [path for path in silent if path.rpartition(".")[2] not in BY_PERIOD], "add a rule to studies/idle"


@pytest.mark.parametrize("name", sorted(BY_PERIOD))
def test_a_setting_that_goes_by_period_acts_at_some_period(name):
    def acts(study):
        found = walking.trials(study, ("", "motion"))
        changed = [other for (_, own), _, others in found if own == name for other in others]
        return any(not walking.same(point(study), point(other)) for other in changed)

    motions = [MOTIONS[key] for key in ("ec8 design", "asce7", "nzs1170", "listed")]
    studies = [{"kind": "response_spectrum", "motion": own, "period": at} for own in motions for at in (0.12, 1.8, 6)]
    stiff = {"kind": "modal_response", "structure": BUILDING, "motion": EC8, "approaches": ["gupta"]}
    assert any(map(acts, [stiff, *studies]))


def _assert_walked(wanted, studies):
    walked = set()
    for study, starts in studies:
        walked |= {own for own, _, changed in walking.trials(study, starts) if own not in walked and any(changed)}
    missed = sorted(f"{group.__name__}.{name}" for group, name in wanted - walked)
    assert not missed, "give each a study in contexts.py, and if need be a value in walking.TRIALS"


def test_every_setting_of_the_schema_is_walked():
    _assert_walked(walking.schema() - OF_SCRIPTS, CONTEXTS.values())


def test_each_setting_of_an_opensees_model_acts_or_has_a_remark(need, monkeypatch):
    need("openseespy.opensees")
    run, extracts = opensees.run_script, {}

    def run_once(script, elements, *rest):
        key = repr(script), *elements, *rest
        return extracts[key] if key in extracts else extracts.setdefault(key, run(script, elements, *rest))

    monkeypatch.setattr(opensees, "run_script", run_once)
    for study, starts in script_contexts():
        silent, false = walking.faults(study, starts)
        # Without floors, `vertical` only guards against shaking the model upwards by default.
        assert not false and set(silent) <= ({"structure.vertical"} if "supports" in study["structure"] else set())
    _assert_walked({own for own in OF_SCRIPTS if own != (opensees.ScriptResponse, "unit")}, script_contexts())


def test_every_rule_names_settings_that_exist():
    every = walking.schema()
    for rule in IDLE:
        groups = [group for group, _ in every if issubclass(group, rule.group)] or [rule.group]
        assert all(any(name in group.model_fields for group in groups) for name in rule.names.split()), rule.names
