import numpy as np

from published.comparison import Comparison, Paper, Run


def _independent(found):
    periods = found.isel(period=slice(None, None, 12))
    labels, half = [f"T = {period:.2g} s" for period in periods.period.values], [np.sqrt(0.5)] * len(periods.period)
    yield Comparison("equation 5.3.17: independent supports", labels, half, periods.correction.values, 1e-9)
    note = "The thesis compares with one sample, and ours is the mean of 200."
    simulated = periods.simulated_correction.values
    yield Comparison("Figures 5.28 to 5.30: the same, simulated", labels, half, simulated, 0.03, note=note)


def _histories(found):
    peak = np.abs(found.support_acceleration).max("time").mean().item() / 9.80665
    note = "The thesis says “about 0.5 g”. Ours is the mean over one sample's three supports."
    why = "The thesis's figure is rough: its S0 gives an rms of 0.18 g, and 16 s of that peak at 0.6 g"
    yield Comparison("section 5.3: peak ground acceleration", ["g"], [0.5], [peak], 0.3, note=note, mismatch=why)


def _shear_building(found):
    ours = found.modal_correction.sel(mode=1).values.ravel()
    labels = [f"{bays + 1} columns" for bays in found.bays.values]
    yield Comparison("section 3.2.3: independent columns", labels, (found.bays.values + 1) ** -0.5, ours, 1e-9)


PAPER = Paper(
    "Berrah",
    "multi-support.md",
    matches="The closed forms for independent supports, also by simulation",
    differs="The correction's troughs are up to 30% below simulation. The peak acceleration is 0.6 g, not 0.5 g",
    why="It gives both responses one peak factor. `peak_correction` gives each its own",
    runs=[
        Run("berrah", "independent", _independent),
        Run("berrah", "histories", _histories),
        Run("berrah", "shear_building", _shear_building),
    ],
    exempt={"The curves of Figures 5.1 to 5.39": "Each is one sample of unstated random phases"},
)
