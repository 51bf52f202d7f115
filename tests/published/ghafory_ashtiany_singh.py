from published.comparison import Comparison, Paper, Run
from rsa_kernels.report import printed


def tables(found):
    found = found.sel(approach="complex_modes", storey=1)
    for table, (words, name, location) in printed.TABLES.items():
        rows = [row for row in printed.printed_rows() if row["table"] == table]
        ours = found[name].sel(location=location) if location else found[name]
        yield Comparison(
            f"Table {table}: CoV of {words} [%]",
            [f"e/r {row['e_over_r']}, {source}" for row in rows for source in printed.SOURCES],
            [float(row[source]) for row in rows for source in printed.SOURCES],
            100 * ours.values.ravel(),
            absolute=0.6 if location else 0.04,
        )


PAPER = Paper(
    "Ghafory-Ashtiany and Singh",
    "cov.md",
    matches="Tables 4.2 and 4.3 within 0.04 points, 4.4 and 4.5 within 0.6",
    differs="All four, under the physical convention",
    why="The tables rest on three unstated conventions, which `convention: report` switches on",
    runs=[Run("ghafory_ashtiany_singh", "tables", tables)],
    fitted={"Ω² = 1.018 and ψ = 1.634": "Tables 4.2 and 4.3"},
)
