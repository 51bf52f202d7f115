"""Changing any setting changes a result or gives a remark, and never both."""

import pytest

from relations import walking
from relations.contexts import contexts
from relations.points import settings_of
from rsa_kernels.errors import InputError
from rsa_kernels.studies.idle.rules import IDLE


def _valid(study):
    try:
        return bool(settings_of(study).layout())
    except InputError:
        return False


CONTEXTS = {name: own for name, own in contexts().items() if _valid(own[0])}
#: These shape a spectrum over part of its range, or permit something. Whether a result meets that shows only in a run.
BY_PERIOD = {"tb", "tc", "td", "tl", "sds", "sd1", "lower_bound", "near_fault_factor", "extrapolate", "rigid_frequency"}


@pytest.mark.parametrize("name", CONTEXTS)
def test_each_setting_acts_or_has_a_remark(name):
    silent, false = walking.faults(*CONTEXTS[name])
    assert not false, "these have a remark, but change a result"
    assert not [path for path in silent if path.rpartition(".")[2] not in BY_PERIOD], "add a rule to studies/idle"


def test_every_setting_of_the_schema_is_walked():
    walked = set()
    for study, starts in CONTEXTS.values():
        walked |= {own for own, _, changed in walking.trials(study, starts) if own not in walked and any(changed)}
    missed = sorted(f"{group.__name__}.{name}" for group, name in walking.schema() - walked)
    assert not missed, "give each a study in contexts.py, and if need be a value in walking.TRIALS"


def test_every_rule_names_settings_that_exist():
    every = walking.schema()
    for rule in IDLE:
        groups = [group for group, _ in every if issubclass(group, rule.group)] or [rule.group]
        assert all(any(name in group.model_fields for group in groups) for name in rule.names.split()), rule.names
