# By what factor does a response spectrum change when the supports move differently?
title: Spectrum correction

studies:
  three_supports:
    kind: spectrum_correction
    supports: 3  # equally spaced; or give `positions`
    motion: {type: ec8, ground: C, pga: 0.3 g}  # or a power spectrum, or a record
    coherency: {type: harichandran_vanmarcke}  # or loh_yeh, luco_wong, fully_coherent, independent, table
    damping: 0.05
    # samples: 50  # also measure the correction on simulated motions
    grid:
      period: {from: 0.05, to: 4, count: 61, scale: log}
      separation: [20, 50, 100, 200]  # between neighbouring supports, m
      wave_speed: [300, 500, 1000, 3000]  # apparent, m/s
