"""Strategies for whole studies. Values come from short lists, so symmetry and equal frequencies are common."""

import numpy as np
from hypothesis import strategies as st

from relations.points import table

RULES = ["abs", "srss", "cqc", "rosenblueth", "gupta", "missing_mass", "complex_cqc"]
FORMS = ["gaussian", "truncated", "truncated_as_printed"]


def among(*values):
    return st.sampled_from(values)


def maybe(draw, **options):
    """Each setting with one of its values, or left out."""
    chosen = {name: draw(among(None, *values)) for name, values in options.items()}
    return {name: value for name, value in chosen.items() if value is not None}


def accelerations(seed):
    """(2, 300) at 0.02 s: smoothed noise that swells and dies away."""
    noise = np.random.default_rng(seed).standard_normal((2, 302))
    return (noise[:, 2:] + 2 * noise[:, 1:-1] + noise[:, :-2]) * np.sin(np.linspace(0, np.pi, 300)) ** 2 / 2


def record(series, unit="m/s^2", **options):
    path = table(np.c_[0.02 * np.arange(series.shape[1]), series.T], f"time [s],first [{unit}],second [{unit}]")
    return {"type": "record", "file": path} | (options or {"components": [1, 2]})


def records(**options):
    return st.sampled_from([record(accelerations(seed), **options) for seed in range(3)])


@st.composite
def power_spectra(draw, types=("kanai_tajimi", "clough_penzien", "white_noise")):
    motion, (frequency, damping) = {"type": draw(among(*types)), "intensity": 0.01}, draw(among((15, 0.6), (5, 0.2)))
    if motion["type"] != "white_noise":
        motion |= {"ground_frequency": frequency, "ground_damping": damping}
    if motion["type"] == "clough_penzien":
        motion |= {"filter_frequency": frequency / 10, "filter_damping": 0.6}
    return motion


@st.composite
def eurocodes(draw, reduced=True):
    motion = {"type": "ec8", "pga": 3.0, "ground": draw(among(*"BACD"))}
    return motion | (maybe(draw, behaviour_factor=[3.0]) if reduced else {})


def other_codes():
    return among(
        {"type": "asce7", "sds": 9.0, "sd1": 5.0, "tl": 4.0},
        {"type": "is1893", "zone_factor": 0.24, "soil": "medium", "response_reduction": 5},
        {"type": "nzs1170", "hazard_factor": 0.3, "site_class": "C", "return_period_factor": 1, "near_fault_factor": 1},
        {
            "type": "nzs1170",
            "hazard_factor": 0.5,
            "site_class": "D",
            "return_period_factor": 2,
            "near_fault_factor": 1.2,
        },
        {"type": "spectrum_table", "periods": [0, 0.1, 1, 20], "accelerations": [3, 8, 6, 1], "displacement_factor": 2},
    ).map(lambda motion: motion | {"damping_correction": "none"})


def spectra():
    return st.one_of(eurocodes(), power_spectra(), other_codes())


@st.composite
def dampings(draw, models=("modal", "dashpots", "rayleigh", "stiffness_proportional")):
    found = {"damping_model": draw(among(*models)), "damping": draw(among(0.05, 0.02, 0.1))}
    if found["damping_model"] == "rayleigh":
        found |= draw(among({}, {"rayleigh_modes": [1, 2]}, {"rayleigh_periods": [0.8, 0.1]}))
    return found


@st.composite
def adjustments(draw):
    if not draw(st.booleans()):
        return {}
    return maybe(draw, mass_offset_x=[0.8], mass_offset_y=[-1.1], mass_scale=[1.5], stiffness_scale=[0.7])


@st.composite
def uniform_buildings(draw, damping=None):
    building = {
        "type": "uniform_building",
        "storeys": draw(among(2, 1, 3)),
        "plan": draw(among([12, 12], [18, 10])),
        "floor_mass": 2e5,
        "period": draw(among(0.6, 0.25, 1.4)),
        "eccentricity": draw(among(0.15, 0, -0.3)),
        "frequency_ratio": draw(among(1, 1.3, 0.8)),
        "stiffness_ratio": draw(among(1, 1.4)),
    }
    building |= draw(dampings() if damping is None else damping) | draw(adjustments())
    return building | (maybe(draw, torsional_dashpot_ratio=[1.6]) if building["damping_model"] == "dashpots" else {})


