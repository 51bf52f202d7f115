# How far do the frames yield, and how much of that does linearisation miss?
title: Ductility demand

studies:
  demand:
    kind: ductility
    approaches: [truncated, gaussian, monte_carlo]  # keep monte_carlo: the others can be far too low
    structure:
      type: uniform_building  # it gets four edge frames; or give a frame_building
      storeys: 2
      period: 0.4 s
      plan: [12 m, 12 m]
      floor_mass: 150 t
      frequency_ratio: 1.3
      damping_model: stiffness_proportional
    # For a record pair: {type: record_psd, file: my_record.txt, components: [1, 2], unit: g}
    motion: {type: ec8, ground: C, pga: 0.3 g}  # elastic; it acts along x and along y
    design: equal_ductility  # or code_eccentricity, balanced, or `strengths` by frame
    post_yield_ratio: 0.1
    samples: 80
    grid:
      eccentricity: [0, 0.3]
      strength_reduction: [2, 3, 4]
