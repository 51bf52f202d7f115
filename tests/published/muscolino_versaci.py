from published.comparison import Paper

PAPER = Paper(
    "Muscolino and Versaci",
    "icqc.md",
    matches="No printed value can be compared",
    differs="Its errors of about 1% hold only where translation and twist have frequencies well apart",
    why="The example building is not described fully. The method is linear in the shift",
    exempt={
        "Table 4.1": "The paper gives no stiffness and no ground acceleration. `table` in "
        "[muscolino_versaci.yaml](../config/examples/muscolino_versaci.yaml) has its form",
    },
)
