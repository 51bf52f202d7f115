"""Turning, mirroring or moving a structure, together with its shaking, changes nothing."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from relations import drawn, forms
from relations.points import assert_agrees, examples, point

SAME = 1e-7
ITERATED = 1e-4  # The linearisations stop at a tolerance of their own.
SWAPPED_EDGES = [0, 2, 1]
FRAMED = drawn.frame_buildings()


def mapped(building, matrix, shift=(0, 0)):
    """The building with each point p of its plan at matrix·p + shift."""
    matrix, frames = np.array(matrix, dtype=float), []
    for frame in building["frames"]:
        x, y = matrix @ [np.cos(np.radians(frame["angle"])), np.sin(np.radians(frame["angle"]))]
        through = (matrix @ frame["through"] + shift).tolist()
        frames.append(frame | {"angle": np.degrees(np.arctan2(y, x)), "through": through})
    x, y = matrix @ [building.get(f"mass_offset_{axis}", 0) for axis in "xy"] + shift
    return building | {"frames": frames, "mass_offset_x": x, "mass_offset_y": y}


def with_axes(study, matrix):
    """The study under a quarter turn or a mirror, both of which take axes to axes."""
    matrix, motion = np.array(matrix), study["motion"]
    plan = (np.abs(matrix) @ study["structure"]["plan"]).tolist()
    changed = study | {"structure": mapped(study["structure"], matrix) | {"plan": plan}}
    if "direction" in study:
        changed["direction"] = "xy"[np.abs(matrix[:, "xy".index(study["direction"])]).argmax()]
    if "angle" in study:
        changed["angle"] = study["angle"] * int(matrix.sum(axis=0).prod())
    if motion["type"] == "record":
        changed["motion"] = drawn.record(matrix @ np.loadtxt(motion["file"], delimiter=",", skiprows=1)[:, 1:].T)
    return changed


def assert_both_agree(first, second, expected, tolerance=SAME):
    assert first.status == second.status == 0
    assert first.cautions == second.cautions
    assert_agrees(second, {name: own for name, own in expected.items() if name not in PER_MODE}, tolerance)


#: Modes of one frequency may come in either order.
PER_MODE = ("effective_mass", "effective_mass_ratio", "modal_damping")
AXES = drawn.among([[0, -1], [1, 0]], [[-1, 0], [0, 1]], [[1, 0], [0, -1]], [[0, 1], [1, 0]])


@examples(22)
@given(drawn.linear_studies(FRAMED), AXES)
def test_a_quarter_turn_or_a_mirror(study, matrix):
    first, across = point(study), 1 - "xy".index(study["direction"])
    expected = first.reordered("location", SWAPPED_EDGES) if np.sum(matrix, axis=0)[across] < 0 else first.values
    assert_both_agree(first, point(with_axes(study, matrix)), expected)


@examples(6)
@given(drawn.ductility_studies(drawn.frame_buildings(most_storeys=2)), AXES)
def test_a_quarter_turn_or_a_mirror_of_a_yielding_building(study, matrix):
    first = point(study := study | {"orthogonal_ratio": 1})
    expected = dict(first.values)
    for name, variable in first.layout.variables.items():
        for dim in {"axis", "shaking"} & set(variable.dims):
            turn = np.array(matrix) if name == "centre_of_rigidity" else np.abs(matrix)
            at = variable.dims.index(dim)
            expected[name] = np.moveaxis(np.tensordot(turn, first[name], (1, at)), 0, at)
    assert_both_agree(first, point(with_axes(study, matrix)), expected, ITERATED)


@examples(12)
@given(drawn.modal_studies(FRAMED, ["cqc3"]), drawn.among(25, 45, 200))
def test_any_turn_of_the_building_and_of_both_components(study, angle):
    cos, sin = np.cos(np.radians(angle)), np.sin(np.radians(angle))
    if "angle" not in study:  # Without one, the time history is shaken along the axes.
        study = study | {"approaches": [name for name in study["approaches"] if name != "time_history"]}
    turned = study | {"structure": mapped(study["structure"], [[cos, -sin], [sin, cos]])}
    if "angle" in study:
        turned["angle"] = study["angle"] + (angle if study["direction"] == "x" else -angle)
    first = point(study)
    assert_agrees(point(turned), first.of("frame_shear", "rotation", "torque", "circular_frequency"), SAME)


@examples(15)
@given(drawn.linear_studies(FRAMED, eccentric=False), drawn.among((2, 0), (0, -3), (-40, 25)))
def test_moving_the_origin(study, shift):
    first, second = point(study), point(study | {"structure": mapped(study["structure"], np.eye(2), shift)})
    expected = first.of("frame_shear", "rotation", "shear", "overturning_moment")
    for name in expected:
        if name.endswith("_rate"):  # `eccentricity` scales the coupling about the origin, wherever that is.
            expected[name][:, 2] = second[name][:, 2]
    assert_both_agree(first, second, expected, 10 * SAME)


@examples(6)
@given(drawn.ductility_studies(drawn.frame_buildings(most_storeys=2)), drawn.among((2, -1), (-40, 25)))
def test_moving_the_origin_of_a_yielding_building(study, shift):
    first, second = point(study), point(study | {"structure": mapped(study["structure"], np.eye(2), shift)})
    expected = {name: own for name, own in first.values.items() if not name.startswith("floor_displacement")}
    if "centre_of_rigidity" in expected:
        expected["centre_of_rigidity"] = first["centre_of_rigidity"] + shift
    assert_both_agree(first, second, expected, ITERATED)


@examples(10)
@given(drawn.support_studies(st.one_of(drawn.shear_frames(), drawn.bridges()), passage=False))
def test_mirroring_a_structure_on_supports(study):
    structure, first = study["structure"], point(study)
    mirrored = {name: structure[name][::-1] for name in ("spans", "separation", "column_shares") if name in structure}
    expected = first.of("displacement", "drift", "shear", "reaction", "bending_moment", "support_moment")
    for name, values in expected.items():
        dims = first.layout.variables[name].dims
        expected[name] = np.flip(values, [dims.index(dim) for dim in ("span", "support") if dim in dims])
    assert_both_agree(first, point(study | {"structure": structure | mirrored}), expected, 1e-6)


@examples(4)
@given(drawn.support_studies(drawn.shear_frames()), drawn.among(-700, 1e5))
def test_moving_the_origin_of_the_supports(study, origin):
    first, second = (
        point(study | {"structure": forms.frame_as_matrices(study["structure"], origin=at)}) for at in (0, origin)
    )
    assert_both_agree(first, second, first.values)


@examples(10)
@given(drawn.correction_studies(), drawn.among(1, -1), drawn.among(0, -700), st.randoms())
def test_moving_mirroring_or_renumbering_the_supports_of_an_oscillator(study, sign, origin, random):
    order = random.sample(range(len(study["positions"])), len(study["positions"]))
    changed = {"positions": [origin + sign * study["positions"][i] for i in order]}
    changed["column_shares"] = [study["column_shares"][i] for i in order]
    assert_agrees(point(study | changed), point(study).values, SAME)
