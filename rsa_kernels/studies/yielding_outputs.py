"""The variables and figures of the kind `ductility`."""

from collections.abc import Callable

import numpy as np

from rsa_kernels._arrays import FloatArray, expand, ratio
from rsa_kernels.dynamics.hysteresis import Histories, YieldingBuilding
from rsa_kernels.methods.linearisation import Linearisation, Maximum, Stationary
from rsa_kernels.methods.strength_design import SampledMaximum
from rsa_kernels.motion.bands import CENTRES
from rsa_kernels.structures.buildings import floors_of
from rsa_kernels.structures.model import Labels
from rsa_kernels.studies import structural
from rsa_kernels.studies.contract import Figure, Layout, Variable

_LEVELS, _LOOP_STEPS, _EXACT = 80, 1000, "monte_carlo"
_ELEMENT, _EACH, _FLOOR = ("storey", "frame"), ("approach", "storey", "frame"), ("approach", "storey")
_DEMAND = {
    "ductility": Variable(_EACH, "1", "mean ductility demand", "ductility", _EXACT),
    "ductility_quantile": Variable((*_EACH, "probability"), "1", "quantile of the ductility demand"),
    "ductility_density": Variable((*_EACH, "level"), "1", "probability density", "ductility_density", joint=True),
    "ductility_level": Variable(("level",), "1", "ductility demand", "ductility_density", joint=True),
    "elastic_force": Variable(_ELEMENT, "N", "mean peak force in the elastic building"),
    "strength": Variable(_ELEMENT, "N", "yield strength"),
    "circular_frequency": structural.FREQUENCY,
    "drift": Variable(_EACH, "m", "mean peak drift"),
    "drift_density": Variable((*_EACH, "level"), "m-1", "probability density", "drift_density", joint=True),
    "drift_level": Variable((*_ELEMENT, "level"), "m", "peak drift", "drift_density", joint=True),
    "equivalent_a2": Variable(_EACH, "1", "coefficient a2 of the equivalent linear element"),
    "equivalent_a3": Variable(_EACH, "s-1", "coefficient a3 of the equivalent linear element"),
}
_MOVEMENT = {
    "drift_rms": Variable(_EACH, "m", "standard deviation of drift", "", _EXACT),
    "drift_velocity_rms": Variable(_EACH, "m s-1", "standard deviation of the drift's velocity"),
    "hysteretic_rms": Variable(_EACH, "1", "standard deviation of the hysteretic variable z"),
    "floor_displacement": Variable((*_FLOOR, "axis"), "m", "mean peak floor displacement", "", _EXACT),
    "floor_displacement_rms": Variable((*_FLOOR, "axis"), "m", "standard deviation of floor displacement"),
    "floor_rotation": Variable(_FLOOR, "rad", "mean peak floor rotation", "", _EXACT),
    "floor_rotation_rms": Variable(_FLOOR, "rad", "standard deviation of floor rotation"),
}
#: What time histories find only if it is kept.
OF_HISTORIES = frozenset(_MOVEMENT)
_ELASTIC = {
    "elastic_drift": Variable(_ELEMENT, "m", "mean peak drift in the elastic building"),
    "elastic_drift_rms": Variable(_ELEMENT, "m", "standard deviation of elastic drift"),
    "elastic_velocity_rms": Variable(_ELEMENT, "m s-1", "standard deviation of the elastic drift's velocity"),
    "elastic_acceleration_rms": Variable(_ELEMENT, "m s-2", "standard deviation of the elastic drift's acceleration"),
    "elastic_drift_density": Variable((*_ELEMENT, "level"), "m-1", "probability density", "drift_density", joint=True),
    "elastic_shear": Variable(("storey", "shaking"), "N", "mean peak storey shear in the elastic building"),
    "ground_density": Variable(("spectrum", "band_frequency"), "m2 s-3", "two-sided ground density"),
}
_BY_CODE = {
    "design_shear": Variable(("storey", "shaking"), "N", "design storey shear"),
    "centre_of_rigidity": Variable(("storey", "axis"), "m", "centre of rigidity"),
    "design_torque": Variable(("storey", "shaking", "design_eccentricity"), "N m", "design torque"),
    "design_force": Variable(_ELEMENT, "N", "elastic design force"),
}
_SIMULATED = {
    "ductility_standard_error": Variable(_ELEMENT, "1", "standard error of the simulated ductility", "ductility"),
    "samples_used": Variable((), "1", "number of nonlinear time histories"),
    "step_change": Variable((), "1", "largest change in the peaks on halving the time step"),
    "loop_drift": Variable(("loop_step",), "1", "drift over yield drift", "loop"),
    "loop_force": Variable(("loop_step",), "1", "force over strength", "loop"),
}
_BY_FRAME, _BY_DESIGN = ("approach", "frame"), ("design", "frame")
_LOWEST = {"storey": 1}
FIGURES = (
    Figure("ductility", "Mean ductility demand", "ductility", "profile", (), *_BY_FRAME),
    Figure("designs", "Mean ductility demand by design", "ductility", "profile", (), *_BY_DESIGN, needs="design"),
    Figure("strengths", "Strengths by design", "strength", "profile", (), *_BY_DESIGN, needs="design"),
    Figure("density", "Density of the largest demand", "ductility_density", "pairs", ("ductility_level",), *_BY_FRAME),
    Figure("hysteresis", "The most strained element in the first sample", "loop_force", "pairs", ("loop_drift",)),
    Figure("linearisation_error", "Error of the linearisations", "ductility_error", "map", (), "approach", "approach"),
    Figure("elastic_drift", "Standard deviation of elastic drift", "elastic_drift_rms", "profile", (), "frame"),
    Figure(
        "elastic_density",
        "Density of the largest elastic drift",
        "elastic_drift_density",
        "pairs",
        ("drift_level",),
        "frame",
        select=_LOWEST,
    ),
    Figure(
        "drift_density",
        "Density of the largest drift, yielding and elastic",
        "drift_density",
        "pairs",
        ("drift_level",),
        *_BY_FRAME,
        _LOWEST,
        "elastic_drift_density",
    ),
    Figure("ground_density", "Auto- and cross-spectra", "ground_density", "curves", ("band_frequency",), "spectrum"),
)


