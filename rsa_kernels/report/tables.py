"""The few tables that the report prints. The CSV files hold the rest."""

from typing import Any

from rsa_kernels.pipeline.jobs.tables import with_unit
from rsa_kernels.report.results import Results, spread
from rsa_kernels.report.views import View

_TABLE_ROWS = 15
_MODAL = ("modal_period", "modal_damping", "effective_mass_ratio")


def view_tables(fitted: list[View]) -> list[dict[str, Any]]:
    return [_table(view) for view in fitted if view.style != "pairs"][:2]


def modes_table(results: Results) -> list[dict[str, Any]]:
    """The first modes at the middle of the grid, where a study reports them."""
    if not set(_MODAL) <= set(results.names):
        return []
    modes = results.labels["mode"]
    period, damping, share = (results.first_modes(name, results.middle, _TABLE_ROWS) for name in _MODAL)
    columns = zip(modes, period, 100 * damping, 100 * share, 100 * share.cumsum())
    rows = [[str(mode), f"{t:.4g}", *(f"{value:.1f}" for value in rest)] for mode, t, *rest in columns if t > 0]
    headings = ["mode", "period [s]", "damping [%]", "effective mass [%]", "cumulative [%]"]
    name = ": ".join(filter(None, ["modes", results.where(results.middle)]))
    return [{"name": name, "headings": headings, "rows": rows, "total": len(modes)}]


def _table(view: View) -> dict[str, Any]:
    """The numbers of a figure's first panel, thinned to a page."""
    name, results = view.figure.variable, view.results
    factor, unit = (100, "%") if view.in_per_cent else (1, results.unit(name))
    values = factor * view.values(name)[0]
    rows, columns = (spread(length, most) for length, most in zip(values.shape[::-1], (_TABLE_ROWS, 8)))
    across, curves = view.texts(2), view.texts(1)
    held = ", ".join(filter(None, [view.subtitle, f"{view.roles[0]} {view.texts(0)[0]}" if view.roles[0] else ""]))
    return {
        "name": with_unit(results.description(name), unit) + f": {held}" * bool(held),
        "headings": [" \\ ".join(filter(None, view.roles[:0:-1])), *(curves[column] or name for column in columns)],
        "rows": [
            [
                across[row],
                *(format(values[c, row], ".2f" if unit == "%" else ".4g").replace("nan", "–") for c in columns),
            ]
            for row in rows
        ],
        "total": values.shape[1],
    }
