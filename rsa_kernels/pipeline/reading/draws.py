"""Points listed by `random`: scrambled Sobol' points through each setting's distribution."""

from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
import scipy

from rsa_kernels._arrays import FloatArray
from rsa_kernels.errors import InputError, SettingError, placed, suggest
from rsa_kernels.pipeline.reading.axes import Column
from rsa_kernels.pipeline.reading.distributions import quantiles, unit_remark
from rsa_kernels.pipeline.reading.document import KeyPath
from rsa_kernels.pipeline.reading.listing import Listing
from rsa_kernels.pipeline.reading.targets import Target
from rsa_kernels.studies.settings.values import Whole

DRAW = "draw"
MAX_DRAWS = 1_000_000
MAX_DRAWN_SETTINGS = 50
#: Draws times settings, with the further points that sensitivity needs.
MAX_DRAWN_VALUES = 10_000_000
LEAST_FOR_SENSITIVITY = 16
_KEYS = ("draws", "seed", "sensitivity", "settings", "truncate")


def paired_draws(draws: int) -> int:
    """How many of the draws serve Sobol' indices, whose estimators need a power of 2."""
    return 1 << (draws.bit_length() - 1)


class Draws(Listing):
    """The draws A. With `sensitivity` they are followed by B, and by A with each setting in turn from B."""

    STRICT: ClassVar[bool] = False

    def __init__(self, spec: Any, folder: Path) -> None:
        if not isinstance(spec, dict):
            raise SettingError("random", "it must be a mapping with `draws` and `settings`.")
        with placed("random"):
            self._read(spec)
        self.name, self.keys, self._folder = DRAW, list(self._settings), folder
        self._remarks: dict[str, str | None] = {}
        self.count = self._draws + self._sensitivity * paired_draws(self._draws) * (len(self.keys) + 1)
        if self.count * len(self.keys) > MAX_DRAWN_VALUES:
            raise SettingError(
                "random.draws",
                f"{self.count:,} points of {len(self.keys)} settings are past the limit of {MAX_DRAWN_VALUES:,} "
                "values. Draw fewer.",
            )

    def _read(self, spec: dict[str, Any]) -> None:
        for key in spec.keys() - set(_KEYS):
            raise SettingError((key,), f"unknown key. {suggest(key, _KEYS)}")
        for key in ("sensitivity", "truncate"):
            if not isinstance(spec.get(key, False), bool):
                raise SettingError(key, "it must be true or false.")
        self._sensitivity, self._truncate = spec.get("sensitivity", False), spec.get("truncate", False)
        with placed("draws"):
            self._draws = Whole(1, MAX_DRAWS).read(spec.get("draws"))
            if self._sensitivity and self._draws < LEAST_FOR_SENSITIVITY:
                raise InputError(f"`sensitivity` needs {LEAST_FOR_SENSITIVITY} draws at the very least. Give 1024.")
        with placed("seed"):
            self._seed = Whole(0, 2**53).read(spec.get("seed", 0))
        self._settings = spec.get("settings", {})
        if not isinstance(self._settings, dict) or not 0 < len(self._settings) <= MAX_DRAWN_SETTINGS:
            raise SettingError(
                "settings",
                f"it must map 1 to {MAX_DRAWN_SETTINGS} settings to distributions, like `period: {{uniform: [1, 2]}}`.",
            )

    def values(self, key: str, target: Target) -> list[Any]:
        drawn = quantiles(self._settings[key], target, self._folder, self._truncate)
        self._remarks[key] = unit_remark(key, self._settings[key], target)
        first, second = self._shares[key]
        values = drawn(first)
        if not self._sensitivity:
            return values
        own, other = values[: (count := paired_draws(self._draws))], drawn(second[:count])
        return values + other + [value for name in self.keys for value in (other if name == key else own)]

    def first(self, key: str) -> int:
        return self._medians[key]

    def labels(self, columns: list[Column]) -> list[Any]:
        return list(range(1, self._draws + 1))

    def path_to(self, key: str, index: int | None = None) -> KeyPath:
        return ("random", "settings", key)

    def remarks(self) -> list[str]:
        used, found = paired_draws(self._draws), list(filter(None, self._remarks.values()))
        if not self._sensitivity or used == self._draws:
            return found
        return [
            *found,
            f"Sobol' indices need a power of 2, so they use the first {used:,} of the {self._draws:,} draws.",
        ]

    @cached_property
    def _shares(self) -> dict[str, FloatArray]:
        """(2, draw) probabilities by key. Neither the keys' order, nor `sensitivity`, nor more draws change them."""
        engine = scipy.stats.qmc.Sobol(2 * len(self.keys), rng=self._seed)
        points = engine.random_base2((self._draws - 1).bit_length())[: self._draws] + 2.0**-31  # never exactly 0
        ordered = sorted(self.keys, key=lambda key: key.split(".")[::-1])
        return dict(zip(ordered, points.T.reshape(2, len(ordered), -1).swapaxes(0, 1)))

    @cached_property
    def _medians(self) -> dict[str, int]:
        return {key: int(np.abs(shares[0] - 0.5).argmin()) for key, shares in self._shares.items()}
