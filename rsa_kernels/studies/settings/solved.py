"""What the settings of large models share: each is solved once, and the store keeps the result."""

import json
from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import IO, Any, ClassVar, Protocol

from pydantic import PrivateAttr

from rsa_kernels.errors import InputError
from rsa_kernels.reduction.model import ReducedModel
from rsa_kernels.structures.factors import SPARSE_MODES
from rsa_kernels.structures.model import Structure
from rsa_kernels.studies.settings.structure import FloorSettings

#: Settings that act on a model after it is solved.
_AFTERWARDS = {*FloorSettings.model_fields, "max_modes", "timeout"}
#: Those of them that decide how many modes it must hold, and whether dashpots.
_IN_NEEDS = ("max_modes", "damping_model", "rayleigh_modes", "rayleigh_periods")


@dataclass(frozen=True)
class Need:
    """What a kind asks of a model."""

    modes: int = SPARSE_MODES
    apart: tuple[str, ...] | None = None  # the directions in which its supports move apart; empty for any

    def of_at_least(self, modes: int | None) -> "Need":
        """In steps, so that an axis of mode counts makes few models."""
        return replace(self, modes=max(self.modes, SPARSE_MODES * -(-(modes or 0) // SPARSE_MODES)))


@dataclass(frozen=True)
class Solved:
    """A model, or why there is none; and the fingerprints of what was read for it, by absolute path."""

    model: ReducedModel | Exception
    reads: dict[str, str]


class Models(Protocol):
    """Where settings get their models. They come with the validation's context, as files do."""

    def has(self, settings: "SolvedSettings") -> bool: ...

    def get(self, settings: "SolvedSettings") -> ReducedModel: ...


class SolvedSettings(FloorSettings):
    _models: Models | None = PrivateAttr(None)
    _need: Need = PrivateAttr(Need())

    #: Settings that decide which models one job builds together.
    ONE_JOB: ClassVar[tuple[str, ...]] = ()

    def model_post_init(self, context: Any) -> None:
        self._models = (context or {}).get("models")

    @property
    def need(self) -> Need:
        anchor = max(self.rayleigh_modes) if self.damping_model == "rayleigh" and not self.rayleigh_periods else None
        return self._need.of_at_least(getattr(self, "max_modes", None)).of_at_least(anchor)

    def serve(self, need: Need) -> None:
        self._need = need

    def recipe(self) -> str:
        """All that decides the model, but for what a script reads."""
        definition = self.model_dump(mode="json", exclude=_AFTERWARDS)
        return json.dumps([definition, asdict(self.need), self.damping_model == "dashpots"], sort_keys=True)

    def needs_solving(self) -> bool:
        return True

    def check_unsolved(self, folder: Path) -> list[str]:
        """Refuse what is wrong without solving, and give any remarks."""
        return []

    def solving_cost(self) -> tuple[float, float]:
        """Seconds and megabytes that a job may need."""
        raise NotImplementedError

    @classmethod
    def solve(cls, group: list[Any], folder: Path, log: IO[str] | None) -> list[Solved]:
        """The models of settings that agree in ONE_JOB. Paths start at `folder`."""
        raise NotImplementedError

    def reduced(self) -> ReducedModel:
        if self._models is not None:
            return self._models.get(self)
        if isinstance(model := self.solve([self], Path(), None)[0].model, Exception):
            raise model
        return model

    def _with_max_modes(self, structure: Structure) -> Structure:
        most = structure.available_modes
        return replace(structure, max_modes=min(getattr(self, "max_modes", None) or structure.max_modes or most, most))


def attempt(solve: Callable[[], ReducedModel]) -> ReducedModel | Exception:
    """One study's mistake must not cost another its model."""
    try:
        return solve()
    except InputError as error:
        return error


def shapes_model(path: tuple[str | int, ...]) -> bool:
    """Whether the setting at a study's path can change its model. Damping, motions and waves cannot."""
    if path[0] == "structure":
        return len(path) == 1 or path[1] in _IN_NEEDS or path[1] not in _AFTERWARDS
    return path in (("modes",), ("directions",))