@st.composite
def frame_buildings(draw, damping=None, skew=True, most_storeys=3):
    """Four frames on a square and perhaps a fifth askew. With the inertia drawn, twist can have a sway's frequency."""
    storeys, damped = draw(st.integers(1, most_storeys)), draw(dampings() if damping is None else damping)
    taper = np.array([1, *(draw(among(1, 0.7)) for _ in range(storeys - 1))])
    inertia = maybe(draw, inertia=[2e5 * 72])
    floors = [{"mass": 2e5, "height": draw(among(3, 4.5))} | inertia for _ in range(storeys)]
    lines = [(0, [0, -6]), (0, [0, 6]), (90, [-6, 0]), (90, [6, 0]), *[(35, [2, -1])] * (skew and draw(st.booleans()))]
    sizes = draw(among([1, 1, 1, 1], [1, 1, 1.5, 0.5], [1.2, 0.8, 1.2, 0.8], [2, 1, 1, 1.3], [2, 2, 1, 1]))
    frames = [
        {"name": f"f{index}", "angle": angle, "through": through, "stiffness": (4e7 * size * taper).tolist()}
        for index, ((angle, through), size) in enumerate(zip(lines, [*sizes, 0.6]))
    ]
    if damped["damping_model"] == "dashpots":
        for frame, size in zip(frames, draw(among([1, 1, 1, 1, 1], [3, 3, 1, 1, 1], [1, 2, 4, 1, 0]))):
            frame["dashpots"] = [2e5 * size] * storeys
    building = {"type": "frame_building", "plan": draw(among([12, 12], [16, 12])), "floors": floors, "frames": frames}
    return building | damped | draw(adjustments())


def buildings():
    return st.one_of(frame_buildings(), uniform_buildings())


@st.composite
def shear_frames(draw, damping=None):
    storeys, bays = draw(among(2, 1, 3)), draw(among(1, 2))
    return {
        "type": "shear_frame",
        "storeys": storeys,
        "bays": bays,
        "separation": [draw(among(40, 15, 90)) for _ in range(bays)],
        "floor_mass": [draw(among(1e5, 2e5)) for _ in range(storeys)],
        "storey_stiffness": [draw(among(4e7, 1e7)) for _ in range(storeys)],
        "column_shares": [draw(among(1, 3)) for _ in range(bays + 1)],
    } | draw(dampings() if damping is None else damping)


@st.composite
def bridges(draw):
    spans = [draw(among(40, 60)) for _ in range(draw(among(2, 1, 3)))]
    bridge = {"type": "bridge", "spans": spans, "mass_per_length": 1e4, "flexural_rigidity": 2e11}
    piers = maybe(draw, pier_stiffness=[[4e8] * (len(spans) + 1)])
    return bridge | piers | maybe(draw, continuous=[False]) | draw(dampings())


@st.composite
def waves(draw, passage=True):
    coherency = draw(
        among(
            {"type": "loh_yeh", "decay": 0.125},
            {"type": "luco_wong", "decay": 0.2, "shear_wave_speed": 400},
            {"type": "harichandran_vanmarcke"},
            {"type": "fully_coherent"},
            {"type": "independent"},
        )
    )
    passes = passage and draw(among(True, False))
    return {"coherency": coherency | {"wave_passage": passes}, "wave_speed": draw(among(500, 2000))}


@st.composite
def peak_models(draw):
    return {"duration": draw(among(20, 12)), "peak_factor": draw(among("vanmarcke", "davenport", "der_kiureghian"))}


@st.composite
def two_ways(draw, *rules):
    found = {"direction": draw(among("y", "x")), "directional_rule": draw(among(*rules))}
    if found["directional_rule"] != "none":
        found |= maybe(draw, orthogonal_ratio=[0.6, 0])
    return found | (maybe(draw, angle=[30, 0, 115]) if found["directional_rule"] == "cqc3" else {})


@st.composite
def modal_studies(draw, structures, rules=("none", "srss", "100_30", "cqc3")):
    study = {"kind": "modal_response", "structure": draw(structures), "motion": draw(st.one_of(spectra(), records()))}
    study |= draw(two_ways(*rules)) | draw(peak_models()) | maybe(draw, modes=[2, 1, 4])
    approaches = RULES[study["directional_rule"] == "cqc3" :] + ["time_history"] * (study["motion"]["type"] == "record")
    return study | {"approaches": approaches, "periodic_frequency": 2.0, "steps_per_cycle": 200}


