"""The motion at each support of a `multi_support` study, for each direction that is shaken."""

from dataclasses import dataclass, replace
from typing import Annotated

import numpy as np

from rsa_kernels._arrays import IntArray
from rsa_kernels.errors import SettingError, placed
from rsa_kernels.motion.conversion import Motion, PeakModel
from rsa_kernels.motion.design import DesignSpectrum
from rsa_kernels.motion.ground import Ground, Resonances
from rsa_kernels.motion.ground_field import GroundField
from rsa_kernels.motion.record import Record, aligned
from rsa_kernels.motion.wave_fields import RecordedField
from rsa_kernels.structures.model import Supports
from rsa_kernels.studies.base import Sampling
from rsa_kernels.studies.settings.coherency import AnyCoherency
from rsa_kernels.studies.settings.matrices import Direction
from rsa_kernels.studies.settings.motions.choice import AnyMotion
from rsa_kernels.studies.settings.values import Factor, Hertz, Length, Number, Settings, Speed, setting


class Component(Settings):
    """One direction of shaking. Directions are independent of each other."""

    scale: Factor = setting(1.0, "A factor on its motion.")
    motion: AnyMotion | None = setting(None, "In place of the study's.")
    support_motions: list[AnyMotion] | None = setting(None, "In place of the study's.")


@dataclass(frozen=True)
class Shaking:
    """One direction: which support movements it drives, each one's motion, and the factor on them."""

    columns: IntArray
    supports: IntArray
    motions: list[Motion]
    scale: float
    recorded: bool


class SupportMotions(Sampling):
    motion: AnyMotion | None = setting(None, "The same at every support.")
    support_motions: list[AnyMotion] | None = setting(
        None, "One for each support, in place of `motion`: different soils, or records that act as they are."
    )
    offsets: list[Annotated[float, Number("s", least=-1000, most=1000)]] | None = setting(
        None, "When each support's record starts. Needed if the records differ in step or length."
    )
    high_pass: Hertz = setting(0.1, "Records are integrated to displacements above this frequency.")
    coherency: AnyCoherency | None = setting(None, "How the motion differs between supports; not for records.")
    wave_speed: Speed | None = setting(None, "Apparent; waves travel towards increasing position.")
    ground_displacement: Length | None = setting(
        None, "The mean peak that goes with a design spectrum, in every approach; by default the code's."
    )
    directions: dict[Direction, Component] | None = setting(
        None,
        "For `matrices` whose supports move in several directions: which are shaken, like `{x: {}, z: {scale: 0.7}}`.",
        min_length=1,
    )

    def shakings(self, supports: Supports) -> dict[str, Shaking]:
        available = sorted(set(supports.direction))
        if self.directions is None and len(available) > 1:
            raise SettingError(
                "directions", f"the supports move along {' and '.join(available)}. Say which are shaken."
            )
        found = {}
        for axis, own in (self.directions or {available[0]: Component.model_validate({})}).items():
            if axis not in available:
                raise SettingError(("directions", axis), f"no support moves along {axis}. Remove it.")
            giver: Component | SupportMotions = own if own.motion or own.support_motions else self
            columns = np.flatnonzero(np.array(supports.direction) == axis)
            with placed(*(("directions", axis) if giver is own else ())):
                motions = _motions(giver, len(supports.positions))
            recorded = bool(giver.support_motions) and all(isinstance(motion, Record) for motion in motions)
            places = supports.support[columns]
            found[axis] = Shaking(columns, places, [motions[place] for place in places], own.scale, recorded)
        self._check(list(found.values()), supports)
        return found

    def fields(
        self, shakings: dict[str, Shaking], supports: Supports, at: dict[str, Resonances]
    ) -> tuple[dict[str, GroundField | RecordedField], PeakModel]:
        """Each direction's ground, matched `at` its periods that matter, and the peak model that they share."""
        first, fields = next(iter(shakings.values())), dict[str, GroundField | RecordedField]()
        if first.recorded:
            records = [motion for own in shakings.values() for motion in own.motions if isinstance(motion, Record)]
            starts = [self.offsets[i] for own in shakings.values() for i in own.supports] if self.offsets else None
            series, step = aligned(records, starts)
            parts = np.split(series, np.cumsum([len(own.motions) for own in shakings.values()]))
            duration = self.duration or RecordedField(series, step).strong_duration
            fields |= {axis: RecordedField(part, step, self.high_pass, duration) for axis, part in zip(shakings, parts)}
            return fields, PeakModel(duration, self.peak_factor)
        assert self.coherency is not None
        shared = self.ground_of(first.motions[0]).matched_at(self.matched_damping())
        for axis, own in shakings.items():
            grounds = [replace(shared, motion=m, stated_displacement=self.ground_displacement) for m in own.motions]
            waves = self.coherency.build(), self.wave_speed or np.inf, self.coherency.wave_passage
            fields[axis] = GroundField(grounds, supports.positions[own.supports], *waves, at[axis])
        return fields, shared.peaks

    def bounded(self, shaking: Shaking) -> bool:
        """Whether the ground displacement is finite, so that a pseudo-static part exists."""
        return shaking.recorded or all(
            Ground(motion, stated_displacement=self.ground_displacement).bounded_displacement
            for motion in shaking.motions
        )

    def _check(self, shakings: list[Shaking], supports: Supports) -> None:
        motions = [motion for own in shakings for motion in own.motions]
        if len({getattr(motion, "displacement_factor", 1.0) for motion in motions}) > 1:
            raise SettingError(
                (), "its spectra have different factors on displacements. Give them one behaviour factor."
            )
        if self.ground_displacement and not any(isinstance(motion, DesignSpectrum) for motion in motions):
            raise SettingError("ground_displacement", "only a design spectrum takes it. Remove it.")
        if not any(own.recorded for own in shakings):
            if self.coherency is None or self.offsets:
                raise SettingError("coherency", "motions other than records need `coherency`, and take no `offsets`.")
            with placed("coherency"):
                self.coherency.build()
            self.coherency.check(self.wave_speed, float(np.ptp(supports.positions)))
            return
        if not all(own.recorded for own in shakings) or self.coherency or self.wave_speed:
            raise SettingError(
                (), "records act as they are. Give them for every direction, with no `coherency` or `wave_speed`."
            )
        clocks = {(motion.time_step, motion.steps) for motion in motions if isinstance(motion, Record)}
        if len(self.offsets or ()) != len(supports.positions) and (self.offsets or len(clocks) > 1):
            raise SettingError(
                "offsets",
                f"records of different steps or lengths may not start together. Give {len(supports.positions)} "
                "start times in seconds, one for each support.",
            )


def _motions(giver: Component | SupportMotions, count: int) -> list[Motion]:
    giver.one_of("motion", "support_motions")
    if giver.support_motions is not None and len(giver.support_motions) != count:
        raise SettingError(
            "support_motions", f"it lists {len(giver.support_motions)} for {count} supports. Give one for each."
        )
    motions = []
    for index, settings in enumerate(giver.support_motions or filter(None, [giver.motion])):
        with placed(*(("support_motions", index) if giver.support_motions else ("motion",))):
            motions.append(settings.build())
            if settings.pair():
                raise SettingError("components", "give one `component` here, and the others under `directions`.")
    return motions * (count // len(motions))
