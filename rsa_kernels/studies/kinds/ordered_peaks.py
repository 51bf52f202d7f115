"""The kind `ordered_peaks`: the largest, second largest and later peaks of each response."""

from typing import Annotated, ClassVar, Literal

import numpy as np

from rsa_kernels._arrays import FloatArray, expand, ratio, root
from rsa_kernels.dynamics.modes import Modes, align_repeated, solve_modes
from rsa_kernels.dynamics.stepping import Stepper, modal_oscillators
from rsa_kernels.errors import SettingError, suggest
from rsa_kernels.methods.ordered_peaks import (
    PeakEstimate,
    ShakenOscillators,
    beyond_bounds,
    interaction,
    interaction_slope,
)
from rsa_kernels.motion.bands import CENTRES
from rsa_kernels.motion.pairs import GroundPair
from rsa_kernels.motion.record import EstimatedSpectrum, Record, aligned
from rsa_kernels.structures.model import Labels, Responses, Structure
from rsa_kernels.studies import effort, structural
from rsa_kernels.studies import ordered_outputs as outputs
from rsa_kernels.studies.base import Sampling, StepsPerCycle, chosen, spectrum_notes, warn_of_misfit
from rsa_kernels.studies.contract import ROOF, Caution, Cost, Figure, Flagged, Layout, Outcome, Status
from rsa_kernels.studies.settings.values import ONE_OR_MANY, Choice, Label, Number, Whole, setting

_APPROACHES = ("agarwal_gupta", "record_correlation", "time_history")
_BAND = ("band_frequency",)


