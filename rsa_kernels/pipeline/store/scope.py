"""Which approaches and outputs a block holds, and which a study wants. More may serve for less."""

from dataclasses import asdict, dataclass, replace
from typing import Any

from rsa_kernels.pipeline.reading.checking import CheckedStudy
from rsa_kernels.studies.contract import Layout


@dataclass(frozen=True)
class Scope:
    """The settings `approaches` and `outputs`. None is all that a point has."""

    approaches: list[str] | None = None
    variables: list[str] | None = None
    storeys: list[int] | None = None
    locations: list[str] | None = None

    @property
    def outputs(self) -> dict[str, Any]:
        return {"variables": self.variables, "storeys": self.storeys, "locations": self.locations}

    def keeps(self, name: str, family: str) -> bool:
        return self.variables is None or not {name, f"{name}_error", family}.isdisjoint(self.variables)


@dataclass(frozen=True)
class Demand:
    """A study's scope, with the family of each variable that it is known to have. A set of approaches is a bit mask."""

    scope: Scope
    families: list[tuple[str, str]]

    @classmethod
    def of(cls, study: CheckedStudy) -> "Demand":
        outputs = study.settings.outputs.model_dump() if study.settings.outputs else {}
        variables = study.layout.variables
        computed = (name for name in variables if not (name.endswith("_error") and variables[name].reference))
        return cls(Scope(study.approaches, **outputs), [(name, variables[name].family) for name in computed])

    def stored(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def restored(cls, stored: dict[str, Any]) -> "Demand":
        return cls(Scope(**stored["scope"]), stored["families"])

    @property
    def everything(self) -> int:
        return 2 ** len(self.scope.approaches or "1") - 1

    def met_by(self, held: Scope) -> int:
        """The wanted approaches that a block of this scope supplies."""
        wanted = self.scope
        by_name = _within(wanted.variables, held.variables)
        if not (by_name or (self.families and all(held.keeps(*own) for own in self.families))):
            return 0
        if not (_within(wanted.storeys, held.storeys) and _within(wanted.locations, held.locations)):
            return 0
        if wanted.approaches is None or held.approaches is None:
            return int(wanted.approaches == held.approaches)
        return sum(1 << index for index, name in enumerate(wanted.approaches) if name in held.approaches)

    def is_exceeded_by(self, held: Scope) -> bool:
        """Whether a block has approaches that are not wanted."""
        return not _within(held.approaches, self.scope.approaches)

    def part(self, approaches: int) -> Scope:
        """The scope of a block that supplies these. Its order is fixed, so that reordering renames no block."""
        wanted = self.scope.approaches
        return replace(self.scope, approaches=wanted and sorted(n for i, n in enumerate(wanted) if approaches >> i & 1))

    def narrowed(self, layout: Layout, held: Scope) -> Layout:
        """What is wanted of a stored layout."""
        scope, known = self.scope, dict(self.families)
        variables = {
            name: variable
            for name, variable in layout.variables.items()
            if scope.keeps(name, variable.family) and (name in known or not self.is_exceeded_by(held))
        }
        wanted: dict[str, Any] = {"storey": scope.storeys, "location": scope.locations, "approach": scope.approaches}
        used = {dim for variable in variables.values() for dim in variable.dims}
        labels = {
            dim: [label for label in own if label in wanted[dim]] if wanted.get(dim) else own
            for dim, own in layout.labels.items()
            if dim in used
        }
        return replace(layout, variables=variables, labels=labels)


def _within(part: list[Any] | None, whole: list[Any] | None) -> bool:
    return whole is None or (part is not None and set(part) <= set(whole))
