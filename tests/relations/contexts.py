"""The studies in which settings are walked. A new setting needs one here in which it can be changed."""

import numpy as np
from inputs.etabs_files import Building, as_text
from support import CLOUGH_PENZIEN, EC8, KANAI_TAJIMI, ROOT

from relations import drawn, forms
from relations.points import EFFORT, saved, table

SERIES = drawn.accelerations(0)
PAIR, RECORD = drawn.record(SERIES), drawn.record(SERIES, component=1)
SIMULATED = {"type": "simulated", "target": KANAI_TAJIMI, "duration": 4, "time_step": 0.02}
LISTED = {"type": "spectrum_table", "periods": [0, 0.2, 5], "accelerations": [3, 8, 1]}
TERM = {name: KANAI_TAJIMI[name] for name in ("intensity", "ground_frequency", "ground_damping")}
NZS = {"type": "nzs1170", "hazard_factor": 0.3, "site_class": "C"}
ASCE = {"type": "asce7", "sds": 9, "sd1": 5, "tl": 4}
MOTIONS = {
    "ec8": EC8,
    "ec8 design": EC8 | {"behaviour_factor": 3},
    "ec8 vertical": EC8 | {"vertical": True},
    "ec8 annex": EC8 | {"soil_factor": 1.3, "tb": 0.1, "tc": 0.5, "td": 2},
    "asce7": ASCE,
    "asce7 reduced": ASCE | {"response_modification": 4, "deflection_amplification": 3},
    "is1893": {"type": "is1893", "zone_factor": 0.24, "soil": "medium"},
    "nzs1170": NZS,
    "listed": LISTED,
    "uncorrected": LISTED | {"damping_correction": "none"},
    "table": {"type": "spectrum_table", "file": table([[0.01, 3, 4], [0.2, 8, 9], [50, 1, 2]])}
    | {"unit": "m/s^2", "abscissa": "period", "column": 1},
    "kanai_tajimi": KANAI_TAJIMI,
    "clough_penzien": CLOUGH_PENZIEN,
    "terms": {"type": "kanai_tajimi", "terms": [TERM]},
    "white_noise": {"type": "white_noise", "intensity": 0.01},
    "simulated": SIMULATED,
}
for _type in ("record", "record_psd"):
    _bare = {"type": _type, "file": table(SERIES.T), "unit": "m/s^2", "time_step": 0.02}
    MOTIONS |= {_type: _bare | {"component": 1}, f"{_type} pair": _bare | {"components": [1, 2]}}
    MOTIONS[f"{_type} in one column"] = _bare | {"file": table(SERIES[:1].T)}

