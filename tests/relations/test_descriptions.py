"""How a structure or a motion is written down changes nothing."""

import numpy as np
from hypothesis import assume, given
from hypothesis import strategies as st

from relations import drawn, forms
from relations.points import assert_agrees, examples, point

SAME = 1e-6
OF_BUILDINGS = ("displacement", "drift", "rotation", "cross_displacement", "shear", "torque", "overturning_moment")
UNITS = st.tuples(drawn.among(*forms.LENGTHS), drawn.among(*forms.FORCES))
#: Damping that does not go by the modes' numbers, which an added direction would change.
BY_PERIOD = drawn.dampings(("modal", "dashpots", "rayleigh")).filter(
    lambda own: own["damping_model"] != "rayleigh" or "rayleigh_periods" in own
)


def with_other_modes(study):
    """A time history's steps follow the fastest mode, and a peak between two of them is missed by this much."""
    return 1 - np.cos(np.pi / study["steps_per_cycle"]) if "time_history" in study["approaches"] else SAME


def written(study, structure):
    return point(study | {"structure": structure})


@examples(12)
@given(drawn.linear_studies(drawn.uniform_buildings()), UNITS)
def test_a_uniform_building_as_a_table_and_as_frames(study, units):
    building, first = study["structure"], point(study)
    others = [forms.as_table(building, *units), forms.as_frames(building)]
    if building["damping_model"] != "dashpots":
        others.append(forms.as_frames(building, full=True))
    for other in others:
        assert_agrees(written(study, other), first.of(*OF_BUILDINGS, "circular_frequency"), SAME)


@examples(4)
@given(drawn.ductility_studies(drawn.uniform_buildings()))
def test_a_yielding_uniform_building_as_frames(study):
    first = point(study)
    assume(first.status == 0)
    assert_agrees(written(study, forms.as_frames(study["structure"])), first.values, 1e-4)


@examples(22)
@given(drawn.linear_studies(drawn.buildings(), by_storey=False), UNITS, st.data())
def test_a_building_as_matrices_in_any_order_and_units(study, units, data):
    first = point(study)
    order = data.draw(st.permutations(range(len(first["circular_frequency"]))))
    second = written(study, forms.as_matrices(study["structure"], order, *units))
    assert_agrees(second, first.of(*OF_BUILDINGS, "circular_frequency", "mass_captured"), SAME)


@st.composite
def on_frames(draw, damping=None):
    """A shear frame in any kind that takes one."""
    frames = drawn.shear_frames(damping)
    uniform = [drawn.modal_studies(frames, ["none"]), drawn.ordered_studies(frames)]
    uniform.append(drawn.cov_studies(frames, eccentric=False, by_storey=False))
    study = draw(st.one_of(drawn.support_studies(frames), *uniform))
    return study | ({} if study["kind"] == "multi_support" else {"direction": "y"})


@examples(10)
@given(on_frames(), UNITS, st.data())
def test_a_shear_frame_as_matrices_in_any_order_and_units(study, units, data):
    frame, first = study["structure"], point(study)
    order = data.draw(st.permutations(range(frame["storeys"] + frame["bays"] + 1)))
    expected = first.of("reaction", "circular_frequency")
    for name in first.of("displacement"):
        expected[name.replace("displacement", "roof")] = first.at(name, storey=frame["storeys"])
    for name in first.of("shear"):
        expected[name.replace("shear", "storey_force")] = first.at(name, storey=1)
    assert_agrees(written(study, forms.frame_as_matrices(frame, order, *units)), expected, SAME)


@examples(10)
@given(on_frames(BY_PERIOD))
def test_adding_an_uncoupled_direction_to_matrices(study):
    study = {name: value for name, value in study.items() if name != "modes"}
    study |= {"directions": {"y": {}}} if study["kind"] == "multi_support" else {}
    first, second = (written(study, forms.frame_as_matrices(study["structure"], upright=z)) for z in (False, True))
    assert_agrees(second, first.of("roof", "storey_force", "mass_captured"), with_other_modes(study))


@examples(12)
@given(drawn.linear_studies(drawn.uniform_buildings(BY_PERIOD)), drawn.among(0.3, 2, 50))
def test_the_stiffness_of_an_uncoupled_direction(study, ratio):
    study = {name: value for name, value in study.items() if name not in ("modes", "angle", "orthogonal_ratio")}
    study |= {"direction": "y"} | ({"directional_rule": "none"} if "directional_rule" in study else {})
    study["approaches"] = [name for name in study["approaches"] if name != "subspace"]
    building = study["structure"] | {"mass_offset_y": 0}
    first, second = written(study, building), written(study, building | {"stiffness_ratio": ratio})
    assert_agrees(second, first.of(*OF_BUILDINGS), with_other_modes(study))


_IN_OTHER_UNITS = {
    "pga": (9.80665, "g"),
    "sds": (0.01, "cm/s^2"),
    "intensity": (1e-4, "cm^2/s^3"),
    "ground_frequency": (2 * np.pi, "Hz"),
    "periodic_frequency": (0.5 / np.pi, "rad/s"),
    "period": (1e-3, "ms"),
    "duration": (60, "min"),
    "damping": (0.01, "%"),
    "angle": (180 / np.pi, "rad"),
    "floor_mass": (1e3, "t"),
    "stiffness": (4448.2216152605 / 0.0254, "kip/in"),
    "storey_stiffness": (1e6, "kN/mm"),
    "dashpots": (1e3, "kN s/m"),
    "inertia": (1e3, "t m^2"),
    "wave_speed": (1 / 3.6, "km/h"),
} | dict.fromkeys(["plan", "through", "height", "mass_offset_x", "separation", "positions"], (0.3048, "ft"))


def with_units(value, name=None):
    if isinstance(value, dict) and name != "variation":
        if value.get("type") == "record":
            series = np.loadtxt(value["file"], delimiter=",", skiprows=1)[:, 1:].T
            return value | {"file": drawn.record(series / 9.80665, "g")["file"]}
        return {key: with_units(own, key) for key, own in value.items()}
    if isinstance(value, list):
        return [with_units(own, name) for own in value]
    size, unit = _IN_OTHER_UNITS.get(name, (None, None))
    return f"{value / size:.17g} {unit}" if unit else value


@examples(12)
@given(drawn.any_linear_study())
def test_settings_in_other_units(study):
    first = point(study)
    expected = {name: own for name, own in first.values.items() if not name.startswith(("effective", "modal_"))}
    assert_agrees(point(with_units(study)), expected, SAME)
