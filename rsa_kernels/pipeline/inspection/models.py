"""What an OpenSees script builds, or the structures of a study file. Either runs the script."""

import re
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import ValidationError

from rsa_kernels.dynamics.modes import solve_modes
from rsa_kernels.errors import InputError
from rsa_kernels.opensees.axes import upright
from rsa_kernels.pipeline.inspection.request import Request
from rsa_kernels.pipeline.reading.study_file import load_study_file
from rsa_kernels.pipeline.store.folder import Store
from rsa_kernels.pipeline.store.models import Shelf
from rsa_kernels.reduction.model import ReducedModel
from rsa_kernels.structures.floors import floor_masses
from rsa_kernels.structures.model import Floors, Structure
from rsa_kernels.studies.settings.modal_tables import ModalTables
from rsa_kernels.studies.settings.opensees import OpenSees
from rsa_kernels.studies.settings.solved import SolvedSettings
from rsa_kernels.studies.settings.structure import StructureSettings

_SHOWN_MODES, _SHOWN_SUPPORTS = 12, 30
_MOMENTS = {"eigen": "at its first eigen", "earthquake": "before its earthquake", "end": "at its end"}
_PROOFS = {
    "orthogonality": "the modes are orthogonal to",
    "mass_ratios": "the shapes give the tables' own mass ratios to",
    "base_reactions": "base reactions balance the inertia forces to",
    "shifted_miss": "with masses moved, the basis is estimated to miss by",
}


def is_script(request: Request) -> bool:
    return request.source.name.lower().endswith((".py", ".tcl"))


def is_study(request: Request) -> bool:
    named = request.source.name.lower().endswith((".yaml", ".yml", ".json"))
    return named and re.search(r"\bstudies[\"']?\s*:", request.head.text()) is not None


def describe_script(request: Request) -> Iterator[str]:
    """Periods and ratios need no units, so without them the rest is given in the script's own."""
    if bool(request.length_unit) != bool(request.force_unit):
        raise InputError("--length-unit and --force-unit go together. Give both, or neither.")
    stated = {"function": request.function, "vertical": request.vertical, "python": request.python}
    stated |= {"length_unit": request.length_unit or "m", "force_unit": request.force_unit or "N"}
    try:
        settings = OpenSees.model_validate(
            {"type": "opensees", "script": request.source.name} | stated,
            context={"models": Shelf(None, Path(), builds=True)},
        )
    except ValidationError as invalid:
        detail = invalid.errors()[0]
        option = str(detail["loc"][0]).replace("_", "-")
        raise InputError(f"--{option}: {detail.get('ctx', {}).get('error', detail['msg'])}") from None
    try:
        yield from _described(settings, in_si=bool(request.length_unit))
    except InputError as error:
        raise request.source.error(str(error)) from None


def describe_study(request: Request) -> Iterator[str]:
    seen: dict[str, str] = {}
    with tempfile.TemporaryDirectory() as out:
        study_file = load_study_file(request.source.name, Store.of(out))
        study_file.shelf.builds = True  # Only now, so that no model is built but those shown.
        for study in study_file.studies:
            if (settings := getattr(study.settings, "structure", None)) is not None:
                same = seen.setdefault(settings.model_dump_json(), study.name)
                yield ""
                yield f"study {study.name}, at its first point" + f": the structure of {same}" * (same != study.name)
                yield from _described(settings, in_si=True) if same == study.name else ()
    if not seen:
        yield "none of its studies has a structure"


