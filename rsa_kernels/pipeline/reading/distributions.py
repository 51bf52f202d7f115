"""The distribution of a drawn setting, kept within what the setting can be."""

import math
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import scipy

from rsa_kernels._arrays import FloatArray
from rsa_kernels.errors import InputError, SettingError, placed, suggest
from rsa_kernels.pipeline.reading.grid import written_values
from rsa_kernels.pipeline.reading.targets import Target
from rsa_kernels.studies.settings.values import Number, Whole, rounded

NAMES = ("uniform", "lognormal", "normal", "log_uniform", "choice")
#: A distribution may give impossible values this often; that tail is cut off.
NEGLIGIBLE = 1e-6
#: Takes probabilities, and gives the setting's values.
Quantiles = Callable[[FloatArray], list[Any]]


def quantiles(spec: Any, target: Target, folder: Path, truncate: Any = False) -> Quantiles:
    """`truncate` is what holds unless the distribution has its own."""
    if not isinstance(spec, dict):
        raise InputError("this is no distribution. Write it like `{uniform: [0, 0.3]}`.")
    for key in spec.keys() - {*NAMES, "truncate"}:
        raise SettingError((key,), f"unknown key. {suggest(key, [*NAMES, 'truncate'])}")
    if len(names := [name for name in NAMES if name in spec]) != 1:
        raise InputError(f"it needs one distribution. Give one of: {', '.join(NAMES)}.")
    name, given, truncate = names[0], spec[names[0]], spec.get("truncate", truncate)
    if isinstance(given, dict) and "truncate" in given:
        truncate, given = given["truncate"], {key: value for key, value in given.items() if key != "truncate"}
    with placed(name):
        if name == "choice" or isinstance(target.reader, Whole):
            if not isinstance(truncate, bool):
                raise InputError("`truncate` cuts no choice or whole number. Remove it, and narrow the values here.")
            options = _options(name, given, target, folder)
            return lambda share: [options[index] for index in (share * len(options)).astype(int).tolist()]
        if target.reader is None:
            raise InputError("this setting is no number. List its values under `choice`.")
        law = _law(name, given, Number(target.unit))
    low, high = (float(law.cdf(bound)) for bound in _bounds(law, target, truncate))
    if not high - low > NEGLIGIBLE:
        raise InputError("almost none of this distribution is left within the setting's limits. Check it and its unit.")
    return lambda share: list(map(rounded, law.ppf(low + share * (high - low)).tolist()))


def unit_remark(key: str, spec: dict[str, Any], target: Target) -> str | None:
    """Of `mean: 0.3 g, std: 0.05` the second is in m/s², which may not be meant. `spec` has been read already."""
    given = next(spec[name] for name in NAMES if name in spec)
    if "choice" in spec or not target.unit:
        return None
    values = list(given) if isinstance(given, list) else [given["mean"], given.get("std"), given.get("truncate")]
    values = [own for value in (*values, spec.get("truncate")) for own in (value if type(value) is list else [value])]
    plain = [value for value in values if type(value) in (int, float) and value]
    for text in (value for value in values if isinstance(value, str) and plain):
        if (number := re.match(r"[-+]?[\d.]+(?:[eE][-+]?\d+)?", text)) and not math.isclose(
            float(number[0]), Number(target.unit).read(text)
        ):
            return (
                f"`{key}` is drawn with {text} beside a plain {plain[0]:g}, which counts as {plain[0]:g} {target.unit}."
            )
    return None


def _options(name: str, given: Any, target: Target, folder: Path) -> Any:
    if name == "choice":
        if isinstance(given, dict) or given in (None, []):
            raise InputError("it needs a list of values, like [A, B].")
        return written_values(given, target, folder)
    if name != "uniform":
        raise InputError("this setting is a whole number. Use `uniform`, which takes both ends, or `choice`.")
    low, high = _ends(given, target.reader)
    return range(int(low), int(high) + 1)


def _law(name: str, given: Any, number: Number) -> Any:
    if name == "normal":
        mean, deviation = _named(given, {"mean": number, "std": Number(number.unit, above=0)})
        return scipy.stats.norm(mean, deviation)
    if name == "lognormal":
        mean, cov = _named(given, {"mean": Number(number.unit, above=0), "cov": Number(above=0, most=5)})
        return scipy.stats.lognorm(math.sqrt(math.log1p(cov**2)), scale=mean / math.hypot(1, cov))
    if name == "log_uniform":
        return scipy.stats.loguniform(*_ends(given, Number(number.unit, above=0)))
    low, high = _ends(given, number)
    return scipy.stats.uniform(low, high - low)


def _named(given: Any, readers: dict[str, Number]) -> list[float]:
    if not isinstance(given, dict) or set(given) != set(readers):
        raise InputError(f"it needs {' and '.join(f'`{name}`' for name in readers)}, and nothing else.")
    values = []
    for name, reader in readers.items():
        with placed(name):
            values.append(reader.read(given[name]))
    return values


def _ends(given: Any, reader: Any) -> tuple[float, float]:
    if not isinstance(given, list) or len(given) != 2:
        raise InputError("it needs two ends, like [0.8, 1.4].")
    low, high = map(reader.read, given)
    if low >= high:
        raise InputError("its first end must lie below its second. Swap them, or give a fixed value under the study.")
    return low, high


def _bounds(law: Any, target: Target, truncate: Any) -> tuple[float, float]:
    reader = target.reader if isinstance(target.reader, Number) else Number()
    lows = (reader.above, reader.least, 0 if reader.fraction else None)
    low = max((bound for bound in lows if bound is not None), default=-np.inf)
    high = min(np.inf if reader.most is None else reader.most, 1 if reader.fraction else np.inf)
    if not isinstance(truncate, bool):
        with placed("truncate"):
            own = _ends(truncate, Number(reader.unit))
        return max(low, own[0]), min(high, own[1])
    below, above = law.cdf(low), law.sf(high)
    if below + above > NEGLIGIBLE and not truncate:
        side = f"below {low:g}" if below > above else f"above {high:g}"
        raise InputError(
            f"{100 * (below + above):.2g}% of this distribution is impossible for the setting "
            f"({f'{side} {reader.unit}'.strip()}). Add `truncate: true` to cut that off, or choose another."
        )
    return low, high
