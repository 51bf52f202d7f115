"""Published values beside ours. The tests assert these comparisons, and docs/generate.py prints them."""

import csv
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from support import EC8, RECORDS, ROOT, computed, example

from rsa_kernels import dynamics, motion, structures
from rsa_kernels.pipeline.reading.document import read_document
from rsa_kernels.report import printed

KIP, FOOT, INCH = 4448.2216152605, 0.3048, 0.0254


@dataclass
class Comparison:
    title: str
    labels: list
    published: list
    ours: list
    relative: float = 0.0
    absolute: float = 0.0
    note: str = ""


def listed(name):
    with (Path(__file__).parent / "data" / name).open() as file:
        return list(csv.DictReader(line for line in file if not line.startswith("#")))


def ghafory_ashtiany_and_singh():
    study = read_document(ROOT / "config" / "config.yaml").data["studies"]["cov_tables"]
    found = computed(study).sel(approach="complex_modes", storey=1)
    for table, (words, name, location) in printed.TABLES.items():
        rows = [row for row in printed.printed_rows() if row["table"] == table]
        ours = found[name].sel(location=location) if location else found[name]
        yield Comparison(
            f"Ghafory-Ashtiany and Singh, Table {table}: CoV of {words} [%]",
            [f"e/r {row['e_over_r']}, {source}" for row in rows for source in printed.SOURCES],
            [float(row[source]) for row in rows for source in printed.SOURCES],
            100 * ours.values.ravel(),
            absolute=0.6 if location else 0.04,
        )


def agarwal_and_gupta():
    for index, (table, tolerance) in enumerate((("3", 0.003), ("4", 0.002))):
        values = [float(row["frequency"]) for row in listed("agarwal_gupta.csv") if row["table"] == table]
        ours = computed(kind="modal_response", structure=example("agarwal_gupta", index)["structure"], motion=EC8)
        labels = [f"mode {mode}" for mode in ours.mode.values]
        yield Comparison(
            f"Agarwal and Gupta, Table {table}: frequencies [rad/s]",
            labels,
            values,
            ours.circular_frequency.values,
            tolerance,
        )


def wilson():
    rho = dynamics.cqc_correlation(np.array([13.87, 13.93, 43.99, 44.19, 54.41]), np.full(5, 0.05))
    ours = [rho[0, 1], rho[2, 4], rho[3, 4]]
    yield Comparison(
        "Wilson's five modes: CQC coefficients", ["ρ12", "ρ35", "ρ45"], [0.998, 0.180, 0.186], ours, absolute=6e-4
    )


def sdld30a():
    """The test combines modes, supports and static parts by SRSS, from our modes, loads and static rows."""
    frame = two_masses_between_supports()
    modes, found = dynamics.solve_modes(frame), frame.responses
    ordinates = np.array([[7, 12], [5, 6]]) / modes.frequency[:, None] ** 2
    modal = (found.rows @ modes.shapes)[:, :, None] * (modes.shapes.T @ frame.supports.loads) * ordinates
    peaks = np.sqrt((modal**2).sum(axis=(1, 2)) + ((found.pseudo_static * [-0.04, 0.06]) ** 2).sum(axis=1))
    labels = ["f1 [Hz]", "f2 [Hz]", "mass 1 [m]", "mass 2 [m]", "reaction 1 [N]", "reaction 2 [N]"]
    published = [2.18815, 5.30485, 0.054382, 0.0575544, 53.6769, 74.4120]
    yield Comparison("Code_Aster's test SDLD30a", labels, published, [*modes.frequency / (2 * np.pi), *peaks], 1e-5)


def two_masses_between_supports():
    from rsa_kernels.structures.matrices import SupportDof
    from rsa_kernels.structures.model import Response, Responses

    stretch = np.diff(np.eye(4), axis=0)
    stiffness = stretch.T @ np.diag([1e3, 1e3, 1e4]) @ stretch
    rows = Response("all", ("row",), np.vstack([np.eye(4)[1:3], stiffness[[0, 3]]]), "1", "", False)
    supports = {"positions": [0, 1], "support_dofs": [SupportDof(0, "y", 0), SupportDof(1, "y", 3)]}
    return structures.matrix_structure(
        np.diag([0, 10, 10, 0]), stiffness, responses=Responses((rows,), {"row": [1, 2, 3, 4]}), **supports
    )


def harwell_boeing():
    files = {"mass": str(RECORDS / "bcsstm01.mtx"), "stiffness": str(RECORDS / "bcsstk01.mtx")}
    structure = {"type": "matrices", "influence": {"y": {"first": 2, "every": 6}}} | files
    values = computed(kind="modal_response", structure=structure, motion=EC8).circular_frequency.values ** 2
    labels = ["finite modes", "ω1²", "ω2²", "ω3²"]
    yield Comparison(
        "bcsstk01 with bcsstm01", labels, [24, 27.27048548, 69.6737904, 77.52223583], [len(values), *values[:3]], 1e-9
    )