def _described(settings: StructureSettings, *, in_si: bool) -> Iterator[str]:
    structure, length = settings.build(), " [m]" * in_si
    model = settings.reduced() if isinstance(settings, SolvedSettings) and settings.needs_solving() else None
    model = settings.reduced() if isinstance(settings, ModalTables) else model
    facts = model.facts if model else {}
    turned = (
        None
        if isinstance(settings, SolvedSettings) and settings.need.apart is not None
        else getattr(settings, "vertical", None)
    )
    names = dict(sorted((upright(axis, turned), axis) for axis in structure.loads))
    if "moment" in facts:
        steps = f", after {facts['steps']:,} steps of analysis" * bool(facts["steps"])
        yield f"model: {facts['dimensions']}D, {facts['nodes']:,} nodes, taken {_MOMENTS[facts['moment']]}{steps}"
        yield f"vertical: {facts['vertical']}; OpenSees {facts['version']}"
    yield f"degrees of freedom: {model.freedoms if model else structure.size:,}"
    if not in_si:
        yield "units: the script's own. For SI, give --length-unit and --force-unit"
    tonnes, mass = (1e-3, " t") if in_si else (1.0, "")
    yield "mass: " + ", ".join(
        f"{structure.total_mass[own] * tonnes:,.6g}{mass} along {name}" for name, own in names.items()
    )
    yield from describe_modes(structure, names)
    if structure.floors:
        yield from describe_floors(structure, structure.floors, facts.get("retained"), turned, length, tonnes)
    else:
        yield "floors: none" + (f", since {facts['no_floors']}" if "no_floors" in facts else "")
    supports = facts.get("supports") or [
        [own, ()] for own in (structure.supports.positions if structure.supports else ())
    ]
    yield f"supports: {len(supports) or 'one base'}"
    if supports:
        rows = [
            [i, f"{at:.5g}", " ".join(map(str, nodes[:8]))]
            for i, (at, nodes) in enumerate(supports[:_SHOWN_SUPPORTS], 1)
        ]
        yield from _table(["support", f"position{length}", "nodes" * bool(facts)], rows, len(supports))
    yield from describe_proofs(model) if model else ()
    yield from (f"note: {remark}" for remark in settings.remarks() if in_si or "hardly physical" not in remark)


def describe_proofs(model: ReducedModel) -> Iterator[str]:
    for name, error in model.proofs.items():
        if error or name != "shifted_miss":
            yield f"proof: {_PROOFS[name]} {error:.1e}"


def describe_modes(structure: Structure, names: dict[str, str]) -> Iterator[str]:
    modes = solve_modes(structure)
    ratios = np.array(
        [modes.participation(structure.loads[own]) ** 2 / structure.total_mass[own] for own in names.values()]
    ).T
    yield f"modes: {len(ratios)}, holding " + ", ".join(
        f"{own:.1%} of the mass along {name}" for name, own in zip(names, ratios.sum(axis=0))
    )
    rows = [
        [mode, f"{2 * np.pi / frequency:.4g}", *(f"{share:.1%}" for share in (*own, *total))]
        for mode, frequency, own, total in zip(
            range(1, _SHOWN_MODES + 1), modes.frequency, ratios, ratios.cumsum(axis=0)
        )
    ]
    yield from _table(
        ["mode", "period [s]", *(f"{words} {name}" for words in ("mass ratio", "sum") for name in names)],
        rows,
        len(ratios),
    )


def describe_floors(
    structure: Structure, floors: Floors, nodes: list[int] | None, vertical: str | None, length: str, tonnes: float
) -> Iterator[str]:
    yield f"floors: {len(floors.plan)}"
    mass = np.max([floor_masses(structure, axis) for axis in floors.axes if axis != "rotation"], axis=0) * tonnes
    sizes = {"centre": np.round(floors.centres, 9) + 0.0} | ({"width": floors.plan} if floors.plan.any() else {})
    numbers = np.c_[floors.height, mass, *sizes.values()]
    labels: Sequence[int | str] = nodes or floors.names or [""] * len(mass)
    across = [f"{words} {upright(axis, vertical)}{length}" for words in sizes for axis in "xy"]
    headings = [
        "storey",
        "node" if nodes else "name" * bool(floors.names),
        f"height{length}",
        "mass" + " [t]" * bool(length),
        *across,
    ]
    rows = [
        [storey, label, *(f"{value:.5g}" for value in own)]
        for storey, (label, own) in enumerate(zip(labels, numbers), 1)
    ]
    yield from _table(headings, rows, len(rows))


def _table(headings: list[str], rows: list[list[Any]], count: int) -> Iterator[str]:
    widths = [max(len(str(cell)) for cell in column) for column in zip(headings, *rows)]
    for row in (headings, *rows):
        yield "  " + "  ".join(str(cell).rjust(width) for cell, width in zip(row, widths) if width)
    if count > len(rows):
        yield f"  and {count - len(rows):,} more"
