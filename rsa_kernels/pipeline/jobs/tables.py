"""CSV tables of a dataset, written a slab at a time."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from rsa_kernels._arrays import FloatArray, IntArray
from rsa_kernels.pipeline.jobs import netcdf
from rsa_kernels.pipeline.jobs.numerals import GAP, formatted, nine_digits, padded
from rsa_kernels.pipeline.jobs.slabs import slabs
from rsa_kernels.pipeline.jobs.task import read_task
from rsa_kernels.pipeline.store.folder import Store
from rsa_kernels.studies.contract import Status, WideTable
from rsa_kernels.studies.registry import KINDS

# A variable with one of these endings shares its namesake's table if they have the same rows.
_COMPANIONS = ("_error", "_standard_error", "_lower", "_upper")
_BYTES_AT_ONCE = 500_000  # to stay in the processor's cache


@dataclass(frozen=True)
class Sheet:
    """One table: variables side by side, each spread over the labels of the dimension `across` if it has it."""

    name: str
    variables: list[Any]
    across: str
    select: dict[str, int]
    per_cent: bool = False

    @property
    def dims(self) -> list[str]:
        return [dim for dim in self.variables[0].dimensions if dim != self.across and dim not in self.select]

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(self.variables[0].shape[self.variables[0].dimensions.index(dim)] for dim in self.dims)


def tabulate_study(store: Store, study: str) -> None:
    task = read_task(store, study)
    versions, files, skipped = task["versions"], {}, []
    folder = store.product(study, "tables", versions["tables"])
    folder.mkdir(parents=True, exist_ok=True)
    with netcdf.reading(store.product(study, "data", versions["data"]) / "data.nc") as dataset:
        for sheet in sheets(dataset, KINDS[dataset.kind].TABLES):
            if math.prod(sheet.shape) > task["shown"]["max_table_rows"]:
                skipped.append(sheet.name)
                continue
            write_sheet(folder / f"{sheet.name}.csv", dataset, sheet)
            files[f"{sheet.name}.csv"] = f"{task['name']}/tables/{sheet.name}.csv"
        if names := netcdf.search_names(dataset):
            write_search(folder / "search_value.csv", dataset, names)
            files["search_value.csv"] = f"{task['name']}/tables/search_value.csv"
    store.publish(study, "tables", versions["tables"], files, skipped=skipped)


def sheets(dataset: Any, wide: tuple[WideTable, ...]) -> Iterator[Sheet]:
    for table in wide:
        if table.variable in dataset.variables:
            labels = {dim: netcdf.labels_of(dataset, dim) for dim in table.select if dim in dataset.dimensions}
            if all(table.select[dim] in own for dim, own in labels.items()):
                variable = dataset[table.variable]
                select = {
                    dim: own.index(table.select[dim]) for dim, own in labels.items() if dim in variable.dimensions
                }
                yield Sheet(table.name, [variable], table.columns, select, True)
    names = netcdf.result_names(dataset)
    while names:
        sheet = Sheet(names[0], [dataset[names.pop(0)]], "approach", {})
        for name in (sheet.name + ending for ending in _COMPANIONS):
            if name in names and Sheet(name, [dataset[name]], "approach", {}).dims == sheet.dims:
                sheet.variables.append(dataset[name])
                names.remove(name)
        yield sheet


def text_cell(value: Any) -> str:
    """A label as a cell. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    if not isinstance(value, str):
        return "" if math.isnan(value) else f"{value:.12g}"
    text = f"'{value}" if re.match(r"\s*[-+=@]|[\t\r]", value) else value
    return '"' + text.replace('"', '""') + '"' if re.search(r'[",;\t\r\n]', text) else text


def with_unit(name: str, unit: str) -> str:
    return f"{name} [{unit}]" if unit not in ("", "1") else name


def write_sheet(path: Path, dataset: Any, sheet: Sheet) -> None:
    columns = [[dim, *netcdf.coordinates_along(dataset, dim)] for dim in sheet.dims]
    labels = [padded(_label_cells(dataset, names)) for names in columns]
    headings = [with_unit(name, getattr(dataset[name], "units", "")) for names in columns for name in names]
    leading = len(headings)
    for variable in sheet.variables:
        names = [variable.name]
        if sheet.across in variable.dimensions:
            prefix = "" if sheet.per_cent else f"{variable.name} "
            names = [f"{prefix}{label}" for label in netcdf.labels_of(dataset, sheet.across)]
        headings += [with_unit(name, "%" if sheet.per_cent else variable.units) for name in names]
    count, status = len(headings) - leading, dataset["status"]
    flagged = list(status.dimensions) == sheet.dims[: status.ndim]
    endings = padded(f",{own.name}\n" if flagged else "\n" for own in Status)
    step = max(1, _BYTES_AT_ONCE // (24 * count + sum(own.shape[1] for own in (*labels, endings))))
    with path.open("wb") as file:
        file.write((",".join(map(text_cell, headings + ["status"] * flagged)) + "\n").encode())
        for slab in slabs(sheet.shape, count):
            place = dict(zip(sheet.dims, slab)) | sheet.select
            values = np.hstack([_columns(variable, place, sheet.across) for variable in sheet.variables])
            codes = np.ravel(status[slab[: status.ndim] or ...]) if flagged else np.zeros(1, int)
            codes, own = np.repeat(codes, len(values) // len(codes)), [a[part] for a, part in zip(labels, slab)]
            for start in range(0, len(values), step):
                rows = np.arange(start, min(start + step, len(values)))
                file.write(_lines(own, rows, values[rows], endings[codes[rows]], sheet.per_cent))


def _lines(labels: list[IntArray], rows: IntArray, values: FloatArray, endings: IntArray, per_cent: bool) -> bytes:
    """Some rows of a slab. `labels` and `endings` are padded cells."""
    numbers = formatted(100 * values.ravel(), ".3f") if per_cent else nine_digits(values.ravel().astype(float))
    places = np.unravel_index(rows, [len(own) for own in labels]) if labels else ()
    cells = [*(own.take(at, axis=0) for own, at in zip(labels, places)), numbers.reshape(len(rows), -1), endings]
    return np.hstack(cells)[:, 1:].tobytes().translate(None, GAP)  # Each cell starts with a comma.


def _label_cells(dataset: Any, names: list[str]) -> list[str]:
    """For each label of a dimension, the cells of its coordinates with their commas."""
    return ["".join("," + text_cell(own) for own in row) for row in zip(*(netcdf.labels_of(dataset, n) for n in names))]


def write_search(path: Path, dataset: Any, names: list[str]) -> None:
    headings = [with_unit(name, getattr(dataset[name], "units", "")) for name in names]
    rows = (headings, [np.asarray(dataset[name][...]).item() for name in names])
    path.write_text("".join(",".join(map(text_cell, row)) + "\n" for row in rows), encoding="utf-8")


def _columns(variable: Any, place: dict[str, Any], across: str) -> Any:
    """(row, column) values of one variable."""
    values = np.asarray(variable[tuple(place.get(dim, slice(None)) for dim in variable.dimensions) or ...])
    kept = [dim for dim in variable.dimensions if not isinstance(place.get(dim), int)]
    if across not in kept:
        return values.reshape(-1, 1)
    return np.moveaxis(values, kept.index(across), -1).reshape(-1, values.shape[kept.index(across)])
