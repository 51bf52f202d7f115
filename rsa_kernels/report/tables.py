"""The few tables that the report prints. The CSV files hold the rest."""

from typing import Any

import numpy as np

from rsa_kernels.report.figures.headline import ranking
from rsa_kernels.report.figures.views import View
from rsa_kernels.report.findings import roles
from rsa_kernels.report.findings.study import Findings
from rsa_kernels.report.findings.verdicts import Miss, Verdict, worst_of
from rsa_kernels.report.modes import BuildingModes
from rsa_kernels.report.results import CASE, DRAW, spread
from rsa_kernels.report.words import names
from rsa_kernels.report.words.quantities import PER_CENT, number, share, signed
from rsa_kernels.report.words.voice import Voice

Table = dict[str, Any]
_TABLE_ROWS, _MOST_CASES, _MOST_VERDICTS = 15, 25, 300
_MODAL = ("modal_period", "modal_damping", "effective_mass_ratio")


def table(name: str, headings: list[str], rows: list[list[str]], total: int = 0, **more: Any) -> list[Table]:
    """One table, or none if it has no rows. `unsafe` marks rows, and `words` counts the columns of text in front."""
    return [{"name": name, "headings": headings, "rows": rows, "total": total or len(rows)} | more] * bool(rows)


def verdict_tables(found: Findings, voice: Voice) -> tuple[list[Table], list[Table]]:
    """The errors of each shortcut in the main responses; and apart from them, the rest."""
    results, lead = found.results, found.lead
    if not lead:
        return [], []
    first = list(dict.fromkeys([lead.verdict.approach, *(own.approach for own in found.verdicts)]))
    verdicts = sorted(
        found.verdicts, key=lambda v: (first.index(v.approach), roles.rank(results, v.response), v.span[0])
    )
    main = [own for own in verdicts if own.approach == first[0]][:8]
    main += [v for v in verdicts if v not in main and lead.verdict.response in (v.response, "correction")]
    within = f"within {PER_CENT(found.tolerance)}"
    headings = ["shortcut", "response", "most too low", "most too high", f"all {within}"]
    if checked := lead.verdict.approach in roles.CHECKS:
        headings[:4] = "approach", "response", "most below", "most above"

    def of(name: str, own: list[Verdict]) -> list[Table]:
        rows = [_verdict_row(found, voice, verdict) for verdict in own[:_MOST_VERDICTS]]
        return table(name, headings, rows, len(own), words=5, unsafe=[v.unsafe(found.tolerance) for v in own])

    return of(
        f"{'Differences from' if checked else 'Errors against'} {voice.reference(lead.verdict.response)}", main
    ), of("The other errors", [v for v in verdicts if v not in main])


def _verdict_row(found: Findings, voice: Voice, own: Verdict) -> list[str]:
    """In each cell, what follows the first line is set in small type."""

    def cell(miss: Miss | None, sign: int) -> str:
        lines = ["none"]
        if miss and sign * miss.error >= 5e-5:
            lines = [f"{signed(miss.error)}, {voice.pair(own.response, miss)}"]
            lines += [voice.where(miss.place, brief=True)] * (abs(miss.error) > found.tolerance)
            lines += ["within the sampling noise"] * miss.noise
        if own.slight and sign * own.slight.error > max(0, sign * (miss.error if miss else 0)) + 0.005:
            lines.append(f"{signed(own.slight.error)} where it is negligible ({voice.pair(own.response, own.slight)})")
        return "\n".join(filter(None, lines))

    safe, results = found.safe[own.response, own.approach], found.results
    where = ["nowhere" if results.status.size > 1 else "no"]
    if safe.whole:
        bounds = voice.bounds(safe.whole)
        where = [bounds or ("everywhere" if results.status.size > 1 else "yes")]
        where += [f"{share(safe.whole.share)} of the {voice.point}s"] * bool(bounds) + ["grid too coarse"] * safe.coarse
    where += [f"no value at {names.counted(own.undefined, 'point')}"] * bool(own.undefined)
    where += [f"no reference at {names.counted(own.unchecked, 'point')}"] * bool(own.unchecked)
    response = "total " * ("part" in own.held) + names.response(own.response)
    if (reference := voice.reference(own.response)) != (found.lead and voice.reference(found.lead.verdict.response)):
        response += f"\nagainst {reference}"
    response += "\nmostly the ground's own movement, which strains nothing" * roles.moves_with_ground(
        results, own.response
    )
    shortcut = voice.value(
        "approach", own.approach
    ) + "\nno shortcut: where it is higher, the reference falls short" * (own.approach in roles.CHECKS)
    return [shortcut, response, cell(own.low, -1), cell(own.high, 1), "\n".join(where)]


