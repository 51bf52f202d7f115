"""Models taken from scripts, against OpenSeesPy's own analyses of them."""

import runpy
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import CLOUGH_PENZIEN, EC8, computed

from rsa_kernels.dynamics.combination import combine, cqc_correlation
from rsa_kernels.dynamics.modes import solve_modes
from rsa_kernels.errors import InputError
from rsa_kernels.opensees.constraints import independent_movements
from rsa_kernels.reduction import reducing
from rsa_kernels.studies.settings import opensees
from rsa_kernels.studies.settings.opensees import OpenSees

MENAGERIE = str(Path(__file__).parent / "scripts" / "menagerie.py")
FLAT = {"type": "spectrum_table", "periods": [0, 10], "accelerations": [1, 1]}


@pytest.fixture
def ops(need):
    return need("openseespy.opensees")


@pytest.fixture(scope="module", autouse=True)
def each_script_runs_once():
    taken, run = {}, opensees.run_script

    def remembered(*arguments):
        if (key := repr(arguments)) not in taken:
            taken[key] = run(*arguments)
        return taken[key]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(opensees, "run_script", remembered)
        yield


def structure(function, responses=(), **parameters):
    named = [{"name": f"r{index}"} | own for index, own in enumerate(responses)]
    return {"type": "opensees", "script": MENAGERIE, "function": function, "parameters": parameters} | {
        "length_unit": "m",
        "force_unit": "kN",
        "responses": named,
    }


def reduced(*arguments, **parameters):
    return OpenSees.model_validate(structure(*arguments, **parameters)).reduced()


def own_frequencies(ops, function, count, solver="-fullGenLapack", **parameters):
    runpy.run_path(MENAGERIE)[function](**parameters)
    ops.wipeAnalysis()
    ops.constraints("Transformation")
    return np.sqrt(ops.eigen(solver, count))


def own_terms(ops, frequency, masses, axis, read):
    """(response, mode) peaks under a flat spectrum of 1 m/s², with OpenSees's shapes put back into its elements."""
    terms = []
    for mode, own in enumerate(frequency, 1):
        shape = {node: np.array(ops.nodeEigenvector(node, mode)) for node in ops.getNodeTags()}
        share = sum(m[axis] * shape[n][axis] for n, m in masses.items()) / sum(
            m @ shape[n] ** 2 for n, m in masses.items()
        )
        for node, values in shape.items():
            for dof, value in enumerate(values, 1):
                ops.setNodeDisp(node, dof, value * share / own**2, "-commit")
        ops.updateElementDomain()  # This is enough for elastic beams, which keep no state.
        ops.reactions()
        terms.append(read())
    return np.transpose(terms)


@pytest.mark.parametrize(
    ("function", "parameters"),
    [
        ("fibre_frame", {}),
        ("fibre_frame", {"transform": "Corotational"}),
        ("linked_frame", {}),
        ("jointed_frame", {}),
        ("shell_wall", {}),
        ("building", {"member_mass": 0.6, "pieces": 2}),
    ],
)
def test_frequencies_are_those_of_opensees(ops, function, parameters):
    model = reduced(function, **parameters)
    solver = "-genBandArpack" if function in ("shell_wall", "building") else "-fullGenLapack"
    expected = own_frequencies(ops, function, 3, solver, **parameters)
    assert_allclose(solve_modes(model.structure).frequency[:3], expected, rtol=1e-7)
    assert max(model.proofs.values()) < 1e-8


@pytest.mark.parametrize("weight", [0.0, 900.0])
def test_a_fibre_column_carries_at_its_tangent_what_its_support_does(ops, weight):
    pairs = [
        ({"element": tag, "force": force}, {"reaction": tag, "dof": dof})
        for tag in (1, 2)
        for force, dof in ((1, 2), (2, 1), (3, 3))
    ]
    model = reduced("fibre_frame", [own for pair in pairs for own in pair], transform="Linear", weight=weight)
    rows = np.abs(model.structure.responses.rows[:12])
    assert_allclose(rows[::2], rows[1::2], atol=1e-6 * rows.max())


