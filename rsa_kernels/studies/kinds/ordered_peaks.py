"""The kind `ordered_peaks`: the largest, second largest and later peaks of each response."""

from typing import Annotated, ClassVar, Literal

import numpy as np

from rsa_kernels.dynamics.modes import solve_modes
from rsa_kernels.dynamics.stepping import Stepper, modal_oscillators
from rsa_kernels.methods.ordered_peaks import estimate_peaks
from rsa_kernels.motion.record import Record
from rsa_kernels.structures.model import Labels
from rsa_kernels.studies import structural
from rsa_kernels.studies.base import Sampling, StepsPerCycle, chosen, spectrum_notes, warn_of_misfit
from rsa_kernels.studies.contract import ROOF, Caution, Cost, Figure, Flagged, Layout, Outcome, Status, Variable
from rsa_kernels.studies.settings.values import ONE_OR_MANY, Choice, Number, Whole, setting

_APPROACHES = ("agarwal_gupta", "record_correlation", "time_history")
_WORDS = {"": "peak {}", "_lower": "lower bound of peak {}", "_upper": "upper bound of peak {}"}


class OrderedPeaksStudy(structural.Shaken, Sampling):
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
    )

    def layout(self) -> Layout:
        structure = self.model()
        found, variables = self.responses(structure), dict[str, Variable]()
        for suffix, words in _WORDS.items():
            reference = None if suffix else "time_history"
            variables |= structural.response_variables(found, suffix, ("approach", "order"), words, reference)
        variables["circular_frequency"] = structural.FREQUENCY
        variables["strong_duration"] = Variable((), "s", "time between 5% and 95% of the record's energy")
        labels: Labels = {"approach": chosen(self.approaches, _APPROACHES), "order": list(dict.fromkeys(self.orders))}
        notes = spectrum_notes(self.ground(self.direction))
        return Layout(variables, labels | found.labels | structural.mode_labels(structure), notes)

    def cost(self, layout: Layout) -> Cost:
        structure = self.model()
        rows = self.kept_responses(structure, layout).rows.shape[-2]
        return Cost(0.02 + 1e-3 * rows + structural.solver_seconds(structure), setup=3)

    def compute(self, layout: Layout) -> Outcome:
        structure, motion = self.model(), self.ground(self.direction)
        modes = solve_modes(structure, self.structure.damping_rule(), along=self.direction)
        outcome, found = structural.begun(structure, modes), self.kept_responses(structure, layout)
        structural.flag_unless_stationary(outcome, modes, motion)
        if outcome.status:
            raise Flagged(Status(int(outcome.status)))
        ground, load = self.matched_ground(self.direction), structure.loads[self.direction]
        suite = ground.suite(1, structural.resonances_of(modes, load))
        record = Record(suite.sample(0), suite.time_step)
        rows = found.rows * structural.displacement_factors(found, motion)[:, None]
        approaches, orders = chosen(self.approaches, _APPROACHES), list(dict.fromkeys(self.orders))

        modal = modes.modal_rows(rows) * modes.participation(load)
        estimate = estimate_peaks(record, modes.frequency, modes.damping, modal, self.steps_per_cycle)
        tail, peaks = (1 - self.confidence) / 2, estimate.peaks
        factors = np.array([[peaks.mean(n), peaks.quantile(tail, n), peaks.quantile(1 - tail, n)] for n in orders])
        results = {name: np.where(rms == 0, 0.0, rms * factors.swapaxes(0, 1)) for name, rms in estimate.rms.items()}
        if "time_history" in approaches:
            stepper = Stepper([modal_oscillators(modes, rows, load)], record.time_step, self.steps_per_cycle)
            exact = stepper.ordered_peaks([record.acceleration], orders)
            results["time_history"] = np.array([exact, exact * np.nan, exact * np.nan])
        values = structural.by_approach(results, approaches, 2)
        for suffix, own in zip(_WORDS, values):
            outcome.values |= structural.named(found, own, suffix)
        outcome.values["strong_duration"] = record.strong_duration
        outcome.caution(np.isnan(values[0]).any(), Caution.approach_undefined)
        outcome.caution(~modes.classical, Caution.damping_diagonalised)
        warn_of_misfit(outcome, [suite])
        structural.warn_of_simulated_record(outcome, ground, modes, load)
        structural.warn_of_missing_mass(outcome, structure, modes, self.direction)
        return outcome
