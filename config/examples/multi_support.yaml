# How good are the spectral rules for a bridge whose supports move differently?
title: A bridge on several supports

studies:
  viaduct:
    kind: multi_support
    approaches: [uniform, berrah, msrs, peak_msrs, random_vibration]  # add monte_carlo for time histories
    structure:
      type: bridge  # or shear_frame, or matrices with `supports`
      spans: [40 m, 60 m, 40 m]
      mass_per_length: 15 t/m
      period: 0.9 s  # or flexural_rigidity
      pier_stiffness: 400 MN/m  # leave out for rigid piers
      along_deck: true
    support_motions:  # a soil for each support; or one `motion` for all
      - &firm {type: clough_penzien, intensity: 0.01, ground_frequency: 15, ground_damping: 0.6, filter_frequency: 1.5, filter_damping: 0.6}
      - &medium {type: clough_penzien, intensity: 0.01, ground_frequency: 10, ground_damping: 0.4, filter_frequency: 1.0, filter_damping: 0.6}
      - *medium
      - *firm
    coherency: {type: luco_wong, decay: 0.25, shear_wave_speed: 500 m/s}
    duration: 20 s
    grid:
      wave_speed: [200, 400, 800, 1600, 3200]
      damping: [0.02, 0.05]
  on_footings:
    kind: multi_support
    approaches: [peak_msrs, mean_motion, random_vibration]
    structure:
      type: shear_frame
      storeys: 3
      bays: 2
      separation: 40 m
      floor_mass: 300 t
      period: 0.5 s  # on rigid ground
      foundation: {mass: 80 t, stiffness: 300 MN/m, dashpot: 4 MN s/m}  # each one value, or one a support
    motion: *medium
    coherency: {type: loh_yeh}
    grid:
      wave_speed: [200, 400, 800, 1600, 3200]
      foundation.stiffness: [100 MN/m, 300 MN/m, 1000 MN/m]