def chopra():
    record = motion.read_record(RECORDS / "elcentro_chopra.csv")
    periods = np.array([0.5, 1, 2])
    ours = (
        dynamics.response_spectrum(record.acceleration, record.time_step, periods, 0.02) * (periods / (2 * np.pi)) ** 2
    )
    yield Comparison(
        "Chopra: El Centro's Sd at 2% damping [in]",
        [f"{t:g} s" for t in periods],
        [2.67, 5.97, 7.47],
        ours / INCH,
        absolute=0.006,
    )

    frames = [("A", 90, ["1.5 ft", 0], 75), ("B", 0, [0, "10 ft"], 40), ("C", 0, [0, "-10 ft"], 40)]
    structure = {
        "type": "frame_building",
        "plan": ["30 ft", "20 ft"],
        "floors": [{"mass": "1.863 kip s^2/ft", "height": "12 ft"}],
        "frames": [{"name": n, "angle": a, "through": t, "stiffness": f"{k} kip/ft"} for n, a, t, k in frames],
    }
    found = computed(
        kind="modal_response",
        structure=structure,
        motion={"type": "record", "file": str(RECORDS / "elcentro_chopra.csv")},
    )
    found = found.sel(storey=1, location="centre", frame="B")
    units = {
        "displacement": ("in", INCH),
        "shear": ("kip", KIP),
        "torque": ("kip ft", KIP * FOOT),
        "frame_shear": ("kip", KIP),
    }
    for rules, tolerance in ((("abs", "srss", "cqc"), 0.01), (("time_history",), 0.02)):
        rows = [row for row in listed("chopra_torsion.csv") if row["approach"] in rules]
        yield Comparison(
            f"Chopra, Example 13.12: {', '.join(rules)}",
            [f"{row['approach']} {row['variable']} [{units[row['variable']][0]}]" for row in rows],
            [float(row["value"]) for row in rows],
            [found[row["variable"]].sel(approach=row["approach"]).item() / units[row["variable"]][1] for row in rows],
            tolerance,
        )


def peer():
    rows = listed("peer_el_centro.csv")
    for name in ("RSN6_IMPVALL.I_I-ELC180-hor1.AT2", "RSN6_IMPVALL.I_I-ELC270-hor2.AT2"):
        record = motion.read_record(RECORDS / name)
        periods = np.array([float(row["period"]) for row in rows])
        yield Comparison(
            f"PEER's spectrum of El Centro {record.name} [g]",
            [f"{period:g} s" for period in periods],
            [float(row[record.name]) for row in rows],
            dynamics.response_spectrum(record.acceleration, record.time_step, periods) / 9.80665,
            1e-4,
        )


def barron_and_ayala_study(**settings):
    sct = {"type": "record_psd", "file": str(RECORDS / "sct190985.txt"), "components": [1, 2], "unit": "g"}
    return {"kind": "ductility", "structure": example("barron_ayala")["structure"], "motion": sct} | settings


def barron_and_ayala():
    from rsa_kernels.methods.strength_design import code_forces
    from rsa_kernels.pipeline.reading.study_file import load_study_file

    study, rows = barron_and_ayala_study(approaches=["truncated_as_printed"]), listed("barron_ayala.csv")
    found = computed(study).isel(approach=0)
    yield Comparison(
        "Barron and Ayala: periods [s]",
        ["mode 1", "mode 2"],
        [1.2, 1.1],
        2 * np.pi / found.circular_frequency.values[:2],
        absolute=0.05,
    )

    building = load_study_file({"studies": {"s": study}}).studies[0].settings._building()
    shear = np.array([[2021, 1942, 1746, 1422, 971, 422], [1540, 1481, 1334, 1089, 746, 324]]).T
    by_code = found.strength.copy(data=1.1 * code_forces(building, shear, accidental=0))
    for column, title, ours, tolerance, note in (
        ("force", "Table 4: elastic forces [kN]", found.elastic_force / 1e3, 0.13, _FORCES),
        ("ductility", "Table 4: ductility by `truncated_as_printed`", found.ductility, 0.13, _DUCTILITY),
        ("code_force", "Table 6: design forces [kN]", by_code, 0.02, _CODE),
    ):
        own = [row for row in rows if row["frame"] in "1234" or column == "code_force"]
        own = [row for row in own if (column, row["storey"]) != ("code_force", "6")]
        yield Comparison(
            f"Barron and Ayala, {title}",
            [f"frame {row['frame']}, storey {row['storey']}" for row in own],
            [float(row[column]) for row in own],
            [ours.sel(frame=row["frame"], storey=int(row["storey"])).item() for row in own],
            tolerance,
            note=note,
        )


_FORCES = (
    "The paper does not say how it scaled the record's spectrum. Frames A to D are left out: the cross-spectrum "
    "makes them unsymmetric, which the table does not show."
)
_DUCTILITY = "Only the coefficients as printed give these values. Nonlinear time histories give half as much again."
_CODE = (
    "From Table 5's shears, with no accidental eccentricity (as in its torques) and a factor of 1.1 that we fitted. "
    "The top storey is left out: its printed centre of rigidity does not follow from its printed stiffnesses."
)
WITHOUT_RECORDS = (ghafory_ashtiany_and_singh, agarwal_and_gupta, wilson, sdld30a)
WITH_RECORDS = (harwell_boeing, chopra, peer, barron_and_ayala)
