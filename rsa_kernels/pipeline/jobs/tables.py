"""CSV tables of a dataset, written a slab at a time."""

import itertools
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from rsa_kernels.pipeline.jobs import netcdf
from rsa_kernels.pipeline.jobs.slabs import slabs
from rsa_kernels.pipeline.jobs.task import read_task
from rsa_kernels.pipeline.store.folder import Store
from rsa_kernels.studies.contract import Status, WideTable
from rsa_kernels.studies.registry import KINDS

# A variable with one of these endings shares its namesake's table if they have the same rows.
_COMPANIONS = ("_error", "_standard_error", "_lower", "_upper")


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
    labels = [_label_cells(dataset, names) for names in columns]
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
    number = "%.3f" if sheet.per_cent else "%.9g"
    endings = [f",{own.name}\n" if flagged else "\n" for own in Status]
    with path.open("w", encoding="utf-8", newline="") as file:
        file.write(",".join(map(text_cell, headings + ["status"] * flagged)) + "\n")
        for slab in slabs(sheet.shape, count):
            place = dict(zip(sheet.dims, slab)) | sheet.select
            values = np.hstack([_columns(variable, place, sheet.across) for variable in sheet.variables])
            codes = np.ravel(status[slab[: status.ndim] or ...]) if flagged else np.zeros(1, int)
            # One format call for the whole slab is several times faster than one for each row.
            numbers = ((",".join([number] * count) + "\n") * len(values)) % tuple(
                (values * (100 if sheet.per_cent else 1)).ravel().tolist()
            )
            starts = map("".join, itertools.product(*(own[part] for own, part in zip(labels, slab))))
            ends = map(endings.__getitem__, np.repeat(codes, len(values) // len(codes)).tolist())
            file.write(
                "".join(itertools.chain.from_iterable(zip(starts, numbers.replace("nan", "").split("\n"), ends)))
            )


def _label_cells(dataset: Any, names: list[str]) -> list[str]:
    """For each label of a dimension, the cells of its coordinates with their commas."""
    return ["".join(text_cell(own) + "," for own in row) for row in zip(*(netcdf.labels_of(dataset, n) for n in names))]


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
