"""A model that was solved once, as it is stored."""

import io
import json
from dataclasses import dataclass, field, fields, is_dataclass
from typing import Any

import numpy as np

from rsa_kernels.structures import model
from rsa_kernels.structures.model import Structure


@dataclass(frozen=True)
class ReducedModel:
    """A structure on a small basis, with what its source says of it."""

    structure: Structure
    freedoms: int  # of the full model
    proofs: dict[str, float] = field(default_factory=dict)  # errors, each of which should be next to zero
    remarks: tuple[str, ...] = ()
    facts: dict[str, Any] = field(default_factory=dict)  # plain data for whatever made the model

    def to_bytes(self) -> bytes:
        """An NPZ file without pickles. Equal models give equal bytes."""
        arrays: dict[str, Any] = {}

        def plain(value: Any) -> Any:
            if isinstance(value, np.ndarray):
                arrays[name := f"array_{len(arrays)}"] = value
                return {"array": name}
            if is_dataclass(value):
                return {
                    "class": type(value).__name__,
                    "of": {f.name: plain(getattr(value, f.name)) for f in fields(value)},
                }
            if isinstance(value, dict):
                return {"dict": {key: plain(own) for key, own in value.items()}}
            if isinstance(value, list | tuple):
                return {"list" if isinstance(value, list) else "tuple": [plain(own) for own in value]}
            return value.item() if isinstance(value, np.generic) else value

        outline, file = json.dumps(plain(self)), io.BytesIO()
        np.savez(file, outline=np.frombuffer(outline.encode(), np.uint8), **arrays)
        return file.getvalue()

    @classmethod
    def from_bytes(cls, data: bytes) -> "ReducedModel":
        arrays = np.load(io.BytesIO(data))

        def built(value: Any) -> Any:
            match value:
                case {"array": name}:
                    return arrays[name]
                case {"class": name, "of": parts}:
                    kind = cls if name == cls.__name__ else getattr(model, name)
                    return kind(**{key: built(own) for key, own in parts.items()})
                case {"dict": parts}:
                    return {key: built(own) for key, own in parts.items()}
                case {"list": parts}:
                    return [built(own) for own in parts]
                case {"tuple": parts}:
                    return tuple(built(own) for own in parts)
            return value

        return built(json.loads(arrays["outline"].tobytes()))
