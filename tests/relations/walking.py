"""Changing each setting of a study in turn, to see whether a result changes."""

from functools import cache
from itertools import chain

import numpy as np

from relations import drawn
from relations.points import point, settings_of, table
from rsa_kernels.errors import InputError
from rsa_kernels.inputs.files import Source
from rsa_kernels.pipeline.reading.validation import with_values
from rsa_kernels.studies.base import PRESENTATION, Outputs
from rsa_kernels.studies.idle.point import groups_in
from rsa_kernels.studies.idle.rules import IdleSettings
from rsa_kernels.studies.registry import KINDS
from rsa_kernels.studies.settings.values import Choice, Settings, parts_of

#: They choose which variables there are, or how they are shown.
NOT_WALKED = {"kind", "type", "name", "approaches", "parts", "outputs", *PRESENTATION}
#: They say how a user's script is run. What changes with them is up to the script.
NOT_WALKED |= {"script", "function", "parameters", "python", "timeout"}
#: Where a study leaves these out they are known already, and stating one only has it checked.
RESTATED = {"unit", "time_step", "component", "supports"}
#: Values to try where the study has none to start from, or where a small change could fall short.
TRIALS = {
    "duration": [7],
    "rise_time": [1.5],
    "decay_time": [1.5],
    "simulation_step": [0.025],
    "samples": [3, 32],
    "modes": [1, 2],
    "max_modes": [1],
    "icqc_modes": [1],
    "steps_per_cycle": [300],
    "angle": [40],
    "orthogonal_ratio": [4],
    "table_damping": [0.03],
    "periodic_frequency": [0.7],
    "rigid_frequency": [8],
    "design": ["code_eccentricity", "equal_ductility"],
    "design_shears": [{"x": [2e5], "y": [3e5]}],
    "post_yield_ratios": [{"y_minus": [0.3]}],
    "details": [["drift"]],
    "rayleigh_modes": [[2, 2]],
    "rayleigh_periods": [[1, 0.3]],
    "torsional_dashpot_ratio": [2.5],
    "column_layout": ["a"],
    "x_dashpot_factor": [2.5],
    "columns": [9],
    "inertia": [3e6],
    "damping": [0.08],
    "behaviour_factor": [2],
    "deflection_amplification": [2],
    "soil_factor": [1.6],
    "tb": [0.14, 0.45],
    "tc": [0.2],
    "td": [0.5],
    "tl": [0.56],
    "lower_bound": [0.99],
    "ground_displacement": [0.03],
    "column_shares": [[1, 2], [1, 2, 1]],
    "pier_stiffness": [1e7],
    "offsets": [[0, 0.5], [0, 0.5, 1]],
    "wave_speed": [150],
    "supports": [3],
    "component": [2, 1],
    "components": [[2, 1]],
    "column": [2],
    "case": ["Two modes"],
    "vertical": ["y"],
    "reaction": [240],
    "node": [[240], 140],
    "position": [20],
    "abscissa": ["frequency"],
    "unit": ["g", "N", "m/s^2"],
    "length_unit": ["ft"],
    "force_unit": ["lbf"],
    "time_step": [0.025],
    "coefficients": [[2], [2, 1]],
    "second_file": [drawn.record(drawn.accelerations(5))["file"]],
}


@cache
def schema():
    """Every setting that holds a value, as the class of its group and its name."""
    found, groups = set(), [kind for name, kind in KINDS.items() if name != "custom"]
    for group in groups:
        for name, field in group.model_fields.items():
            inner = [
                part for part in parts_of(field.annotation) if isinstance(part, type) and issubclass(part, Settings)
            ]
            if name not in NOT_WALKED:
                groups += [part for part in inner if part not in groups and part is not Outputs]
                found |= set() if inner else {(group, name)}
    return found


def _others(field, value):
    """Values near one that a setting has."""
    for part in [*field.metadata, *parts_of(field.annotation)]:
        if isinstance(part, Choice) and isinstance(value, str):
            return [option for option in part.options if option != value]
    if isinstance(value, bool):
        return [not value]
    if isinstance(value, int):
        return [value + 1, value - 1]
    if isinstance(value, float):
        return [0.83 * value or 0.1, 1.2 * value]
    if isinstance(value, list | tuple) and value:
        return [[*value[:i], own, *value[i + 1 :]] for i in range(len(value)) for own in _others(field, value[i])]
    if isinstance(value, dict):
        last = list(value)[-1]
        return [value | {last: other} for other in _others(field, value[last])]
    return _other_files(value.name) if isinstance(value, Source) else []


def _other_files(path):
    """The same table, with its last columns (or all of a matrix) larger."""
    with open(path) as file:
        first = file.readline().strip()
    if first.startswith("TABLE:"):  # Its tables must agree with each other.
        return []
    headed = first[0].isalpha()
    values = np.loadtxt(path, delimiter=",", skiprows=int(headed), ndmin=2)
    starts = (1, -2, -1) if headed else (0,)
    columns = np.arange(values.shape[1])
    return [table(values * np.where(columns >= columns[i], 0.83, 1), first * headed) for i in starts]


def same(first, second):
    if (first.status, first.values.keys()) != (second.status, second.values.keys()):
        return False
    return all(
        np.shape(own) == np.shape(second[name])
        and np.allclose(own, second[name], rtol=1e-8, atol=1e-12 * np.nanmax(np.abs(own), initial=0), equal_nan=True)
        for name, own in first.values.items()
    )


def idle_in(*studies):
    gathered = IdleSettings()
    for settings in map(settings_of, studies):
        gathered.add(settings, settings.layout())
    return gathered.idle()


def _changed(study, start, group, name):
    """The valid studies that differ from this one in one setting."""
    value = getattr(group, name)
    if value is None and name in RESTATED:
        return
    path = tuple(int(part) - 1 if part.isdigit() else part for part in (start + name).split("."))
    for other in [*TRIALS.get(name, ()), *_others(type(group).model_fields[name], value)]:
        candidate = with_values(study, [(path, other)])
        try:
            settings = settings_of(candidate)
            if getattr(dict(groups_in(settings))[start], name) != value and settings.layout():
                yield candidate
        except InputError:
            continue


def trials(study, starts):
    """Each setting under these starts of a path: its place in the schema, its path, and the studies that change it."""
    for start, group in groups_in(settings_of(study)):
        for name in type(group).model_fields if start.partition(".")[0] in starts else ():
            if (type(group), name) in schema():
                yield (type(group), name), start + name, _changed(study, start, group, name)


def faults(study, starts):
    """The settings that are idle with no remark, and those that have a remark but act."""
    first, silent, false = point(study), [], []
    assert first.status == 0
    for _, path, changed in trials(study, starts):
        if (one := next(changed, None)) is None:
            continue
        if path in idle_in(study, one):
            false += [path] * (not same(first, point(one)))
        elif all(same(first, point(other)) for other in chain([one], changed)):
            silent.append(path)
    return silent, false
