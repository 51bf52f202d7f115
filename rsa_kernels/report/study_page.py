"""One study's figures, and all that the report says about it."""

import json
from collections.abc import Iterator
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.figure import Figure

from rsa_kernels._arrays import FloatArray
from rsa_kernels.pipeline.jobs import netcdf
from rsa_kernels.pipeline.jobs.task import read_task, snapshots
from rsa_kernels.pipeline.reading.axes import Axis
from rsa_kernels.pipeline.reading.validation import validate, with_values
from rsa_kernels.pipeline.store.folder import Store, write_json
from rsa_kernels.pipeline.store.models import Shelf
from rsa_kernels.report import canvas, findings, printed
from rsa_kernels.report.drawing import draw
from rsa_kernels.report.explorer import save_explorer
from rsa_kernels.report.reproduce import study_text
from rsa_kernels.report.results import Results
from rsa_kernels.report.sketches import draw_inputs
from rsa_kernels.report.tables import modes_table, view_tables
from rsa_kernels.report.views import View, views
from rsa_kernels.studies.base import Plot
from rsa_kernels.studies.registry import KINDS

_DESCRIBED = ("Conventions", "title", "history", "kind", "settings", "input_hashes", "versions", "points", "comment")


def plot_study(store: Store, study: str) -> None:
    task = read_task(store, study)
    version, kind = task["versions"]["figures"], KINDS[task["definition"]["kind"]]
    options, folder = Plot.model_validate(task["shown"]["plot"] or {}), store.product(study, "figures", version)
    folder.mkdir(parents=True, exist_ok=True)
    with netcdf.reading(store.product(study, "data", task["versions"]["data"]) / "data.nc") as dataset:
        results = Results(dataset)
        errors = findings.shortcut_errors(results, options.tolerance)
        fitted, beside = (
            views(results, kind.FIGURES, options.at, errors),
            printed.beside_printed(results, task["settings"]),
        )
        figures = []
        with mpl.rc_context(canvas.STYLE):
            for name, figure in _figures(store, task, results, fitted, beside):
                figures.append({"name": name, "caption": figure.get_suptitle().replace("\n", ". ", 1)})
                canvas.save(figure, folder / name, options.dpi)
        drawn = list(dict.fromkeys(view.figure.variable for view in fitted))
        main = _main_variables(results, fitted)
        summary = {
            "name": task["name"],
            "title": task["shown"]["title"] or task["name"],
            "kind": dataset.kind,
            "method": kind.METHOD,
            "reference": kind.REFERENCE,
            "points": results.status.size,
            "axes": [_axis(results, axis) for axis in results.axes],
            "tolerance": options.tolerance,
            "remarks": task["remarks"],
            "errors": findings.error_rows(results, errors),
            "ranges": findings.range_rows(results, main),
            "sources": findings.dominant_sources(results),
            "flags": findings.flag_rows(results),
            "figures": figures,
            "tables": printed.printed_tables(beside) or [*modes_table(results), *view_tables(fitted)],
            "explorer": save_explorer(results, drawn, folder / "explorer.npz"),
            "settings": study_text(task),
            "inputs": task["inputs"],
            "versions": json.loads(dataset.versions),
            "notes": {name: str(dataset.getncattr(name)) for name in dataset.ncattrs() if name not in _DESCRIBED},
        }
    write_json(folder / "summary.json", summary)
    names = [f"{figure['name']}.{suffix}" for figure in figures for suffix in ("png", "svg")]
    store.publish(study, "figures", version, {name: f"{task['name']}/figures/{name}" for name in names})


def _figures(
    store: Store, task: dict[str, Any], results: Results, fitted: list[View], beside: list[dict[str, Any]]
) -> Iterator[tuple[str, Figure]]:
    middle = results.middle if (results.status == 0).any() else dict.fromkeys(results.axes, 0)
    changes = (
        (own.path, own.values[middle[axis.name]]) for axis in map(Axis.restored, task["axes"]) for own in axis.columns
    )
    study = validate(with_values(task["definition"], changes), snapshots(store), Shelf.planned(store))
    possible = bool(np.all(study.model().possible)) if hasattr(study, "model") else True
    if possible and study.input_motions():
        yield "inputs", draw_inputs(study, results.where(middle), _periods(results, middle))
    if beside:
        yield "beside_printed_tables", printed.draw_printed(beside)
    for view in fitted:
        yield view.figure.name, draw(view)


def _periods(results: Results, point: dict[str, int]) -> FloatArray:
    if "circular_frequency" not in results.names:
        return np.empty(0)
    frequencies = results.first_modes("circular_frequency", point, 3)
    return 2 * np.pi / frequencies[~np.isnan(frequencies)]


def _main_variables(results: Results, fitted: list[View]) -> list[str]:
    """Those that are drawn or compared."""
    drawn = {view.figure.variable.removesuffix("_error") for view in fitted if view.style != "pairs"}
    return [name for name in results.names if name in drawn or (results.reference(name) and not results.is_error(name))]


def _axis(results: Results, axis: str) -> dict[str, Any]:
    labels = results.labels[axis]
    shown = range(len(labels)) if len(labels) <= 6 else (0, 1, None, len(labels) - 1)
    values = ", ".join("…" if index is None else results.label(axis, index) for index in shown)
    return {"name": axis, "count": len(labels), "listed": values}