def layout(building: YieldingBuilding, approaches: list[str], probabilities: list[float], *, coded: bool) -> Layout:
    assert building.structure.frames is not None
    labels: Labels = {
        "approach": approaches,
        "storey": list(range(1, len(building.stiffness) + 1)),
        "frame": list(building.structure.frames.names),
        "probability": probabilities,
        "level": list(range(1, _LEVELS + 1)),
        "loop_step": list(range(1, _LOOP_STEPS + 1)),
        "axis": ["x", "y"],
        "shaking": ["x", "y"],
        "design_eccentricity": ["larger", "smaller"],
        "spectrum": ["xx", "yy", "xy_real", "xy_imaginary"],
        "band_frequency": list(CENTRES),
    }
    variables = _DEMAND | _MOVEMENT | _ELASTIC | (_BY_CODE if coded else {})
    variables |= _SIMULATED if _EXACT in approaches else {}
    return Layout(variables, labels | structural.mode_labels(building.structure))


def values(
    linear: Linearisation,
    strength: FloatArray,
    demands: list[Stationary | Histories],
    probabilities: list[float],
    kept: set[str],
) -> dict[str, FloatArray]:
    """The variables that are `kept`, from each approach's response. An element that is absent is NaN."""
    stiffness, elastic = linear.building.stiffness, linear.elastic_drift
    yielding, blank = ratio(strength, stiffness), np.where(stiffness > 0, 1.0, np.nan)
    maxima = [own.ductility if isinstance(own, Stationary) else SampledMaximum(own.ductility) for own in demands]
    mean, rms = np.array([own.mean for own in maxima]), np.stack([own.element_rms for own in demands], 1)
    a2, a3 = np.stack([getattr(own, "coefficients", [blank * np.nan] * 2) for own in demands], 1) * blank
    found = {
        "ductility": mean * blank,
        "elastic_force": elastic.mean * stiffness,
        "strength": strength,
        "drift": mean * yielding,
        "equivalent_a2": a2,
        "equivalent_a3": a3,
        "drift_rms": rms[0] * yielding,
        "drift_velocity_rms": rms[1] * yielding,
        "hysteretic_rms": rms[2] * blank,
        "elastic_drift": elastic.mean * blank,
        **{
            f"elastic_{name}_rms": own * blank
            for name, own in zip(("drift", "velocity", "acceleration"), linear.elastic_rms)
        },
    }
    if "ductility_quantile" in kept:
        quantiles = [np.stack([own.quantile(p) for p in probabilities], -1) for own in maxima]
        found["ductility_quantile"] = np.array(quantiles) * expand(blank)
    for own in (own for own in maxima if isinstance(own, SampledMaximum)):
        found["ductility_standard_error"] = own.standard_error * blank
    if kept & OF_HISTORIES:
        found |= _floors(demands, floors_of(linear.building.structure).plan.max())
    if "elastic_shear" in kept:
        found["elastic_shear"] = linear.elastic_shear
    if "ground_density" in kept:
        found["ground_density"] = _ground_density(linear.density, linear.top)
    return found | _densities(maxima, elastic, yielding, kept)


