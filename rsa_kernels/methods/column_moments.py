"""Moments at the ends of columns: half the shear times the height (Ghafory-Ashtiany and Singh, equation 4.2)."""

from dataclasses import replace

from rsa_kernels._arrays import Batch, FloatArray, expand, stack
from rsa_kernels.structures.buildings import drift_matrix, floors_of, to_storeys
from rsa_kernels.structures.floors import ACROSS, floor_movements, responses
from rsa_kernels.structures.model import Response, Responses, Structure


def column_moments(structure: Structure, direction: str, columns: Batch, points: FloatArray | None = None) -> Responses:
    """Of a column with 1/`columns` of its storey's stiffness, from drift along `direction` and across it.

    Those at each `location` come first. With (column, 2) `points`, those of each column follow.
    """
    floors = floors_of(structure)
    blocks, storeys = to_storeys(structure.stiffness, len(floors.axes)), len(floors.plan)

    def moments(axis: str, drift: FloatArray) -> FloatArray:
        """(..., storey, place, dof), as `drift` is."""
        own = floors.axes.index(axis)
        return expand(blocks[..., own, own] / expand(columns) * floors.height / 2, 2) * drift

    def family(name: str, dims: tuple[str, ...], rows: FloatArray, words: str) -> Response:
        flat = rows.reshape(*rows.shape[: -len(dims) - 1], -1, structure.size)
        return Response(name, dims, flat, "N m", words, True)

    kinds = [(direction, "column_moment", "column moment")]
    if "rotation" in floors.axes:
        kinds.append((ACROSS[direction], "cross_column_moment", "column moment across the shaking"))
    found, without_forces = [], replace(structure, floors=replace(floors, carry_all_mass=False))
    for axis, name, words in kinds:
        drift = next(own.rows for own in responses(without_forces, axis).families if own.name == "drift")
        found.append(
            family(name, ("storey", "location"), moments(axis, drift.reshape(storeys, -1, structure.size)), words)
        )
    if points is None:
        return Responses(tuple(found))
    x, y, twist = (drift_matrix(storeys) @ floor_movements(structure, axis) for axis in floors.axes)
    drifts = {"x": x[:, None] - points[:, 1:] * twist[:, None], "y": y[:, None] + points[:, :1] * twist[:, None]}
    rows = stack([moments(axis, drift) for axis, drift in drifts.items()], -2)
    found.append(family("each_column_moment", ("storey", "column", "along"), rows, "moment of each column"))
    return Responses(tuple(found), {"column": list(range(1, len(points) + 1)), "along": list(drifts)})
