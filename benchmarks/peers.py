"""The same problems in OpenSeesPy and plain SciPy. The tests use them as independent answers."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import scipy

Array = Any
EXAMPLES = Path(__file__).parents[1] / "config" / "examples"


def opensees() -> Any:
    import openseespy.opensees as ops

    return ops


def seven_storeys() -> dict[str, Any]:
    columns = np.loadtxt(EXAMPLES / "seven_storeys.csv", delimiter=",", skiprows=1).T
    mass, radius, kx, ky, twist, ex, ey, height = columns[1:9] * np.array([[1e3, 1, 1e6, 1e6, 1e6, 1, 1, 1]]).T
    named = {"mass": mass, "inertia": mass * radius**2, "kx": kx, "ky": ky, "k_theta": twist, "ex": ex, "ey": ey}
    return named | {"height": height, "plan": columns[9:].T}


def floors(mass: Array, inertia: Array, shift: float = 0.0) -> Any:
    """Start a model of rigid floors, whose nodes are numbered from 1 and stand at x = shift. Node 0 is the ground."""
    ops = opensees()
    ops.wipe()
    ops.model("basic", "-ndm", 3, "-ndf", 6)
    ops.node(0, shift, 0.0, 0.0)
    ops.fix(0, 1, 1, 1, 1, 1, 1)
    for floor, (own, turning) in enumerate(zip(mass, inertia), 1):
        ops.node(floor, shift, 0.0, 0.0, "-mass", own, own, 0.0, 0.0, 0.0, turning)
        ops.fix(floor, 0, 0, 1, 1, 1, 0)
    ops.constraints("Transformation")
    ops.numberer("RCM")
    ops.system("BandGeneral")
    return ops


def spring(
    tag: int, storey: int, place: Sequence[float], materials: list[int], directions: list[int], angle: float = 0
) -> None:
    """An element across a storey (from 0) at a place in plan, turned by an angle in degrees."""
    ops, ends = opensees(), (1000 + 2 * tag, 1001 + 2 * tag)
    for floor, node in enumerate(ends, storey):
        ops.node(node, float(place[0]), float(place[1]), 0.0)
        ops.fix(node, *([0, 0, 1, 1, 1, 0] if floor else [1] * 6))
        if floor:
            ops.rigidDiaphragm(3, floor, node)
    cos, sin = np.cos(np.radians(angle)), np.sin(np.radians(angle))
    ops.element(
        "zeroLength",
        tag,
        *ends,
        "-mat",
        *materials,
        "-dir",
        *directions,
        "-doRayleigh",
        1,
        "-orient",
        cos,
        sin,
        0,
        -sin,
        cos,
        0,
    )


def storey_model(table: dict[str, Array], shift: float = 0.0) -> Any:
    """A shear building from the arguments of `storey_building`."""
    ops = floors(table["mass"], table["inertia"], shift)
    for storey, (kx, ky, twist, ex, ey) in enumerate(
        zip(*(table[name] for name in ("kx", "ky", "k_theta", "ex", "ey")))
    ):
        tags = [3 * storey + 1, 3 * storey + 2, 3 * storey + 3]
        for tag, stiffness in zip(tags, (kx, ky, twist - kx * ey**2 - ky * ex**2)):
            ops.uniaxialMaterial("Elastic", tag, stiffness)
        spring(storey + 1, storey, (ex, ey), tags, [1, 2, 6])
    return ops


def cqc(modal: Array, frequency: Array, damping: float) -> Array:
    """Der Kiureghian's rule for equal damping, on (mode, response) values."""
    r = frequency[:, None] / frequency
    rho = 8 * damping**2 * (1 + r) * r**1.5 / ((1 - r**2) ** 2 + 4 * damping**2 * r * (1 + r) ** 2)
    return np.sqrt(np.einsum("ir,ij,jr->r", modal, rho, modal))


def spectrum_analysis(
    table: dict[str, Array], shift: float, spectrum: Callable[[Array], Array], damping: float = 0.05
) -> Array:
    """The floors' CQC displacements along y at the nominal centre, with the masses moved along x."""
    ops, storeys = storey_model(table, shift), len(table["mass"])

    def centres() -> list[float]:
        return [ops.nodeDisp(floor, 2) - shift * ops.nodeDisp(floor, 6) for floor in range(1, storeys + 1)]

    frequency, modal = modal_peaks(3 * storeys, spectrum, centres)
    return cqc(modal, frequency, damping)


def modal_peaks(count: int, spectrum: Callable[[Array], Array], read: Callable[[], list[float]]) -> tuple[Array, Array]:
    """The present model's frequencies, and what `read` gives for each mode under a spectrum along y."""
    ops = opensees()
    ops.algorithm("Linear")
    ops.integrator("LoadControl", 0.0)
    ops.analysis("Static")
    frequency = np.sqrt(ops.eigen("-fullGenLapack", count))
    ops.modalProperties()
    periods = np.r_[0.0, np.unique(2 * np.pi / frequency), 100.0]
    ops.timeSeries("Path", 1, "-time", *periods, "-values", *spectrum(periods))
    modal = []
    for mode in range(1, count + 1):
        ops.responseSpectrumAnalysis(1, 2, "-mode", mode)
        modal.append(read())
    return frequency, np.array(modal)


