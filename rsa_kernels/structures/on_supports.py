"""Structures on several supports: shear frames and bridges. Both are shaken along y."""

from dataclasses import replace

import numpy as np
import scipy

from rsa_kernels._arrays import FloatArray, IntArray
from rsa_kernels.structures.buildings import drift_matrix
from rsa_kernels.structures.factors import sparse_factor
from rsa_kernels.structures.foundations import Footings, Standing
from rsa_kernels.structures.matrices import SupportDof, matrix_structure
from rsa_kernels.structures.model import Labels, Response, Responses, Structure

ELEMENTS_PER_SPAN = 16
# A cubic beam element of unit length, on (deflection, slope) at each end.
_BEAM_STIFFNESS = np.array([[12, 6, -12, 6], [6, 4, -6, 2], [-12, -6, 12, -6], [6, 2, -6, 4]])
_BEAM_MASS = np.array([[156, 22, 54, -13], [22, 4, 13, -3], [54, 13, 156, -22], [-13, -3, -22, 4]]) / 420


def shear_frame(
    floor_mass: FloatArray, column_stiffness: FloatArray, positions: FloatArray, footings: Footings | None = None
) -> Structure:
    """Rigid girders on columns of (storey, support) lateral stiffness, each column line on its own support."""
    storeys, lines = column_stiffness.shape
    drifts = np.zeros((storeys, lines, storeys + lines))
    drifts[:, :, :storeys] = drift_matrix(storeys)[:, None]
    drifts[0, :, storeys:] = -np.eye(lines)
    shears = column_stiffness[..., None] * drifts
    columns = drifts.reshape(storeys * lines, -1)
    responses = Responses(
        (
            Response("displacement", ("storey",), np.eye(storeys, storeys + lines), "m", "displacement", False),
            Response("drift", ("storey", "support"), columns, "m", "column drift", False),
            Response("shear", ("storey",), shears.sum(axis=1), "N", "storey shear", True),
            Response("reaction", ("support",), -shears[0], "N", "support reaction", True),
        ),
        {"storey": list(range(1, storeys + 1)), "support": list(range(1, lines + 1))},
    )
    mass, stiffness = np.diag(np.r_[floor_mass, np.zeros(lines)]), columns.T @ shears.reshape(columns.shape)
    return _structure(Standing(mass, stiffness, responses, storeys + np.arange(lines)).on(footings), positions)


