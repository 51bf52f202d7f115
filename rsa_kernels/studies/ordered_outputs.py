"""The variables of the kind `ordered_peaks`."""

import re

import numpy as np

from rsa_kernels._arrays import FloatArray
from rsa_kernels.structures.model import Response, Responses
from rsa_kernels.studies import structural
from rsa_kernels.studies.contract import Layout, Variable

#: The families by which `outputs` may name these variables. They cost time, so a response does not bring them along.
BOUNDS, DETAILS = "beyond_bounds", "details"
_PEAK, _BAND, _OSCILLATOR = ("approach", "order"), ("shaking", "band_frequency"), ("shaking", "mode")
_WORDS = {"": "peak {}", "_lower": "lower bound of peak {}", "_upper": "upper bound of peak {}"}
_OF_POINT = {
    "circular_frequency": structural.FREQUENCY,
    "strong_duration": Variable((), "s", "time between 5% and 95% of the record's energy"),
    "bounds_held": Variable(_PEAK, "1", "share of the responses whose true peak lies between its bounds"),
    "ground_fourier": Variable(_BAND, "m s-1", "ground Fourier amplitude"),
    "ground_energy": Variable(_BAND, "m2 s-3", "ground energy spectrum"),
}
_OF_MODES = {
    "modal_spectral_displacement": Variable(_OSCILLATOR, "m", "spectral displacement", DETAILS),
    "modal_peak_factor": Variable(_OSCILLATOR, "1", "peak factor of the mode's largest peak", DETAILS),
    "modal_non_stationarity": Variable(_OSCILLATOR, "1", "scaled over stationary rms of the mode", DETAILS),
    "interaction_c": Variable(("mode", "other_mode"), "1", "coefficient C of modal interaction", DETAILS),
    "interaction_d": Variable(("mode", "other_mode"), "1", "coefficient D of modal interaction", DETAILS),
}


def variables(found: Responses, details: list[str]) -> dict[str, Variable]:
    """A user's own response keeps its name, if another variable would have it too."""
    peaks: dict[str, Variable] = {}
    for suffix, words in _WORDS.items():
        peaks |= structural.response_variables(found, suffix, _PEAK, words, None if suffix else "time_history")
    others = _OF_POINT | (_OF_MODES if details else {})
    for response in found.families:
        others |= _statistics(response) | (_details(response) if response.name in details else {})
    return peaks | {name: variable for name, variable in others.items() if name not in peaks}


def responses_behind(found: Responses, layout: Layout) -> set[str]:
    """The responses of which the layout keeps anything."""
    return {
        own.name
        for own in found.families
        if own.name in layout.families or not layout.variables.keys().isdisjoint(_statistics(own) | _details(own))
    }


def spectra(name: str, energy: FloatArray, duration: float) -> dict[str, FloatArray]:
    """An energy spectrum, and the Fourier amplitude that equation 2.3 ties to it."""
    return {f"{name}_energy": energy, f"{name}_fourier": np.sqrt(np.pi * duration * energy)}


def _statistics(response: Response) -> dict[str, Variable]:
    name, dims, words = response.name, response.dims, response.description
    return {
        f"{name}_rms": Variable(dims, response.unit, f"stationary rms of {words}", name),
        f"{name}_bandwidth": Variable(dims, "1", f"bandwidth ε of {words}", name),
        f"{name}_peak_count": Variable(dims, "1", f"number of peaks of {words}", name),
        f"{name}_beyond_bounds": Variable((*_PEAK, *dims), "1", f"true peak {words} beyond its bounds", BOUNDS),
    }


def _details(response: Response) -> dict[str, Variable]:
    name, dims, words, unit = response.name, response.dims, response.description, response.unit
    band = (*dims, "band_frequency")
    return {
        f"{name}_fourier": Variable(band, _times_seconds(unit, 1), f"Fourier amplitude of {words}", DETAILS),
        f"{name}_energy": Variable(band, _times_seconds(unit, 2), f"energy spectrum of {words}", DETAILS),
        f"{name}_scaled_rms": Variable(("approach", *dims), unit, f"rms of {words}, scaled to the spectrum", DETAILS),
        f"{name}_peak_factor": Variable(("order", *dims), "1", f"expected peak factor of {words}", DETAILS),
        f"{name}_interaction": Variable((*dims, *_OSCILLATOR), "1", f"modal interaction Γ² in {words}", DETAILS),
    }


def _times_seconds(unit: str, power: int) -> str:
    """A unit such as `N m-2` to a power, times seconds."""
    powers = {base: power * int(own or 1) for base, own in re.findall(r"([A-Za-z]+)\^?(-?\d+)?", unit)}
    powers["s"] = powers.get("s", 0) + 1
    return " ".join(base + str(own) * (own != 1) for base, own in powers.items() if own) or "1"