def shake(motions: dict[int, Array], time_step: float, by_stiffness: float, *, linear: bool) -> None:
    """Prepare Newmark's average acceleration under motions by direction, with damping on the initial stiffness."""
    ops = opensees()
    for direction, motion in motions.items():
        ops.timeSeries("Path", direction, "-dt", time_step, "-values", *motion)
        ops.pattern("UniformExcitation", direction, direction, "-accel", direction)
    ops.rayleigh(0.0, 0.0, by_stiffness, 0.0)
    ops.test("NormDispIncr", 1e-9, 50)
    ops.algorithm(*(("Linear", "-factorOnce") if linear else ("Newton",)))
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient")


def yielding_peaks(building: Any, strength: Array, motion: Array, time_step: float, divisions: int) -> Array:
    """(storey, frame) peak ductility of a YieldingBuilding with stiffness-proportional damping."""
    law, (storeys, frames) = building.law, strength.shape
    ops = floors(*np.diag(building.structure.mass).reshape(3, -1)[1:])
    yielding = strength / building.stiffness
    for tag, (storey, frame) in enumerate(np.ndindex(storeys, frames), 1):
        cos, sin, lever = building.geometry[frame]
        shape = np.array([law.gamma, law.beta]) / yielding[storey, frame] ** law.exponent
        stiffness = building.stiffness[storey, frame]
        ops.uniaxialMaterial("BoucWen", tag, law.post_yield_ratio, stiffness, law.exponent, *shape, 1.0, 0.0, 0.0, 0.0)
        spring(tag, storey, (lever * sin, -lever * cos), [tag], [1], np.degrees(np.arctan2(sin, cos)))
    shake(
        {1: motion[0], 2: motion[1]}, time_step, 2 * building.damping.ratio / building.modes.frequency[0], linear=False
    )
    history = []
    for _ in range(motion.shape[1] - 1):
        if ops.analyze(divisions, time_step / divisions):
            raise RuntimeError("OpenSees did not converge")
        history.append([ops.nodeDisp(floor) for floor in range(1, storeys + 1)])
    drifts = np.diff(np.array(history)[..., [0, 1, 5]], axis=1, prepend=0) @ building.geometry.T
    return np.abs(drifts).max(axis=0) / yielding


def lyapunov_covariance(mass: Array, damping: Array, stiffness: Array, load: Array, ground: Sequence[float]) -> Array:
    """E[u·uᵀ] under a Kanai-Tajimi (intensity, frequency, damping), with the filter as two more states."""
    (intensity, frequency, ratio), size = ground, len(mass)
    soil = np.array([-(frequency**2), -2 * ratio * frequency])
    state = np.zeros((2 * size + 2, 2 * size + 2))
    state[:size, size : 2 * size] = np.eye(size)
    state[size : 2 * size] = -np.linalg.solve(mass, np.c_[stiffness, damping, np.outer(load, soil)])
    state[-2, -1], state[-1, -2:] = 1, soil
    source = np.zeros_like(state)
    source[-1, -1] = 2 * np.pi * intensity
    return scipy.linalg.solve_continuous_lyapunov(state, -source)[:size, :size]


def coupled_chain(
    storeys: int, frequency: float, eccentricity: float, twist: float, psi: float, beta: float
) -> tuple[Array, Array]:
    """C and K per unit floor mass on (y, rθ), for Ghafory-Ashtiany and Singh's building."""
    chain = 2 * np.eye(storeys) - np.eye(storeys, k=1) - np.eye(storeys, k=-1)
    chain[-1, -1] = 1
    dashpots = 2 * beta * frequency * np.kron([[1, eccentricity], [eccentricity, psi]], chain)
    return dashpots, frequency**2 * np.kron([[1, eccentricity], [eccentricity, twist**2]], chain)


def shear_rates(
    storeys: int, frequency: float, eccentricity: float, twist: float, psi: float, beta: float, ground: Sequence[float]
) -> Array:
    """The rms base shear per unit floor mass, and its three rates in logarithms by central differences."""
    along = np.repeat([1.0, 0.0], storeys)

    def rms(mass: float, stiffness: float, coupling: float) -> float:
        dashpots, springs = coupled_chain(storeys, frequency, coupling * eccentricity, twist, psi, beta)
        covariance = lyapunov_covariance(
            mass * np.eye(2 * storeys), dashpots, stiffness * springs, mass * along, ground
        )
        return stiffness * np.sqrt(along @ springs @ covariance @ springs @ along)

    steps = 1e-5 * np.eye(3)
    return np.array([rms(1, 1, 1), *(np.log(rms(*np.exp(step)) / rms(*np.exp(-step))) / 2e-5 for step in steps)])


def correction_by_quad(period: float, damping: float, delay: float, ground: Sequence[float], tolerance: float) -> float:
    """Berrah's correction for two supports under Loh and Yeh's coherency."""
    own, (_, soil, ratio) = 2 * np.pi / period, ground

    def response(w: float) -> float:
        filtered = (soil**4 + (2 * ratio * soil * w) ** 2) / ((soil**2 - w**2) ** 2 + (2 * ratio * soil * w) ** 2)
        return filtered / ((own**2 - w**2) ** 2 + (2 * damping * own * w) ** 2)

    def cross(w: float) -> float:
        return response(w) * np.exp(-0.125 * w * delay / (2 * np.pi)) * np.cos(w * delay)

    top, options = 30 * max(own, soil) * (1e-4 / tolerance) ** 0.25, {"points": [own, soil], "limit": 20_000}
    whole = scipy.integrate.quad(response, 0, top, epsabs=0, epsrel=tolerance, **options)[0]
    return np.sqrt(
        (1 + scipy.integrate.quad(cross, 0, top, epsabs=tolerance * whole, epsrel=0, **options)[0] / whole) / 2
    )
