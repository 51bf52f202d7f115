# Two results in Chopra's Dynamics of Structures: El Centro's spectrum, and the one-storey building of Example 13.12.
# Supply records/elcentro_chopra.csv: the book's El Centro 1940 record (1,560 steps of 0.02 s, peak 0.319 g), as time and acceleration in g.
title: Chopra's examples

studies:
  spectrum:
    kind: response_spectrum
    motion: &el_centro {type: record, file: records/elcentro_chopra.csv, unit: g}
    damping: 0.02
    grid:
      period: [0.5, 1, 2]
  torsion:
    kind: modal_response
    approaches: [abs, srss, cqc, time_history]
    structure:
      type: frame_building
      plan: [30 ft, 20 ft]
      floors:
        - {mass: 1.863 kip s^2/ft, height: 12 ft}
      frames:
        - {name: A, angle: 90, through: [1.5 ft, 0], stiffness: 75 kip/ft}
        - {name: B, angle: 0, through: [0, 10 ft], stiffness: 40 kip/ft}
        - {name: C, angle: 0, through: [0, -10 ft], stiffness: 40 kip/ft}
    motion: *el_centro
