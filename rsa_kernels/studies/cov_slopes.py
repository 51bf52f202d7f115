"""What `slopes` adds to a `cov` study: the curves of Ghafory-Ashtiany and Singh's chapter 4."""

from dataclasses import replace

import numpy as np

from rsa_kernels._arrays import Batch, FloatArray, expand, ratio, stack
from rsa_kernels.methods.every_mode import EveryMode
from rsa_kernels.methods.variation import SOURCES
from rsa_kernels.structures.model import Labels, Responses
from rsa_kernels.studies import structural
from rsa_kernels.studies.contract import ROOF, Figure, Variable

_BY_MODE = ("eigenproblem", "mode")
MODAL = {
    "modal_frequency": Variable(_BY_MODE, "rad s-1", "circular frequency", "modal_frequency"),
    "modal_damping": Variable(_BY_MODE, "1", "modal damping ratio", "modal_damping"),
    "effective_mass": Variable(("mode",), "kg", "effective mass", "effective_mass"),
}
_X = ("eccentricity", "frequency_ratio")


def labels(sources: list[str], has_eccentricity: bool) -> Labels:
    """A slope is per unit of a factor; or per unit e/r, in a structure that has one such number."""
    per = ["e_over_r" if has_eccentricity and source == "eccentricity" else f"{source}_factor" for source in sources]
    return {"per": per, "eigenproblem": ["normal", "complex"]}


def variables(found: Responses) -> dict[str, Variable]:
    of_modes = {
        f"{name}_slope": replace(own, dims=("per", *own.dims), description=f"slope of the {own.description}")
        for name, own in MODAL.items()
    }
    return structural.response_variables(found, "_slope", ("approach", "per"), "slope of rms {}") | MODAL | of_modes


def scales(sources: list[str], eccentricity: Batch | None) -> FloatArray:
    """(..., per): what turns a derivative by a factor into a slope. No factor moves an e/r of 0, so that gets NaN."""
    own = 1.0 if eccentricity is None else ratio(1.0, eccentricity)
    return stack([np.asarray(own if source == "eccentricity" else 1.0) for source in sources], -1)


def modal_values(every: EveryMode, scale: FloatArray) -> dict[str, FloatArray]:
    """Equations 3.2, 3.8, 3.13 to 3.15 and 3.43 to 3.47."""
    real, damped, share = every.real, every.damped, every.participation
    frequency = np.sqrt(real.values)

    # Each kind of mode has a frequency ω and a rate of decay βω.
    size, decay = np.abs(damped.values), -damped.values.real
    frequencies, decays = stack([frequency, size], -2), stack([every.decay, decay], -2)
    quickening = [real.value_rates / (2 * frequency), (damped.values.conj() * damped.value_rates).real / size]
    decaying = [every.decay_rates, -damped.value_rates.real]
    frequency_rate, ratios = stack(quickening, -2), decays / frequencies
    damping_rate = (stack(decaying, -2) - ratios * frequency_rate) / frequencies
    mass_rate = 2 * share * every.participation_rates
    return {
        "modal_frequency": frequencies,
        "modal_damping": ratios,
        "effective_mass": share**2,
        "modal_frequency_slope": np.moveaxis(frequency_rate, 0, -3) * expand(scale, 2),
        "modal_damping_slope": np.moveaxis(damping_rate, 0, -3) * expand(scale, 2),
        "effective_mass_slope": np.moveaxis(mass_rate, 0, -2) * expand(scale),
    }


def _figures() -> list[Figure]:
    lowest = {"mode": [1, 2]}
    # Slopes by e/r are many times those by a factor, so they have figures of their own.
    factors, by_e = (
        {"approach": "complex_modes", "per": own} for own in ([f"{s}_factor" for s in SOURCES], ["e_over_r"])
    )
    found = [
        Figure("frequency", "Lowest frequencies", "modal_frequency", "curves", _X, "mode", "eigenproblem", lowest),
        Figure(
            "frequency_slope",
            "Slopes of the lowest frequencies",
            "modal_frequency_slope",
            "curves",
            _X,
            "mode",
            "per",
            lowest | {"eigenproblem": "complex"},
        ),
    ]
    for name, words, place in (
        ("displacement", "displacement", {"storey": ROOF, "location": "centre"}),
        ("rotation", "rotation", {"storey": ROOF}),
        ("shear", "storey shear", {}),
        ("torque", "storey torque", {}),
        ("column_moment", "column moment", {"location": "edge_minus"}),
        ("column_moment", "column moment", {"location": "edge_plus"}),
        ("cross_column_moment", "column moment across the shaking", {"location": "edge_plus"}),
    ):
        stem, slope = f"{name}_{place['location']}" if name == "column_moment" else name, f"{name}_slope"
        found += [
            Figure(f"{stem}_rms", f"Rms {words}", f"{name}_rms", "curves", _X, None, "approach", place, needs="per"),
            Figure(f"{stem}_slope", f"Slopes of rms {words}", slope, "curves", _X, None, "per", place | factors),
            Figure(f"{stem}_e_slope", f"Slope of rms {words} by e/r", slope, "curves", _X, None, None, place | by_e),
        ]
    return found


FIGURES = tuple(_figures())
