# How large are the largest, second largest and later peaks, and how sure is the estimate?
title: Ordered peaks

studies:
  peaks:
    kind: ordered_peaks
    structure:
      type: storey_table
      file: seven_storeys.csv  # a row for each storey; headings may carry units
      damping: 0.05
    # For your own record: {type: record, file: my_record.AT2}
    motion:
      type: simulated  # one accelerogram of a suite that matches the target
      target: {type: ec8, ground: B, pga: 0.3 g}
      samples: 3
    direction: x
    orders: [1, 2, 3, 5, 10, 20]
    confidence: 0.9  # the band from 5% to 95%
    details: [displacement, torque]  # keep their spectra and modal terms too
