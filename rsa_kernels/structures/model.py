"""What every structure is reduced to: matrices, loads and the rows that give its responses. SI units."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from rsa_kernels._arrays import Batch, BoolArray, FloatArray, IntArray, Matrix, expand, join, scaled

Labels = dict[str, list[Any]]
AXES = ("x", "y", "rotation")


@dataclass(frozen=True)
class Response:
    """A family of responses, each a row that multiplies the displacements relative to the ground."""

    name: str
    dims: tuple[str, ...]
    rows: FloatArray  # (..., response, dof), with `dims` flattened
    unit: str
    description: str
    elastic: bool  # a force, which scales with the stiffness and takes no displacement factor
    pseudo_static: FloatArray | None = None  # (response, support dof)
    resultant: bool = False  # a sum of the forces K·u, and not the force in one element


@dataclass(frozen=True)
class Responses:
    """Responses that kernels treat as one stack of rows."""

    families: tuple[Response, ...] = ()
    labels: Labels = field(default_factory=dict)

    def __add__(self, other: "Responses") -> "Responses":
        return Responses(self.families + other.families, self.labels | other.labels)

    @property
    def rows(self) -> FloatArray:
        return join([family.rows for family in self.families], axis=-2)

    @property
    def elastic(self) -> BoolArray:
        return np.concatenate([np.full(family.rows.shape[-2], family.elastic) for family in self.families])

    @property
    def pseudo_static(self) -> FloatArray:
        return np.concatenate([f.pseudo_static for f in self.families if f.pseudo_static is not None])

    def split(self, values: FloatArray) -> dict[str, FloatArray]:
        """Cut (..., row) into one array per family, with the family's own dimensions last."""
        parts, start = {}, 0
        for family in self.families:
            shape = tuple(len(self.labels[dim]) for dim in family.dims)
            stop = start + family.rows.shape[-2]
            parts[family.name] = values[..., start:stop].reshape(values.shape[:-1] + shape)
            start = stop
        return parts

    def select(self, names: set[str], labels: Labels) -> "Responses":
        """Only the named families, at only the given labels."""
        kept = {dim: labels.get(dim, own) for dim, own in self.labels.items()}
        families = []
        for family in self.families:
            if family.name in names:
                index = np.arange(family.rows.shape[-2]).reshape([len(self.labels[d]) for d in family.dims])
                for axis, dim in enumerate(family.dims):
                    index = index.take([self.labels[dim].index(label) for label in kept[dim]], axis)
                static = None if family.pseudo_static is None else family.pseudo_static[index.ravel()]
                families.append(replace(family, rows=family.rows.take(index.ravel(), -2), pseudo_static=static))
        return Responses(tuple(families), kept)


@dataclass(frozen=True)
class FloorRows:
    """Floors whose movements are not coordinates themselves, as in a basis of modes. Axes are x, y and rotation."""

    movement: FloatArray  # (axis, storey, dof), at each floor's `centre`
    mass: FloatArray  # (..., 2, storey), along x and y. Moving a mass does not change its own inertia
    force: FloatArray | None = None  # (..., axis, storey, dof): what each floor adds to the storeys' forces
    moved: dict[str, FloatArray] = field(default_factory=dict)  # by shaking: each mass's present lever about `centre`
    moment: FloatArray | None = None  # (..., 2, storey, dof): of the parts of `force` that act above or below the floor
    inertia: FloatArray | None = None  # (..., storey): about `centre` before any mass is moved, where it is known


@dataclass(frozen=True)
class Floors:
    """Rigid floors, lowest first. Each has its own centre and plan."""

    dofs: dict[str, IntArray]  # of "x", "y" and "rotation", those that the floors have; empty with `rows`
    height: FloatArray  # (..., storey)
    plan: FloatArray  # (storey, 2): bx and by, which are zero for a building without twist
    carry_all_mass: bool = True  # whether the floors' forces are all that the storeys carry
    centre: FloatArray | None = None  # (storey, 2): nominal centre of mass, where movements are taken; or the origin
    middle: FloatArray | None = None  # (storey, 2): halfway between the edges; or the centre
    names: tuple[str, ...] = ()
    rows: FloorRows | None = None

    @property
    def axes(self) -> tuple[str, ...]:
        return AXES if self.rows else tuple(self.dofs)

    @property
    def centres(self) -> FloatArray:
        return np.zeros(self.plan.shape) if self.centre is None else self.centre

    @property
    def middles(self) -> FloatArray:
        return self.centres if self.middle is None else self.middle

    @property
    def has_forces(self) -> bool:
        return self.carry_all_mass and not (self.rows and self.rows.force is None)


