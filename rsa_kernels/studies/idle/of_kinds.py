"""When the settings of a kind are idle or clipped. The first rule that holds for a setting gives the reason."""

from functools import partial
from typing import Any

from rsa_kernels.studies.base import Outputs
from rsa_kernels.studies.idle.point import Clipped, Idle, Point
from rsa_kernels.studies.kinds.cov import Cov, Uncertainty
from rsa_kernels.studies.kinds.ductility import Ductility
from rsa_kernels.studies.kinds.icqc import Icqc
from rsa_kernels.studies.kinds.modal_response import ModalResponse
from rsa_kernels.studies.kinds.multi_support import MultiSupportStudy
from rsa_kernels.studies.kinds.ordered_peaks import OrderedPeaksStudy
from rsa_kernels.studies.kinds.response_spectrum import ResponseSpectrum
from rsa_kernels.studies.kinds.spectrum_correction import SpectrumCorrection
from rsa_kernels.studies.settings.motions.choice import Simulated
from rsa_kernels.studies.structural import TwoWay

_OF_SAMPLES = "seed samples rise_time decay_time simulation_step"
_COLUMN_MOMENTS = [f"{own}column_moment_{end}" for own in ("", "cross_", "each_") for end in ("rms", "slope")]
_OF_INTERVAL = ("_lower_bound", "_shifted", "modal_correlation", "interval_coefficient")
_STEPPED = ("monte_carlo", "time_history")
_SPECTRAL = ResponseSpectrum | Icqc | ModalResponse
_TAKE_RECORDS = Icqc | ModalResponse | OrderedPeaksStudy


def _beside_simulated(point: Point, study: Any) -> bool:
    return isinstance(study.motion, Simulated)


def _takes_no_duration(point: Point, study: Any) -> bool:
    return not (point.power or point.runs("rosenblueth") or (point.design and point.runs(*_STEPPED)))


def _design(study: Ductility) -> str:
    return study.design or ("given" if study.strengths else "equal_ductility")


def _varying_factors(point: Point, study: Cov) -> int:
    spreads, parts = study.variation, len(point.layout.labels["storey"]) if study.variation.per_storey else 1
    return parts * sum(map(bool, (spreads.mass, spreads.stiffness, spreads.eccentricity))) + bool(spreads.damping)


def _takes_no_rigid_frequency(point: Point, study: ModalResponse) -> bool:
    """`missing_mass` reads its zero-period acceleration there, from a spectrum that has no ordinate at period 0."""
    reads = point.runs("missing_mass") and (point.power or study.motion.type == "spectrum_table")
    return not (point.runs("gupta") or reads)


def _equal_components(point: Point, study: ModalResponse) -> bool:
    return study.orthogonal_ratio == 1 and not point.runs("time_history") and study.motion.pair() is None


def _on_records(point: Point, study: MultiSupportStudy) -> bool:
    return point.waves[0][1] is None


def _uses_every_mode(point: Point, study: MultiSupportStudy) -> bool:
    return len(point.layout.labels["mode"]) >= study.model().size


def _fewer_modes(point: Point, study: Any, name: str = "modes") -> str | None:
    count = len(point.layout.labels["mode"])
    return f"is cut to the {count} modes that the model has" if (getattr(study, name) or 0) > count else None


def _beyond_roof(point: Point, outputs: Outputs) -> str | None:
    roof = len(point.layout.labels.get("storey", ()))
    beyond = [storey for storey in outputs.storeys or () if storey > roof]
    return f"loses storey {beyond[0]}: the structure has only {roof}" if beyond else None


def _above_rigid(point: Point, study: ModalResponse) -> str | None:
    most = 0.99 * study.rigid_frequency
    clipped = (study.periodic_frequency or 0) > most
    return f"is cut to {most:g} Hz: it must lie below `rigid_frequency`" if clipped else None


