# How low can ICQC be? This coarse grid finds −16%; the worst lies in a narrow valley between its points.
title: The worst case of ICQC

studies:
  worst:
    kind: icqc
    approaches: [icqc, exact]
    structure: {type: uniform_building, storeys: 2, period: 0.5 s, plan: [12 m, 12 m], floor_mass: 100 t, damping: 0.02}
    motion: {type: ec8, ground: B, pga: 0.3 g}
    outputs: {variables: [displacement]}
    grid:  # the search covers these ranges
      eccentricity: {from: 0, to: 0.4, count: 6}
      frequency_ratio: {from: 0.6, to: 1.6, count: 6}
    search:
      least: displacement_error  # or `largest`
      at: {approach: icqc, storey: 2, location: edge_plus}  # it covers the dimensions that are not held here
