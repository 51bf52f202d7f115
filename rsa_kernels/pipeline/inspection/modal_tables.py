"""The tables of ETABS, and plain tables of floors and modes, in words."""

from collections.abc import Iterator

import numpy as np

from rsa_kernels._arrays import GRAVITY
from rsa_kernels.errors import InputError
from rsa_kernels.inputs.csi import titled_tables
from rsa_kernels.inputs.tables import read_tables
from rsa_kernels.modal_tables.etabs import is_etabs
from rsa_kernels.modal_tables.structure import tabled_model
from rsa_kernels.motion.spectrum_functions import spectrum_functions
from rsa_kernels.pipeline.inspection.models import describe_floors, describe_modes, describe_proofs
from rsa_kernels.pipeline.inspection.request import Request
from rsa_kernels.pipeline.inspection.tables import describe_table
from rsa_kernels.structures.buildings import floors_of
from rsa_kernels.studies.settings.modal_tables import read_modal_tables


def is_modal_tables(request: Request) -> bool:
    try:
        if is_etabs(request.source):
            return True
        parts = request.source.parts()
    except InputError:
        return False
    return any(own.has_heading("mode") and own.has_heading("u[xy]") for own in map(request.about, parts[:10]))


def describe(request: Request) -> Iterator[str]:
    """What cannot be used is said and passed over, since a workbook may serve for its spectrum alone."""
    source = request.source
    if not (tables := titled_tables(source)) and len(read_tables(source)) == 1:
        yield from describe_table(request)
        yield "floors: in a table of their own. For periods, mass ratios and proofs, inspect a study that names both"
        return
    yield from (f"table: {own.title}" for own in tables[:200])
    for part in (_building, _functions):
        try:
            yield from part(request)
        except InputError as error:
            yield f"not usable: {error}"


def _building(request: Request) -> Iterator[str]:
    contents, proof = read_modal_tables(request.source, None, request.case)
    plan = np.zeros(contents.centre.shape) if contents.plan is None else contents.plan
    model = tabled_model(contents, proof, plan, None, None)
    structure = model.structure
    yield "mass: " + ", ".join(f"{mass / 1e3:,.6g} t along {axis}" for axis, mass in structure.total_mass.items())
    yield from describe_modes(structure, {axis: axis for axis in structure.loads})
    yield from describe_floors(structure, floors_of(structure), None, None, " [m]", 1e-3)
    yield from ["widths: not in the tables (a study needs `plan`)"] * (model.facts["twists"] and not plan.any())
    yield from describe_proofs(model)
    yield from (f"note: {remark}" for remark in model.remarks)
    for reason in dict.fromkeys(filter(None, model.facts["too_few"].values())):
        yield f"note: the modes are too few for moving the masses: {reason}."


def _functions(request: Request) -> Iterator[str]:
    for function in spectrum_functions(request.source):
        periods, (values, _), damping = function.periods(), function.accelerations(request.unit), function.damping()
        yield (
            f"spectrum function '{function.name}': {periods.min():g} to {periods.max():g} s, "
            f"peak {values.max() / GRAVITY:.4g} g, damping {'not stated' if damping is None else f'{damping:g}'}"
        )
