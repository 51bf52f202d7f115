import numpy as np

from published.comparison import Comparison, Paper, Run, listed


def by_frame(title, column, ours, tolerance, frames="1234ABCD", **words):
    rows = [row for row in listed("barron_ayala.csv") if row["frame"] in frames]
    return Comparison(
        title,
        [f"frame {row['frame']}, storey {row['storey']}" for row in rows],
        [float(row[column]) for row in rows],
        [ours.sel(frame=row["frame"], storey=int(row["storey"])).item() for row in rows],
        tolerance,
        **words,
    )


def equal_ductility(found):
    periods = 2 * np.pi / found.circular_frequency.values[:2]
    yield Comparison("Periods [s]", ["mode 1", "mode 2"], [1.2, 1.1], periods, absolute=0.05)
    for frames, tolerance, why in (
        ("1234", 0.13, "The paper does not say how it scaled the record's spectrum"),
        ("ABCD", 0.3, "The cross-spectrum makes these frames unsymmetric, which the table does not show"),
    ):
        title = f"Table 4: elastic forces in frames {frames[0]} to {frames[-1]} [kN]"
        yield by_frame(title, "force", found.elastic_force / 1e3, tolerance, frames, mismatch=why)
    for approach, tolerance, why in (
        ("truncated_as_printed", 0.21, "The forces differ, and the post-yield ratio is not stated"),
        ("truncated", 0.4, "Equation 33 has a factor of 3 that does not belong, and this approach drops it"),
    ):
        ours = found.ductility.sel(approach=approach)
        yield by_frame(f"Table 4: ductility by `{approach}`", "ductility", ours, tolerance, mismatch=why)


def code_design(found):
    why = "The paper takes its shears from two modes, and its torques without the accidental eccentricity"
    yield by_frame("Table 6: design forces [kN]", "code_force", found.strength / 1e3, 0.54, mismatch=why)


PAPER = Paper(
    "Barron and Ayala",
    "ductility.md",
    matches="The periods",
    differs="The forces and ductilities of Table 4, and the forces of Table 6",
    why="The scaling of the spectrum is not stated, and equation 33 is misprinted",
    runs=[
        Run("barron_ayala_sct", "equal_ductility", equal_ductility),
        Run("barron_ayala_sct", "code_design", code_design),
    ],
    fitted={
        "A plan of 12 m square, with frames at ±2 and ±6 m": "The periods and the centres of rigidity",
        "A post-yield ratio of 0.1": "Table 4's ductilities",
    },
)
