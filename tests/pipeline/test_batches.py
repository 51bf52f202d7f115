"""Points that go into one call, or share a solve, give what they give alone."""

import numpy as np
import pytest
import xarray as xr
from support import BUILDING, EC8, TABLE, computed, update

from rsa_kernels.dynamics import modes
from rsa_kernels.dynamics.sharing import shared, sharing
from rsa_kernels.pipeline.reading import checking
from rsa_kernels.pipeline.store import plan as planning

FRAMES = {
    "type": "frame_building",
    "plan": [12, 9],
    "floors": [{"mass": 1e5, "height": 4}, {"mass": 8e4, "height": 3}],
    "frames": [
        {"name": "west", "angle": 90, "through": [-6, 0], "stiffness": 4e7},
        {"name": "east", "angle": 90, "through": [6, 0], "stiffness": [4e7, 3e7]},
        {"name": "north", "angle": 0, "through": [0, 4], "stiffness": 5e7},
        {"name": "south", "angle": 0, "through": [0, -4], "stiffness": 5e7},
    ],
}
WALL = {"name": "wall", "angle": 30, "through": [1, 1], "stiffness_matrix": [[9e7, -3e7], [-3e7, 2e7]]}
WEST, EAST = "structure.frames.west.stiffness", "structure.frames.east.stiffness"
# Among these are symmetric plans, a mechanism where both are 0, and a rigid frame.
STIFFNESSES = {WEST: [4e7, 0, 6e7], EAST: [4e7, 0, 6e7]}
SWEEPS = {
    "stiffnesses": ("icqc", FRAMES, STIFFNESSES),
    "with a wall": ("modal_response", FRAMES | {"frames": [*FRAMES["frames"], WALL]}, STIFFNESSES),
    "by storey": (
        "icqc",
        FRAMES | {"damping_model": "dashpots"},
        {WEST: [[4e7, 3e7], [1e7, 2e7]], f"{EAST}.2": [3e7, 1e7]},
    ),
    "floors": (
        "icqc",
        FRAMES,
        {f"structure.floors.{n}": own for n, own in (("1.mass", [1e5, 2e5]), ("2.inertia", [1e6, 2e6]))}
        | {"structure.floors.2.height": [3, 5], "mass_offset_x": [0, 1]},
    ),
    "offsets": ("modal_response", TABLE, {"mass_offset_x": [0, -1, 2], "mass_offset_y": [0, 1]}),
    "variability": ("cov", FRAMES, {WEST: [4e7, 6e7], "structure.floors.1.mass": [1e5, 2e5]}),
}


def one_by_one(study, monkeypatch):
    with monkeypatch.context() as patched:
        patched.setattr(checking, "_is_array", lambda column, study: False)
        patched.setattr(planning, "tile_size", lambda study: 0)
        return computed(study)


def assert_same(found, alone):
    for name, expected in alone.data_vars.items():
        floor = 1e-9 if name.endswith("_error") else 1e-11 * float(np.nan_to_num(abs(expected).max()))
        xr.testing.assert_allclose(found[name], expected, rtol=1e-9, atol=floor)


@pytest.mark.parametrize("name", SWEEPS)
def test_a_buildings_stiffnesses_and_masses_are_batched_and_give_the_same(name, folder, monkeypatch):
    kind, structure, grid = SWEEPS[name]
    study = {"kind": kind, "structure": structure, "motion": EC8, "grid": grid}
    if kind == "cov":
        study |= {"variation": {"mass": 0.1, "stiffness": 0.1}, "motion": {"type": "white_noise", "intensity": 0.01}}
    found, plan = update(study, folder)
    assert len(plan.study.batched) == len(grid)
    assert int((found.status != 0).sum()) == (name == "stiffnesses")
    assert_same(found, one_by_one(study, monkeypatch))


def test_a_point_that_only_its_pair_of_values_makes_rigid_is_softened_alone(folder, monkeypatch):
    grid = {WEST: [4e7, 10], EAST: [4e7, 1e16]}
    study = {"kind": "modal_response", "structure": FRAMES, "motion": EC8, "grid": grid}
    found, plan = update(study, folder)
    assert len(plan.study.batched) == 2
    assert_same(found, one_by_one(study, monkeypatch))


@pytest.mark.parametrize("periods", [3, 120])
def test_motions_and_dampings_share_each_structures_solve(periods, monkeypatch):
    grid = {"pga": [1, 2], "period": {"from": 0.3, "to": 1, "count": periods}, "damping": [0.02, 0.05]}
    grid |= {"ground": ["A", "C"]}
    if periods > 3:
        del grid["pga"], grid["ground"]
    study = {"kind": "modal_response", "structure": BUILDING, "motion": EC8, "grid": grid, "outputs": {"storeys": 3}}
    alone, solved, refined = one_by_one(study, monkeypatch), [], modes.refined
    monkeypatch.setattr(modes, "refined", lambda matrices, *rest: solved.append(matrices) or refined(matrices, *rest))
    assert_same(computed(study), alone)
    # Checking the study solves single structures. Three are batched with their two dampings.
    assert sum(len(own) for own in solved if own.ndim == 3) == (6 if periods == 3 else periods)


def test_a_shared_answer_depends_on_bytes_alone_and_cannot_be_spoilt():
    calls = []
    doubled = shared(lambda values: calls.append(1) or 2 * values)
    values = np.arange(4.0)
    with sharing():
        doubled(values)[0] = 7
        assert doubled(values.copy()).tolist() == [0, 2, 4, 6]
        assert doubled(values.reshape(2, 2)).shape == (2, 2)
        values[0] = 1
        assert doubled(values)[0] == 2
    doubled(values)
    assert len(calls) == 4


def test_a_costly_structure_keeps_all_its_motions_in_one_block(folder):
    grid = {"pga": [1, 2, 3], "storeys": [30, 31]}
    study = {"kind": "modal_response", "structure": BUILDING, "motion": EC8, "grid": grid, "outputs": {"storeys": 3}}
    whole = update(study, folder / "one")[1]
    seconds = 3.3 * (np.mean([own.seconds for own in whole.study.costs]) + 2e-3)
    blocks = update(study, folder / "two", seconds)[1].blocks
    assert [[len(*side.values()) for side in block.work.boxes[0]] for block in blocks] == [[3, 1]] * 2
