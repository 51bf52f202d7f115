# The four cases of Berrah's chapter 5: the correction beside that measured on simulated motions.
# `correction_error` is their difference.
title: Berrah's four cases

studies:
  apart_200_m:
    <<: &case
      kind: spectrum_correction
      motion: {type: kanai_tajimi, intensity: 0.000277778, ground_frequency: 18.849556, ground_damping: 0.5}
      coherency: {type: loh_yeh, decay: 0.125}
      wave_speed: 500
      damping: 0.01
      duration: 16.4  # with the ramps, the thesis's 20.48 s
      samples: 200
      grid:
        period: {from: 0.1, to: 5, count: 60, scale: log}
    separation: 200
  apart_500_m:
    <<: *case
    separation: 500
  independent:
    <<: *case
    positions: [0, 200]
    coherency: {type: independent}
    wave_speed: null
  three_supports:
    <<: *case
    positions: [0, 200, 500]
