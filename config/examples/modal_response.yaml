# How do the modal combination rules compare with time histories on one building?
title: Modal combination rules

studies:
  rules:
    kind: modal_response
    approaches: [abs, srss, cqc, rosenblueth, gupta, time_history]  # also missing_mass, complex_cqc
    structure:
      type: frame_building
      plan: [24 m, 15 m]
      floors:  # lowest first
        - {mass: 380 t, height: 4 m}
        - {mass: 360 t, height: 3.2 m}
        - {mass: 280 t, height: 3.2 m}
      frames:  # `angle` is from x, and `through` is from the centre of mass
        - {name: West, angle: 90, through: [-9 m, 0], stiffness: [260 MN/m, 220 MN/m, 160 MN/m]}
        - {name: East, angle: 90, through: [9 m, 0], stiffness: [200 MN/m, 170 MN/m, 120 MN/m]}
        - {name: South, angle: 0, through: [0, -3 m], stiffness: [210 MN/m, 180 MN/m, 130 MN/m]}
        - {name: North, angle: 0, through: [0, 3 m], stiffness: [210 MN/m, 180 MN/m, 130 MN/m]}
    motion: {type: asce7, sds: 1.0 g, sd1: 0.6 g, tl: 8 s}  # or {type: record, file: my_record.AT2}
    direction: y
    samples: 50  # spectrum-compatible motions for the time histories
    grid:
      mass_offset_x: [-1.2 m, 0, 1.2 m]
