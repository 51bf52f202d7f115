"""What a user's function returned, as variables."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np

from rsa_kernels._arrays import FloatArray
from rsa_kernels.errors import InputError, suggest
from rsa_kernels.structures.model import Labels
from rsa_kernels.studies.contract import Layout, Variable
from rsa_kernels.studies.settings.values import ONE_OR_MANY, Label, Settings, setting

#: For each returned array: its variable, its approach if it has one, and its shape at one point.
Form = tuple[tuple[str, str | None, tuple[int, ...]], ...]
_NAME = re.compile(r"[^\W\d_]\w{0,99}")
_TAKEN = ("status", "warning", "approach", "case", "draw", "statistic", "effect", "factor", "draws_failed")
_ADDED = ("_statistics", "_statistics_standard_error", "_sobol", "_sobol_lower", "_sobol_upper")


class Declared(Settings):
    """One of the variables that the function returns."""

    unit: Label = setting("1", "Its unit, such as m or N. Nothing is converted.")
    dimensions: Annotated[list[Label], ONE_OR_MANY] | None = setting(None, "A name for each axis of its array.")
    description: Label | None = setting(None, "What figures call it.")


def flattened(returned: Any) -> list[tuple[str, str | None, Any]]:
    """Each returned number or array, with its variable and its approach."""
    if type(returned) is not dict and not isinstance(returned, Mapping):
        raise TypeError(f"the function returned {type(returned).__name__}. Return a mapping, like {{'drift': 0.01}}.")
    found: list[tuple[str, str | None, Any]] = []
    for name, value in returned.items():
        if isinstance(value, float):
            found.append((name, None, value))
        elif isinstance(value, Mapping):
            found += [(name, approach, _real(name, own)) for approach, own in value.items()]
        else:
            found.append((name, None, _real(name, value)))
    return found


def _real(name: str, value: Any) -> Any:
    if isinstance(value, float):
        return value
    if hasattr(value, "magnitude"):
        raise TypeError(f"'{name}' carries a unit. Return its magnitude, and declare the unit under `variables`.")
    array = (
        np.ma.filled(value.astype(float), np.nan) if np.ma.isMA(value) else np.array(np.nan if value is None else value)
    )
    if array.dtype.kind not in "biuf":
        what = "complex" if array.dtype.kind == "c" else "no number or array of numbers"
        raise TypeError(f"'{name}' is {what}. Return real numbers.")
    return array.astype(float, copy=False)


@dataclass(frozen=True)
class Declarations:
    variables: Mapping[str, Declared]
    labels: Labels
    reference: str | None

    def dimensions(self, name: str) -> list[str] | None:
        return self.variables[name].dimensions if name in self.variables else None

    def arranged(self, form: Form, arrays: list[FloatArray]) -> tuple[Layout, dict[str, FloatArray]]:
        """The layout of (point, ...) arrays of one form, and their values by variable."""
        approaches = list(dict.fromkeys(str(own) for _, own, _ in form if own is not None))
        if self.reference is not None and self.reference not in approaches:
            cure = suggest(self.reference, approaches) if approaches else "Return a mapping from approaches to values."
            raise InputError(f"the function returned nothing for the reference '{self.reference}'. {cure}")
        by_name: dict[str, dict[str | None, FloatArray]] = {}
        for (name, approach, _), array in zip(form, arrays):
            by_name.setdefault(name, {})[None if approach is None else str(approach)] = array
        labels: Labels = {"approach": approaches} if approaches else {}
        variables, values = {}, {}
        for name, own in by_name.items():
            variables[name] = self._variable(name, own, labels)
            blank = np.full_like(next(iter(own.values())), np.nan)
            values[name] = own[None] if None in own else np.stack([own.get(a, blank) for a in approaches], 1)
        _check_names(variables, labels)
        return Layout(variables, labels), values

    def _variable(self, name: str, arrays: dict[str | None, FloatArray], labels: Labels) -> Variable:
        """Its dimensions are added to `labels`."""
        (shape, *others), declared = {own.shape[1:] for own in arrays.values()}, self.variables.get(name)
        if others or 0 in shape:
            raise InputError(f"'{name}' is empty, or its approaches differ in shape. Return one shape for all of them.")
        usual = [f"{name}_index" + f"_{axis + 1}" * (len(shape) > 1) for axis in range(len(shape))]
        dims = usual if (stated := self.dimensions(name)) is None else stated
        if len(set(dims)) != len(dims) or len(dims) != len(shape):
            raise InputError(f"'{name}' has the shape {shape}, but its `dimensions` are {dims}. Name each axis once.")
        for dim, length in zip(dims, shape):
            own = labels.setdefault(dim, self.labels.get(dim) or list(range(1, length + 1)))
            if len(own) != length or dim == "approach":
                raise InputError(f"'{name}' has {length} values along '{dim}', which has {len(own)}. Mend one.")
        return Variable(
            (*["approach"] * (None not in arrays), *dims),
            declared.unit if declared else "1",
            (declared and declared.description) or str(name).replace("_", " "),
            name,
            self.reference if self.reference in arrays else None,
        )


def _check_names(variables: dict[str, Variable], labels: Labels) -> None:
    if not variables:
        raise InputError("the function returned an empty mapping. Return at least one value.")
    compared = [f"{name}_error" for name, own in variables.items() if own.reference]
    added = {*compared, *(f"{name}{ending}" for name in (*variables, *compared) for ending in _ADDED)}
    for name in (*variables, *(labels.keys() - {"approach"})):
        if not (isinstance(name, str) and _NAME.fullmatch(name)):
            raise InputError(f"{name!r} cannot name a result. Use letters, digits and _, with a letter first.")
        if name in (*_TAKEN, *added) or name.startswith(("search_value", "search_at_", "search_evaluations")):
            raise InputError(f"the name '{name}' is taken by what every study has. Rename it.")
        if name in variables and name in labels:
            raise InputError(f"'{name}' names both a variable and a dimension. Rename one.")
