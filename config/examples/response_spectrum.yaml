# The response spectra of a suite of accelerograms, with their mean and spread.
title: Response spectra

studies:
  suite:
    kind: response_spectrum
    # For your own records: `motion: {type: record}`, and `file: records/*.AT2` in place of `sample` below.
    motion:
      type: simulated
      target: {type: ec8, ground: B, pga: 0.3 g}
      samples: 7
    grid:
      sample: [1, 2, 3, 4, 5, 6, 7]
      period: {from: 0, to: 4, count: 201}  # 0 gives the peak ground acceleration
      damping: [0.02, 0.05]
