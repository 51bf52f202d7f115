"""One study's findings and figures, and all that the report says about it."""

import json
from collections.abc import Iterator
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from rsa_kernels._arrays import FloatArray
from rsa_kernels.pipeline.jobs import netcdf
from rsa_kernels.pipeline.jobs.task import read_task, snapshots
from rsa_kernels.pipeline.reading.axes import Axis
from rsa_kernels.pipeline.reading.validation import validate, with_values
from rsa_kernels.pipeline.store.folder import FINDINGS, Store, digest, write_json
from rsa_kernels.pipeline.store.models import Shelf
from rsa_kernels.report import printed, tables
from rsa_kernels.report.explorer import save_explorer
from rsa_kernels.report.figures import headline, of_building, sketches
from rsa_kernels.report.figures.chart import Chart
from rsa_kernels.report.figures.gallery import draw_all
from rsa_kernels.report.figures.of_draws import charts_of_draws
from rsa_kernels.report.figures.of_views import chart_of
from rsa_kernels.report.figures.views import View, can_draw, views
from rsa_kernels.report.findings import asides
from rsa_kernels.report.findings.record import record
from rsa_kernels.report.findings.study import Findings
from rsa_kernels.report.modes import BuildingModes, building_modes
from rsa_kernels.report.reproduce import study_text
from rsa_kernels.report.results import DRAW, Place, Results
from rsa_kernels.report.shifts import governing_shifts
from rsa_kernels.report.words.notes import Note, flag_notes, notes
from rsa_kernels.report.words.sentences import sentences
from rsa_kernels.report.words.state import state
from rsa_kernels.report.words.voice import Voice
from rsa_kernels.studies.base import Plot, Study
from rsa_kernels.studies.contract import REASONS
from rsa_kernels.studies.kinds.custom import FAILURE_NOTE
from rsa_kernels.studies.registry import KINDS
from rsa_kernels.studies.structural import WithStructure

_DESCRIBED = ("Conventions", "title", "history", "kind", "settings", "input_hashes", "versions", "points", "comment")


def plot_study(store: Store, study: str) -> None:
    task = read_task(store, study)
    version, kind = task["versions"]["figures"], KINDS[task["definition"]["kind"]]
    options, folder = Plot.model_validate(task["shown"]["plot"] or {}), store.product(study, "figures", version)
    folder.mkdir(parents=True, exist_ok=True)
    with netcdf.reading(store.product(study, "data", task["versions"]["data"]) / "data.nc") as dataset:
        results = Results(dataset)
        own = (column["name"] for axis in task["axes"] for column in axis["columns"] if "parameters" in column["path"])
        voice = Voice(results, options.units or "si", frozenset(own))
        drawn = [own.variable for own in kind.FIGURES if can_draw(results, own) and own.style != "pairs"]
        found = Findings(results, options.tolerance, drawn + _sized(results))
        flags, bounds = asides.flags(results), asides.coverage(results)
        fitted, beside = (
            views(found, voice, kind.FIGURES, options.at),
            printed.beside_printed(results, task["settings"]),
        )
        study_there = _at_middle(store, task, results)
        sketch, modes = _inputs(study_there, voice)
        found.shifts = governing_shifts(found, study_there)
        leading = list(_leading_charts(found, voice, modes, beside))
        charts = _named_apart([*leading, *(chart_of(view, found) for view in fitted), *filter(None, [sketch])])
        small = headline.headline(found, voice)
        draw_all([*charts, *filter(None, [small])], store, study, folder, options.dpi)
        errors, other_errors = tables.verdict_tables(found, voice)
        ranges, first_modes = tables.range_table(found, voice), tables.modes_table(voice, modes)
        open_tables = [
            *tables.case_table(found, voice),
            *(errors or ranges),
            *tables.statistics_table(found, voice),
            *first_modes * bool(modes),
        ]
        summary = _about(task, voice) | {
            "sentences": sentences(found, voice),
            "notes": list(map(asdict, notes(found, voice, bounds))),
            "warnings": list(map(asdict, [*flag_notes(flags, voice), *(Note(own, True) for own in task["remarks"])])),
            "flags": [
                {
                    "reason": REASONS[f.name],
                    "count": f.count,
                    "points": [voice.where(at, brief=True) for at in f.examples],
                }
                for f in flags
            ],
            "headline": small and {"name": small.name, "caption": small.caption},
            "figures": [{"name": own.name, "caption": own.caption} for own in charts],
            "open_figures": max(2, len(leading)),
            "open_tables": open_tables,
            "tables": [
                *other_errors,
                *ranges * bool(errors),
                *first_modes * (not modes),
                *(printed.printed_tables(beside) or tables.view_tables(fitted)),
            ],
            "explorer": _explorer(found, voice, fitted, folder),
            "state": state(task, found, voice),
        }
        plain = replace(voice, system="si")
        said = {
            "sentences": sentences(found, plain),
            "notes": [f"{own.text} {own.line}".strip() for own in notes(found, plain, bounds)],
        }
        kept = {"study": task["name"]} | said | record(found, flags, bounds) | {"remarks": task["remarks"]}
    write_json(folder / "summary.json", summary)
    text = json.dumps(kept | {"checksum": digest(kept)}, indent=1, ensure_ascii=False, allow_nan=False)
    (folder / FINDINGS).write_text(text + "\n", encoding="utf-8")
    files = [f"{own.name}.{suffix}" for own in [*charts, *filter(None, [small])] for suffix in ("png", "svg")]
    published = {name: f"{task['name']}/figures/{name}" for name in files} | {FINDINGS: f"{task['name']}/{FINDINGS}"}
    store.publish(study, "figures", version, published)