@pytest.mark.parametrize("vertical", ["z", "y"])
def test_exact_is_opensees_with_its_masses_moved(ops, vertical):
    """With mass in the columns, and in a model whose y is upward."""
    direction, axis = ("y", 1) if vertical == "z" else ("z", 2)
    options = {"storeys": 2, "vertical": vertical, "member_mass": 0.5, "pieces": 2}
    named = [{"element": 1, "force": 5}, {"reaction": 10_000, "dof": axis + 1}]
    settings = structure("building", named, **options) | {"vertical": vertical, "max_modes": 6}
    study = {"kind": "icqc", "structure": settings, "direction": direction, "motion": FLAT}
    peaks = []
    for shift in (0.6, -0.6):
        runpy.run_path(MENAGERIE)["building"](**options)
        masses = {node: np.array(ops.nodeMass(node)) for node in ops.getNodeTags()}
        for element in ops.getEleTags():
            ends = ops.eleNodes(element)
            for node in ends:
                masses[node][:3] += 0.25 * np.linalg.norm(np.subtract(*map(ops.nodeCoord, ends)))
        # A floor's mass includes its members'. Moving the slab alone this far gives the same first moment, and
        # the inertia then needs what is left of the second.
        height = 2 if vertical == "z" else 1
        runpy.run_path(MENAGERIE)["building"](**options)
        for floor in (1, 2):
            on = [node for node in masses if ops.nodeCoord(node, height + 1) == 3 * floor]
            whole, slab = sum(masses[node][axis] for node in on), masses[1000 + floor][axis]
            centre = sum(masses[node][axis] * ops.nodeCoord(node, 1) for node in on) / whole
            step = shift * whole / slab
            was = ops.nodeCoord(1000 + floor, 1)
            extra = whole * (2 * centre * shift + shift**2) - slab * ((was + step) ** 2 - was**2)
            ops.remove("mp", 1000 + floor)
            ops.setNodeCoord(1000 + floor, 1, was + step)
            ops.rigidDiaphragm(height + 1, floor, 1000 + floor)
            masses[1000 + floor][3 + height] += extra
            ops.mass(1000 + floor, *masses[1000 + floor])
        ops.constraints("Transformation")
        frequency = np.sqrt(ops.eigen(6))
        base = [node for node in masses if 10_000 <= node < 20_000]

        def read(base=base, height=height):
            shear = sum(ops.nodeReaction(node, axis + 1) for node in base)
            corner, below = (ops.nodeDisp(10_000 * level + 200, axis + 1) for level in (5, 3))
            forces = ops.eleResponse(1, "localForce")[4], ops.nodeReaction(10_000, axis + 1), shear
            return [corner, corner - below, *(1e3 * force for force in forces)]

        terms = own_terms(ops, frequency, masses, axis, read)
        peaks.append(combine(terms, cqc_correlation(frequency, np.full(6, 0.05))))
    found = computed(study, approaches="exact").sel(approach="exact")
    edge = found.sel(storey=2, location="edge_plus")
    ours = [edge.displacement, edge.drift, found.r0, found.r1, found.shear.sel(storey=1)]
    assert_allclose(ours, np.max(peaks, axis=0), rtol=1e-6)
    assert_allclose(found[f"base_shear_{direction}"], ours[-1], rtol=1e-9)


