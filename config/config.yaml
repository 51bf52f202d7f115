# The default study: each of the five methods, beside its exact answer.
title: Five shortcuts in response spectrum analysis

studies:
  icqc_map:
    title: Accidental eccentricity by ICQC
    kind: icqc
    approaches: [nominal, icqc, static_torque, exact]
    structure: {type: uniform_building, storeys: 2, period: 0.3, plan: [6, 6], floor_mass: 36 t}
    motion: {type: ec8, spectrum_type: 1, ground: A, pga: 0.35 g}
    accidental_eccentricity: 0.05
    outputs: {variables: [displacement, drift, shear, torque, circular_frequency]}
    grid:
      eccentricity: {from: 0, to: 0.4, count: 41}
      frequency_ratio: {from: 0.6, to: 1.6, count: 41}
      damping: [0.02, 0.05, 0.1]
    search: {least: drift_error, at: {approach: icqc, damping: 0.02}}  # the worst case between the grid's points

  cov_tables:
    title: Response variability of Ghafory-Ashtiany and Singh's building
    kind: cov
    approaches: [normal_modes, complex_modes, sampled]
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
      eccentricity: [0.001, 0.01, 0.02, 0.03, 0.04, 0.05, 0.06, 0.07, 0.08, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4]

  berrah_correction:
    title: Berrah's spectrum correction for two supports
    kind: spectrum_correction
    motion: {type: kanai_tajimi, intensity: 0.000277778, ground_frequency: 18.849556, ground_damping: 0.5}
    coherency: {type: loh_yeh, decay: 0.125}
    samples: 200
    wave_speed: 500
    outputs:
      variables: [correction, peak_correction, antisymmetric_correction, modified_spectrum, peak_spectrum,
        simulated_correction, simulated_correction_standard_error]
    grid:
      period: {from: 0.1, to: 3, count: 25, scale: log}
      separation: {from: 0, to: 300, count: 13}

  bridge:
    title: A two-span bridge under a travelling wave
    kind: multi_support
    approaches: [uniform, berrah, msrs, peak_msrs, random_vibration]
    structure: {type: bridge, spans: 2, period: 1.0, mass_per_length: 10 t/m}
    motion: {type: clough_penzien, intensity: 0.01, ground_frequency: 15, ground_damping: 0.6, filter_frequency: 1.5, filter_damping: 0.6}
    coherency: {type: loh_yeh}
    grid:
      separation: [25, 50, 75, 100]  # the length of each span
      wave_speed: {from: 200, to: 3200, count: 9, scale: log}

  ordered_peaks:
    title: Ordered peaks under a simulated motion
    kind: ordered_peaks
    structure: {type: uniform_building, storeys: 7, period: 0.5, plan: [26, 33], floor_mass: 1000 t, eccentricity: 0.2, frequency_ratio: 1.3}
    # For your own record: {type: record, file: my_record.AT2}
    motion:
      type: simulated
      target: {type: clough_penzien, intensity: 0.01, ground_frequency: 15, ground_damping: 0.6, filter_frequency: 1.5, filter_damping: 0.6}
    orders: [1, 2, 3, 5, 10, 20]

  ductility:
    title: Ductility by linearisation and by nonlinear time histories
    kind: ductility
    approaches: [truncated_as_printed, truncated, gaussian, monte_carlo]
    structure: {type: uniform_building, storeys: 3, period: 0.5, plan: [12, 12], floor_mass: 200 t, frequency_ratio: 1.3, damping_model: stiffness_proportional}
    motion: {type: clough_penzien, intensity: 0.01, ground_frequency: 15, ground_damping: 0.6, filter_frequency: 1.5, filter_damping: 0.6}
    samples: 80
    grid:
      eccentricity: [0, 0.3]
      strength_reduction: [2, 3, 4]
