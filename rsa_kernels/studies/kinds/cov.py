"""The kind `cov`: the variability of the response under uncertain parameters."""

from typing import Annotated, ClassVar, Literal

import numpy as np

from rsa_kernels._arrays import Batch, FloatArray, expand, root, stack
from rsa_kernels.dynamics.modes import solve_modes
from rsa_kernels.errors import SettingError, placed
from rsa_kernels.methods.column_moments import column_moments
from rsa_kernels.methods.every_mode import every_mode
from rsa_kernels.methods.sensitivity import first_order, sampled
from rsa_kernels.methods.variation import SOURCES, Variation
from rsa_kernels.motion.power import PowerSpectrum
from rsa_kernels.structures.buildings import floors_of, to_storeys
from rsa_kernels.structures.floors import with_slight_inertia
from rsa_kernels.structures.model import Responses, Structure
from rsa_kernels.studies import cov_slopes, eigen_outputs, structural
from rsa_kernels.studies.base import chosen, spectrum_notes
from rsa_kernels.studies.contract import ROOF, Caution, Cost, Figure, Layout, Outcome, Status, Variable, WideTable
from rsa_kernels.studies.settings.buildings import BuildingSettings, StoreyTable, UniformBuilding
from rsa_kernels.studies.settings.values import ONE_OR_MANY, REQUIRED, Choice, Number, Seed, Settings, Whole, setting

Spread = Annotated[float, Number(fraction="a coefficient of variation")]
_FIRST_ORDER = ("normal_modes", "complex_modes")
_X = ("eccentricity", "frequency_ratio")
_EXACT = {"approach": "complex_modes"}
_MAX_MODES = 400
_BATCH_MEGABYTES = 200
_OF_LAYOUT = {
    "layout_stiffness_ratio": Variable((), "1", "Ω² of the column layout"),
    "layout_dashpot_ratio": Variable((), "1", "ψ of the column layout"),
}


class Uncertainty(Settings):
    """The coefficient of variation of each parameter."""

    mass: Spread = setting(0.0, "Scales M, with C fixed.")
    stiffness: Spread = setting(0.0, "Scales K, with C fixed.")
    eccentricity: Spread = setting(0.0, "Scales the coupling of translation and twist in K and C.")
    damping: Spread | None = setting(None, "Scales C. It is a source only if given.")
    per_storey: bool = setting(False, "Mass, stiffness and eccentricity vary independently from storey to storey.")


