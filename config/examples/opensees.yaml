# Running this study runs frame.py. It needs `pip install openseespy`, and on Linux libblas3 and liblapack3.
title: A frame from an OpenSeesPy script

studies:
  eccentricity:
    kind: icqc
    structure:
      type: opensees
      script: frame.py
      function: build  # leave it out to run the whole script
      parameters: {storeys: 4}
      length_unit: m
      force_unit: kN
      responses:  # beside the floors' displacements, drifts, shears and torques
        - {name: corner_moment, element: 1100, force: 6}  # an entry of its localForce, from 1
    motion: {type: ec8, ground: C, pga: 0.25 g}
    grid:
      structure.parameters.west_column: [0.45, 0.6, 0.75]  # the script runs once for each
      damping: [0.02, 0.05]
