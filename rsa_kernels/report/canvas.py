"""What all static figures share: style, panels, axes and saving."""

import math
import textwrap
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from rsa_kernels._arrays import FloatArray

#: Okabe and Ito's colours, which readers with any colour vision can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#777777", "#882255")
MARKERS = "os^Dv<>P"
STYLE: Any = {
    "text.parse_math": False,  # A `$` in a user's label stays a `$`.
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-5, 6),
    "lines.markersize": 3.5,
    "lines.linewidth": 1.3,
    "legend.frameon": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "rsa-study",
}
_WIDTH = 7.2  # inches: a page's text width
_PREVIEW_PIXELS = 1100


def panels(count: int, title: str, subtitle: str, *, columns: int = 3, shared: bool = True) -> tuple[Figure, list[Any]]:
    columns = 2 if count == 4 and columns == 3 else min(count, columns)
    rows = math.ceil(count / columns)
    heading = "\n".join([*textwrap.wrap(title[:1].upper() + title[1:], 90), *textwrap.wrap(short(subtitle, 400), 100)])
    height = (3.3 if count == 1 else 2.7 if rows == 1 else 2.2) * rows + 0.8 + 0.16 * heading.count("\n")
    figure = Figure((_WIDTH, height), layout="constrained")
    FigureCanvasAgg(figure)
    figure.suptitle(heading, fontsize=9.5)
    axes = list(figure.subplots(rows, columns, sharex=shared, sharey=shared, squeeze=False).flat)
    for spare in range(count, len(axes)):
        axes[spare].remove()
        axes[spare - columns].tick_params(labelbottom=True)
    return figure, axes[:count]


def label_outer(axes: list[Any], across: str, up: str) -> None:
    columns = axes[0].get_subplotspec().get_gridspec().ncols
    for own in axes[-columns:]:
        own.set_xlabel(textwrap.fill(across, 90 // columns))
    for own in axes[::columns]:
        own.set_ylabel(textwrap.fill(up, 45 if len(axes) == 1 else 30))


def legend(figure: Figure, entries: dict[str, Any]) -> None:
    if entries:
        labels = [short(label, 90) for label in entries]
        columns = max(1, min(len(labels), 100 // (max(map(len, labels)) + 9)))
        columns = math.ceil(len(labels) / math.ceil(len(labels) / columns))
        figure.legend(list(entries.values()), labels, loc="outside lower center", ncols=columns)


def short(text: str, most: int) -> str:
    """Long names lose their middle, since paths differ at their end."""
    return text if len(text) <= most else f"{text[: most // 3]}…{text[-(most - most // 3 - 1) :]}"


def readable(unit: str, values: FloatArray) -> tuple[float, str]:
    """A factor and a unit that keep tick labels short."""
    size = np.fmax.reduce(np.abs(values), axis=None)
    if unit in ("N", "N m") and size >= 1e4:
        return (1e-6, f"M{unit}") if size >= 2e6 else (1e-3, f"k{unit}")
    return (1e3, f"m{unit}") if unit in ("m", "rad") and size < 0.2 else (1.0, unit)


def is_logarithmic(values: FloatArray) -> bool:
    """Whether positive values over a wide range are more evenly spaced in their logarithm."""
    values = np.sort(values)
    if len(values) < 3 or values[0] <= 0 or values[-1] < 8 * values[0]:
        return False
    steps, log_steps = np.diff(values), np.diff(np.log(values))
    return bool(log_steps.std() / log_steps.mean() < steps.std() / steps.mean())


def set_scale(axes: Any, which: str, values: FloatArray) -> None:
    axis = getattr(axes, f"{which}axis")
    if is_logarithmic(values):
        getattr(axes, f"set_{which}scale")("log")
        decades = np.log10(values.max() / values.min())
        axis.set_major_locator(
            ticker.LogLocator(subs=(1, 2, 5) if decades < 1.5 else (1, 3) if decades < 2.5 else (1,))
        )
        axis.set_major_formatter(ticker.FormatStrFormatter("%g"))
        axis.set_minor_locator(ticker.NullLocator())
    else:
        axis.set_major_locator(ticker.MaxNLocator("auto", steps=[1, 2, 5, 10], integer=values.dtype.kind == "i"))


def save(figure: Figure, stem: Path, dpi: int) -> None:
    """PNG and SVG, and a light WebP copy for the report."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.set_dpi(dpi)
        canvas: Any = figure.canvas
        canvas.draw()
        image = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
        image.save(f"{stem}.png", dpi=(dpi, dpi), compress_level=3)
        image.thumbnail((_PREVIEW_PIXELS, 3 * _PREVIEW_PIXELS))
        image.save(f"{stem}.webp", quality=85, method=1)
        figure.set_layout_engine(None)
        figure.savefig(f"{stem}.svg", dpi=dpi, metadata={"Date": None})
