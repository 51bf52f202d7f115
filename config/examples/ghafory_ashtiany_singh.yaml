# The five-storey building of Ghafory-Ashtiany and Singh's chapter 4.
title: Ghafory-Ashtiany and Singh's building

studies:
  tables:  # Tables 4.2 to 4.5, with Ω and ψ fitted to them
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
    motion: &motion  # Table 4.1, in SI
      type: kanai_tajimi
      terms:
        - {intensity: 0.000139355, ground_frequency: 13.5, ground_damping: 0.3925}
        - {intensity: 0.000045987, ground_frequency: 23.5, ground_damping: 0.36}
        - {intensity: 0.000034839, ground_frequency: 39, ground_damping: 0.335}
    variation: &variation {mass: 0.15, stiffness: 0.15, eccentricity: 0.15}
    grid: &printed
      eccentricity: [0.001, 0.01, 0.02, 0.03, 0.04, 0.05, 0.06, 0.07, 0.08, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.45, 0.5]

  tables_from_layout:  # the same tables, with Ω and ψ from a layout of Table 2.1
    kind: cov
    convention: report
    structure: &building
      type: uniform_building
      storeys: 5
      storey_frequency: 10 Hz
      plan: [10, 10]
      floor_mass: 101.972 t  # it weighs 1 MN, so that forces in MN are the report's normalised ones
      column_layout: i  # or your own columns, as [[x, y], ...] from the centre of mass
      stiffness_ratio: 0.5  # Kx/Ky
      damping_model: dashpots
      damping: 0.02  # βy
      x_dashpot_factor: 2.5  # βx/βy
    motion: *motion
    variation: *variation
    outputs: {variables: [shear_cov, torque_cov, column_moment_cov], storeys: 1}
    grid: *printed

  physical:  # what those CoVs are without the report's conventions; use this form for design
    kind: cov
    structure: *building
    motion: *motion
    variation: *variation
    outputs: {variables: [shear_cov, torque_cov, column_moment_cov], storeys: 1}
    grid: *printed

  layouts:  # Table 2.1
    kind: cov
    structure: *building
    motion: *motion
    variation: *variation
    outputs: {variables: [layout_stiffness_ratio, layout_dashpot_ratio]}
    grid:
      column_layout: [a, b, c, d, e, f, g, h, i]
      stiffness_ratio: {from: 0.5, to: 1.75, count: 6}

  frequencies:  # Figures 4.1 to 4.3
    kind: cov
    convention: report
    slopes: true
    structure:
      type: uniform_building
      storeys: 5
      storey_frequency: 10 Hz
      plan: [10, 10]
      floor_mass: 101.972 t
      frequency_ratio: 1.00995  # layout i's Ω and ψ, stated so that the modes along x can be moved out of the way
      torsional_dashpot_ratio: 1.632
      stiffness_ratio: 50
      damping_model: dashpots
      damping: 0.02
    motion: *motion
    variation: *variation
    outputs: {variables: [modal_frequency, modal_damping, effective_mass]}
    grid:
      eccentricity: &sweep {from: 0.001, to: 0.5, count: 60, scale: log}

  responses:  # Figures 4.4 to 4.24
    kind: cov
    convention: report
    slopes: true
    structure: *building
    motion: *motion
    variation: *variation
    outputs: {variables: [displacement, rotation, shear, torque, column_moment, cross_column_moment], storeys: [1, 5]}
    cases:
      - {case: "βx 0.05, βy 0.02", damping: 0.02, x_dashpot_factor: 2.5}
      - {case: "βx 0.08, βy 0.02", damping: 0.02, x_dashpot_factor: 4}
      - {case: "βx 0.02, βy 0.02", damping: 0.02, x_dashpot_factor: 1}
      - {case: "βx 0.02, βy 0.05", damping: 0.05, x_dashpot_factor: 0.4}
    grid:
      eccentricity: *sweep

  stiffness:  # Figures 4.25 to 4.28
    kind: cov
    convention: report
    slopes: true
    approaches: [complex_modes]
    structure: *building
    motion: *motion
    variation: *variation
    outputs: {variables: [shear, torque, column_moment, modal_frequency], storeys: 1}
    grid:
      eccentricity: *sweep
      storey_frequency: [1 Hz, 10 Hz, 40 Hz]
