# Berrah's thesis. The four cases of chapter 5 set the correction beside that measured on simulated motions, and draw
# the original, exact and modified spectra. The last two studies are the applications of chapter 3.
title: Berrah's cases

studies:
  apart_200_m:
    <<: &case
      <<: &ground
        # The thesis's S0 = 1/3600 is in g².
        motion: {type: kanai_tajimi, intensity: 0.026714, ground_frequency: 18.849556, ground_damping: 0.5}
        coherency: {type: loh_yeh, decay: 0.125}
        wave_speed: 500
        duration: 16.4  # with the ramps, the thesis's 20.48 s
      kind: spectrum_correction
      damping: 0.01
      samples: 200  # the thesis has one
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
  histories:
    <<: &history
      <<: *ground
      kind: spectrum_correction
      period: 1
      samples: 1
      histories: true
      outputs: {variables: support_acceleration}
    positions: [0, 200, 500]
  independent_histories:
    <<: *history
    positions: [0, 200]
    coherency: {type: independent}
    wave_speed: null
  simple_span:
    <<: *ground
    kind: multi_support
    parts: [dynamic]
    approaches: [uniform, berrah, mean_motion, random_vibration]
    structure: {type: bridge, spans: 1, separation: 200, period: 0.8, mass_per_length: 10 t/m, along_deck: true}
  shear_building:
    <<: *ground
    kind: multi_support
    parts: [dynamic]
    coherency: {type: independent}
    wave_speed: null
    structure: {type: shear_frame, storeys: 3, separation: 200, period: 0.5, floor_mass: 100 t}
    grid:
      bays: [1, 2, 3]