def test_storey_forces_are_those_of_the_inertia_forces_above(ops):
    options = {"storeys": 2, "member_mass": 3.0, "pieces": 3}
    found = computed(kind="modal_response", structure=structure("building", **options), motion=FLAT, modes=1)
    (frequency,) = own_frequencies(ops, "building", 1, "-genBandArpack", **options)
    masses = {node: np.array(ops.nodeMass(node)) for node in ops.getNodeTags()}
    upper = [tag for tag in ops.getEleTags() if [ops.nodeCoord(node, 3) for node in ops.eleNodes(tag)] == [3, 4]]
    for element in ops.getEleTags():
        for node in (ends := ops.eleNodes(element)):
            masses[node][:3] += 1.5 * np.linalg.norm(np.subtract(*map(ops.nodeCoord, ends)))
    roof = [node for node in masses if ops.nodeCoord(node, 3) == 6]
    centre = np.average([ops.nodeCoord(node)[:2] for node in roof], 0, [masses[node][0] for node in roof])

    def read():
        forces = np.array([ops.eleForce(tag)[:6] for tag in upper])
        x, y = (np.array([ops.nodeCoord(ops.eleNodes(tag)[0])[:2] for tag in upper]) - centre).T
        levers = {node: max(ops.nodeCoord(node, 3) - 3, 0) for node in masses}
        moment = frequency**2 * sum(masses[node][1] * ops.nodeDisp(node, 2) * lever for node, lever in levers.items())
        return [forces[:, 1].sum(), (forces[:, 5] + x * forces[:, 1] - y * forces[:, 0]).sum(), moment]

    ours = found.sel(approach="srss", storey=2)
    expected = 1e3 * np.abs(own_terms(ops, [frequency], masses, 1, read)[:, 0])
    assert_allclose([ours.shear, ours.torque, ours.overturning_moment], expected, rtol=1e-6)


def test_token_masses_make_no_modes(ops):
    plain, padded = (solve_modes(reduced("building", token=token).structure).frequency for token in (0.0, 1e-9))
    assert_allclose(padded, plain, rtol=1e-8)


def test_units_change_nothing_but_the_scale(ops):
    named = [{"node": 40_200, "dof": 2}, {"node": 3, "dof": 6}, {"element": 1, "force": 2}, {"element": 1, "force": 6}]
    peaks = [
        computed(kind="icqc", structure=structure("building", named) | units, motion=FLAT, approaches="exact")
        for units in ({}, {"length_unit": "ft", "force_unit": "kip"})
    ]
    length, force = 0.3048, 4.4482216152605
    scales = {"r0": 1, "r1": 1 / length, "r2": force / length, "r3": force, "drift": 1, "torque": force}
    for name, scale in scales.items():
        assert_allclose(peaks[1][name], scale * peaks[0][name], rtol=1e-8)


def test_the_scripts_rayleigh_damping_serves_as_dashpots(ops):
    settings = structure("building", damping=0.3) | {"damping_model": "dashpots"}
    found = computed(kind="modal_response", structure=settings, motion=EC8)
    frequency = found.circular_frequency
    assert_allclose(found.modal_damping, 0.15 / frequency + 0.0015 * frequency, rtol=1e-8)


@pytest.mark.parametrize("member_mass", [0.0, 0.5])
def test_stationary_responses_of_a_script(ops, member_mass):
    """Supports that move together are one base, and a common factor on mass and stiffness changes no displacement."""
    settings = structure("building", [{"node": 30_200, "dof": 2}], storeys=2, member_mass=member_mass)
    study = {"structure": settings, "motion": CLOUGH_PENZIEN}
    varied = computed(study, kind="cov", variation={"mass": 0.1, "stiffness": 0.1, "damping": 0.1})
    rates = varied.r0_rate.sel(approach="complex_modes")
    assert abs(rates.sel(parameter=["mass", "stiffness", "damping"]).sum()) < 1e-6
    assert ("eccentricity" in rates.parameter) == (not member_mass)
    together = computed(
        study, kind="multi_support", directions={"y": {}}, coherency={"type": "fully_coherent", "wave_passage": False}
    )
    assert together.sizes["support"] == 6
    assert_allclose(together.r0_rms.sel(part="dynamic"), varied.r0_rms.sel(approach="complex_modes"), rtol=1e-4)


