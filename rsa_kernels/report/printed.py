"""Ghafory-Ashtiany and Singh's Tables 4.2 to 4.5, shown beside a study of the very system that they are for."""

import csv
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from rsa_kernels.report import canvas
from rsa_kernels.report.results import Results

SOURCES = ("mass", "stiffness", "eccentricity", "combined")
#: By table: its title, the variable, and the location.
TABLES = {
    "4.2": ("base shear", "shear_cov", None),
    "4.3": ("base torque", "torque_cov", None),
    "4.4": ("column moment at edge_minus", "column_moment_cov", "edge_minus"),
    "4.5": ("column moment at edge_plus", "column_moment_cov", "edge_plus"),
}
_SYSTEM = {
    "kind": "cov",
    "convention": "report",
    "variation": {"mass": 0.15, "stiffness": 0.15, "eccentricity": 0.15, "damping": None},
    "structure": {
        "storeys": 5,
        "storey_frequency": 10,
        "plan": [10, 10],
        "frequency_ratio": 1.00896,
        "damping_model": "dashpots",
        "damping": 0.02,
        "torsional_dashpot_ratio": 1.634,
        "mass_scale": 1,
        "stiffness_scale": 1,
        "mass_offset_x": 0,
        "mass_offset_y": 0,
    },
    "motion": {
        "type": "kanai_tajimi",
        "terms": [
            {"intensity": 0.000139355, "ground_frequency": 13.5, "ground_damping": 0.3925},
            {"intensity": 0.000045987, "ground_frequency": 23.5, "ground_damping": 0.36},
            {"intensity": 0.000034839, "ground_frequency": 39, "ground_damping": 0.335},
        ],
    },
}


def printed_rows() -> list[dict[str, str]]:
    """CoVs in per cent, by table and e/r."""
    with Path(__file__).with_name("printed_cov.csv").open(newline="") as file:
        return list(csv.DictReader(file))


def beside_printed(results: Results, settings: dict[str, Any]) -> list[dict[str, Any]]:
    """The printed rows that this study also has, with both sets of values; none for any other system."""
    if results.axes != ("eccentricity",) or not _holds(settings, _SYSTEM):
        return []
    rows = []
    for row in printed_rows():
        _, name, location = TABLES[row["table"]]
        wanted = {
            "eccentricity": float(row["e_over_r"]),
            "approach": "complex_modes",
            "storey": 1,
            "location": location,
        }
        dims = [dim for dim in results.dims(name) if dim != "source"] if name in results.names else []
        if dims and all(wanted[dim] in results.labels[dim] for dim in dims):
            index = {dim: np.array([results.labels[dim].index(wanted[dim])]) for dim in dims}
            ours = 100 * results.take(name, index | {"source": np.arange(len(SOURCES))}).ravel()
            printed = [float(row[source]) for source in SOURCES]
            rows.append(
                {
                    "table": row["table"],
                    "eccentricity": wanted["eccentricity"],
                    "ours": ours.tolist(),
                    "printed": printed,
                }
            )
    return rows


def draw_printed(rows: list[dict[str, Any]]) -> Figure:
    tables = list(dict.fromkeys(row["table"] for row in rows))
    figure, axes = canvas.panels(
        len(tables), "CoV by complex modes, beside the tables of Ghafory-Ashtiany and Singh", ""
    )
    entries = {}
    for own, table in zip(axes, tables):
        x, ours, printed = (
            np.array([r[key] for r in rows if r["table"] == table]) for key in ("eccentricity", "ours", "printed")
        )
        for index, (source, colour) in enumerate(zip(SOURCES, (*canvas.COLOURS[:3], "black"))):
            entries[source] = own.plot(x, ours[:, index], color=colour)[0]
            own.plot(x, printed[:, index], "o", color=colour, mfc="none")
        own.set_title(f"Table {table}: {TABLES[table][0]}")
        canvas.set_scale(own, "x", x)
    canvas.label_outer(axes, "eccentricity e/r", "CoV [%]")
    canvas.legend(figure, entries | {"as printed": Line2D([], [], ls="", marker="o", color="black", mfc="none")})
    return figure


def printed_tables(rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    headings = ["e/r", *(f"{source}{which} [%]" for source in SOURCES for which in ("", ", printed"))]
    tables: dict[str, list[list[str]]] = {}
    for row in rows:
        cells = [f"{value:.2f}" for pair in zip(row["ours"], row["printed"]) for value in pair]
        tables.setdefault(row["table"], []).append([f"{row['eccentricity']:g}", *cells])
    return [
        {
            "name": f"CoV of {TABLES[table][0]}, beside Table {table}",
            "headings": headings,
            "rows": own,
            "total": len(own),
        }
        for table, own in tables.items()
    ]


def _holds(settings: Any, wanted: Any) -> bool:
    if isinstance(wanted, dict):
        return isinstance(settings, dict) and all(_holds(settings.get(key), value) for key, value in wanted.items())
    return bool(settings == wanted)