def loop_values(drift: FloatArray, force: FloatArray) -> dict[str, FloatArray]:
    """The steps around the largest drift."""
    start = np.clip(np.abs(drift).argmax() - _LOOP_STEPS // 2, 0, max(0, len(drift) - _LOOP_STEPS))
    window = np.minimum(start + np.arange(_LOOP_STEPS), len(drift) - 1)
    return {"loop_drift": drift[window], "loop_force": force[window]}


def _floors(demands: list[Stationary | Histories], width: float) -> dict[str, FloatArray]:
    """A rotation that is mere rounding, as on a symmetric plan, is zero."""
    pairs = [
        (own.floors.mean, own.floors.rms) if isinstance(own, Stationary) else (own.floor_peak, own.floor_rms)
        for own in demands
    ]
    found = {}
    for suffix, (x, y, rotation) in zip(("", "_rms"), np.transpose(pairs, (1, 2, 0, 3))):
        found[f"floor_displacement{suffix}"] = np.stack([x, y], -1)
        found[f"floor_rotation{suffix}"] = np.where(rotation * width < 1e-9 * np.hypot(x, y), 0.0, rotation)
    return found


def _ground_density(density: Callable[[FloatArray], FloatArray], top: float) -> FloatArray:
    points = 2 * np.pi * np.array(CENTRES)
    (xx, xy), (_, yy) = np.moveaxis(density(points), 0, -1) * (points <= top)
    return np.array([xx.real, yy.real, xy.real, xy.imag])


def _densities(
    maxima: list[Maximum | SampledMaximum], elastic: Maximum, yielding: FloatArray, kept: set[str]
) -> dict[str, FloatArray]:
    """Ductilities share one range of levels. Each element has its own range of drifts."""
    of_ductility = kept & {"ductility_density", "ductility_level"}
    of_drift = kept & {"drift_density", "drift_level", "elastic_drift_density"}
    if not (of_ductility or of_drift):
        return {}
    found, blank = {}, expand(yielding / yielding)
    top = np.fmax.reduce([own.quantile(0.995) for own in maxima]) * blank[..., 0]
    if of_ductility:
        found["ductility_level"] = levels = np.linspace(0, 1.1 * np.fmax.reduce(top, axis=None), _LEVELS)
        found["ductility_density"] = np.array([own.density(levels) for own in maxima]) * blank
    if of_drift:
        drifts = expand(np.fmax(top * yielding, elastic.quantile(0.995))) * np.linspace(0, 1.1, _LEVELS) * blank
        found["drift_level"], found["elastic_drift_density"] = drifts, elastic.density(drifts)
        found["drift_density"] = np.array([own.density(drifts / expand(yielding)) for own in maxima]) / expand(yielding)
    return found
