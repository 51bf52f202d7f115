# How large is ICQC's error when the building is known only roughly, and which unknown drives it?
title: An uncertain building

studies:
  uncertain:
    kind: icqc
    approaches: [icqc, exact]
    structure: {type: uniform_building, storeys: 4, plan: [24 m, 16 m], floor_mass: 400 t}
    motion: {type: ec8, pga: 0.25 g}
    outputs: {variables: [displacement, drift, shear]}
    random:
      draws: 1024  # raising it reuses these
      sensitivity: true  # Sobol' indices, for (settings + 2) times the points
      settings:
        eccentricity: {uniform: [0, 0.3]}
        frequency_ratio: {normal: {mean: 1.2, std: 0.12}}
        period: {log_uniform: [0.4 s, 0.7 s]}
        damping: {lognormal: {mean: 0.05, cov: 0.3}}
        ground: {choice: [B, C]}
