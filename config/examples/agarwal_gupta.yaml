# The two buildings of Agarwal and Gupta (their Tables 1 and 2), renumbered from the lowest storey.
# The taller one has two corrections, without which it does not give the paper's Table 4:
# ky of storey 2 is 1.285 k, not 1.213 k, and the top storey's stiffnesses are multiplied by 0.514.
title: Agarwal and Gupta's buildings

studies:
  seven_storeys:
    kind: ordered_peaks
    structure: {type: storey_table, file: seven_storeys.csv, damping: 0.05}
    # The paper uses El Centro 1940, S00E: {type: record, file: elcentro_NS.dat, unit: g}
    motion: &motion
      type: simulated
      target: {type: clough_penzien, intensity: 0.005, ground_frequency: 15, ground_damping: 0.6, filter_frequency: 1.5, filter_damping: 0.6}
    direction: x
  fifteen_storeys:
    kind: ordered_peaks
    structure: {type: storey_table, file: fifteen_storeys.csv, damping: 0.05}
    motion: *motion
    direction: x
