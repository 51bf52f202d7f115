"""The kind `response_spectrum`."""

from typing import Annotated, ClassVar, Literal

import numpy as np

from rsa_kernels._arrays import expand
from rsa_kernels.motion.ground import Resonances, SimulatedRecord
from rsa_kernels.motion.record import Record
from rsa_kernels.studies import effort
from rsa_kernels.studies.base import OneMotion, Ordinates, StepsPerCycle, spectrum_notes
from rsa_kernels.studies.contract import Caution, Cost, Figure, Layout, Outcome, Variable
from rsa_kernels.studies.settings.values import REQUIRED, DampingRatio, Number, setting

_VARIABLES = {
    "psa": Variable((), "m s-2", "pseudo-acceleration", "psa"),
    "psv": Variable((), "m s-1", "pseudo-velocity", "psv"),
    "sd": Variable((), "m", "spectral displacement", "sd"),
}


class ResponseSpectrum(OneMotion):
    """The response spectrum of a record, a code or a power spectrum."""

    kind: Literal["response_spectrum"]
    period: Annotated[float, Number("s", least=0, most=1e4)] = setting(
        REQUIRED, "0 gives the peak ground acceleration."
    )
    damping: DampingRatio = setting(0.05, "Fraction of critical.")
    steps_per_cycle: StepsPerCycle = setting(10, "A record's steps are divided until a cycle has this many.")

    METHOD: ClassVar[str] = (
        "A record's spectrum comes from the exact recurrence for piecewise-linear acceleration, with peaks taken at "
        "the steps. The pseudo-acceleration is ω² times the spectral displacement, not the absolute acceleration. "
        "A power spectrum gives its mean peak, and a code its ordinate."
    )
    REFERENCE: ClassVar[str] = "Nigam and Jennings (1969) for the recurrence."
    OVER_SUITE: ClassVar[tuple[str, ...]] = tuple(_VARIABLES)
    FIGURES: ClassVar[tuple[Figure, ...]] = tuple(
        Figure(name, variable.description.capitalize(), name, "curves", ("period",), "file", "damping")
        for name, variable in _VARIABLES.items()
    )

    def layout(self) -> Layout:
        notes = spectrum_notes(self.ground())
        return Layout(_VARIABLES, {}, notes | ({"displacements": "sd is psa over ω², with no factor"} if notes else {}))

    def batched(self) -> set[str]:
        return {"period", "damping"}

    def cost(self, layout: Layout) -> Cost:
        ground = self.ground_model()
        seconds = 5e-7 + effort.of_ordinates(ground, 1, self.steps_per_cycle)
        if not isinstance(record := ground.motion, Record):
            return Cost(seconds, 20_000, megabytes=150)
        # A simulated record's whole suite is checked at each period.
        checked = record.samples if isinstance(record, SimulatedRecord) and record.source.design else 0
        drawing = effort.of_samples(ground, 1)
        setup = effort.LOADING_SECONDS + drawing.setup + drawing.seconds
        return Cost((1 + checked) * (seconds + 2e-6), 20_000, setup, 250 + drawing.megabytes)

    def compute(self, layout: Layout) -> Outcome:
        ground = self.ground_model()
        spectrum = Ordinates(ground, steps_per_cycle=self.steps_per_cycle)
        psa = spectrum(expand(self.period), expand(self.damping))[..., 0]
        per_cycle = np.asarray(self.period) / (2 * np.pi)
        outcome = Outcome({"psa": psa, "psv": psa * per_cycle, "sd": psa * per_cycle**2})
        spectrum.report(outcome)
        outcome.caution(ground.record_misses(Resonances(expand(self.period), ground.damping)), Caution.suite_misfit)
        return outcome