class Cov(structural.Shaken):
    """The coefficient of variation of stationary responses, by source of uncertainty."""

    kind: Literal["cov"]
    approaches: Annotated[list[Annotated[str, Choice(*_FIRST_ORDER, "sampled")]], ONE_OR_MANY] | None = setting(
        None, "All but `sampled` by default.", min_length=1
    )
    variation: Uncertainty = setting(REQUIRED, "What is uncertain.")
    convention: Annotated[str, Choice("physical", "report")] = setting(
        "physical", "`report` reproduces the printed tables, for a `uniform_building`."
    )
    columns: Annotated[int, Whole(1, 100_000)] | None = setting(
        None, "A column has its storey's stiffness over this number: 16, or as many as `column_layout` lists."
    )
    slopes: bool = setting(False, "Add the plain derivatives of responses, frequencies and damping, with figures.")
    eigen_derivatives: bool = setting(True, "Keep the derivatives of real and complex eigenvalues and modes.")
    samples: Annotated[int, Whole(16, 100_000)] = setting(
        512, "Sobol points for `sampled`, where several factors vary."
    )
    seed: Seed = setting(0, "Scrambles those points.")

    METHOD: ClassVar[str] = (
        "A first-order coefficient of variation (CoV) is the rate of change of the stationary rms response, in "
        "logarithms, times the parameter's CoV; sources combine as a root sum of squares. “complex_modes” "
        "differentiates the exact response; “normal_modes” drops the damping that couples the modes; “sampled” "
        "integrates the exact response over lognormal parameters, with no first-order approximation."
    )
    REFERENCE: ClassVar[str] = (
        "M. Ghafory-Ashtiany and M. P. Singh, Seismic response of structural system with random parameters, "
        "Virginia Polytechnic Institute and State University."
    )
    FIGURES: ClassVar[tuple[Figure, ...]] = (
        Figure("shear_cov", "CoV of storey shear", "shear_cov", "curves", _X, "source", "approach"),
        Figure("torque_cov", "CoV of storey torque", "torque_cov", "curves", _X, "source", "approach"),
        Figure(
            "column_moment_cov",
            "CoV of column moments",
            "column_moment_cov",
            "curves",
            _X,
            "source",
            "location",
            _EXACT,
        ),
        Figure(
            "displacement_cov",
            "CoV of displacement",
            "displacement_cov",
            "curves",
            _X,
            "source",
            "location",
            _EXACT | {"storey": ROOF},
        ),
        Figure(
            "first_order_error",
            "Error of the first-order CoV of storey shear",
            "shear_cov_error",
            "map",
            _X,
            "source",
            "source",
            _EXACT,
        ),
        Figure(
            "normal_mode_error",
            "Error of normal modes in rms torque",
            "torque_rms_error",
            "map",
            _X,
            None,
            "damping",
            {"approach": "normal_modes"},
        ),
        *cov_slopes.FIGURES,
    )
    TABLES: ClassVar[tuple[WideTable, ...]] = (
        WideTable("base_shear_cov", "shear_cov", "source", {"storey": 1}),
        WideTable("base_torque_cov", "torque_cov", "source", {"storey": 1}),
        WideTable(
            "base_column_moment_cov_edge_minus", "column_moment_cov", "source", {"storey": 1, "location": "edge_minus"}
        ),
        WideTable(
            "base_column_moment_cov_edge_plus", "column_moment_cov", "source", {"storey": 1, "location": "edge_plus"}
        ),
    )

    def model(self) -> Structure:
        settings = self.structure
        if self.convention == "physical":
            return super().model()
        if not isinstance(settings, UniformBuilding) or self.variation.per_storey or self.direction != "y":
            raise SettingError("convention", "`report` is for a `uniform_building` shaken along y, varying as a whole.")
        with placed("structure"):
            eccentricity, twist, dashpots = settings.ratios()
            lost = eccentricity**2
            return settings.with_ratios(
                root(np.asarray(twist**2 - lost)), None if dashpots is None else dashpots - lost
            ).build()

    def layout(self) -> Layout:
        structure, motion = self.model(), self.ground(self.direction)
        found, sources = self._responses(structure), self._sources(structure)
        modes = structural.mode_labels(structure)
        if len(modes["mode"]) > _MAX_MODES:
            raise SettingError("structure", f"it has over {_MAX_MODES} modes, the limit for `cov`. Set `max_modes`.")
        if self.variation.per_storey:
            with placed("variation", "per_storey"):
                if not isinstance(self.structure, BuildingSettings):
                    raise SettingError((), "it needs a building with storeys. Remove it.")
                to_storeys(structure.stiffness, len(floors_of(structure).axes))
        describe = structural.response_variables
        variables = (
            describe(found, "_cov", ("approach", "source"), "CoV of rms {}", "sampled", "1")
            | describe(found, "_rms", ("approach",), "rms {}", "complex_modes")
            | describe(found, "_rate", ("approach", "parameter"), "d ln(rms {})/d ln(parameter)", None, "1")
            | {"circular_frequency": structural.FREQUENCY}
            | (eigen_outputs.variables(structure) if self.eigen_derivatives else {})
            | (cov_slopes.variables(found) if self.slopes else {})
            | self._layout_variables()
        )
        labels = {
            "approach": chosen(self.approaches, _FIRST_ORDER),
            "source": [*sources, "combined"],
            "parameter": sources,
        } | cov_slopes.labels(sources, self._eccentricity() is not None)
        notes = {name: note for name, note in spectrum_notes(motion).items() if name == "displacements"}
        return Layout(variables, labels | found.labels | modes | eigen_outputs.LABELS, notes)

    def batched(self) -> set[str]:
        if "sampled" in (self.approaches or ()):
            return set()
        return self.structure_batched() | {f"variation.{source}" for source in SOURCES}

    def cost(self, layout: Layout) -> Cost:
        structure = self.model()
        modes, whole = len(structural.mode_labels(structure)["mode"]), self._responses(structure)
        rows = structural.narrowed(whole, layout).rows.shape[-2]
        tabulated = self.motion.type not in ("kanai_tajimi", "clough_penzien", "white_noise")
        once = 3e-5 + 1e-6 * modes**2 + 5e-9 * modes**3 + 1.2e-9 * rows * modes**2 + 6e-5 * modes * tabulated
        parts = len(floors_of(structure).plan) if self.variation.per_storey else 1
        of_modes = bool(layout.families & {*eigen_outputs.variables(structure), *cov_slopes.MODAL})
        seconds = structural.solver_seconds(structure) + 0.6 * once * (1 + parts / 2 + of_modes)
        size = modes if structure.sparse else structure.size
        excited = modes * 2 / 3 if set(structure.uncoupled) - {self.direction} else modes
        held = 8e-6 * (excited**2 * (120 + 50 * of_modes) + (3 + 3 * parts) * (2 * size**2 + rows * size))
        held += 8e-6 * 3 * whole.rows.shape[-2] * structure.size
        if "sampled" in (self.approaches or ()):
            seconds += 0.01 + once * (self.samples * (4 if parts > 1 else 1) + 100)
            return Cost(seconds, setup=1, megabytes=100 + held)
        batch = int(np.clip(_BATCH_MEGABYTES / held, 1, 2000))
        return Cost(seconds, batch, megabytes=20 + batch * held)

    def compute(self, layout: Layout) -> Outcome:
        structure, ground, rule = self.model(), self.ground_model(self.direction), self.structure.damping_rule()
        found, sources = structural.narrowed(self._responses(structure), layout), self._sources(structure)
        approaches = chosen(self.approaches, _FIRST_ORDER)
        varied, damping, true_modes = structure, rule, None
        if structure.massless and "eccentricity" in sources:
            varied, true_modes = with_slight_inertia(structure), solve_modes(structure, rule)
            damping = rule.anchored(true_modes.frequency) if rule.model == "rayleigh" and not rule.periods else rule
        options = self.direction, self.variation.per_storey, self.convention == "report"
        variation = Variation(varied, damping, solve_modes(varied, damping, along=self.direction), found, *options)
        power = ground.power
        outcome = structural.begun(structure, true_modes or variation.modes)
        structural.flag_unless_stationary(outcome, true_modes or variation.modes, ground.motion)
        at = structural.resonances_of(variation.modes, structure.loads[self.direction])
        outcome.caution(ground.power_misses(at), Caution.suite_misfit)
        spreads: dict[str, Batch] = {source: getattr(self.variation, source) for source in sources}
        results, scale = {}, cov_slopes.scales(sources, self._eccentricity())
        for approach in approaches:
            if approach == "sampled":
                results[approach] = self._sampled(variation, power, spreads, outcome.status == Status.ok)
            else:
                results[approach] = _first_order(variation, power, spreads, approach == "normal_modes")
            undefined = np.isnan(results[approach]["_cov"]).any(axis=-2) & (results[approach]["_rms"] != 0)
            outcome.caution(undefined.any(axis=-1), Caution.approach_undefined, [approach])
            if self.slopes:
                rms, rate = results[approach]["_rms"][..., None, :], results[approach]["_rate"]
                results[approach]["_slope"] = np.where(rms == 0, 0.0, rate * rms) * expand(scale)
        for suffix, inner in (("_rms", 1), ("_cov", 2), ("_rate", 2), *[("_slope", 2)] * self.slopes):
            values = structural.by_approach({name: own[suffix] for name, own in results.items()}, approaches, inner)
            factors = structural.displacement_factors(found, ground.motion) if suffix in ("_rms", "_slope") else 1
            outcome.values |= structural.named(found, values * factors, suffix)
        eigen, modal = (layout.families & set(own) for own in (eigen_outputs.variables(structure), cov_slopes.MODAL))
        if eigen or modal:
            every = every_mode(variation, sources)
            outcome.values |= eigen_outputs.values(structure, every) if eigen else {}
            outcome.values |= cov_slopes.modal_values(every, scale) if modal else {}
        if isinstance(self.structure, UniformBuilding) and self.structure.column_layout:
            _, twist, dashpots = self.structure.ratios()
            outcome.values |= dict(zip(_OF_LAYOUT, (twist**2, np.asarray(dashpots))))
        structural.warn_of_missing_mass(outcome, structure, variation.modes, self.direction)
        return outcome

    def _responses(self, structure: Structure) -> Responses:
        found = self.responses(structure)
        if not isinstance(self.structure, UniformBuilding | StoreyTable):
            return found
        listed = getattr(self.structure, "column_layout", None)
        if not isinstance(listed, list):
            return found + column_moments(structure, self.direction, self.columns or 16)
        if self.columns not in (None, len(listed)):
            raise SettingError("columns", f"`column_layout` lists {len(listed)} columns. Remove `columns`.")
        return found + column_moments(structure, self.direction, len(listed), np.array(listed))

    def _eccentricity(self) -> Batch | None:
        return self.structure.ratios()[0] if isinstance(self.structure, UniformBuilding) else None

    def _layout_variables(self) -> dict[str, Variable]:
        if not getattr(self.structure, "column_layout", None):
            return {}
        return dict(list(_OF_LAYOUT.items())[: 1 + (self.structure.damping_model == "dashpots")])

    def _sources(self, structure: Structure) -> list[str]:
        floors = structure.floors
        twists = floors is not None and floors.carry_all_mass and "rotation" in floors.dofs
        twists = twists and not structure.sparse
        if not twists and np.any(self.variation.eccentricity):
            raise SettingError(
                "variation.eccentricity", "it needs a building with all its mass on rigid floors. Remove it."
            )
        absent = {"eccentricity": not twists, "damping": self.variation.damping is None}
        return [source for source in SOURCES if not absent.get(source)]

    def _sampled(
        self, variation: Variation, power: PowerSpectrum, spreads: dict[str, Batch], possible: bool | FloatArray
    ) -> dict[str, FloatArray]:
        cases = [{source: spread} for source, spread in spreads.items()] + [spreads]
        means, covs = zip(
            *(sampled(variation, power, case if possible else {}, self.samples, self.seed) for case in cases)
        )
        return {"_rms": means[-1], "_cov": np.array(covs), "_rate": np.full((len(spreads), len(means[-1])), np.nan)}


def _first_order(
    variation: Variation, power: PowerSpectrum, spreads: dict[str, Batch], normal_modes: bool
) -> dict[str, FloatArray]:
    found = first_order(variation, power, list(spreads), normal_modes=normal_modes)
    covs = []
    for source, spread in spreads.items():
        steady = (expand(spread) == 0) & (found.rms > 0)  # Its rate may be undefined, and does not matter.
        rates = found.rates[source]
        size = np.abs(rates[0]) if len(rates) == 1 else np.sqrt((rates**2).sum(axis=0))
        covs.append(np.where(steady, 0.0, expand(spread) * size))
    return {
        "_rms": found.rms,
        "_cov": stack([*covs, np.sqrt(sum(cov**2 for cov in covs))], -2),
        "_rate": stack([rates.sum(axis=0) for rates in found.rates.values()], -2),
    }
