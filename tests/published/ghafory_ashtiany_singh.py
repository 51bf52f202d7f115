from dataclasses import replace
from functools import partial

import numpy as np

from published.comparison import Comparison, Paper, Run
from rsa_kernels.report import printed

TABLE_2_1 = {
    "a": [2.25, 2.62, 3.00, 3.38, 3.75, 4.13],
    "b": [1.65, 1.73, 1.80, 1.88, 1.95, 2.03],
    "c": [1.40, 1.43, 1.46, 1.49, 1.51, 1.55],
    "d": [1.29, 1.31, 1.32, 1.34, 1.35, 1.37],
    "e": [1.65, 1.73, 1.80, 1.88, 1.95, 2.03],
    "f": [1.75, 2.13, 2.50, 2.88, 3.25, 3.63],
    "g": [1.50, 1.65, 1.80, 1.95, 2.10, 2.25],
    "h": [0.97, 1.19, 1.42, 1.65, 1.88, 2.10],
    "i": [1.02, 1.22, 1.44, 1.64, 1.84, 2.04],
}


def tables(how, tolerances, found):
    found = found.sel(approach="complex_modes", storey=1)
    for (table, (words, name, location)), tolerance in zip(printed.TABLES.items(), tolerances):
        rows = [row for row in printed.printed_rows() if row["table"] == table]
        ours = found[name].sel(location=location) if location else found[name]
        yield Comparison(
            f"Table {table} {how}: CoV of {words} [%]",
            [f"e/r {row['e_over_r']}, {source}" for row in rows for source in printed.SOURCES],
            [float(row[source]) for row in rows for source in printed.SOURCES],
            100 * ours.values.ravel(),
            absolute=tolerance,
        )


def physical(found):
    why = "The default convention is the physical one, and the tables' is not (see the method's page)"
    for own in tables("under the physical convention", [17] * 4, found):
        yield replace(own, mismatch=why)


def lowest_frequencies(found):
    lowest = found.modal_frequency.sel(eigenproblem="normal", mode=2).isel(eccentricity=0) / (2 * np.pi)
    yield Comparison(
        "Sections 4.1 and 4.3: lowest frequency along y [Hz]",
        [f"storey frequency {own:g} Hz" for own in found.storey_frequency.values],
        [0.28, 2.81, 11.40],
        lowest.values,
        relative=0.02,
        note="The text gives no e/r for them. Ours are at 0.001.",
    )


def layouts(found):
    found = found.layout_stiffness_ratio.isel(stiffness_ratio=slice(1, -1))
    yield Comparison(
        "Table 2.1: Ω² of the layouts",
        [f"{letter}, Kx/Ky {ratio:g}" for letter in TABLE_2_1 for ratio in found.stiffness_ratio.values],
        [value for row in TABLE_2_1.values() for value in row[1:-1]],
        found.values.ravel(),
        absolute=0.0125,
        note="Each row's first and last values define its letter, so only those between them are compared.",
    )


PAPER = Paper(
    "Ghafory-Ashtiany and Singh",
    "cov.md",
    matches="Tables 4.2 to 4.5 within 0.6 points, from layout i; Table 2.1",
    differs="The last 0.6 points of Tables 4.4 and 4.5; all four tables, under the physical convention",
    why="They rest on three unstated conventions, which `convention: report` switches on. The cause of the last 0.6 "
    "points is not known",
    runs=[
        Run("ghafory_ashtiany_singh", "tables_from_layout", partial(tables, "from layout i", (0.12, 0.35, 0.6, 0.6))),
        Run("ghafory_ashtiany_singh", "tables", partial(tables, "with fitted Ω and ψ", (0.04, 0.04, 0.6, 0.6))),
        Run("ghafory_ashtiany_singh", "physical", physical),
        Run("ghafory_ashtiany_singh", "layouts", layouts),
        Run("ghafory_ashtiany_singh", "stiffness", lowest_frequencies),
    ],
    fitted={
        "Ω² = 1.018 and ψ = 1.634, in the study `tables` only": "Tables 4.2 and 4.3",
        "The choice of layout i, Kx/Ky = 0.5 and a storey frequency of 10 Hz": "Tables 4.2 to 4.5, which name none",
    },
    exempt={
        "Figure 2.4, the layouts' plans": "The figure is missing from our copy; Table 2.1 stands in for it",
        "The values on the curves of Figures 4.1 to 4.28": "Likewise. The curves are drawn, but cannot be compared",
    },
)
