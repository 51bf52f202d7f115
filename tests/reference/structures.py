"""Structures as dense matrices. A building's freedoms are each floor's x, y and rotation in turn."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag, eigh

FORCES = ("shear", "torque", "overturning_moment", "frame_shear", "column_moment", "reaction")


def frame_line(frame):
    """The movement along a frame for a unit x, y and rotation of its floor."""
    turn, (x, y) = np.radians(frame["angle"]), frame["through"]
    return np.array([np.cos(turn), np.sin(turn)]) @ point_movement(x, y)


def point_movement(x, y):
    return np.array([[1, 0, -y], [0, 1, x]])


def differences(storeys, axes=3):
    return np.kron(np.eye(storeys) - np.eye(storeys, k=-1), np.eye(axes))


def chained(blocks):
    """The matrix of storeys that stand on each other, from each one's own."""
    drift = differences(len(blocks), len(blocks[0]))
    return drift.T @ block_diag(*blocks) @ drift


class Building:
    """A `uniform_building` or a `frame_building`."""

    def __init__(self, settings):
        self.settings, self.plan, self.frames = settings, settings["plan"], settings.get("frames", [])
        slab = (self.plan[0] ** 2 + self.plan[1] ** 2) / 12
        uniform = settings["type"] == "uniform_building"
        if uniform:
            floors = [{"mass": settings["floor_mass"], "height": settings.get("storey_height", 3)}]
        floors = floors * settings["storeys"] if uniform else settings["floors"]
        self.storeys, self.heights = len(floors), np.array([floor["height"] for floor in floors])
        self.masses = np.array([floor["mass"] for floor in floors]) * settings.get("mass_scale", 1)
        self.inertias = self.masses * [floor.get("inertia", floor["mass"] * slab) / floor["mass"] for floor in floors]
        self.scale = settings.get("stiffness_scale", 1)
        self.blocks = self.scale * (self._uniform(np.sqrt(slab)) if uniform else self._summed("stiffness"))
        self.stiffness = chained(self.blocks)

    def _uniform(self, radius):
        own, count = self.settings, self.storeys
        lowest = np.linalg.eigvalsh(chained(np.ones((count, 1, 1))))[0]
        coupling, twist = own["eccentricity"] * radius, (own["frequency_ratio"] * radius) ** 2
        block = np.array([[own.get("stiffness_ratio", 1), 0, 0], [0, 1, coupling], [0, coupling, twist]])
        return np.array([block * own["floor_mass"] * (2 * np.pi / own["period"]) ** 2 / lowest] * count)

    def _summed(self, name):
        return sum(np.multiply.outer(f[name], np.outer(frame_line(f), frame_line(f))) for f in self.frames)

    def mass(self, shift=(0, 0)):
        x, y = (self.settings.get(f"mass_offset_{axis}", 0) + own for axis, own in zip("xy", shift))
        moved = point_movement(x, y)
        return block_diag(*(m * moved.T @ moved + np.diag([0, 0, j]) for m, j in zip(self.masses, self.inertias)))

    def dashpot_blocks(self):
        if any("dashpots" in frame for frame in self.frames):
            return self._summed("dashpots")
        found = []
        for block, mass, inertia in zip(self.blocks, self.masses, self.inertias):
            found.append(block * 2 * self.settings["damping"] * np.sqrt(mass / block[1, 1]))
            if ratio := self.settings.get("torsional_dashpot_ratio"):
                found[-1][2, 2] = ratio * inertia / mass * found[-1][1, 1]
        return np.array(found)

    def dashpots(self):
        return chained(self.dashpot_blocks())

    def influence(self, axis):
        return np.tile(np.eye(3)["xy".index(axis)], self.storeys)

    def responses(self, direction, stiffness=None):
        """Rows by name, each with the freedoms last."""
        count, axis = self.storeys, "xy".index(direction)
        floors, drifts = np.eye(3 * count).reshape(count, 3, -1), differences(count).reshape(count, 3, -1)
        forces = (self.stiffness if stiffness is None else stiffness).reshape(count, 3, -1)
        places = [np.eye(2)[1 - axis] * side * self.plan[1 - axis] / 2 for side in (0, -1, 1)]
        located = np.array([point_movement(*place)[axis] for place in places])
        levels = np.r_[0, np.cumsum(self.heights)]
        found = {
            "displacement": located @ floors,
            "drift": located @ drifts,
            "rotation": floors[:, 2],
            "cross_displacement": floors[:, 1 - axis],
            "shear": np.array([forces[i:, axis].sum(axis=0) for i in range(count)]),
            "torque": np.array([forces[i:, 2].sum(axis=0) for i in range(count)]),
            "overturning_moment": np.array([(levels[i + 1 :] - levels[i]) @ forces[i:, axis] for i in range(count)]),
        }
        if self.frames:
            springs = self.scale * np.transpose([frame["stiffness"] for frame in self.frames])
            found["frame_shear"] = springs[..., None] * (np.array([frame_line(f) for f in self.frames]) @ drifts)
        return found


