"""The floors that a model's rigid diaphragms make."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from rsa_kernels._arrays import BoolArray, FloatArray, IntArray
from rsa_kernels.errors import InputError, SettingError
from rsa_kernels.opensees.axes import upright_axes
from rsa_kernels.opensees.system import System
from rsa_kernels.structures.model import FloorRows, Floors


class NoFloors(InputError):
    """Why a model has no floors. It still serves whatever needs none."""


@dataclass(frozen=True)
class _Floor:
    retained: int  # nodes are by index
    nodes: IntArray  # all that move with it
    level: float


@dataclass(frozen=True, eq=False)
class Diaphragms:
    system: System
    vertical: int

    def floors(self) -> Floors:
        """On the system's free coordinates. Raises NoFloors."""
        system, found = self.system, self._floors
        weights = self._nodal_masses
        mass = np.array([weights[:, floor.nodes].sum(axis=1) for floor in found])
        outlines = [self._outline(floor) for floor in found]
        low, high = (np.array([extreme(own, axis=0) for own in outlines]) for extreme in (np.min, np.max))
        centre = (low + high) / 2
        for storey, floor in enumerate(found):
            for axis in (0, 1):  # Where the mass lies along x matters to shaking along y.
                if (own := weights[1 - axis, floor.nodes]).any() or (own := weights[axis, floor.nodes]).any():
                    centre[storey, axis] = own @ self._places[floor.nodes, axis] / own.sum()
        movement = np.array([self._movement(floor, own) for floor, own in zip(found, centre)])
        force, moment = self._forces(centre)
        return Floors(
            {},
            np.diff([self._base, *(floor.level for floor in found)]),
            high - low,
            centre=centre,
            middle=(low + high) / 2,
            rows=FloorRows(movement.swapaxes(0, 1)[..., system.free], mass.T, force, moment=moment),
        )

    def inertias(self) -> FloatArray:
        """(floor,): the rotational inertia that each one's own nodes were given, beyond that of their places."""
        extract = self.system.extract
        turning = extract.mass.diagonal() * (extract.component == 3 + self.vertical)
        nodal = np.bincount(extract.node, turning, len(extract.tags)) * self.system.force * self.system.length
        return np.array([nodal[floor.nodes].sum() for floor in self._floors])

    @property
    def retained_tags(self) -> list[int]:
        return [int(self.system.extract.tags[floor.retained]) for floor in self._floors]

    @cached_property
    def _places(self) -> FloatArray:
        return self.system.places[:, upright_axes(self.vertical)]

    @cached_property
    def _near(self) -> float:
        return 1e-6 * float(np.ptp(self._places, axis=0).max())

    @cached_property
    def _floors(self) -> list[_Floor]:
        extract = self.system.extract
        if extract.dimensions < 3 or not extract.diaphragms:
            raise NoFloors("the script calls no `rigidDiaphragm`" if extract.dimensions == 3 else "the model is plane")
        retained = {extract.index(tag) for axis, tag, _ in extract.diaphragms if axis == self.vertical}
        if not retained:
            axis = "xyz"[extract.diaphragms[0][0]]
            raise SettingError("vertical", f"the model's rigid diaphragms lie across {axis}. Set `vertical: {axis}`.")
        floors: list[_Floor] = []
        for node in sorted(retained, key=lambda node: (self._places[node, 2], node)):
            moves = np.isin(self.system.movement[self._in_plane([node]).ravel()].indices, self.system.free).any()
            if moves and not any(node in floor.nodes for floor in floors):
                floors.append(_Floor(node, self._moving_with(node), float(self._places[node, 2])))
        if not floors:
            raise NoFloors("its rigid diaphragms are fixed")
        for lower, upper in pairwise(floors):
            if upper.level - lower.level < self._near:
                first, second = extract.tags[[lower.retained, upper.retained]]
                raise NoFloors(f"the diaphragms of nodes {first} and {second} are at one level, and move apart")
        return floors

    def _in_plane(self, nodes: IntArray | list[int]) -> IntArray:
        """(node, 2): degrees of freedom along our x and y."""
        return self.system.extract.starts[nodes][:, None] + upright_axes(self.vertical)[:2]

    def _twist(self, node: int) -> tuple[int, float]:
        """The degree of freedom that turns our x towards our y, and its sign: swapping two axes mirrors them."""
        return int(self.system.extract.starts[node]) + 3 + self.vertical, 1.0 if self.vertical == 2 else -1.0

    def _moving_with(self, retained: int) -> IntArray:
        """The nodes of its level that any constraint ties to a retained node in both directions."""
        extract, movement = self.system.extract, self.system.movement
        level = np.abs(self._places[:, 2] - self._places[retained, 2]) < self._near
        nodes = np.flatnonzero(level & (np.diff(extract.starts) >= 3))
        others = np.ones(movement.shape[1])
        others[movement[[*self._in_plane([retained])[0], self._twist(retained)[0]]].indices] = 0
        return nodes[(abs(movement[self._in_plane(nodes).ravel()]) @ others).reshape(-1, 2).sum(axis=1) == 0]

    def _outline(self, floor: _Floor) -> FloatArray:
        """Where the floor's nodes are. A retained node that only holds the others may stand anywhere."""
        extract = self.system.extract
        built = np.bincount(extract.node, np.abs(extract.stiffness.diagonal()), len(extract.tags)) > 0
        holders = [extract.index(tag) for _, tag, _ in extract.diaphragms]
        nodes = floor.nodes[built[floor.nodes] | ~np.isin(floor.nodes, holders)]
        return self._places[nodes if nodes.size else floor.nodes, :2]

    @cached_property
    def _nodal_masses(self) -> FloatArray:
        """(2, node): the inertia force at each node per unit acceleration of the whole, along our x and y."""
        system, extract = self.system, self.system.extract
        vectors = [extract.translation(axis) for axis in upright_axes(self.vertical)[:2]]
        masses = [np.bincount(extract.node, own * (extract.mass @ own), len(extract.tags)) for own in vectors]
        return np.array(masses) * system.force / system.length

    def _movement(self, floor: _Floor, centre: FloatArray) -> FloatArray:
        dof, sign = self._twist(floor.retained)
        x, y, twist = self.system.movement[[*self._in_plane([floor.retained])[0], dof]].toarray()
        across, twist = centre - self._places[floor.retained, :2], sign * twist
        return np.array([x - across[1] * twist, y + across[0] * twist, twist])

    @cached_property
    def _base(self) -> float:
        """The highest level, up to the first floor's, at which the ground holds the model sideways."""
        system, first = self.system, self._floors[0].level
        sideways = system.bearing & np.isin(system.extract.component[system.dofs], upright_axes(self.vertical)[:2])
        levels = self._places[system.extract.node[system.dofs[sideways]], 2]
        for below in (levels < first - self._near, levels < first + self._near):
            if below.any():
                return min(float(levels[below].max()), first)
        raise NoFloors("its lowest diaphragm is below its supports")

    def _forces(self, centre: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Each floor stands for all from just above the floor below up to itself; the top one for all above too.

        A storey's forces are then those at its foot. A restraint at or above a floor counts, as in a basement.
        """
        system, extract, floors = self.system, self.system.extract, self._floors
        node, component = extract.node[system.dofs], extract.component[system.dofs]
        places, levels = self._places[node], np.array([floor.level for floor in floors])
        storey = np.minimum(np.searchsorted(levels, places[:, 2] - self._near), len(floors) - 1)
        on_first: BoolArray = np.isin(node, floors[0].nodes)
        counted = np.where(
            system.fixed, places[:, 2] > levels[storey] - self._near, places[:, 2] > self._base + self._near
        )
        if levels[0] - self._base < self._near:  # A floor on isolators: the ground is at its own level.
            counted = np.where(storey == 0, on_first & ~system.fixed, counted)
        x, y = (component == axis for axis in upright_axes(self.vertical)[:2])
        arm, rise = places[:, :2] - centre[storey], places[:, 2] - levels[storey]
        twist = y * arm[:, 0] - x * arm[:, 1] + (component == 3 + self.vertical) * (sign := self._twist(0)[1])
        # A mass on a rigid link acts on its retained node, with a moment for the link's height.
        about_x, about_y = ((component == 3 + axis) * ~system.fixed * sign for axis in upright_axes(self.vertical)[:2])
        each, stiffness = (storey == np.arange(len(floors))[:, None]) & counted, system.stiffness[:, system.free]
        levers = 1.0 * x, 1.0 * y, twist, x * rise + about_y, y * rise - about_x
        rows = np.array([(each * weights) @ stiffness for weights in levers])
        return rows[:3], rows[3:]
