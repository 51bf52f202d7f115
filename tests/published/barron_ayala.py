import numpy as np

from published.comparison import Comparison, Paper, Run, listed

#: Table 5, from the lowest storey: kN, m and kN m.
SHEARS = {"x": [2021, 1942, 1746, 1422, 971, 422], "y": [1540, 1481, 1334, 1089, 746, 324]}
CENTRES = [-4.5, -4.3, -3.9, -3.8, -3.4, -1.7]
TORQUES = {"smaller": [6877, 6396, 5199, 4179, 2521, 549], "larger": [10310, 9594, 7809, 6269, 3777, 824]}
STOREYS = [f"storey {storey}" for storey in range(1, 7)]


def by_frame(title, column, ours, tolerance, frames="1234ABCD", storeys="123456", **words):
    rows = [row for row in listed("barron_ayala.csv") if row["frame"] in frames and row["storey"] in storeys]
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
    scaled = "Table 6, which we match, is 1.1 times what Table 5 gives"
    top = "Table 3's stiffnesses put the top storey's centre of rigidity at −2.1 m, and Table 5 at −1.7 m"
    for axis, shears in SHEARS.items():
        ours = found.design_shear.sel(shaking=axis).values / 1e3
        yield Comparison(f"Table 5: shears along {axis} [kN]", STOREYS, shears, ours, 0.12, mismatch=scaled)
    ours = found.centre_of_rigidity.sel(axis="x").values
    title, edge = "Table 5: the lowest centre of rigidity [m]", "Ours, −4.4498 m, just rounds to −4.4 m"
    yield Comparison(title, STOREYS[:1], CENTRES[:1], ours[:1], absolute=0.051, mismatch=edge)
    yield Comparison("Table 5: centres of rigidity [m]", STOREYS[1:5], CENTRES[1:5], ours[1:5], absolute=0.05)
    yield Comparison("Table 5: the top centre of rigidity [m]", STOREYS[5:], CENTRES[5:], ours[5:], 0.25, mismatch=top)
    for (case, torques), name in zip(TORQUES.items(), ("M1", "M2")):
        ours = found.design_torque.sel(shaking="y", design_eccentricity=case).values / 1e3
        why = f"{scaled}; the top storey has another centre of rigidity too"
        yield Comparison(f"Table 5: torques {name} [kN m]", STOREYS, torques, ours, 0.39, mismatch=why)
    forces = found.design_force / 1e3
    yield by_frame("Table 6: design forces in storeys 1 to 5 [kN]", "code_force", forces, 0.008, storeys="12345")
    yield by_frame("Table 6: design forces in storey 6 [kN]", "code_force", forces, 0.12, storeys="6", mismatch=top)
    why = (
        "Ours gather in the lowest storeys far more. The paper states neither these strengths nor the post-yield ratio"
    )
    ours = found.ductility.sel(approach="truncated_as_printed")
    yield by_frame("Table 6: ductility by `truncated_as_printed`", "code_ductility", ours, 1.3, mismatch=why)


PAPER = Paper(
    "Barron and Ayala",
    "ductility.md",
    matches="The periods; the centres of rigidity of storeys 2 to 5; below the top, Table 6's forces within 0.8%",
    differs="Table 4's forces; Table 5's shears and torques (ours are 10% higher); the ductilities of Tables 4 and 6",
    why="The spectrum's scaling and the post-yield ratio are not stated, Tables 5 and 6 differ by a factor of 1.1, "
    "and equation 33 is misprinted",
    runs=[
        Run("barron_ayala_sct", "equal_ductility", equal_ductility),
        Run("barron_ayala_sct", "code_design", code_design),
    ],
    fitted={
        "A plan of 12 m square, with frames at ±2 and ±6 m": "The periods and the centres of rigidity",
        "A post-yield ratio of 0.1": "Table 4's ductilities",
    },
    exempt={
        "Table 3 from the sections of Table 1": "The frames' model is not described in full, so Table 3 is the input",
        "The values in Figures 4 to 7": "They are not tabulated",
    },
)
