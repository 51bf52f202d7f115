"""The places where the ground moves a script's model."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rsa_kernels._arrays import FloatArray
from rsa_kernels.errors import InputError, SettingError, placed
from rsa_kernels.opensees.system import System
from rsa_kernels.structures.model import Response, Responses, Supports
from rsa_kernels.structures.support_dashpots import support_dashpot_loads

MAX_SUPPORTS = 200


@dataclass(frozen=True)
class Support:
    """Nodes that the ground moves as one."""

    nodes: tuple[int, ...]
    position: float | None = None  # m along the waves' path; by default their mean x


def support_nodes(system: System, given: Sequence[Support], directions: Sequence[str]) -> list[Support]:
    """Those given; or else each node that is fixed along one of `directions` and holds something, in order of x."""
    extract = system.extract
    if not given:
        along = np.isin(extract.component[system.dofs], ["xyz".index(axis) for axis in directions])
        nodes = np.unique(extract.node[system.dofs[system.bearing & along]])
        nodes = nodes[np.lexsort((extract.tags[nodes], *system.places[nodes].T[::-1]))]
        return [Support((int(extract.tags[node]),), float(system.places[node, 0])) for node in nodes]
    found = []
    for index, own in enumerate(given):
        with placed("supports", index):
            mean = float(system.places[[extract.index(tag) for tag in own.nodes], 0].mean())
        found.append(Support(own.nodes, mean if own.position is None else own.position))
    return found


def ground_movements(
    system: System, given: Sequence[Support], directions: Sequence[str], *, moved: bool
) -> tuple[Supports | None, FloatArray | None, Responses]:
    """The supports, (coordinate, support dof) displacements under a unit movement of each, and their reactions.

    Unless they are `moved` apart, there are only the reactions.
    """
    extract, chosen = system.extract, support_nodes(system, given, directions)
    if len(chosen) > MAX_SUPPORTS:
        raise SettingError(
            "supports",
            f"{len(chosen):,} nodes are fixed, past the limit of {MAX_SUPPORTS} supports. "
            "Group them, like `[{node: [1, 2, 3]}, {node: [4, 5, 6]}]`.",
        )
    tags = extract.tags[extract.node[system.dofs]]
    members = np.array([np.isin(tags, own.nodes) & system.fixed for own in chosen]).reshape(-1, len(tags))
    picks = {axis: members * system.translation("xyz".index(axis)) for axis in sorted(directions)}
    for index, own in enumerate(chosen):
        for tag in own.nodes:
            if not any(pick[index, tags == tag].any() for pick in picks.values()):
                raise SettingError(
                    ("supports", index), f"node {tag} is not fixed along the shaking. Name a fixed node."
                )
    families = tuple(
        Response(
            "reaction" if len(picks) == 1 else f"reaction_{axis}",
            ("support",),
            pick @ system.stiffness,
            "N",
            f"support reaction along {axis}",
            True,
        )
        for axis, pick in picks.items()
    )
    reactions = Responses(families, {"support": list(range(1, len(chosen) + 1))})
    if not moved:
        return None, None, reactions
    for axis, pick in picks.items():
        _check_whole(system, axis, pick.sum(axis=0))
    places = [(index, axis) for index in range(len(chosen)) for axis, pick in picks.items() if pick[index].any()]
    static = np.array([picks[axis][index] for index, axis in places]).T
    static[system.free] = -system.factor.solve((system.stiffness @ static)[system.free])
    axes, by_dashpots = np.array([axis for _, axis in places]), None
    if system.dashpots is not None:
        by_dashpots = support_dashpot_loads(system.dashpots, system.mass, static, np.flatnonzero(system.fixed), axes)
    supports = Supports(
        np.array([own.position for own in chosen]),
        np.array([index for index, _ in places]),
        tuple(map(str, axes)),
        (system.mass @ static)[system.free],
        None if by_dashpots is None else by_dashpots[system.free],
    )
    return supports, static, reactions


def _check_whole(system: System, axis: str, moved: FloatArray) -> None:
    """The supports, moving together, must carry the model along as a rigid body."""
    if not moved.any():
        raise InputError(f"no node of the model is fixed along {axis}. Shake it along another axis.")
    held = system.bearing * system.translation("xyz".index(axis))
    for wrong, words in ((held > moved, "in no support, and would stand still"), (moved > 1, "in two supports")):
        if wrong.any():
            tag = system.extract.tags[system.extract.node[system.dofs[wrong.argmax()]]]
            raise SettingError("supports", f"node {tag} is fixed along {axis} but is {words}. List it once.")
