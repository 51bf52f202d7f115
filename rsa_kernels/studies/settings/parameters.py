"""The keyword arguments of a user's function."""

import math
from dataclasses import dataclass
from typing import Annotated, Any

from rsa_kernels.errors import InputError
from rsa_kernels.studies.settings.values import Value, rounded, shown


@dataclass(frozen=True)
class Argument(Value):
    """Any plain value. A whole number stays one, and text is passed on as it is, with no unit read from it."""

    def read(self, value: Any) -> Any:
        if isinstance(value, list | tuple):
            return [self.read(item) for item in value]
        if isinstance(value, dict):
            return {name: self.read(item) for name, item in value.items()}
        if isinstance(value, float):
            if not math.isfinite(value):
                raise InputError(f"{shown(value)} is not a finite number. Give a real value.")
            return rounded(value)
        if value is not None and not isinstance(value, int | str):
            raise InputError(f"{shown(value)} is not a number, text, list or mapping. Give one of those.")
        return value

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> dict[str, Any]:
        return {"type": ["number", "string", "boolean", "array", "object", "null"]}


#: By name. An axis may supply a name that the mapping lacks.
Parameters = dict[str, Annotated[Any, Argument()]]
