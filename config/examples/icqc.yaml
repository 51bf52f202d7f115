# Where can ICQC replace the two analyses with shifted masses that codes ask for?
# Plain numbers are SI. Any number may carry a unit, and any setting can move under `grid`.
title: Accidental eccentricity

studies:
  error_map:  # the name of its folder in the results
    kind: icqc
    approaches: [nominal, icqc, static_torque, subspace, exact]  # errors are against `exact`
    structure:
      type: uniform_building  # or storey_table, frame_building, matrices
      storeys: 5
      period: 0.6 s  # the uncoupled fundamental in y
      plan: [24 m, 16 m]
      floor_mass: 400 t
    motion: {type: ec8, spectrum_type: 1, ground: B, pga: 0.25 g}  # or asce7, is1893, nzs1170, spectrum_table
    accidental_eccentricity: 0.05  # of the plan across the shaking
    outputs: {variables: [displacement, drift, shear, torque, circular_frequency]}  # leave out to keep everything
    grid:
      eccentricity: {from: 0, to: 0.4, count: 17}  # e/r
      frequency_ratio: {from: 0.6, to: 1.6, count: 21}  # twist over translation
      damping: [0.02, 0.05]
