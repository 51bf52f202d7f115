# Barron and Ayala's six-storey building under the record that they use.
# Supply records/sct190985.txt: Mexico City's SCT record of 19 September 1985, as time, NS, EW and vertical acceleration in g.
title: Barron and Ayala's tables

studies:
  equal_ductility:  # Table 4, and Figures 2 and 4 to 7
    kind: ductility
    approaches: [truncated_as_printed, truncated]
    structure: &building
      type: frame_building
      plan: [12, 12]
      damping_model: stiffness_proportional
      damping: 0.05
      floors:
        - &floor {mass: 265 t, inertia: 6846000, height: 3}
        - *floor
        - *floor
        - *floor
        - *floor
        - {mass: 186 t, inertia: 4805000, height: 3}
      frames:
        - {name: "1", angle: 90, through: [-6, 0], stiffness: [609.1e6, 320.2e6, 223.9e6, 165.3e6, 111.1e6, 45.9e6]}  # the wall
        - {name: "2", angle: 90, through: [-2, 0], stiffness: &frame [48.8e6, 29.0e6, 26.4e6, 20.7e6, 18.2e6, 14.4e6]}
        - {name: "3", angle: 90, through: [2, 0], stiffness: *frame}
        - {name: "4", angle: 90, through: [6, 0], stiffness: *frame}
        - {name: A, angle: 0, through: [0, -6], stiffness: *frame}
        - {name: B, angle: 0, through: [0, -2], stiffness: *frame}
        - {name: C, angle: 0, through: [0, 2], stiffness: *frame}
        - {name: D, angle: 0, through: [0, 6], stiffness: *frame}
    motion: &sct {type: record_psd, file: records/sct190985.txt, components: [1, 2], unit: g}
  code_design:  # Tables 5 and 6
    kind: ductility
    approaches: [truncated_as_printed]
    structure: *building
    motion: *sct
    design: two_modes
    accidental_eccentricity: 0  # Table 5 leaves out the 0.1 b of equation 39
  designs:  # Table 4 against Table 6, by time histories too
    kind: ductility
    approaches: [truncated_as_printed, monte_carlo]
    structure: *building
    motion: *sct
    accidental_eccentricity: 0
    samples: 80
    grid:
      design: [equal_ductility, two_modes, code_eccentricity]
  recorded:  # Figure 3, and the demand under the record itself
    kind: ductility
    approaches: [truncated_as_printed, monte_carlo]
    structure: *building
    motion: {type: record, file: records/sct190985.txt, components: [1, 2], unit: g}
