# A modal combination rule of your own, judged against the time history. Running this study runs own_rule.py.
title: A new combination rule

studies:
  own_rule:
    kind: custom
    script: own_rule.py
    function: storey_shear
    reference: time_history
    variables: {shear: {unit: N, dimensions: [storey], description: peak storey shear}}
    structure: {type: uniform_building, storeys: 4, period: 0.6 s, plan: [24 m, 16 m], floor_mass: 400 t, eccentricity: 0.1}
    motion:  # or {type: record, file: my_record.AT2}
      type: simulated
      target: {type: clough_penzien, intensity: 0.01, ground_frequency: 15, ground_damping: 0.6, filter_frequency: 1.5, filter_damping: 0.6}
    grid:
      frequency_ratio: {from: 0.7, to: 1.5, count: 17}
      parameters.share: [0.2, 0.4]  # an argument of the function
