# The 5% spectra of El Centro 1940, at periods for which PEER publishes them.
# Supply records/RSN6_IMPVALL.I_I-ELC180-hor1.AT2: component 180 of record 6 in PEER's NGA-West2 database.
# Supply records/RSN6_IMPVALL.I_I-ELC270-hor2.AT2: its component 270.
title: PEER's spectra of El Centro

studies:
  el_centro_180:
    kind: response_spectrum
    motion: {type: record, file: records/RSN6_IMPVALL.I_I-ELC180-hor1.AT2}
    grid: &periods
      period: [0.01, 0.025, 0.032, 0.04, 0.045, 0.05, 0.065, 0.075, 0.09, 0.11, 0.133, 0.16, 0.19, 0.24, 0.28,
               0.32, 0.36, 0.42, 0.46, 0.55, 0.667, 0.8, 0.95, 1.2, 1.5, 1.8, 2.2, 2.6, 3.2, 3.6, 4.2, 4.8, 6.0,
               7.5, 9.0, 11.0, 14.0]
  el_centro_270:
    kind: response_spectrum
    motion: {type: record, file: records/RSN6_IMPVALL.I_I-ELC270-hor2.AT2}
    grid: *periods
