from functools import partial

from published.comparison import Comparison, Paper, Run, listed


def frequencies(table, tolerance, found):
    yield Comparison(
        f"Table {table}: frequencies [rad/s]",
        [f"mode {mode}" for mode in found.mode.values],
        [float(row["frequency"]) for row in listed("agarwal_gupta.csv") if row["table"] == table],
        found.circular_frequency.values,
        tolerance,
    )


def held(found, figure, response, known=0.0, why=""):
    """The paper's figures have no numbers; its text says that the time history lies between the bounds."""
    own = found.sel(approach="agarwal_gupta", order=1, location="centre")
    return Comparison(
        f"Figure {figure}: true peak {response.replace('_', ' ')} over the nearer bound, or 1 between them",
        [f"storey {storey}" for storey in own.storey.values],
        [1] * own.storey.size,
        1 + own[f"{response}_beyond_bounds"].values,
        known or 1e-3,
        mismatch=why,
    )


def seven_el_centro(found):
    yield Comparison("El Centro's strong duration [s]", ["T"], [24.44], [found.strong_duration.item()], absolute=0.03)
    why = "The true peak lies above the 95% bound, where the paper has it inside"
    yield held(found, 7, "displacement", 0.08, why)
    yield held(found, 11, "shear", 0.19, why)
    yield held(found, 12, "overturning_moment", 0.19, why)
    yield held(found, 12, "torque", 0.04, why)


def fifteen_el_centro(found):
    yield held(found, 8, "displacement")


def seven_sct(found):
    why = "The true peak lies above the 95% bound; the record stands in for the paper's synthetic motion"
    yield held(found, 9, "displacement", 0.19, why)


def fifteen_sct(found):
    yield held(found, 10, "displacement")


PAPER = Paper(
    "Agarwal and Gupta",
    "ordered-peaks.md",
    matches="The frequencies of Tables 3 and 4 within 0.3%; El Centro's duration; the taller building's bounds",
    differs="Table 4, from Table 2 as printed; the lower building's bounds, which true peaks exceed by up to 18%",
    why="Table 2 has a misprint, and its top storey is about twice too stiff. The bounds allow for the scatter of "
    "peaks, but not for the error in the rms",
    runs=[
        Run("agarwal_gupta", "seven_storeys", partial(frequencies, "3", 0.003)),
        Run("agarwal_gupta", "fifteen_storeys", partial(frequencies, "4", 0.002)),
        *(
            Run("agarwal_gupta_records", own.__name__, own)
            for own in (seven_el_centro, fifteen_el_centro, seven_sct, fifteen_sct)
        ),
    ],
    fitted={"0.514 on the top storey's stiffnesses, and 1.285 for Ky of storey 2": "Table 4"},
    exempt={
        "The synthetic motion of Figures 4, 6, 9 and 10, and its duration of 46.44 s": "It comes from another paper",
        "The values in Figures 5 to 12": "They are drawn to a normalised scale, and not tabulated",
    },
)