UNIFORM = {"type": "uniform_building", "storeys": 2, "plan": [12, 9], "floor_mass": 1e5, "period": 1.8}
UNIFORM |= {"eccentricity": 0.15, "frequency_ratio": 1.2, "stiffness_ratio": 1.3, "damping": 0.04}
UNIFORM |= {"damping_model": "modal"}
DAMPED = UNIFORM | {"damping_model": "dashpots"}
FRAMES = forms.as_frames(UNIFORM)
FRAMES["frames"][2]["angle"] = 20
FRAME = {"type": "shear_frame", "storeys": 2, "bays": 1, "separation": [40], "floor_mass": [1e5, 1e5], "damping": 0.04}
FRAME |= {"storey_stiffness": [3e6, 3e6], "column_shares": [1, 1], "damping_model": "modal"}
BRIDGE = {"type": "bridge", "spans": 2, "separation": 40, "mass_per_length": 1e4, "period": 1.8}
CHAIN = {"type": "matrices", "mass": table(1e5 * np.eye(4)), "stiffness": table(1e7 * (np.diag([4, 5, 6, 7]) - 0.9))}
ROWS = [{"first": 1}, {"dofs": [2]}, {"file": table([[1, 0, 2, 0]])}]
LINKS = np.array([[1, 0, -1, 0], [1, -1, 0, 0], [0, 2, 0, -2]])
SLIDING = {"type": "matrices", "mass": table(np.diag([1e5, 1e5, 0, 0])), "stiffness": table(1e7 * LINKS.T @ LINKS)}
PLAIN = {
    "type": "modal_tables",
    "file": table(
        [[1, 1, 0, 1, 0.05, 1.8], [2, 1, 1, 0, 0, 1.5], [3, 1, 0, -1, 0.05, 1.2]], "mode,storey,ux,uy,rz,period"
    ),
    "floors": table([[1, 1e5, 4e7, 3]], "storey,mass,inertia,elevation"),
    "plan": [50, 45],
}
_CASES = Building().tables(modes=3), Building().tables(modes=2, case="Two modes")
ETABS = {"type": "modal_tables", "plan": [24, 18], "plan_middle": [12, 8], "base_elevation": 0, "case": "Modal"}
ETABS["file"] = saved(as_text({t: rows + _CASES[1][t][2:] * ("Summary" not in t) for t, rows in _CASES[0].items()}))
THREE_WAYS = {
    "type": "matrices",
    "mass": table(np.diag([1e5, 1e5, 0, 0] * 3)),
    "stiffness": table(np.kron(np.diag([1e7, 2e7, 3e7]) / 1.1, LINKS.T @ LINKS)),
    "supports": [{"position": place, "x": dof, "y": dof + 4, "z": dof + 8} for dof, place in ((3, 0), (4, 40))],
    "responses": [{"name": "r", "unit": "m", "dofs": [1, 5, 9]}],
}
STRUCTURES = {
    "uniform": UNIFORM,
    "by storey frequency": UNIFORM | {"period": None, "storey_frequency": 1},
    "rayleigh": UNIFORM | {"damping_model": "rayleigh"},
    "rayleigh by periods": UNIFORM | {"damping_model": "rayleigh", "rayleigh_periods": [2, 0.5]},
    "dashpots": DAMPED,
    "column layout": DAMPED | {"frequency_ratio": None, "column_layout": "i"},
    "column layout without dashpots": UNIFORM | {"frequency_ratio": None, "column_layout": "i"},
    "table": forms.as_table(UNIFORM),
    "frames": FRAMES,
    "full frames": forms.as_frames(UNIFORM, full=True),
    "frames with dashpots": FRAMES
    | {"damping_model": "dashpots", "frames": [frame | {"dashpots": 5e4} for frame in FRAMES["frames"]]},
    "matrices": forms.as_matrices(DAMPED),
    "plain modes": PLAIN,
    "ETABS tables": ETABS,
    "shear frame": FRAME,
    "shear frame by period": FRAME
    | {"storey_stiffness": None, "period": 1, "floor_mass": 1e5, "separation": 40}
    | {"column_shares": 1},
    "bridge": BRIDGE,
    "one span": BRIDGE | {"spans": 1, "period": None, "flexural_rigidity": 1e11},
    **{
        f"rows by {next(iter(rows))}": CHAIN
        | {"influence": {"y": rows}, "responses": [rows | {"name": "r", "unit": "m"}]}
        | {"length_unit": "in"}
        for rows in ROWS
    },
    **{
        f"supports along {axis}": SLIDING | {"supports": [{"position": 0, axis: 3}, {"position": 40, axis: 4}]}
        for axis in "xyz"
    },
}
COHERENCIES = [
    {"type": "loh_yeh"},
    {"type": "luco_wong", "decay": 0.2, "shear_wave_speed": 400},
    {"type": "harichandran_vanmarcke", "wave_passage": False},
    {"type": "fully_coherent"},
    {"type": "fully_coherent", "wave_passage": False},
    {"type": "independent"},
    {"type": "table", "file": saved("distance [m],frequency [Hz],coherency\n0,0,1\n0,9,1\n99,0,1\n99,9,0.4\n")},
]

WAVES = {"coherency": COHERENCIES[0], "wave_speed": 300}
BRIEF = {"samples": 2, "duration": 5, "simulation_step": 0.02}
_EDGES = ["y_minus", "y_plus", "x_minus", "x_plus"]
YIELDING = {"kind": "ductility", "structure": UNIFORM | {"storeys": 1, "period": 0.6}, "approaches": ["truncated"]}
#: Each kind, with settings that switch on its other parts.
KINDS = {
    "response_spectrum": ({"period": 1.8, "damping": 0.04}, [{}]),
    "modal_response": (
        {"structure": UNIFORM, "approaches": ["cqc"]},
        [
            {},
            {"approaches": ["rosenblueth", "gupta"], "directional_rule": "cqc3"},
            {"approaches": ["missing_mass"], "modes": 1, "directional_rule": "srss"},
            {"approaches": ["time_history"]} | BRIEF,
        ],
    ),
    "icqc": (
        {"structure": UNIFORM},
        [{}, {"approaches": ["nominal"], "directional_rule": "100_30"}, {"approaches": ["monte_carlo"]} | BRIEF],
    ),
    "cov": (
        {"structure": UNIFORM, "variation": {"mass": 0.1}},
        [{}, {"approaches": ["sampled"], "samples": 16, "variation": {"mass": 0.1, "stiffness": 0.1}}],
    ),
    "ordered_peaks": (
        {"structure": UNIFORM, "orders": [1, 2], "duration": 5},
        [{}, {"approaches": ["time_history"], "directional_rule": "correlated"}],
    ),
    "ductility": (
        YIELDING,
        [
            {},
            {"design": "code_eccentricity"},
            {"design": "two_modes", "post_yield_ratios": dict.fromkeys(_EDGES, 0.2)},
            {"strengths": dict.fromkeys(_EDGES, 1e5)},
            {"approaches": ["monte_carlo"]} | BRIEF,
        ],
    ),
    "spectrum_correction": (
        {"period": 1.8, "damping": 0.04, "separation": 40, "supports": 2} | WAVES,
        [{}, {"separation": None, "supports": None, "positions": [0, 30, 70]} | BRIEF],
    ),
    "multi_support": (
        {"structure": FRAME} | WAVES,
        [{}, {"approaches": ["msrs"], "modes": 1, "parts": ["dynamic"]}, {"approaches": ["monte_carlo"]} | BRIEF],
    ),
}


