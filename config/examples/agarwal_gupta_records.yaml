# The two buildings of Agarwal and Gupta (see the example agarwal_gupta) under real records.
# Supply records/elcentro_NS.dat: El Centro 1940, component S00E, as time and acceleration in g.
# Supply records/elcentro_EW.dat: its component S90W, likewise.
# Supply records/sct190985.txt: Mexico City's SCT record of 19 September 1985, as time, NS, EW and vertical acceleration in g.
title: Agarwal and Gupta's figures

studies:
  seven_el_centro:  # Figures 3, 5, 7, 11 and 12
    kind: ordered_peaks
    structure: &seven {type: storey_table, file: seven_storeys.csv, damping: 0.05}
    motion: &el_centro {type: record, file: records/elcentro_NS.dat, unit: g}
    direction: x
    details: [displacement, torque]  # their spectra, and the modal terms
  fifteen_el_centro:  # Figure 8
    kind: ordered_peaks
    structure: &fifteen {type: storey_table, file: fifteen_storeys.csv, damping: 0.05}
    motion: *el_centro
    direction: x
  seven_sct:  # Figures 4, 6 and 9, with the record in place of the paper's synthetic motion
    kind: ordered_peaks
    structure: *seven
    motion: &sct {type: record, file: records/sct190985.txt, component: 2, unit: g}
    direction: x
  fifteen_sct:  # Figure 10
    kind: ordered_peaks
    structure: *fifteen
    motion: *sct
    direction: x
  two_components:  # the extension that the paper's conclusions name
    kind: ordered_peaks
    structure: *seven
    motion: {type: record, file: records/elcentro_NS.dat, second_file: records/elcentro_EW.dat, unit: g}
    direction: x
    directional_rule: correlated
