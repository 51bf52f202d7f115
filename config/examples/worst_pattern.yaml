# Codes move every floor's mass the same way. How much worse is it if each floor may go either way?
title: The worst pattern of accidental eccentricity

studies:
  patterns:  # tables/drift_pattern.csv and its like say which floors move which way
    kind: icqc
    approaches: [exact, worst_pattern]
    structure:
      type: uniform_building
      storeys: 8
      period: 0.9 s
      plan: [24 m, 16 m]
      floor_mass: 400 t
    motion: {type: ec8, ground: B, pga: 0.25 g}
    outputs: {variables: [displacement, drift, shear, torque]}
    grid:
      eccentricity: [0, 0.05, 0.1, 0.2, 0.3]
      frequency_ratio: [0.8, 0.9, 1.0, 1.1, 1.3]
