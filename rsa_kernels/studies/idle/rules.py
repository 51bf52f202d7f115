"""Which of a study's stated settings are idle or clipped, and why."""

from dataclasses import dataclass, field

from rsa_kernels.studies.base import Study
from rsa_kernels.studies.contract import Layout
from rsa_kernels.studies.idle import of_kinds, of_motions, of_structures
from rsa_kernels.studies.idle.point import Point, groups_in
from rsa_kernels.studies.kinds.custom import Custom

IDLE = [*of_kinds.IDLE, *of_structures.IDLE, *of_motions.IDLE]
CLIPPED = [*of_kinds.CLIPPED, *of_structures.CLIPPED, *of_motions.CLIPPED]


@dataclass
class IdleSettings:
    """Gathers a study's points. A setting is idle if it acts at none, and clipped if it is so at any."""

    _idle: dict[str, str] = field(default_factory=dict)  # the reason, by dotted path
    _acting: set[str] = field(default_factory=set)
    _required: dict[str, object] = field(default_factory=dict)  # the first value of each that must be given
    _clipped: dict[str, str] = field(default_factory=dict)

    def add(self, study: Study, layout: Layout) -> None:
        """`layout` is the study's own, before `outputs` narrows it."""
        if isinstance(study, Custom):  # What acts there is up to the user's function.
            return
        point = Point(study, layout)
        for start, group in groups_in(study):
            rules = [rule for rule in IDLE if isinstance(group, rule.group)]
            for name in type(group).model_fields:
                path, value = start + name, getattr(group, name)
                if name not in group.model_fields_set or value is None:
                    continue
                found = next((rule for rule in rules if name in rule.names.split() and rule.when(point, group)), None)
                if found is None:
                    self._acting.add(path)
                elif not found.required or self._required.setdefault(path, value) != value:
                    self._idle.setdefault(path, f"{found.under.format(group)}: {found.because}")
            for limit in CLIPPED:
                if isinstance(group, limit.group) and (instead := limit.instead(point, group)):
                    self._clipped.setdefault(start + limit.name, instead)

    def idle(self) -> dict[str, str]:
        """The reason for each, by its dotted path."""
        return {path: reason for path, reason in self._idle.items() if path not in self._acting}

    def remarks(self) -> list[str]:
        """Settings that are idle for one reason share a sentence."""
        idle, by_reason = self.idle(), dict[str, list[str]]()
        for path, because in idle.items():
            by_reason.setdefault(because, []).append(_named(path))
        found = [f"{_subject(paths)} no effect{because}." for because, paths in by_reason.items()]
        return found + [f"{_named(path)} {instead}." for path, instead in self._clipped.items() if path not in idle]


def _subject(paths: list[str]) -> str:
    if len(paths) > 6:
        paths = [*paths[:5], f"{len(paths) - 5} more"]
    return f"{paths[0]} has" if len(paths) == 1 else f"{', '.join(paths[:-1])} and {paths[-1]} have"


def _named(path: str) -> str:
    return f"`{path.removeprefix('structure.')}`"