def bridge(
    spans: FloatArray,
    mass_per_length: float,
    flexural_rigidity: float,
    *,
    continuous: bool = True,
    pier_stiffness: FloatArray | None = None,
    footings: Footings | None = None,
    along_deck: bool = False,
) -> Structure:
    """A beam over spans of the given lengths, bending across its axis.

    `pier_stiffness` is (support,) in N/m, between the deck and the ground; infinity is a rigid support.
    `along_deck` adds responses at every node, whose `station` counts spans from the deck's start.
    """
    count, per_span = len(spans), ELEMENTS_PER_SPAN
    piers = np.full(count + 1, np.inf) if pier_stiffness is None else pier_stiffness
    # The force in a stiffer pier would be lost in rounding, and it differs from a rigid one's by under 1e-6.
    piers = np.where(piers > 1e8 * flexural_rigidity / max(spans) ** 3, np.inf, piers)
    element = np.arange(count * per_span)
    dofs = 2 * element[:, None] + np.arange(4)
    size = int(dofs.max()) + 1
    if not continuous:  # Each span after the first starts with a slope of its own.
        dofs[per_span::per_span, 1] = size + np.arange(count - 1)
        size += count - 1
    deck = 2 * per_span * np.arange(count + 1)
    sprung = np.flatnonzero(np.isfinite(piers))
    ground = deck.copy()
    ground[sprung] = size + np.arange(len(sprung))
    size += len(sprung)

    length = np.repeat(np.asarray(spans) / per_span, per_span)[:, None, None]
    slopes = np.where([0, 1, 0, 1], length, 1.0)
    stiffnesses = flexural_rigidity / length**3 * _BEAM_STIFFNESS * slopes * slopes.mT
    masses = mass_per_length * length * _BEAM_MASS * slopes * slopes.mT
    mass, stiffness = np.zeros((2, size, size))
    np.add.at(mass, (dofs[:, :, None], dofs[:, None, :]), masses)
    np.add.at(stiffness, (dofs[:, :, None], dofs[:, None, :]), stiffnesses)
    for pier in sprung:
        ends = [deck[pier], ground[pier]]
        stiffness[np.ix_(ends, ends)] += piers[pier] * np.array([[1, -1], [-1, 1]])

    def end_moments(matrices: FloatArray, elements: FloatArray) -> FloatArray:
        rows = np.zeros((len(elements), size))
        np.put_along_axis(rows, dofs[elements], matrices[elements, 1], axis=1)
        return rows

    middle, inner = element[per_span // 2 :: per_span], element[per_span::per_span]
    families = [
        Response("displacement", ("span",), np.eye(size)[dofs[middle, 0]], "m", "mid-span displacement", False),
        Response("bending_moment", ("span",), end_moments(stiffnesses, middle), "N m", "mid-span moment", True),
        Response("reaction", ("support",), stiffness[ground], "N", "support reaction", True),
    ]
    inertia = {"bending_moment": end_moments(masses, middle), "reaction": mass[ground]}
    if continuous and count > 1:
        over, inertia["support_moment"] = (
            np.pad(end_moments(matrices, inner), ((1, 1), (0, 0))) for matrices in (stiffnesses, masses)
        )
        families.append(Response("support_moment", ("support",), over, "N m", "moment over the support", True))
    labels: Labels = {"span": list(range(1, count + 1)), "support": list(range(1, count + 2))}
    if along_deck:
        labels["station"] = (np.arange(len(element) + 1) / per_span).tolist()
        hinges = [0] if continuous else element[::per_span]
        moments, inertia["deck_moment"] = (
            np.pad(end_moments(matrices, element), ((0, 1), (0, 0))) for matrices in (stiffnesses, masses)
        )
        moments[hinges] = inertia["deck_moment"][hinges] = 0
        nodes = np.eye(size)[: 2 * len(element) + 1 : 2]
        families.append(Response("deck_displacement", ("station",), nodes, "m", "deck displacement", False))
        families.append(Response("deck_moment", ("station",), moments, "N m", "deck moment", True))
    standing = Standing(mass, stiffness, Responses(tuple(families), labels), ground).on(footings)
    inertia = {name: np.pad(rows, ((0, 0), (0, len(standing.mass) - size))) for name, rows in inertia.items()}
    structure = _structure(standing, np.r_[0, np.cumsum(spans)])
    return _with_inertia(structure, inertia, standing.stiffness, standing.ground)


def _structure(standing: Standing, positions: FloatArray) -> Structure:
    return matrix_structure(
        standing.mass,
        standing.stiffness,
        dashpots=standing.dashpots,
        responses=standing.responses,
        positions=positions,
        support_dofs=[SupportDof(support, "y", int(dof)) for support, dof in enumerate(standing.ground)],
    )


def _with_inertia(
    bridge: Structure, inertia: dict[str, FloatArray], stiffness: FloatArray, ground: IntArray
) -> Structure:
    """Add to each named response its `inertia` rows times the accelerations. Arguments span the supports too.

    With y the dynamic part and b = M⁻¹·loads, the deck's acceleration is −M⁻¹·K·y + (static − b)·üg. The last term is
    the deck next to the supports, which moves with them. It is laid on the stiffest modes, which follow the ground.
    """
    assert bridge.supports is not None
    free, mass = np.setdiff1d(np.arange(len(stiffness)), ground), sparse_factor(bridge.mass)
    static = -sparse_factor(bridge.stiffness).solve(stiffness[np.ix_(free, ground)])
    following = mass.solve(bridge.supports.loads)
    strain = bridge.stiffness @ following
    families = []
    for family in bridge.responses.families:
        if (own := inertia.get(family.name)) is not None:
            direct = own[:, ground] + own[:, free] @ (static - following)
            carried = own[:, free].T + strain @ np.linalg.solve(following.T @ strain, direct.T)
            family = replace(family, rows=family.rows - (bridge.stiffness @ mass.solve(carried)).T)
        families.append(family)
    return replace(bridge, responses=replace(bridge.responses, families=tuple(families)))


def rigidity_for_period(
    spans: FloatArray,
    mass_per_length: float,
    period: float,
    *,
    continuous: bool = True,
    pier_stiffness: FloatArray | None = None,
) -> tuple[float, bool]:
    """The EI that gives a `bridge` this fundamental period, and whether any can: the piers may be too soft."""
    target = (2 * np.pi / period) ** 2

    def excess(log_rigidity: float, piers: FloatArray | None) -> float:
        model = bridge(spans, mass_per_length, np.exp(log_rigidity), continuous=continuous, pier_stiffness=piers)
        if model.sparse:
            lowest = scipy.sparse.linalg.eigsh(model.stiffness, 1, model.mass, sigma=0, v0=np.ones(model.size))
            return float(np.log(lowest[0][0] / target))
        last = [model.size - 1] * 2
        return -float(np.log(scipy.linalg.eigvalsh(model.mass, model.stiffness, subset_by_index=last)[0] * target))

    guess = np.log(target * mass_per_length * (max(spans) / np.pi) ** 4)
    on_rigid = guess - excess(guess, None)
    if pier_stiffness is None:
        return float(np.exp(on_rigid)), True
    stiffest = on_rigid + np.log(1e3)
    if excess(stiffest, pier_stiffness) < 0:
        return float(np.exp(on_rigid)), False
    found = scipy.optimize.brentq(excess, on_rigid - 0.01, stiffest, args=(pier_stiffness,), xtol=1e-9)
    return float(np.exp(found)), True
