# How much does the response vary when mass, stiffness, eccentricity and damping are uncertain?
title: Response variability

studies:
  variability:
    kind: cov
    approaches: [normal_modes, complex_modes, sampled]  # `sampled` gives the first-order CoV its error
    structure:
      type: uniform_building
      storeys: 3
      period: 0.4 s
      plan: [15 m, 15 m]
      floor_mass: 200 t
      damping_model: dashpots
      torsional_dashpot_ratio: 1.6  # non-proportional unless it equals frequency_ratio squared
    motion:  # or a design spectrum, or a record
      type: kanai_tajimi
      intensity: 0.01  # two-sided, m^2/s^3
      ground_frequency: 15 rad/s
      ground_damping: 0.6
    variation: {mass: 0.1, stiffness: 0.15, eccentricity: 0.2, damping: 0.3}  # each parameter's CoV
    samples: 256
    grid:
      eccentricity: [0.02, 0.05, 0.1, 0.2, 0.3]
      frequency_ratio: [0.9, 1.0, 1.1, 1.3]