def test_chained_repeated_and_circular_constraints_leave_their_null_space():
    import scipy

    rows = np.zeros((6, 9))
    for row, terms in enumerate(
        [{1: -1, 0: 1}, {2: -1, 1: 1, 3: 2.5}, {4: -1, 5: 1}, {5: -1, 4: 1}, {6: -1, 3: 1}, {6: -1, 7: 1}]
    ):
        rows[row, list(terms)] = list(terms.values())
    fixed, tied = np.arange(9) == 7, np.isin(np.arange(9), [1, 2, 4, 5, 6])
    movement, kept = independent_movements(scipy.sparse.csr_array(rows.T @ rows), tied, fixed)
    assert_allclose(rows @ movement, 0, atol=1e-12)
    assert_allclose(movement[kept].toarray(), np.eye(9 - np.linalg.matrix_rank(rows)))
    assert 7 in kept


@pytest.mark.parametrize(
    ("function", "changes", "study", "words"),
    [
        ("linked_frame", {}, {}, "direction: this setting is missing, and the model's y is vertical"),
        ("linked_frame", {}, {"kind": "icqc", "direction": "x"}, "since the model is plane"),
        ("building", {"parameters": {"vertical": "y"}}, {}, "Set `vertical: y`"),
        ("building", {"responses": [{"name": "a", "element": 1, "force": 5, "unit": "N"}]}, {}, "is in N m, not N"),
        ("building", {"responses": [{"name": "a", "element": 999, "force": 1}]}, {}, "no element 999"),
        ("building", {"responses": [{"name": "a", "reaction": 20_000, "dof": 1}]}, {}, "is not fixed"),
        ("building", {"parameters": {"storey": 2}}, {}, "Did you mean 'storeys'"),
        ("fibre_frame", {"parameters": {"weight": 0}, "damping_model": "dashpots"}, {}, "no damping matrix"),
        (
            "building",
            {"supports": [10_000]},
            {
                "kind": "multi_support",
                "directions": {"y": {}},
                "wave_speed": 300,
                "coherency": {"type": "fully_coherent", "wave_passage": False},
            },
            "node 10001 is fixed along y but is in no support",
        ),
    ],
)
def test_what_a_model_cannot_give_is_refused(ops, function, changes, study, words):
    with pytest.raises(InputError, match=words):
        computed({"kind": "modal_response", "motion": EC8, "structure": structure(function) | changes} | study)


@pytest.mark.parametrize(
    "study",
    [
        {"kind": "icqc", "directional_rule": "srss", "motion": EC8},
        {"kind": "modal_response", "modes": 8, "approaches": ["cqc", "missing_mass"], "motion": EC8},
        {"kind": "cov", "variation": {"mass": 0.1}, "motion": CLOUGH_PENZIEN},
        {"kind": "ordered_peaks", "motion": {"type": "record", "file": "record.txt", "unit": "g", "time_step": 0.02}},
        {
            "kind": "multi_support",
            "motion": CLOUGH_PENZIEN,
            "coherency": {"type": "loh_yeh"},
            "directions": {"y": {}},
            "wave_speed": 300,
        },
    ],
    ids=lambda study: study["kind"],
)
def test_the_first_modes_and_static_vectors_serve_each_kind_as_all_the_modes_do(ops, folder, monkeypatch, study):
    np.savetxt("record.txt", 0.1 * np.random.default_rng(0).standard_normal(300) * np.hanning(300))
    named = [{"element": 1, "force": 5}, {"node": 50_200, "dof": 2}]
    study = study | {"structure": structure("building", named, storeys=2, member_mass=0.5, pieces=4) | {"max_modes": 9}}
    whole = computed(study)
    monkeypatch.setattr(reducing, "DENSE_LIMIT", 0)
    model = reduced("building", named, storeys=2, member_mass=0.5, pieces=4)
    assert model.structure.reduced_modes == 50 and not model.remarks
    found = computed(study)
    assert not found.status.any()
    for name in {"r0", "r1", "r0_rms", "r1_cov", "drift", "shear", "torque", "reaction"} & set(whole):
        assert_allclose(found[name], whole[name], rtol=1e-3, err_msg=name)