@st.composite
def icqc_studies(draw, structures, motions=None):
    motion = draw(st.one_of(spectra(), records()) if motions is None else motions)
    study = {"kind": "icqc", "structure": draw(structures), "motion": motion, "modes": draw(among(3, 2, 5))}
    study |= draw(two_ways("none", "srss", "100_30")) | draw(peak_models())
    approaches = ["nominal", "icqc", "static_torque", "subspace", "exact"]
    return study | {"approaches": approaches, "accidental_eccentricity": draw(among(0.05, 0.1, 0))}


@st.composite
def cov_studies(draw, structures, motions=None, eccentric=True, by_storey=True):
    variation = {"mass": 0.1, "stiffness": 0.15} | ({"eccentricity": 0.2} if eccentric else {})
    return {
        "kind": "cov",
        "structure": draw(structures),
        "motion": draw(st.one_of(power_spectra(), eurocodes()) if motions is None else motions),
        "direction": draw(among("y", "x")),
        "variation": variation | maybe(draw, damping=[0.3], per_storey=[by_storey]),
        "approaches": ["normal_modes", "complex_modes"],
        "eigen_derivatives": False,
    }


@st.composite
def ordered_studies(draw, structures):
    study = {"kind": "ordered_peaks", "structure": draw(structures), "motion": draw(records()), "orders": [1, 3]}
    approaches = ["agarwal_gupta", "record_correlation", "time_history"]
    return study | {"direction": draw(among("y", "x")), "approaches": approaches, "steps_per_cycle": 200}


@st.composite
def ductility_studies(draw, structures, designs=("equal_ductility", "code_eccentricity")):
    beta, exponent = draw(among(0.5, 0.8)), draw(among(3, 1, 2))
    return {
        "kind": "ductility",
        "structure": draw(structures),
        "motion": draw(power_spectra(("kanai_tajimi", "clough_penzien"))),
        "approaches": [draw(among(*FORMS))],
        "design": draw(among(*designs)),
        "strength_reduction": draw(among(2, 1.2)),
        "post_yield_ratio": draw(among(0.1, 0.3)),
        "orthogonal_ratio": draw(among(1, 0.5)),
        "duration": 20,
    } | {"beta": beta, "gamma": 1 - beta, "exponent": exponent}


@st.composite
def support_studies(draw, structures, passage=True, codes=True):
    motion = draw(st.one_of(power_spectra(["clough_penzien"]), *[eurocodes()] * codes))
    study = {"kind": "multi_support", "structure": draw(structures), "motion": motion}
    study |= draw(waves(passage)) | draw(peak_models()) | maybe(draw, uniform_correlation=["white_noise"])
    return study | {"approaches": ["uniform", "berrah", "msrs", "random_vibration"]}


@st.composite
def correction_studies(draw, passage=True):
    count = draw(among(2, 3, 4))
    return {
        "kind": "spectrum_correction",
        "motion": draw(power_spectra(("kanai_tajimi", "clough_penzien"))),
        "period": draw(among(0.5, 0.15, 2)),
        "damping": draw(among(0.05, 0.02, 0.3)),
        "positions": np.cumsum([draw(among(30, 100)) for _ in range(count)]).tolist(),
        "column_shares": [draw(among(1, 2.5)) for _ in range(count)],
    } | (draw(waves(passage)) | draw(peak_models()))


@st.composite
def spectrum_studies(draw):
    study = {"kind": "response_spectrum", "motion": draw(st.one_of(spectra(), records(component=2)))}
    study |= {"period": draw(among(0.7, 0.07, 0.3, 1.7, 3.5, 5)), "damping": draw(among(0.05, 0.02, 0.4))}
    return study | draw(peak_models()) | {"steps_per_cycle": 200}


def linear_studies(structures, **options):
    """Every linear kind that takes a building."""
    kinds = modal_studies(structures), icqc_studies(structures), ordered_studies(structures)
    return st.one_of(*kinds, cov_studies(structures, **options))


def any_linear_study():
    on_supports = support_studies(st.one_of(shear_frames(), bridges()))
    return st.one_of(linear_studies(buildings()), on_supports, correction_studies(), spectrum_studies())
