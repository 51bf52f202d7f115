from published.comparison import Paper

PAPER = Paper(
    "Muscolino and Versaci",
    "icqc.md",
    matches="No printed value can be compared",
    differs="Its errors of about 1% do not hold in general",
    why="The example building is not described fully",
    exempt={"Table 4.1": "The building is not described fully enough"},
)
