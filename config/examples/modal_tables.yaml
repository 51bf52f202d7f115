# Accidental eccentricity of a building with setbacks, from the floors and modes that another program found.
# For ETABS, name its workbook as `file`, and remove `floors`. The workbook needs three tables, with the modal case:
#   Mass Summary by Diaphragm, Diaphragm Center of Mass Displacements, and Modal Participating Mass Ratios.
# `rsa-study inspect study.yaml` shows what was read.
title: A building from its modal tables

studies:
  setback:
    kind: icqc
    structure:
      type: modal_tables
      file: setback_modes.csv
      floors: setback_floors.csv
      plan: [[30 m, 18 m], [30 m, 18 m], [20 m, 14 m], [16 m, 12 m]]  # from the lowest floor up; or one pair for all
    motion: {type: ec8, ground: B, pga: 0.25 g}  # or the workbook's own: {type: spectrum_table, file: model.xlsx}
    grid:
      direction: [x, y]
      accidental_eccentricity: [0.025, 0.05, 0.075, 0.1]
