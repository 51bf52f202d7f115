"""Values from outside the five papers, quoted at second hand."""

from functools import partial

from published.comparison import Comparison, Paper, Run, listed

KIP, FOOT, INCH = 4448.2216152605, 0.3048, 0.0254
UNITS = {
    "displacement": ("in", INCH),
    "shear": ("kip", KIP),
    "torque": ("kip ft", KIP * FOOT),
    "frame_shear": ("kip", KIP),
}


def chopra_spectrum(found):
    labels = [f"{period:g} s" for period in found.period.values]
    ours = found.sd.values.ravel() / INCH
    yield Comparison("Chopra: El Centro's Sd at 2% damping [in]", labels, [2.67, 5.97, 7.47], ours, absolute=0.006)


def chopra_torsion(found):
    found = found.sel(storey=1, location="centre", frame="B")
    for rules, tolerance in ((("abs", "srss", "cqc"), 0.01), (("time_history",), 0.02)):
        rows = [row for row in listed("chopra_torsion.csv") if row["approach"] in rules]
        yield Comparison(
            f"Chopra, Example 13.12: {', '.join(rules)}",
            [f"{row['approach']} {row['variable']} [{UNITS[row['variable']][0]}]" for row in rows],
            [float(row["value"]) for row in rows],
            [found[row["variable"]].sel(approach=row["approach"]).item() / UNITS[row["variable"]][1] for row in rows],
            tolerance,
        )


def peer(component, found):
    rows = listed("peer_el_centro.csv")
    yield Comparison(
        f"PEER's spectrum of El Centro {component} [g]",
        [f"{row['period']} s" for row in rows],
        [float(row[component]) for row in rows],
        found.psa.sel(period=[float(row["period"]) for row in rows]).values.ravel() / 9.80665,
        1e-4,
    )


PAPER = Paper(
    "Chopra and PEER, at second hand",
    "modal-response.md",
    matches="Spectra of El Centro, and Chopra's Example 13.12 within 2%",
    differs="Nothing",
    why="",
    runs=[
        Run("chopra", "spectrum", chopra_spectrum),
        Run("chopra", "torsion", chopra_torsion),
        *(Run("peer_spectra", f"el_centro_{component}", partial(peer, component)) for component in ("180", "270")),
    ],
)
