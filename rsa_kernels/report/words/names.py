"""What people call the approaches, responses and settings. A name that is not here stands much as it is."""

from collections.abc import Sequence

_APPROACHES = {
    "abs": "the absolute sum",
    "agarwal_gupta": "Agarwal and Gupta's method",
    "berrah": "Berrah's rule",
    "complex_cqc": "complex CQC",
    "complex_modes": "first order with complex modes",
    "correction": "Berrah's correction",
    "cqc": "CQC",
    "exact": "the exact answer",
    "gaussian": "Gaussian linearisation",
    "gupta": "Gupta's rule",
    "icqc": "ICQC",
    "missing_mass": "the missing-mass rule",
    "mean_motion": "the mean support motion",
    "monte_carlo": "simulation",
    "msrs": "MSRS",
    "nominal": "the unshifted building",
    "normal_modes": "first order with normal modes",
    "peak_correction": "the peak correction",
    "peak_msrs": "MSRS with peak factors",
    "record_correlation": "the record's own correlation",
    "rosenblueth": "Rosenblueth's rule",
    "sampled": "sampling",
    "random_vibration": "random vibration",
    "simulation": "simulation",
    "srss": "SRSS",
    "static_torque": "static torque",
    "subspace": "the subspace method",
    "time_history": "the time history",
    "truncated": "truncated linearisation",
    "truncated_as_printed": "truncated linearisation as printed",
    "uniform": "uniform shaking",
    "worst_pattern": "the worst pattern",
}
#: A response, and several of them.
_RESPONSES = {
    "ductility": ("ductility demand", "ductility demands"),
    "bending_moment": ("mid-span moment", "mid-span moments"),
    "correction": ("correction", "spectra"),
    "peak_correction": ("peak correction", "spectra"),
    "psa": ("pseudo-acceleration", "pseudo-accelerations"),
    "psv": ("pseudo-velocity", "pseudo-velocities"),
    "sd": ("spectral displacement", "spectral displacements"),
}
_COUNTABLE = (
    "displacement",
    "drift",
    "shear",
    "torque",
    "rotation",
    "moment",
    "reaction",
    "force",
    "ratio",
    "deflection",
    "acceleration",
    "strain",
    "amplifier",
)
_LABELS = {"edge_minus": "minus edge", "edge_plus": "plus edge", "pseudo_static": "pseudo-static", "e_over_r": "e/r"}
SYMBOLS = {"eccentricity": "e/r", "frequency_ratio": "Ω", "period": "T", "accidental_eccentricity": "α"}
_SETTINGS = {"pga": "PGA", "sds": "SDS", "sd1": "SD1"}


def approach(name: str, kind: str) -> str:
    """As it stands inside a sentence. One that is not known here is quoted as it is typed."""
    if (name, kind) == ("monte_carlo", "ductility"):
        return "nonlinear time histories"
    return _APPROACHES[name] if name in _APPROACHES and kind != "custom" else f"“{name}”"


def response(name: str, *, several: bool = False) -> str:
    if name in _RESPONSES:
        return _RESPONSES[name][several]
    if name.endswith("_cov"):
        return f"{response(name.removesuffix('_cov'))} CoV{'s' * several}"
    if name.endswith("_rms"):
        return f"rms {response(name.removesuffix('_rms'), several=several)}"
    words = name.replace("_", " ")
    return words if not several else f"{words}s" if name.endswith(_COUNTABLE) else f"values of {words}"


def setting(name: str) -> str:
    return _SETTINGS.get(name, name.replace("_", " "))


def label(text: str) -> str:
    return _LABELS.get(text, text.replace("_", " "))


def listed(items: Sequence[str], last: str = "and") -> str:
    return f"{', '.join(items[:-1])} {last} {items[-1]}" if len(items) > 1 else "".join(items)


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def short(text: str, most: int) -> str:
    """Long names lose their middle, since paths differ at their end."""
    return text if len(text) <= most else f"{text[: most // 3]}…{text[-(most - most // 3 - 1) :]}"
