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


PAPER = Paper(
    "Agarwal and Gupta",
    "ordered-peaks.md",
    matches="The frequencies of Tables 3 and 4 within 0.3%",
    differs="Table 4, from Table 2 as printed",
    why="Table 2 has a misprint, and its top storey is about twice too stiff",
    runs=[
        Run("agarwal_gupta", "seven_storeys", partial(frequencies, "3", 0.003)),
        Run("agarwal_gupta", "fifteen_storeys", partial(frequencies, "4", 0.002)),
    ],
    fitted={"0.514 on the top storey's stiffnesses, and 1.285 for Ky of storey 2": "Table 4"},
)
