"""A sheet to draw on in inches, saved through Matplotlib's renderers.

Matplotlib's axes, ticks, legends and text objects would cost three times as much as these plain strokes and words.
"""

import math
import warnings
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.artist import Artist
from matplotlib.backends.backend_agg import FigureCanvasAgg, RendererAgg
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.markers import MarkerStyle
from matplotlib.path import Path as Outline
from matplotlib.transforms import Affine2D, Bbox
from PIL import Image

from rsa_kernels._arrays import FloatArray
from rsa_kernels.report.figures.chart import Line

#: Left, bottom, width and height.
Box = tuple[float, float, float, float]
INK = "#1b1b1b"
_STYLE: Any = {"text.hinting": "no_hinting", "svg.fonttype": "none", "svg.hashsalt": "rsa-study"}
_DASHES = {"--": [3.7, 1.6], "-.": [6.4, 1.6, 1.0, 1.6], ":": [1.0, 1.65]}
_PREVIEW_PIXELS, _MEASURING_DPI = 1100, 144


class Sheet(Artist):
    """What is added later lies on top."""

    def __init__(self, size: tuple[float, float]) -> None:
        super().__init__()
        self._size = size
        self._steps: list[tuple[Callable[[Any, Any, float], None], Box | None]] = []

    def stroke(self, points: FloatArray, style: Line, clip: Box | None = None) -> None:
        """(point, 2), with gaps at NaN."""

        def line(renderer: Any, pen: Any, dpi: float) -> None:
            pen.set_foreground(style.colour)
            pen.set_linewidth(style.width)
            pen.set_joinstyle("round")
            if dashes := _DASHES.get(style.dashes):
                pen.set_dashes(0, [style.width * own for own in dashes])
            renderer.draw_path(pen, Outline(points), Affine2D().scale(dpi))

        def marks(renderer: Any, pen: Any, dpi: float) -> None:
            shape, star = MarkerStyle(style.marker), style.marker == "*"
            pen.set_foreground("white" if star else style.colour)
            pen.set_linewidth(0.6 if style.filled else 1.0)
            sized = shape.get_transform() + Affine2D().scale(renderer.points_to_pixels(style.size))
            face = to_rgba(style.colour) if style.filled else None
            renderer.draw_markers(pen, shape.get_path(), sized, Outline(points), Affine2D().scale(dpi), face)

        if np.isfinite(points).all(axis=1).any():
            self._steps += [(step, clip) for step, wanted in ((line, style.dashes), (marks, style.marker)) if wanted]

    def fill(self, corners: FloatArray, colour: Any, opacity: float = 1.0, clip: Box | None = None) -> None:
        """(polygon, corner, 2)."""

        def polygons(renderer: Any, pen: Any, dpi: float) -> None:
            pen.set_linewidth(0)
            outline = Outline.make_compound_path_from_polys(corners)
            renderer.draw_path(pen, outline, Affine2D().scale(dpi), to_rgba(colour, opacity))

        if corners.size:
            self._steps.append((polygons, clip))

    def cells(self, x: FloatArray, y: FloatArray, colours: FloatArray) -> None:
        """(row, column, RGBA) between ascending edges."""

        def image(renderer: Any, pen: Any, dpi: float) -> None:
            fine = dpi * renderer.get_image_magnification()
            columns, rows = (
                np.searchsorted(own[1:-1], (np.arange(round(own[0] * fine), round(own[-1] * fine)) + 0.5) / fine)
                for own in (x, y)
            )
            pixels = (255 * colours).round().astype(np.uint8)[rows].take(columns, 1)
            renderer.draw_image(pen, round(x[0] * fine) * dpi / fine, round(y[0] * fine) * dpi / fine, pixels)

        self._steps.append((image, None))

    def write(
        self,
        at: tuple[float, float],
        text: str,
        size: float,
        *,
        anchor: tuple[float, float] = (0.5, 0.5),
        turned: bool = False,
        colour: str = INK,
    ) -> None:
        """One line. `anchor` is the share of its length and of its height that lies at the place."""

        def words(renderer: Any, pen: Any, dpi: float) -> None:
            along, up = -anchor[0] * text_width(text, size), -anchor[1] * 0.73 * size / 72
            x, y = (at[0] - up, at[1] + along) if turned else (at[0] + along, at[1] + up)
            pen.set_foreground(colour)
            y = renderer.get_canvas_width_height()[1] - y * dpi if renderer.flipy() else y * dpi
            renderer.draw_text(pen, x * dpi, y, text, _font(size), 90 * turned)

        if text:
            self._steps.append((words, None))

    def draw(self, renderer: Any) -> None:
        dpi = renderer.points_to_pixels(72)
        for step, clip in self._steps:
            pen = renderer.new_gc()
            if clip:
                pen.set_clip_rectangle(Bbox.from_bounds(*(dpi * own for own in clip)))
            step(renderer, pen, dpi)
            pen.restore()

    def save(self, stem: Path, dpi: int) -> None:
        """PNG and SVG, and a light WebP copy for the report."""
        figure = Figure(self._size, dpi=dpi)
        figure.add_artist(self)
        with mpl.rc_context(_STYLE), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")
            canvas: Any = FigureCanvasAgg(figure)
            canvas.draw()
            image = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
            image.save(f"{stem}.png", dpi=(dpi, dpi), compress_level=1)
            image.reduce(max(1, image.width // _PREVIEW_PIXELS)).save(f"{stem}.webp", quality=70, method=0)
            figure.savefig(f"{stem}.svg", dpi=min(dpi, 150), metadata={"Date": None})


def text_width(text: str, size: float) -> float:
    """In inches."""
    return size * math.fsum(map(_letter_width, text))


@cache
def _letter_width(letter: str) -> float:
    """For each point of the font's size. Between two bars, a letter's bearings count too."""
    hinting = mpl.rcParams["text.hinting"]  # An `rc_context` copies every setting, which costs more than the measuring.
    try:
        mpl.rcParams["text.hinting"] = _STYLE["text.hinting"]
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")
            measure = RendererAgg(1, 1, _MEASURING_DPI).get_text_width_height_descent
            wide, bare = (measure(text, _font(20.0), False)[0] for text in (f"|{letter}|", "||"))
    finally:
        mpl.rcParams["text.hinting"] = hinting
    return (wide - bare) / 20 / _MEASURING_DPI


@cache
def _font(size: float) -> FontProperties:
    return FontProperties(family=["DejaVu Sans", "sans-serif"], size=size)
