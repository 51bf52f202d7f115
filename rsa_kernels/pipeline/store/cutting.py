"""Cutting the work that is left into blocks, each worth a job."""

import math
from collections.abc import Iterable
from dataclasses import asdict, dataclass, replace
from statistics import mean

from rsa_kernels._arrays import BoolArray
from rsa_kernels.dynamics.sharing import SHARED_BYTES
from rsa_kernels.pipeline.reading.axes import Axis, Column, columns_of
from rsa_kernels.pipeline.reading.checking import CheckedStudy
from rsa_kernels.pipeline.store import boxes
from rsa_kernels.pipeline.store.block_files import Work
from rsa_kernels.pipeline.store.scope import Demand, Scope
from rsa_kernels.studies.structural import keeps_modes

JOB_SECONDS = 0.8
_BLOCK_BYTES = 100e6
#: Python with Numba compiling, and the two Snakemake processes that a cluster's job runs under.
_JOB_MEGABYTES = 500
_PARSING_FACTOR, _PARSING_SECONDS = 15, 1e-7  # memory over a text file's size, and time for a byte
_MAX_BLOCKS = 5000
_CALL_SECONDS = 2e-3
_UNKNOWN_MINUTES = 60
_SOLVES_A_POINT = 5  # a nominal building, and its masses moved each way along each axis
_FILES_KEPT = 8  # structures that stay in memory once read


@dataclass(frozen=True)
class Block:
    name: str
    work: Work
    seconds: float
    megabytes: int
    minutes: int  # that a cluster is asked for


def blocks_for(
    study: CheckedStudy, key: str, missing: Iterable[tuple[BoolArray, Scope]], cores: int, block_seconds: float
) -> list[Block]:
    per_call = math.prod(axis.size for axis in study.axes if _is_batched(axis, study))
    # Cutting across the axes that change the modes, and those that are looped over, keeps solves and batches whole.
    ranks = [(_solves_matter(study) and _keeps_modes(axis), _is_batched(axis, study)) for axis in study.axes]
    order = sorted(range(len(ranks)), key=ranks.__getitem__)
    per_point, blocks = _point_seconds(study, per_call), []
    for mask, scope in missing:
        total = per_point * (points := int(mask.sum()))
        count = min(math.ceil(total / block_seconds), _MAX_BLOCKS)
        if total > 2 * _setup_seconds(study) or _is_guessed(study):
            count = cores * math.ceil(count / cores)
        limit = max(1, min(math.ceil(points / count), int(_BLOCK_BYTES / 8 / max(1, *study.sizes))))
        for group in boxes.blocks_of(mask, limit, order):
            work = Work([boxes.in_values(box, study.axes) for box in group], scope)
            blocks.append(_block(study, key, work, sum(map(boxes.size_of, group)), per_point))
    return blocks


def tile_size(study: CheckedStudy) -> int:
    """How many structures' modes a job keeps while it goes through the other settings; 0 where none are shared."""
    columns = [own for own in columns_of(study.axes) if len(own.values) > 1]
    if not study.solve[1] or not any(keeps_modes(own.dotted) for own in columns):
        return 0
    fitting = max(1, SHARED_BYTES // (_SOLVES_A_POINT * (study.solve[1] + 2000)))
    files = any(not (own.numeric or own.dotted in study.batched or keeps_modes(own.dotted)) for own in columns)
    return min(fitting, _FILES_KEPT) if files and _solves_matter(study) else fitting


def search_block(study: CheckedStudy, key: str) -> Block:
    """A search needs only the ends of the axes that it spans, and computes only what it compares."""
    search = study.search
    assert search is not None
    others = [_at(axis, search.held) for axis in study.axes if axis.name not in search.ranges]
    spanned = {column.name: column.dotted for column in columns_of(study.axes) if column.name in search.ranges}
    variable, approaches = study.layout.variables.get(search.variable), study.approaches
    if variable and approaches and "approach" in search.held and not variable.joint:
        needed = (search.held["approach"], variable.reference if search.variable.endswith("_error") else None)
        approaches = [name for name in approaches if name in needed]
    scope = replace(
        Demand.of(study).scope, approaches=approaches and sorted(set(approaches)), variables=[search.variable]
    )
    if variable and "storey" in search.held:
        scope = replace(scope, storeys=[search.held["storey"]])
    work = Work([], scope, asdict(search) | {"paths": spanned, "others": [axis.stored() for axis in others]})
    batched = set(spanned.values()) <= study.batched
    return _block(study, key, work, search.evaluations, _point_seconds(study, 20 if batched else 1))


def _at(axis: Axis, held: dict[str, object]) -> Axis:
    """The positions of an axis that a search may try."""
    kept = [axis.labels.index(held[axis.name])] if axis.name in held else range(len(axis.labels))
    columns = [
        Column(own.name, own.path, [own.values[at] for at in kept], [own.labels[at] for at in kept], own.unit)
        for own in axis.columns
    ]
    return Axis(axis.name, columns, [axis.labels[at] for at in kept])


def _block(study: CheckedStudy, key: str, work: Work, points: int, per_point: float) -> Block:
    megabytes = _JOB_MEGABYTES + max(cost.megabytes for cost in study.costs) + 3 * 8e-6 * points * max(study.sizes)
    largest = max((source.size for source in study.files.values()), default=0)
    megabytes += _PARSING_FACTOR * 1e-6 * largest
    megabytes += SHARED_BYTES / 1e6 * bool(tile_size(study))
    seconds = _setup_seconds(study) + _PARSING_SECONDS * largest + per_point * points
    minutes = max(math.ceil(2 + seconds / 20), _UNKNOWN_MINUTES * _is_guessed(study))
    return Block(work.name(key), work, seconds, int(megabytes), minutes)


def _solves_matter(study: CheckedStudy) -> bool:
    """Where they do not, as beside time histories, it is the motions that should not be split among jobs."""
    return study.solve[0] > 0.05 * study.costs[0].seconds


def _keeps_modes(axis: Axis) -> bool:
    return all(keeps_modes(column.dotted) for column in axis.columns)


def _is_guessed(study: CheckedStudy) -> bool:
    return any(cost.guessed for cost in study.costs)


def _is_batched(axis: Axis, study: CheckedStudy) -> bool:
    return all(column.dotted in study.batched for column in axis.columns)


def _point_seconds(study: CheckedStudy, per_call: int) -> float:
    reading = _PARSING_SECONDS * sum(source.size for source in study.files.values()) / math.prod(study.shape)
    return reading + mean(cost.seconds + _CALL_SECONDS / min(cost.batch, per_call) for cost in study.costs)


def _setup_seconds(study: CheckedStudy) -> float:
    return JOB_SECONDS + max(cost.setup for cost in study.costs)
