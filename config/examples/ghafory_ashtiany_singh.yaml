# The five-storey building of Ghafory-Ashtiany and Singh's chapter 4.
title: Ghafory-Ashtiany and Singh's building

studies:
  tables:  # Tables 4.2 to 4.5
    kind: cov
    convention: report  # as their tables; leave it out for the physical CoVs
    structure:
      type: uniform_building
      storeys: 5
      storey_frequency: 10 Hz
      plan: [10, 10]
      floor_mass: 100 t
      frequency_ratio: 1.00896
      damping_model: dashpots
      damping: 0.02
      torsional_dashpot_ratio: 1.634
    motion:
      type: kanai_tajimi
      terms:
        - {intensity: 0.000139355, ground_frequency: 13.5, ground_damping: 0.3925}
        - {intensity: 0.000045987, ground_frequency: 23.5, ground_damping: 0.36}
        - {intensity: 0.000034839, ground_frequency: 39, ground_damping: 0.335}
    variation: {mass: 0.15, stiffness: 0.15, eccentricity: 0.15}
    grid:
      eccentricity: [0.001, 0.01, 0.02, 0.03, 0.04, 0.05, 0.06, 0.07, 0.08, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.45, 0.5]
