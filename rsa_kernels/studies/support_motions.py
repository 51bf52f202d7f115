"""The motion at each support of a `multi_support` study, for each direction that is shaken."""

from dataclasses import dataclass, replace
from typing import Annotated

import numpy as np

from rsa_kernels._arrays import FloatArray, IntArray
from rsa_kernels.errors import SettingError, placed
from rsa_kernels.motion.conversion import Motion, PeakModel
from rsa_kernels.motion.design import DesignSpectrum
from rsa_kernels.motion.ground import Ground, Resonances
from rsa_kernels.motion.ground_field import GroundField
from rsa_kernels.motion.record import Record, aligned
from rsa_kernels.motion.wave_fields import Components, RecordedField
from rsa_kernels.structures.model import Supports
from rsa_kernels.studies.base import Sampling
from rsa_kernels.studies.settings.coherency import AnyCoherency
from rsa_kernels.studies.settings.matrices import Direction
from rsa_kernels.studies.settings.motions.choice import AnyMotion
from rsa_kernels.studies.settings.values import Factor, Hertz, Length, Number, Settings, Speed, setting

Coefficient = Annotated[float, Number(least=-1, most=1)]


class Component(Settings):
    """One direction of shaking."""

    scale: Factor = setting(1.0, "A factor on its motion.")
    motion: AnyMotion | None = setting(None, "In place of the study's.")
    support_motions: list[AnyMotion] | None = setting(None, "In place of the study's.")
    coherency: AnyCoherency | None = setting(None, "In place of the study's.")
    wave_speed: Speed | None = setting(None, "In place of the study's.")


class ComponentCorrelation(Settings):
    """The correlation coefficient of two directions' motions at one place, the same at every frequency."""

    xy: Coefficient = setting(0.0, "Of x and y.")
    xz: Coefficient = setting(0.0, "Of x and z.")
    yz: Coefficient = setting(0.0, "Of y and z.")

    def matrix(self, axes: list[str]) -> FloatArray:
        found = np.eye(len(axes))
        for pair in ("xy", "xz", "yz"):
            if pair[0] in axes and pair[1] in axes:
                first, second = map(axes.index, pair)
                found[first, second] = found[second, first] = getattr(self, pair)
            elif getattr(self, pair):
                raise SettingError(pair, f"{pair[0]} and {pair[1]} are not both among the `directions`. Remove it.")
        if np.linalg.eigvalsh(found)[0] < -1e-12:
            raise SettingError((), "no three motions can have these correlations together. Make them smaller.")
        return found


@dataclass(frozen=True)
class Shaking:
    """One direction: which support movements it drives, each one's motion, and the factor on them."""

    columns: IntArray
    supports: IntArray
    motions: list[Motion]
    scale: float
    recorded: bool
    coherency: AnyCoherency | None
    wave_speed: float | None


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
    component_correlation: ComponentCorrelation | None = setting(
        None, "Between the `directions`, like `{xy: 0.4}`. They are independent by default."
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
            waves = own.coherency or self.coherency, own.wave_speed or self.wave_speed
            found[axis] = Shaking(columns, places, [motions[place] for place in places], own.scale, recorded, *waves)
        self._check(found, supports)
        self.correlation(found)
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
        shared = self.ground_of(first.motions[0]).matched_at(self.matched_damping())
        for axis, own in shakings.items():
            grounds = [replace(shared, motion=m, stated_displacement=self.ground_displacement) for m in own.motions]
            assert own.coherency is not None
            waves = own.coherency.build(), own.wave_speed or np.inf, own.coherency.wave_passage
            fields[axis] = GroundField(grounds, supports.positions[own.supports], *waves, at[axis])
        return fields, shared.peaks

    def correlation(self, shakings: dict[str, Shaking]) -> FloatArray | None:
        """(direction, direction), or None if they are independent."""
        if self.component_correlation is None:
            return None
        with placed("component_correlation"):
            matrix, first = self.component_correlation.matrix(list(shakings)), next(iter(shakings.values()))
            if first.recorded:
                raise SettingError((), "records have their own correlation, which `time_history` keeps. Remove it.")
            if not np.triu(matrix, 1).any():
                return None
            waves = [(own.coherency and own.coherency.model_dump(), own.wave_speed) for own in shakings.values()]
            if waves.count(waves[0]) < len(waves):
                raise SettingError(
                    (), "correlated directions travel together. Give them one `coherency` and one `wave_speed`."
                )
        return matrix

    def joint_field(
        self, shakings: dict[str, Shaking], fields: dict[str, GroundField | RecordedField], at: Resonances
    ) -> GroundField | None:
        """One field for all directions, if they are correlated."""
        if (correlation := self.correlation(shakings)) is None:
            return None
        each = [field for field in fields.values() if isinstance(field, GroundField)]
        axis = np.repeat(np.arange(len(each)), [len(field.grounds) for field in each])
        support = np.concatenate([own.supports for own in shakings.values()])
        return replace(
            each[0],
            grounds=[ground for field in each for ground in field.grounds],
            positions=np.concatenate([field.positions for field in each]),
            at=at,
            components=Components(support, correlation[np.ix_(axis, axis)]),
        )

    def bounded(self, shaking: Shaking) -> bool:
        """Whether the ground displacement is finite, so that a pseudo-static part exists."""
        return shaking.recorded or all(
            Ground(motion, stated_displacement=self.ground_displacement).bounded_displacement
            for motion in shaking.motions
        )

    def _check(self, by_axis: dict[str, Shaking], supports: Supports) -> None:
        shakings = list(by_axis.values())
        motions = [motion for own in shakings for motion in own.motions]
        if len({getattr(motion, "displacement_factor", 1.0) for motion in motions}) > 1:
            raise SettingError(
                (), "its spectra have different factors on displacements. Give them one behaviour factor."
            )
        if self.ground_displacement and not any(isinstance(motion, DesignSpectrum) for motion in motions):
            raise SettingError("ground_displacement", "only a design spectrum takes it. Remove it.")
        if not any(own.recorded for own in shakings):
            for axis, own in by_axis.items():
                if own.coherency is None or self.offsets:
                    raise SettingError(
                        "coherency", "motions other than records need `coherency`, and take no `offsets`."
                    )
                with placed(*(() if own.coherency is self.coherency else ("directions", axis))):
                    with placed("coherency"):
                        own.coherency.build()
                    own.coherency.check(own.wave_speed, float(np.ptp(supports.positions)))
            return
        if any(not own.recorded or own.coherency or own.wave_speed for own in shakings):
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
