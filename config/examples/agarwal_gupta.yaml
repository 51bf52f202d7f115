# The two buildings of Agarwal and Gupta (their Tables 1 and 2), renumbered from the lowest storey.
# The taller one has two corrections, without which it does not give the paper's Table 4:
# ky of storey 2 is 1.285 k, not 1.213 k, and the top storey's stiffnesses are multiplied by 0.514.
# Simulated motions stand in for the paper's two; the example agarwal_gupta_records has real ones.
title: Agarwal and Gupta's buildings

studies:
  seven_storeys:  # Tables 1 and 3
    kind: ordered_peaks
    structure: &seven {type: storey_table, file: seven_storeys.csv, damping: 0.05}
    motion: &broad
      type: simulated
      target: {type: clough_penzien, intensity: 0.005, ground_frequency: 15, ground_damping: 0.6, filter_frequency: 1.5, filter_damping: 0.6}
    direction: x
  fifteen_storeys:  # Tables 2 and 4
    kind: ordered_peaks
    structure: &fifteen {type: storey_table, file: fifteen_storeys.csv, damping: 0.05}
    motion: *broad
    direction: x
  seven_narrow_band:  # Figures 4, 6 and 9
    kind: ordered_peaks
    structure: *seven
    motion: &narrow  # like the paper's synthetic Mexico City motion: its energy lies near 2.5 s, and arrives in 46 s
      type: simulated
      target: {type: clough_penzien, intensity: 0.0004, ground_frequency: 2.5, ground_damping: 0.05, filter_frequency: 1.5, filter_damping: 0.6}
      duration: 46
      time_step: 0.02
    direction: x
    details: [displacement, torque]
  fifteen_narrow_band:  # Figure 10
    kind: ordered_peaks
    structure: *fifteen
    motion: *narrow
    direction: x