@dataclass(frozen=True)
class Frames:
    """Plane frames that the floors tie together."""

    names: tuple[str, ...]
    geometry: FloatArray  # (frame, 3): movement in the frame's plane per unit x, y and rotation
    stiffness: FloatArray  # (..., frame, storey, storey): storey shear per unit storey drift


@dataclass(frozen=True)
class Supports:
    """The degrees of freedom at which the ground moves a structure."""

    positions: FloatArray  # (support,), metres along the waves' path
    support: IntArray  # (support dof,): which support each belongs to
    direction: tuple[str, ...]  # (support dof,)
    loads: FloatArray  # (dof, support dof): inertia force per unit acceleration
    dashpot_loads: FloatArray | None = None  # (dof, support dof): damping force per unit velocity


@dataclass(frozen=True)
class Structure:
    """M·ü + C·u̇ + K·u = −load·üg, for one structure or a batch along leading axes."""

    mass: Matrix
    stiffness: Matrix
    loads: dict[str, FloatArray]  # by direction: M times the influence vector
    total_mass: dict[str, Batch]
    dashpots: Matrix | None = None
    floors: Floors | None = None
    frames: Frames | None = None
    supports: Supports | None = None
    responses: Responses = field(default_factory=Responses)  # beyond those that floors give
    uncoupled: tuple[str, ...] = ()  # directions whose translation involves no other movement
    possible: BoolArray = field(default_factory=lambda: np.array(True))  # False: a stand-in, to be flagged
    max_modes: int | None = None
    massless: int = 0  # how many independent movements of a dense model have no inertia, and so no mode
    support_mass: dict[str, Batch] = field(default_factory=dict)  # the part of `total_mass` that no mode can hold
    reduced_modes: int = 0  # of a reduced model (K = I, M diagonal and descending): how many true modes it holds
    coarse: bool = False  # it comes from shapes with too few digits for some of its responses

    @property
    def size(self) -> int:
        return int(self.mass.shape[-1])

    @property
    def available_modes(self) -> int:
        """How many modes can be found. Lanczos needs one to spare."""
        if self.reduced_modes:
            return self.reduced_modes
        return int(np.count_nonzero(self.mass.diagonal())) - 1 if self.sparse else self.size - self.massless

    @property
    def sparse(self) -> bool:
        return not isinstance(self.mass, np.ndarray)


def scale(structure: Structure, mass: Batch = 1.0, stiffness: Batch = 1.0) -> Structure:
    """The structure with every mass and every stiffness multiplied by a factor."""
    if np.ndim(mass) == np.ndim(stiffness) == 0 and mass == stiffness == 1:
        return structure
    frames, supports, floors = structure.frames, structure.supports, structure.floors
    if floors and (rows := floors.rows):
        force, moment = (None if own is None else own * expand(stiffness, 3) for own in (rows.force, rows.moment))
        inertia = None if rows.inertia is None else rows.inertia * expand(mass)
        rows = replace(rows, mass=rows.mass * expand(mass, 2), force=force, moment=moment, inertia=inertia)
        floors = replace(floors, rows=rows)

    def stiffened(family: Response) -> Response:
        static = None if family.pseudo_static is None else scaled(family.pseudo_static, stiffness)
        return replace(family, rows=scaled(family.rows, stiffness), pseudo_static=static)

    families = tuple(stiffened(f) if f.elastic else f for f in structure.responses.families)
    return replace(
        structure,
        mass=scaled(structure.mass, mass),
        stiffness=scaled(structure.stiffness, stiffness),
        loads={direction: load * expand(mass) for direction, load in structure.loads.items()},
        total_mass={direction: total * mass for direction, total in structure.total_mass.items()},
        support_mass={direction: held * mass for direction, held in structure.support_mass.items()},
        floors=floors,
        frames=frames and replace(frames, stiffness=frames.stiffness * expand(stiffness, 3)),
        supports=supports and replace(supports, loads=scaled(supports.loads, mass)),
        responses=replace(structure.responses, families=families),
    )