def _study(kind, *changes):
    study = {"kind": kind, "motion": CLOUGH_PENZIEN} | KINDS[kind][0]
    for change in changes:
        study = study | change
    return study


def contexts():
    """By name: a study, and the groups of its settings to walk ("" for its own). Some are no valid study."""
    found = {}
    for kind, (_, variants) in KINDS.items():
        for index, variant in enumerate(variants):
            # Matching a suite is slow, and so is linearising.
            slow = (
                "samples" in variant
                or kind in ("ordered_peaks", "spectrum_correction")
                or (kind == "ductility" and index)
            )
            for name, motion in (
                ("power", CLOUGH_PENZIEN),
                ("code", EC8),
                ("pair", PAIR),
                ("record", RECORD),
                ("simulated", SIMULATED),
            ):
                if EFFORT > 1 or name == "power" or (index == 0 and name != "code") or (name == "code" and not slow):
                    found[f"{kind} {index}, {name}"] = _study(kind, variant, {"motion": motion}), ("", "variation")
        every = EFFORT > 1 or kind == "modal_response"
        for name, motion in MOTIONS.items() if every else ():
            found[f"{kind}, motion {name}"] = _study(kind, {"motion": motion}), ("motion",)
        for name, structure in STRUCTURES.items() if "structure" in KINDS[kind][0] else ():
            if every or name == ("shear frame" if kind == "multi_support" else "uniform"):
                along = {"direction": name[-1]} if name.startswith("supports") and kind != "multi_support" else {}
                found[f"{kind}, structure {name}"] = _study(kind, {"structure": structure}, along), ("structure",)
    for name, target in MOTIONS.items() if EFFORT > 1 else ():
        motion = SIMULATED | {"target": target, "samples": 1}
        found[f"response_spectrum, target {name}"] = _study("response_spectrum", {"motion": motion}), ("motion",)
    for index, coherency in enumerate(COHERENCIES):
        for kind in ("spectrum_correction", "multi_support")[: 1 + (EFFORT > 1)]:
            found[f"{kind}, coherency {index}"] = _study(kind, {"coherency": coherency}), ("", "coherency")
    records = {
        "motion": None,
        "coherency": None,
        "wave_speed": None,
        "support_motions": [RECORD, PAIR | {"components": None, "component": 2}],
    }
    own_motion = {"directions": {"y": {"motion": CLOUGH_PENZIEN}}}
    founded = {"structure": BRIDGE | {"spans": 1, "foundation": {"mass": 1e5, "stiffness": 1e8, "dashpot": 1e6}}}
    correlated = {"structure": THREE_WAYS, "directions": {"x": {}, "y": {}, "z": {}}, "component_correlation": {}}
    return found | {
        "multi_support, records": (_study("multi_support", records), ("", "support_motions")),
        "multi_support, stepped records": (
            _study("multi_support", records, {"approaches": ["time_history"], "parts": ["dynamic"]}),
            ("",),
        ),
        "multi_support, directions": (_study("multi_support", own_motion), ("directions",)),
        "multi_support, own waves": (_study("multi_support", {"directions": {"y": WAVES}}), ("", "directions")),
        "multi_support, footings": (_study("multi_support", founded), ("structure",)),
        "multi_support, correlated": (_study("multi_support", correlated), ("component_correlation",)),
        "response_spectrum at 5%": (_study("response_spectrum", {"motion": LISTED, "damping": 0.05}), ("motion",)),
    }


def script_contexts():
    """The same for OpenSees, which needs its peer."""
    responses = [
        {"name": "deck", "node": 150, "dof": 2},
        {"name": "bearing", "reaction": 100, "dof": 2},
        {"name": "pier", "element": 1, "force": 2, "unit": "N"},
    ]
    supports = [{"node": 100}, {"node": 1}, {"node": 2, "position": 100}]
    viaduct = {"type": "opensees", "script": str(ROOT / "tests/opensees/scripts/viaduct.py"), "responses": responses}
    viaduct |= {"length_unit": "m", "force_unit": "N", "supports": supports, "max_modes": 6}
    building = {"type": "opensees", "script": str(ROOT / "tests/opensees/scripts/setback.py"), "function": "build"}
    building |= {"length_unit": "m", "force_unit": "kN"}
    return [
        (_study("modal_response", {"structure": own, "motion": EC8, "direction": "y"}), ("structure",))
        for own in (viaduct, building)
    ]
