from published.comparison import Paper

PAPER = Paper(
    "Berrah",
    "multi-support.md",
    matches="No printed value can be compared",
    differs="The correction's troughs lie below simulation",
    why="Its results are figures. It gives both responses one peak factor",
)
