"""Ghafory-Ashtiany and Singh's Tables 4.2 to 4.5, shown beside a study of the very system that they are for."""

import csv
from pathlib import Path
from typing import Any

import numpy as np

from rsa_kernels.report.figures import chart
from rsa_kernels.report.figures.chart import Chart, Line, Mark, Panel, Scale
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


def printed_chart(rows: list[dict[str, Any]]) -> Chart:
    panels = []
    for table in dict.fromkeys(row["table"] for row in rows):
        x, ours, printed = (
            np.array([r[key] for r in rows if r["table"] == table]) for key in ("eccentricity", "ours", "printed")
        )
        styles = list(zip((*chart.COLOURS[:3], "black"), SOURCES))
        marks: list[Mark] = [Line(x, own, *style) for own, style in zip(ours.T, styles)]
        for own, (colour, source) in zip(printed.T, styles):
            marks.append(Line(x, own, colour, "as printed" * (source == "combined"), "", "o"))
        scales = chart.scale_of("eccentricity e/r", x), Scale("CoV [%]")
        panels.append(Panel(marks, *scales, f"Table {table}: {TABLES[table][0]}"))
    title = "CoV by complex modes, beside the tables of Ghafory-Ashtiany and Singh"
    return Chart("beside_printed_tables", title, "", panels)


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
