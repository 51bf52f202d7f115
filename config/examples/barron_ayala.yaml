# Barron and Ayala's six-storey building (their Tables 2 and 3), under four designs.
title: Barron and Ayala's building

studies:
  six_storeys:
    kind: ductility
    approaches: [truncated_as_printed, truncated, gaussian, monte_carlo]
    structure:
      type: frame_building
      plan: [12, 12]
      damping_model: stiffness_proportional
      damping: 0.05
      floors:
        - &floor {mass: 265 t, inertia: 6846000, height: 3}
        - *floor
        - *floor
        - *floor
        - *floor
        - {mass: 186 t, inertia: 4805000, height: 3}
      frames:
        - {name: "1", angle: 90, through: [-6, 0], stiffness: [609.1e6, 320.2e6, 223.9e6, 165.3e6, 111.1e6, 45.9e6]}  # the wall
        - {name: "2", angle: 90, through: [-2, 0], stiffness: &frame [48.8e6, 29.0e6, 26.4e6, 20.7e6, 18.2e6, 14.4e6]}
        - {name: "3", angle: 90, through: [2, 0], stiffness: *frame}
        - {name: "4", angle: 90, through: [6, 0], stiffness: *frame}
        - {name: A, angle: 0, through: [0, -6], stiffness: *frame}
        - {name: B, angle: 0, through: [0, -2], stiffness: *frame}
        - {name: C, angle: 0, through: [0, 2], stiffness: *frame}
        - {name: D, angle: 0, through: [0, 6], stiffness: *frame}
    # The paper uses the 1985 SCT record: {type: record_psd, file: sct190985.txt, components: [1, 2], unit: g}
    # With it, drop `duration` and `simulation_step`. This soft-soil model only resembles it.
    motion: {type: clough_penzien, intensity: 0.0004, ground_frequency: 3.1, ground_damping: 0.05, filter_frequency: 1.5, filter_damping: 0.6}
    duration: 50
    simulation_step: 0.02
    strength_reduction: 2
    target_ductility: 3  # for the balanced design
    post_yield_ratio: 0.1
    samples: 160
    plot: {at: {design: equal_ductility}}
    grid:
      design: [equal_ductility, two_modes, code_eccentricity, balanced]