class ShearFrame:
    """A `shear_frame`. Rows of `whole` run over the floors and then the supports."""

    def __init__(self, settings):
        self.settings, self.masses = settings, np.array(settings["floor_mass"])
        self.springs, shares = np.array(settings["storey_stiffness"]), np.array(settings["column_shares"])
        self.shares, self.positions = shares / shares.sum(), np.cumsum([0, *settings["separation"]])
        self.stiffness = chained(self.springs[:, None, None])
        count = len(self.masses)
        unit = np.eye(count + len(shares))
        drift = np.array([unit[i] - (unit[[i - 1] * len(shares)] if i else unit[count:]) for i in range(count)])
        columns = np.outer(self.springs, self.shares)[..., None] * drift
        self.whole = {"displacement": unit[:count], "drift": drift, "shear": columns.sum(1), "reaction": -columns[0]}

    def mass(self):
        return np.diag(self.masses)

    def dashpots(self):
        return chained((2 * self.settings["damping"] * np.sqrt(self.springs * self.masses))[:, None, None])


def rayleigh_coefficients(settings, frequencies):
    ratio, ordered = settings["damping"], np.sort(frequencies)
    if settings["damping_model"] == "stiffness_proportional":
        return 0, 2 * ratio / ordered[0]
    if "rayleigh_periods" in settings:
        pair = 2 * np.pi / np.array(settings["rayleigh_periods"])
    else:
        pair = ordered[np.minimum(settings.get("rayleigh_modes", [1, 3]), len(ordered)) - 1]
    return 2 * ratio * pair.prod() / pair.sum(), 2 * ratio / pair.sum()


def damping_matrix(structure, mass, stiffness, frequencies=None):
    """`frequencies` stand in for the structure's own in setting Rayleigh's coefficients."""
    settings = structure.settings
    if settings["damping_model"] == "dashpots":
        return structure.dashpots()
    squares, shapes = eigh(stiffness, mass)
    if settings["damping_model"] == "modal":
        return mass @ shapes @ np.diag(2 * settings["damping"] * np.sqrt(squares)) @ shapes.T @ mass
    by_mass, by_stiffness = rayleigh_coefficients(settings, np.sqrt(squares) if frequencies is None else frequencies)
    return by_mass * mass + by_stiffness * stiffness


@dataclass
class Mode:
    """All the shapes of one frequency and damping ratio, so that no result depends on how they are mixed."""

    frequency: float
    damping: float
    shapes: np.ndarray

    def moved_by(self, load):
        """The displacements for a unit displacement of this mode's oscillator."""
        return self.shapes @ (self.shapes.T @ load)


def modes_of(mass, damping, stiffness, count=None):
    """The first `count` modes, and any others of the last one's frequency."""
    squares, shapes = eigh(stiffness, mass)
    found = []
    for group in _equal_runs(squares):
        if group[0] < (count or len(squares)):
            frequency = np.sqrt(squares[group].mean())
            losses, turn = np.linalg.eigh(shapes[:, group].T @ damping @ shapes[:, group])
            for own in _equal_runs(losses):
                found.append(Mode(frequency, losses[own].mean() / (2 * frequency), shapes[:, group] @ turn[:, own]))
    return found


def _equal_runs(values):
    return np.split(np.arange(len(values)), 1 + np.flatnonzero(np.diff(values) > 1e-8 * values[1:]))


def flat(responses):
    return np.vstack([rows.reshape(-1, rows.shape[-1]) for rows in responses.values()])


def unflat(responses, values, suffix="", displacement_factor=1):
    """(..., row) values by name, in each response's own shape."""
    values, found, start = np.asarray(values), {}, 0
    for name, rows in responses.items():
        size = rows[..., 0].size
        own = values[..., start : start + size].reshape(*values.shape[:-1], *rows.shape[:-1])
        found[name + suffix], start = own * (1 if name in FORCES else displacement_factor), start + size
    return found
