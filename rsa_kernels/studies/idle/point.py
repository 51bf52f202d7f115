"""What the rules ask of one point: which settings were stated, and what its analysis uses."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from rsa_kernels.studies.contract import Layout
from rsa_kernels.studies.settings.motions.choice import Simulated
from rsa_kernels.studies.settings.motions.power import CloughPenzien, KanaiTajimi, WhiteNoise
from rsa_kernels.studies.settings.motions.recorded import RecordMotion, RecordPsd
from rsa_kernels.studies.settings.values import Settings
from rsa_kernels.studies.support_motions import SupportMotions


@dataclass(frozen=True)
class Point:
    study: Any  # any kind; each rule knows which
    layout: Layout  # before `outputs` narrows it

    @cached_property
    def kept(self) -> Layout:
        return self.study.kept(self.layout)

    def runs(self, *approaches: str) -> bool:
        return any(name in self.layout.labels.get("approach", ()) for name in approaches)

    def runs_only(self, *approaches: str) -> bool:
        return set(self.layout.labels.get("approach", [None])) <= set(approaches)

    def keeps(self, *starts: str) -> bool:
        """Whether a variable is kept whose name starts like one of these."""
        return any(name.startswith(starts) for name in self.kept.variables)

    @cached_property
    def motions(self) -> list[Settings]:
        """The motions that act, without the targets that simulated ones stand on."""
        study, found = self.study, list[Any]()
        components = study.directions if isinstance(study, SupportMotions) else None
        for own in components.values() if components else [study]:
            giver = own if getattr(own, "motion", None) or getattr(own, "support_motions", None) else study
            found += getattr(giver, "support_motions", None) or [getattr(giver, "motion", None)]
        return [motion for motion in found if motion is not None]

    @cached_property
    def waves(self) -> list[tuple[Any, Any]]:
        """For each direction: the group whose `wave_speed` acts, and the coherency, which records do not have."""
        study = self.study
        components = getattr(study, "directions", None) if isinstance(study, SupportMotions) else None
        if not components:
            return [(study, getattr(study, "coherency", None))]
        return [(own if own.wave_speed else study, own.coherency or study.coherency) for own in components.values()]

    @property
    def recorded(self) -> bool:
        return all(isinstance(motion, RecordMotion | Simulated) for motion in self.motions)

    @property
    def power(self) -> bool:
        return all(isinstance(motion, KanaiTajimi | CloughPenzien | WhiteNoise | RecordPsd) for motion in self.motions)

    @property
    def design(self) -> bool:
        return not (self.recorded or self.power)

    def is_target(self, motion: Settings) -> bool:
        return any(motion is getattr(own, "target", None) for own in self.motions)


@dataclass(frozen=True)
class Idle:
    """Stated settings of a group have no effect `when` this holds of the point and the group."""

    group: Any  # a class of settings, or a union of them
    names: str  # separated by spaces
    when: Callable[[Point, Any], object]
    because: str
    #: They must be given whether they are used or not, so only varying them deserves a remark.
    required: bool = False
    #: Words to follow "has no effect", in which {0} is the group.
    under: str = ""


@dataclass(frozen=True)
class Clipped:
    """A setting acts, but not in full. `instead` says how, or gives nothing where it acts as stated."""

    group: Any
    name: str
    instead: Callable[[Point, Any], str | None]


def groups_in(value: Any, path: str = "") -> Iterator[tuple[str, Settings]]:
    """Every group of settings, outer ones first, with the start of its settings' dotted paths."""
    if isinstance(value, Settings):
        yield path, value
        value = {name: getattr(value, name) for name in type(value).model_fields}
    if isinstance(value, list) and value and isinstance(value[0], Settings):
        value = dict(enumerate(value, 1))
    for key, inner in value.items() if isinstance(value, dict) else ():
        yield from groups_in(inner, f"{path}{key}.")