def _sized(results: Results) -> list[str]:
    """Variables whose size is reported though no figure of the kind shows them."""
    known = (*of_building.PROFILED, "torsion_ratio") if results.status.size == 1 else ()
    return [name for name in known if name in results.names and results.kind != "custom"]


def _about(task: dict[str, Any], voice: Voice) -> dict[str, Any]:
    dataset, kind = voice.results.dataset, KINDS[voice.results.kind]
    attributes = {name: str(dataset.getncattr(name)) for name in dataset.ncattrs() if name not in _DESCRIBED}
    failures = attributes.pop(FAILURE_NOTE, "").replace(" | Traceback", "\0Traceback")
    return {
        "name": task["name"],
        "title": task["shown"]["title"] or task["name"],
        "kind": dataset.kind,
        "method": kind.METHOD,
        "reference": kind.REFERENCE,
        "points": voice.results.status.size,
        "axes": [voice.span(axis) for axis in voice.results.axes],
        "tracebacks": list(filter(None, failures.split("\0"))),
        "settings": study_text(task),
        "inputs": task["inputs"],
        "versions": json.loads(dataset.versions),
        "attributes": attributes,
    }


def _middle(results: Results) -> Place:
    return results.middle if (results.status == 0).any() else dict.fromkeys(results.axes, 0)


def _at_middle(store: Store, task: dict[str, Any], results: Results) -> Study:
    middle, axes = _middle(results), map(Axis.restored, task["axes"])
    values = ((own.path, own.values[middle[axis.name]]) for axis in axes for own in axis.columns)
    return validate(with_values(task["definition"], values), snapshots(store), Shelf.planned(store))


def _inputs(study: Study, voice: Voice) -> tuple[Chart | None, BuildingModes | None]:
    """The sketch of the study's middle point; and its modes, if it is the only one."""
    results, middle = voice.results, _middle(voice.results)
    structure = study.model() if isinstance(study, WithStructure) else None
    if (structure and not np.all(structure.possible)) or not study.input_motions():
        return None, None
    sketch = sketches.inputs(study, structure, voice.where(middle), _periods(results, middle), voice.system)
    return sketch, building_modes(structure) if structure and results.status.size == 1 else None


def _periods(results: Results, point: dict[str, int]) -> FloatArray:
    if "circular_frequency" not in results.names or results.inner("circular_frequency") != ("mode",):
        return np.empty(0)
    frequencies = results.at("circular_frequency", point, "mode")[:3]
    return 2 * np.pi / frequencies[frequencies > 0]


def _leading_charts(
    found: Findings, voice: Voice, modes: BuildingModes | None, beside: list[dict[str, Any]]
) -> Iterator[Chart]:
    """Those that suit the study's points, whatever its kind."""
    if DRAW in found.results.axes:
        yield from charts_of_draws(found, voice)
    if found.results.status.size == 1 and (profiles := of_building.profiles(found, voice)):
        yield profiles
    if modes:
        yield of_building.mode_shapes(modes)
    if beside:
        yield printed.printed_chart(beside)


def _named_apart(charts: list[Chart]) -> list[Chart]:
    """A user's variable may be named like another figure."""
    taken, found = {headline.NAME}, list[Chart]()
    for own in reversed(charts):
        name = own.name
        while name.casefold() in taken:
            name += "_"
        taken.add(name.casefold())
        found.insert(0, replace(own, name=name))
    return found


def _explorer(found: Findings, voice: Voice, fitted: list[View], folder: Any) -> list[dict[str, Any]]:
    """It opens on the worst case."""
    first, start = [view.figure.variable for view in fitted], found.results.middle
    if main := found.main:
        first[:0] = [f"{main.name}_error", main.name] if found.lead else [main.name]
        start = start | (
            found.worst_place(main.name) or main.place | {"approach": found.results.best_approach(main.name)}
        )
    return save_explorer(voice, first, start, folder / "explorer.npz")
