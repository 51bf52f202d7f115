# Run export_frame.py first: it writes the three files named here.
title: A 3D frame from OpenSeesPy

studies:
  rules:
    kind: modal_response
    structure: &frame
      type: matrices
      mass: mass.mtx
      stiffness: stiffness.mtx
      diaphragms: diaphragms.csv  # they give the building responses, and let ICQC apply
    motion: &motion {type: ec8, ground: B, pga: 0.3 g}
  accidental_eccentricity:
    kind: icqc
    structure: *frame
    motion: *motion
    grid:
      mass_offset_x: {from: -2 m, to: 2 m, count: 21}