class OrderedPeaksStudy(structural.TwoWay, Sampling):
    """Peaks of any order under a record. Another motion is first turned into one simulated record."""

    kind: Literal["ordered_peaks"]
    approaches: Annotated[list[Annotated[str, Choice(*_APPROACHES)]], ONE_OR_MANY] | None = setting(
        None, "All by default.", min_length=1
    )
    orders: Annotated[list[Annotated[int, Whole(1, 5000)]], ONE_OR_MANY] = setting(
        [1, 2, 3, 5, 10], "Which peaks; 1 is the largest.", min_length=1
    )
    confidence: Annotated[float, Number(fraction="a probability")] = setting(
        0.9, "The probability between `_lower` and `_upper`; 0.9 gives the 5% and 95% levels."
    )
    steps_per_cycle: StepsPerCycle = setting(40, "For the time history and the spectral displacements.")
    directional_rule: Annotated[str, Choice("none", "srss", "correlated")] = setting(
        "none", "Add shaking across `direction`, taken as independent of the first component or with their correlation."
    )
    details: Annotated[list[Label], ONE_OR_MANY] | None = setting(
        None, "Responses whose spectra and modal terms are kept, beside the modes' own.", min_length=1
    )

    METHOD: ClassVar[str] = (
        "The response's energy spectrum under the record gives the distribution of its n-th largest peak in units of "
        "its rms, and the rms is scaled to the record's response spectrum to allow for non-stationarity. "
        "“agarwal_gupta” couples the modes by the paper's coefficients, which can double the torque under a "
        "narrow-band record; “record_correlation” uses their correlation under the record itself. "
        "“time_history” sorts the local maxima of the exact response's magnitude."
    )
    REFERENCE: ClassVar[str] = (
        "P. Agarwal and V. K. Gupta, "
        "A stochastic approach to the response of torsionally coupled multistoried buildings."
    )
    OVER_SUITE: ClassVar[tuple[str, ...]] = ("displacement", "shear", "torque", "overturning_moment")
    FIGURES: ClassVar[tuple[Figure, ...]] = (
        *(
            Figure(f"{name}_envelope", f"Envelope of {name.replace('_', ' ')}", name, "profile", (), "approach")
            for name in OVER_SUITE
        ),
        Figure(
            "peak_by_order",
            "Displacement by order of peak",
            "displacement",
            "curves",
            ("order",),
            "approach",
            "location",
            {"storey": ROOF},
        ),
        Figure("ground_spectrum", "Fourier spectrum of the ground", "ground_fourier", "curves", _BAND, "shaking"),
        *(
            Figure(f"{name}_spectrum", f"Energy spectrum of {name}", f"{name}_energy", x=_BAND, hue=hue, select=at)
            for name, hue, at in (("displacement", "location", {"storey": ROOF}), ("torque", None, {"storey": 1}))
        ),
    )

    def layout(self) -> Layout:
        structure = self.model()
        found, directions = self.responses(structure), self.directions(structure)
        if len(directions) > 1 and self.motion.type in ("record", "simulated") and self.motion.pair() is None:
            raise SettingError("motion", "shaking in two directions needs two records. Give `components`.")
        names = [family.name for family in found.families]
        for name in set(self.details or ()) - set(names):
            raise SettingError("details", f"there is no response '{name}'. {suggest(name, names)}")
        labels: Labels = {"approach": chosen(self.approaches, _APPROACHES), "order": list(dict.fromkeys(self.orders))}
        labels |= {"shaking": list(directions), "band_frequency": list(CENTRES)}
        labels |= structural.mode_labels(structure)
        labels |= {"other_mode": labels["mode"]} if self.details else {}
        notes = spectrum_notes(self.ground(self.direction))
        if self.ground_model(self.direction).reduced:
            notes["ground"] = "ground_fourier and ground_energy are those of a record that matches the reduced spectrum"
        return Layout(outputs.variables(found, self.details or []), labels | found.labels, notes)

    def cost(self, layout: Layout) -> Cost:
        structure, ground = self.model(), self.ground_model(self.direction)
        rows, ways = self._needed(structure, layout).rows.shape[-2], len(self.directions(structure))
        modes, (steps, step) = effort.mode_count(structure), effort.steps_of(ground)
        # The transform is padded until the slowest mode has died away.
        decay = max(self.structure.damping, 5e-4) * effort.highest_frequency(structure) / modes * 2
        points, oscillators = 0.75 * (steps + min(10 / decay / step, 2**21)), ways * modes
        drawing = effort.of_samples(ground, 1, ways)
        history = effort.of_history(structure, ground, rows, self.steps_per_cycle, ways)
        seconds = 0.015 + structural.solver_seconds(structure) + drawing.seconds + 6e-5 * rows * len(self.orders)
        seconds += points * oscillators * (3e-8 + 2e-10 * oscillators + 5e-11 * rows * bool(self.details))
        seconds += 2 * history.seconds * self._steps(layout) + 1e-9 * rows * oscillators**2
        megabytes = 100 + drawing.megabytes + history.megabytes + ways**2 * effort.solver_megabytes(structure, rows)
        megabytes += 1.5e-4 * points * ways + 0.08 * oscillators + 8e-6 * rows * (4 * max(self.orders) + 6000)
        return Cost(seconds, 1, history.setup + drawing.setup, megabytes)

    def compute(self, layout: Layout) -> Outcome:
        structure, motion = self.model(), self.ground(self.direction)
        directions, kept = self.directions(structure), set(layout.variables)
        loads = [structure.loads[axis] for axis in directions]
        modes = self._modes(structure, loads)
        outcome, found = structural.begun(structure, modes), self._needed(structure, layout)
        structural.flag_unless_stationary(outcome, modes, motion)
        if outcome.status:
            raise Flagged(Status(int(outcome.status)))
        shaken = self._shaken(modes, directions, loads, outcome)
        rows = found.rows * structural.displacement_factors(found, motion)[:, None]
        modal = modes.modal_rows(rows)[:, None] * np.array([modes.participation(load) for load in loads])
        estimate, approaches = shaken.estimate(modal), chosen(self.approaches, _APPROACHES)

        peaks = self._estimated(estimate)
        peaks["time_history"] = np.full_like(peaks["agarwal_gupta"], np.nan)
        if self._steps(layout):
            systems = [modal_oscillators(modes, rows, own * load) for own, load in zip(shaken.factors, loads)]
            stepper = Stepper(systems, shaken.time_step, self.steps_per_cycle)
            peaks["time_history"][0] = stepper.ordered_peaks(shaken.accelerations, list(dict.fromkeys(self.orders)))
        mean, lower, upper = structural.by_approach(peaks, approaches, 2)
        beyond, moves = beyond_bounds(peaks["time_history"][0], lower, upper), estimate.stationary_rms > 0
        by_row = {
            "": mean,
            "_lower": lower,
            "_upper": upper,
            "_beyond_bounds": beyond,
            "_rms": estimate.stationary_rms,
            "_bandwidth": np.where(moves, root(1 - estimate.peaks.regularity**2), np.nan),
            "_peak_count": np.where(moves, estimate.peaks.count, np.nan),
        }
        for suffix, values in by_row.items():
            outcome.values |= structural.named(found, values, suffix)
        outcome.values["bounds_held"] = ratio((beyond == 0).sum(axis=-1), (~np.isnan(beyond)).sum(axis=-1))
        outcome.values["strong_duration"] = shaken.duration
        if kept & {"ground_fourier", "ground_energy"}:
            outcome.values |= outputs.spectra("ground", shaken.ground_energy(), shaken.duration)
        if outputs.DETAILS in layout.families:
            outcome.values |= self._details(found, shaken, modal, estimate)
        for name, own in zip(approaches, mean):
            outcome.caution(np.isnan(own).any(), Caution.approach_undefined, [name])
        outcome.caution(~modes.classical, Caution.damping_diagonalised)
        for axis in directions:
            structural.warn_of_missing_mass(outcome, structure, modes, axis)
        return outcome

    def _steps(self, layout: Layout) -> bool:
        """The time history judges the bounds even where it is not among the approaches, which are stored apart."""
        judged = outputs.BOUNDS in layout.families or "bounds_held" in layout.variables
        return judged or "time_history" in chosen(self.approaches, _APPROACHES)

    def _needed(self, structure: Structure, layout: Layout) -> Responses:
        """`bounds_held` counts every response, so that it is the same whatever else is kept."""
        whole = self.responses(structure)
        if "bounds_held" in layout.variables:
            return whole
        names = outputs.responses_behind(whole, layout)
        return whole.select(names or {whole.families[0].name}, layout.labels)

    def _modes(self, structure: Structure, loads: list[FloatArray]) -> Modes:
        rule = self.structure.damping_rule()
        if self.details:
            return align_repeated(solve_modes(structure, rule), *loads)
        return solve_modes(structure, rule, along=self.direction if len(loads) == 1 else None)

    def _shaken(
        self, modes: Modes, directions: dict[str, float], loads: list[FloatArray], outcome: Outcome
    ) -> ShakenOscillators:
        """Records are taken as they are. Two estimated spectra are sampled together, and any others independently."""
        grounds, records = [self.matched_ground(axis) for axis in directions], []
        if len(grounds) == 2 and self.motion.pair() and isinstance(both := self.motion.build(), EstimatedSpectrum):
            pair = GroundPair(self.ground_of(both), self.motion.pair(), structural.resonances_of(modes, *loads), 1)
            sample = dict(zip("xy", next(pair.samples(1))))
            records = [Record(sample[axis], pair.time_step) for axis in directions]
        for stream, (ground, load) in enumerate(zip(grounds, loads)):
            suite = ground.suite(1, structural.resonances_of(modes, load), stream)
            records += [Record(suite.sample(0), suite.time_step)] if len(records) == stream else []
            warn_of_misfit(outcome, [suite])
            structural.warn_of_simulated_record(outcome, ground, modes, load)
        shaking = *aligned(records), np.array(list(directions.values()))
        correlated = self.directional_rule != "srss"
        return ShakenOscillators(*shaking, modes.frequency, modes.damping, self.steps_per_cycle, correlated)

    def _estimated(self, estimate: PeakEstimate) -> dict[str, FloatArray]:
        """By approach: the mean and the two bounds, as (3, order, response)."""
        tail, peaks, orders = (1 - self.confidence) / 2, estimate.peaks, dict.fromkeys(self.orders)
        factors = np.array([[peaks.mean(n), peaks.quantile(tail, n), peaks.quantile(1 - tail, n)] for n in orders])
        return {name: np.where(rms == 0, 0.0, rms * factors.swapaxes(0, 1)) for name, rms in estimate.rms.items()}

    def _details(
        self, found: Responses, shaken: ShakenOscillators, modal: FloatArray, estimate: PeakEstimate
    ) -> dict[str, FloatArray]:
        rms = estimate.rms | {"time_history": estimate.stationary_rms * np.nan}
        factors = np.array([estimate.peaks.mean(order) for order in dict.fromkeys(self.orders)])
        values = {
            "modal_spectral_displacement": shaken.spectral_displacement * expand(shaken.factors),
            "modal_peak_factor": shaken.peak_factor,
            "modal_non_stationarity": shaken.non_stationarity,
            "interaction_c": interaction(shaken.frequency, shaken.damping),
            "interaction_d": interaction_slope(shaken.frequency, shaken.damping),
            **structural.named(found, structural.by_approach(rms, chosen(self.approaches, _APPROACHES)), "_scaled_rms"),
            **structural.named(found, np.where(estimate.stationary_rms > 0, factors, np.nan), "_peak_factor"),
        }
        for name, index in found.split(np.arange(len(modal))).items():
            if name in (self.details or ()):
                own = modal[index.ravel()]
                values |= outputs.spectra(name, shaken.response_energy(own).reshape(*index.shape, -1), shaken.duration)
                values[f"{name}_interaction"] = shaken.interaction_factor(own).reshape(*index.shape, *own.shape[1:])
        return values