IDLE = [
    Idle(
        _TAKE_RECORDS,
        _OF_SAMPLES,
        _beside_simulated,
        "a `simulated` motion is one accelerogram, made by its own settings under `motion`",
    ),
    Idle(
        _TAKE_RECORDS | ResponseSpectrum | Cov,
        "duration",
        lambda p, s: _beside_simulated(p, s) and not p.runs("rosenblueth"),
        "a `simulated` motion has its own `duration`, under `motion`",
    ),
    Idle(_TAKE_RECORDS | Ductility, _OF_SAMPLES, lambda p, s: p.recorded, "a record is used as it is, not simulated"),
    Idle(
        Icqc | MultiSupportStudy,
        _OF_SAMPLES,
        lambda p, s: not p.runs("monte_carlo"),
        "no motions are simulated without `monte_carlo` among the `approaches`",
    ),
    Idle(
        ModalResponse,
        _OF_SAMPLES,
        lambda p, s: not p.runs("time_history"),
        "no motions are simulated without `time_history` among the `approaches`",
    ),
    Idle(
        Ductility,
        "seed samples rise_time decay_time",  # `simulation_step` also sets the band of the linearisations.
        lambda p, s: not p.runs("monte_carlo") and s.design != "balanced",
        "no motions are simulated without `monte_carlo` or a `balanced` design",
    ),
    Idle(SpectrumCorrection, _OF_SAMPLES, lambda p, s: not s.samples, "no motions are simulated without `samples`"),
    Idle(OrderedPeaksStudy, "duration", lambda p, s: p.recorded, "the method takes the record's own strong duration"),
    Idle(_SPECTRAL, "duration", _takes_no_duration, "this motion's spectrum does not depend on it, nor does any rule"),
    Idle(_SPECTRAL, "peak_factor", lambda p, s: not p.power, "the motion is no power spectrum, and has its own peaks"),
    Idle(_SPECTRAL, "peak_factor", lambda p, s: p.runs_only(*_STEPPED), "time histories have their own peaks"),
    Idle(OrderedPeaksStudy, "peak_factor", lambda p, s: True, "the method has its own distribution of peaks"),
    Idle(
        Cov,
        "duration peak_factor",
        lambda p, s: not p.design,
        "the response is an rms, so it serves only to turn a design spectrum into a power spectrum",
    ),
    Idle(
        Ductility,
        "peak_factor",
        lambda p, s: not p.design,
        "the method has its own distribution of peaks, so it serves only to convert a design spectrum",
    ),
    Idle(
        MultiSupportStudy,
        "peak_factor",
        lambda p, s: p.recorded and not p.runs("berrah", "random_vibration", "mean_motion"),
        "under records only `berrah`, `random_vibration` and `mean_motion` take it",
    ),
    Idle(
        MultiSupportStudy,
        "duration",
        lambda p, s: p.recorded and not _on_records(p, s) and p.runs_only("uniform", "msrs"),
        "`uniform` and `msrs` take the record's own spectrum",
    ),
    Idle(
        MultiSupportStudy,
        "peak_factor",
        lambda p, s: p.power and p.runs_only("monte_carlo") and not p.keeps("ground_displacement_used"),
        "time histories have their own peaks",
    ),
    Idle(
        ResponseSpectrum | ModalResponse,
        "steps_per_cycle",
        lambda p, s: not (p.recorded or p.runs("time_history")),
        "nothing is stepped through time",
    ),
    Idle(
        TwoWay,
        "orthogonal_ratio",
        lambda p, s: s.directional_rule == "none",
        "there is no second component without a `directional_rule`",
    ),
    Idle(
        TwoWay,
        "directional_rule",
        lambda p, s: s.orthogonal_ratio == 0 and s.directional_rule in ("srss", "100_30"),
        "an `orthogonal_ratio` of 0 leaves no second component",
    ),
    Idle(ModalResponse, "angle", _equal_components, "two equal components give the same response at every angle"),
    Idle(ModalResponse, "periodic_frequency", lambda p, s: not p.runs("gupta"), "only the approach `gupta` takes it"),
    Idle(ModalResponse, "rigid_frequency", _takes_no_rigid_frequency, "here only the approach `gupta` would take it"),
    Idle(Icqc, "modes", lambda p, s: not p.runs("subspace"), "only the approach `subspace` takes it"),
    Idle(Icqc, "icqc_modes", lambda p, s: not p.runs("icqc"), "only the approach `icqc` takes it"),
    Idle(
        Icqc,
        "interval",
        lambda p, s: s.interval and not any(name.endswith(_OF_INTERVAL) for name in p.kept.variables),
        "`outputs` keeps nothing that it adds",
    ),
    Idle(Icqc, "accidental_eccentricity", lambda p, s: p.runs_only("nominal"), "`nominal` moves no mass"),
    Idle(Cov, "samples seed", lambda p, s: not p.runs("sampled"), "only the approach `sampled` takes it"),
    Idle(Cov, "samples seed", lambda p, s: _varying_factors(p, s) < 2, "one varying factor needs no sampling"),
    Idle(Cov, "columns", lambda p, s: not p.keeps(*_COLUMN_MOMENTS), "the results have no rms column moment"),
    Idle(
        Cov,
        "slopes",
        lambda p, s: s.slopes and not ({"per", "eigenproblem"} & set(p.kept.labels) or p.keeps("effective_mass")),
        "`outputs` keeps none of them",
    ),
    Idle(
        Cov,
        "eigen_derivatives",
        lambda p, s: s.eigen_derivatives and not p.keeps("eigen", "mode_", "complex_"),
        "`outputs` keeps none of them",
    ),
    Idle(
        Uncertainty,
        "per_storey",
        lambda p, s: len(p.layout.labels.get("storey", ())) == 1,
        "the building has one storey",
    ),
    Idle(
        Ductility,
        "strength_reduction",
        lambda p, s: _design(s) in ("given", "balanced"),
        "strengths that are `given` or `balanced` do not come from design forces",
    ),
    Idle(Ductility, "target_ductility", lambda p, s: s.design != "balanced", "only `design: balanced` takes it"),
    Idle(
        Ductility,
        "amplification reduction accidental_eccentricity",
        lambda p, s: not s.by_code,
        "only the designs `code_eccentricity` and `two_modes` take it",
    ),
    Idle(
        Ductility,
        "design_shears",
        lambda p, s: s.design != "code_eccentricity",
        "only `design: code_eccentricity` takes it",
    ),
    Idle(
        Ductility,
        "post_yield_ratio",
        lambda p, s: len(s.post_yield_ratios or ()) == len(p.layout.labels["frame"]),
        "`post_yield_ratios` gives every frame its own",
    ),
    Idle(OrderedPeaksStudy, "details", lambda p, s: "details" not in p.kept.families, "`outputs` keeps none of them"),
    Idle(Ductility, "quantiles", lambda p, s: not p.keeps("ductility_quantile"), "`outputs` keeps no quantiles"),
    Idle(Ductility, "quantiles", lambda p, s: p.recorded and p.runs_only("monte_carlo"), "a record is one sample"),
    Idle(OrderedPeaksStudy, "confidence", lambda p, s: p.runs_only("time_history"), "a time history has no bounds"),
    Idle(
        SpectrumCorrection,
        "equivalent_duration",
        lambda p, s: not p.keeps("modified_spectrum"),
        "it refines the modified spectrum, which `outputs` does not keep",
    ),
    Idle(MultiSupportStudy, "equivalent_duration", lambda p, s: not p.runs("berrah"), "only `berrah` takes it"),
    Idle(MultiSupportStudy, "uniform_correlation", lambda p, s: not p.runs("uniform"), "only `uniform` takes it"),
    Idle(MultiSupportStudy, "residual_modes", _uses_every_mode, "no mode is left out"),
    Idle(MultiSupportStudy, "high_pass", lambda p, s: not _on_records(p, s), "it filters recorded `support_motions`"),
    Idle(
        MultiSupportStudy,
        "high_pass",
        lambda p, s: list(p.layout.labels["part"]) == ["dynamic"],
        "the dynamic part takes no ground displacement",
    ),
    Idle(
        MultiSupportStudy,
        "motion support_motions",
        lambda p, s: s.directions and all(own.motion or own.support_motions for own in s.directions.values()),
        "each of the `directions` has its own",
    ),
    Idle(
        MultiSupportStudy,
        "coherency",
        lambda p, s: s.directions and all(own.coherency for own in s.directions.values()),
        "each of the `directions` has its own",
    ),
    Idle(Outputs, "storeys", lambda p, s: "storey" not in p.kept.labels, "no variable that is kept goes by storey"),
    Idle(Outputs, "locations", lambda p, s: "location" not in p.kept.labels, "no variable that is kept has locations"),
]

CLIPPED = [
    Clipped(Icqc | ModalResponse | MultiSupportStudy, "modes", _fewer_modes),
    Clipped(Icqc, "icqc_modes", partial(_fewer_modes, name="icqc_modes")),
    Clipped(ModalResponse, "periodic_frequency", _above_rigid),
    Clipped(Outputs, "storeys", _beyond_roof),
]