def range_table(found: Findings, voice: Voice) -> list[Table]:
    results, rows = found.results, []
    for name, own in list(found.extents.items())[:_MOST_VERDICTS]:
        by = voice.label("approach", results.best_approach(name)) if "approach" in results.dims(name) else ""
        unit = voice.unit(name)
        rows.append([names.response(name), by, unit(own.low), unit(own.high), voice.where(own.place, brief=True)])
    return table("Range of the results", ["result", "by", "least", "largest", "where it is largest"], rows, words=5)


def case_table(found: Findings, voice: Voice) -> list[Table]:
    """Cases from the worst error, or without errors from the largest value. Those that failed come first."""
    results, lead, main = found.results, found.lead, found.main
    if CASE not in results.axes or not main:
        return []

    def by_case(values: Any) -> Any:
        arranged = np.moveaxis(values.reshape(results.status.shape), results.axes.index(CASE), 0)
        return arranged.reshape(len(arranged), -1)

    points, failed = by_case(np.arange(results.status.size)), by_case(results.status != 0).sum(axis=1)
    peaks = {name: np.fmax.reduce(np.abs(by_case(own.peaks)), axis=1) for name, own in found.extents.items()}
    shown = list(dict.fromkeys([main.name, *(name for name in ("drift", "shear") if name in peaks)]))
    headings = [CASE, *(voice.unit(name).titled(f"largest {names.response(name)}") for name in shown)]
    order, name = np.argsort(-peaks[main.name]), f"Cases by their largest {names.response(main.name)}"
    if lead:
        errors = by_case(lead.worst[lead.verdict.approach])
        worst = worst_of(np.fmin.reduce(errors, axis=1), np.fmax.reduce(errors, axis=1), found.tolerance)
        order, headings[1:1] = ranking(worst, found.tolerance), ["worst error", "where"]
        name = f"Cases by the worst error in {names.response(main.name)}, by {voice.approach(lead.verdict.approach)}"
    lost = order[failed[order] == points.shape[1]][: _MOST_CASES // 5]
    order, rows = np.r_[order[failed[order] < points.shape[1]][: _MOST_CASES - len(lost)], lost], []
    for case in order:
        row = [voice.label(CASE, case) + f"\nno result at {names.counted(failed[case], 'point')}" * bool(failed[case])]
        if lead:
            miss = lead.judge.at_point(lead.verdict, int(points[case, np.argmax(errors[case] == worst[case])]))
            place = {dim: at for dim, at in miss.place.items() if dim != CASE} if miss else {}
            row += [
                f"{signed(miss.error)}, {voice.pair(main.name, miss)}" if miss else "–",
                voice.where(place, brief=True),
            ]
        rows.append(row + [number(voice.unit(own).factor * float(peaks[own][case])) for own in shown])
    unsafe = (roles.unsafe_sign(lead.verdict.approach) * worst[order] > found.tolerance).tolist() if lead else []
    return table(name, headings, rows, len(points), words=3 if lead else 1, unsafe=unsafe)


def statistics_table(found: Findings, voice: Voice) -> list[Table]:
    """Each result where it is largest, and the leading error where it is worst."""
    results, rows = found.results, []
    if DRAW not in results.axes:
        return []
    places = {name: own.place | {"approach": results.best_approach(name)} for name, own in found.extents.items()}
    if found.lead:
        places = {f"{found.lead.verdict.response}_error": found.worst_place(found.lead.verdict.response)} | places
    wanted = {"mean": "mean", "std": "standard deviation", "p05": "5%", "p50": "median", "p95": "95%"}
    for name, place in list(places.items())[:_TABLE_ROWS]:
        if f"{name}_statistics" in results.names:
            unit, kept = voice.unit(name), [results.labels["statistic"].index(own) for own in wanted]
            values, errors = (
                unit.factor * results.at(f"{name}_statistics{end}", place, "statistic")[kept]
                for end in ("", "_standard_error")
            )
            words = (
                f"error in {names.response(name.removesuffix('_error'))}"
                if results.is_error(name)
                else names.response(name)
            )
            held = voice.where(
                {dim: at for dim, at in place.items() if dim != DRAW and dim in results.dims(name)}, brief=True
            )
            known = ~np.isnan(results.at(name, place, DRAW))
            held = ", ".join(filter(None, [held, f"from {known.sum():,} of {known.size:,} draws" * (not known.all())]))
            cells = [f"{number(value)}\n± {number(float(f'{error:.2g}'))}" for value, error in zip(values, errors)]
            rows.append([f"{unit.titled(words)}\n{held}".strip(), *cells])
    return table(
        "Statistics of the draws that have a result, with their sampling errors", ["result", *wanted.values()], rows
    )


def modes_table(voice: Voice, modes: BuildingModes | None) -> list[Table]:
    """A building's own modes; or those at the middle of the grid, where a study reports them."""
    results = voice.results
    if modes:
        ratios = [100 * own for ratio in modes.mass_ratios.values() for own in (ratio, ratio.cumsum())]
        headings = [f"{words} {axis} [%]" for axis in modes.mass_ratios for words in ("mass along", "sum along")]
        rows = [
            [str(at), number(t), *(f"{v:.1f}" for v in own)]
            for at, (t, *own) in enumerate(zip(modes.periods, *ratios), 1)
        ]
        return table("Modes", ["mode", "T [s]", *headings], rows, modes.total)
    if not set(_MODAL) <= set(results.names):
        return []
    period, damping, mass = (results.at(name, results.middle, "mode")[:_TABLE_ROWS] for name in _MODAL)
    columns = zip(results.labels["mode"], period, 100 * damping, 100 * mass, 100 * mass.cumsum())
    rows = [[str(mode), number(t), *(f"{value:.1f}" for value in rest)] for mode, t, *rest in columns if t > 0]
    name = ": ".join(filter(None, ["Modes", voice.where(results.middle)]))
    return table(name, ["mode", "T [s]", "damping [%]", "mass [%]", "sum [%]"], rows, len(results.labels["mode"]))


def view_tables(fitted: list[View]) -> list[Table]:
    return [own for view in [view for view in fitted if view.style != "pairs"][:2] for own in _view_table(view)]


def _view_table(view: View) -> list[Table]:
    """The numbers of a figure's first panel, thinned to a page."""
    name, voice = view.figure.variable, view.voice
    values = voice.unit(name).factor * view.values(name)[0]
    rows, columns = (spread(length, most) for length, most in zip(values.shape[::-1], (_TABLE_ROWS, 8)))
    across, curves = view.texts(2), view.texts(1)
    held = ", ".join(
        filter(None, [view.subtitle, voice.named(view.roles[0], view.texts(0)[0]) if view.roles[0] else ""])
    )
    corner = " \\ ".join(voice.name(dim) for dim in view.roles[:0:-1] if dim)
    title = voice.unit(name).titled(names.capital(view.results.description(name))) + f": {held}" * bool(held)
    cells = [
        [across[row], *(number(round(value, 2) if view.is_error else value) for value in values[columns, row])]
        for row in rows
    ]
    return table(
        title, [corner, *(curves[column] or names.response(name) for column in columns)], cells, values.shape[1]
    )
