# A two-storey building like that of Muscolino and Versaci. They give its mass, its width and the type of ground, but
# not its stiffness or the shaking's strength. Those are ours, so Table 4.1 is repeated in form and not in value.
title: Muscolino and Versaci's comparison

studies:
  table:  # Table 4.1 is displacement_shifted at the centre
    kind: icqc
    approaches: [icqc, exact, monte_carlo]
    interval: true  # each sign of the shift, and the lower bound
    structure:
      type: uniform_building
      storeys: 2
      period: 0.17 s
      plan: [6 m, 6 m]
      floor_mass: 36 t
      eccentricity: -0.6
      frequency_ratio: 1.3
    motion: {type: ec8, ground: A, pga: 0.25 g}
    duration: 20 s
    samples: 100  # the paper has 1,000
    outputs: {variables: [displacement, modal_correlation, interval_coefficient], locations: centre}

  modes:  # how many modes ICQC needs
    kind: icqc
    approaches: [icqc, exact]
    structure: {type: storey_table, file: seven_storeys.csv}
    motion: {type: ec8, ground: A, pga: 0.25 g}
    outputs: {variables: [displacement, drift]}
    grid:
      icqc_modes: [3, 6, 9, 21]
