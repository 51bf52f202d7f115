"""Spectra, storeys, coherency and other tables in words."""

from collections.abc import Iterator

import numpy as np

from rsa_kernels._arrays import GRAVITY
from rsa_kernels.dynamics.modes import solve_modes
from rsa_kernels.errors import InputError
from rsa_kernels.inputs.tables import read_tables
from rsa_kernels.motion.coherency_files import read_coherency
from rsa_kernels.motion.records.reading import parse_record
from rsa_kernels.motion.spectrum_files import parse_spectrum
from rsa_kernels.pipeline.inspection.request import Request
from rsa_kernels.structures.buildings import floors_of
from rsa_kernels.structures.storey_files import read_storey_building
from rsa_kernels.studies.settings.structure import MAX_STOREYS


def is_coherency(request: Request) -> bool:
    return request.has_heading("coherenc[ey]")


def is_diaphragms(request: Request) -> bool:
    return _has_storeys(request) and request.has_heading("(?:dof)?(?:rotation|rot|rz|theta|θ)(?:dof)?")


def is_storeys(request: Request) -> bool:
    return _has_storeys(request) and request.has_heading(r"k[xy]?|\w*stiffness\w*")


def _has_storeys(request: Request) -> bool:
    return request.has_heading("(?:store?ys?|stories|level|floor)(?:no|number|name)?|elevation")


def is_spectrum(request: Request) -> bool:
    if request.abscissa or request.column or request.has_heading(r"period\w*|freq\w*|omega|p?sa[a-z]?|s[ed]|imt"):
        return True
    try:
        return bool(request.tables) and parse_record(request.head).channels[0].quantity == "a spectrum"
    except InputError as error:
        return "spectrum" in str(error).removeprefix(request.source.name)


def describe_table(request: Request) -> Iterator[str]:
    for number, table in enumerate(tables := read_tables(request.source), 1):
        yield from [f"table {number}:"] * (len(tables) > 1)
        yield from ("  " * (len(tables) > 1) + line for line in table.describe())


def describe_spectrum(request: Request) -> Iterator[str]:
    yield from describe_table(request)
    column = int(request.column) if request.column and request.column.isdecimal() else request.column
    try:
        found, stated = parse_spectrum(request.source, request.unit, request.abscissa, column), True
    except InputError as error:
        if request.unit or "`unit`" not in str(error):
            raise
        found, stated = parse_spectrum(request.source, "m/s^2", request.abscissa, column), False
    peak, at = found.accelerations.max(), found.periods[found.accelerations.argmax()]
    yield f"periods: {len(found.periods)}, from {found.periods[0]:g} to {found.periods[-1]:g} s"
    yield from ["unit: not stated (a study needs `unit`)"] * (not stated)
    yield f"peak: {peak:.6g} {f'm/s^2 ({peak / GRAVITY:.4g} g)' if stated else 'in that unit'} at {at:g} s"
    yield f"damping: {'not stated' if found.damping is None else f'{found.damping:g}'}"
    yield from (f"note: {remark}" for remark in found.remarks)


def describe_storeys(request: Request) -> Iterator[str]:
    yield from describe_table(request)
    building, remarks = read_storey_building(request.source, MAX_STOREYS)
    floors = floors_of(building)
    masses = building.mass.diagonal()[floors.dofs[floors.axes[0]]]
    names = f", from '{floors.names[0]}' up to '{floors.names[-1]}'" if floors.names else ""
    yield f"storeys: {len(masses)}{names}"
    yield f"height: {floors.height.sum():.6g} m"
    yield f"mass: {masses.sum() / 1000:.6g} t, of which {masses[0] / 1000:.6g} t on the lowest floor"
    yield f"longest periods: {', '.join(f'{2 * np.pi / own:.3g}' for own in solve_modes(building).frequency[:3])} s"
    yield from (f"note: {remark}" for remark in remarks)


def describe_coherency(request: Request) -> Iterator[str]:
    yield from describe_table(request)
    found = read_coherency(request.source)
    hertz = found.frequencies / (2 * np.pi)
    yield f"distances: up to {found.distances[-1]:g} m"
    yield f"frequencies: {len(hertz)}, from {hertz[0]:g} to {hertz[-1]:g} Hz"
    yield f"coherency: from {found.values.min():g} to {found.values.max():g}"
