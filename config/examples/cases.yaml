# Is ICQC good enough for these particular buildings? Each row of the table is one point.
title: Five buildings

studies:
  portfolio:
    kind: icqc
    approaches: [nominal, icqc, static_torque, exact]
    structure: {type: uniform_building}  # what all cases share; the table gives the rest
    motion: {type: ec8, ground: B, pga: 0.25 g}
    outputs: {variables: [displacement, drift, shear, torque, circular_frequency]}
    cases: buildings.csv  # or a workbook, or a list like [{case: clinic, storeys: 2}, ...]
    grid:  # optional: every case at every value
      damping: [0.02, 0.05]
