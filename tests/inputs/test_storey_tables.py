"""Storey tables as engineers write them."""

from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from support import EC8, KANAI_TAJIMI, computed, remarks_on

from rsa_kernels import InputError
from rsa_kernels.structures.storey_names import order_by_name

TABLE = {"type": "storey_table", "file": "t.csv"}
STUDY = {"kind": "modal_response", "structure": TABLE, "motion": EC8}
WHOLE = "storey,mass,radius_of_gyration,kx,ky,k_theta,ex,ey,height,bx,by\n" + "\n".join(
    f"{n},{m}e5,8,{k}e8,{k}e8,{k}e10,0,0,{h},20,20" for n, m, k, h in ((1, 3, 5, 4), (2, 2, 4, 3), (3, 1, 2, 3))
)
ROWS = ["300,500000,4", "200,400000,3", "100,200000,3"]


def table(text):
    Path("t.csv").write_text(text, encoding="utf-8")


def plane(names, order=(0, 1, 2), heading="Story,Mass (t),Stiffness Y (kN/m),h"):
    return "\n".join([heading, *(f"{names[row]},{ROWS[row]}" for row in order)])


@pytest.mark.parametrize(
    "text",
    [
        plane(["Story1", "Story2", "Roof"], (2, 1, 0)) + "\nBase,0,0,0",
        plane(["Story1", "Story2", "Roof"], (2, 1, 0)) + "\nBase,12,,",
        plane(["2F", "3F", "RF"], (1, 2, 0)),
        plane(["B1", "GF", "L1"], (2, 1, 0)),
        plane(["Level 1", "Mezzanine", "Level 2"]),
        plane(["0", "1", "2"], heading="Floor,m [t],k [kN/m],Storey height [m]"),
        plane("123").replace("\n", "\nBase,-,-,-\n", 1),
        "name,weight [tf],ky [MN/m],elevation [mm]\nc,100,200,11000\na,300,500,5000\nb,200,400,8000\nBase,,,1000",
        "Units: kN, m\nlevel,weight,ky,height,elevation\n1,2941.995,5e5,4,4\n2,1961.33,4e5,3,7\n3,980.665,2e5,3,10",
    ],
)
def test_names_orders_and_headings_give_one_building(folder, text):
    table(WHOLE)
    expected = computed(STUDY).overturning_moment
    table(text)
    assert_allclose(computed(STUDY).overturning_moment, expected, 1e-9)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (plane(["Lobby", "Office", "Gym"]), "do not tell the order"),
        (plane(["B1", "B2", "B3"]), "do not tell the order"),
        (plane(["L1", "L2", "Mezzanine"]), "do not tell the order"),
        (plane(["L1", "L2", "L4"]), "missing between 'L2' and 'L4'"),
        (plane(["Story2", "Story3", "Story4"]), "below 'Story2' are missing"),
        (plane(["1", "2", "2"]), "name one storey"),
        ("storey,mass,ky,height,elevation\n1,1,1,3,3\n2,1,1,3,7", "not the rise"),
        ("storey,mass,ky,elevation\n1,1,1,6\n2,1,1,3", "different orders"),
        ("storey,mass x,mass y,ky,height\n1,1,2,1,3", "one mass"),
        ("storey,weight,ky,height\n1,1,1,3", "force or a mass"),
        ("storey,mass,ky,height\n1,1,0,3\n2,1,1,3", "above zero"),
        (WHOLE.replace("ex,", "offset,"), "'ex' is missing"),
        (WHOLE.replace("k_theta", "twist"), "'k_theta' is missing"),
        (WHOLE.replace("by\n", "by,inertia\n").replace(",20,20", ",20,20,6400"), "is not mass"),
    ],
)
def test_what_is_unclear_is_refused(folder, text, words):
    table(text)
    with pytest.raises(InputError, match=f"t.csv.*{words}"):
        computed(STUDY)


def test_columns_without_effect_are_named(folder):
    table("storey,mass [t],ky [kN/m],height,damper,bx\n1,100,1e5,3,5,20")
    unknown, idle = remarks_on(STUDY)
    assert "not understood" in unknown and "'damper'" in unknown and "'bx'" in idle


@pytest.mark.parametrize("axes", ["x", "y", "xy"])
@pytest.mark.parametrize(
    "study",
    [
        {"kind": "modal_response", "motion": EC8, "structure": TABLE | {"damping_model": "dashpots"}},
        {"kind": "ordered_peaks", "motion": KANAI_TAJIMI, "structure": TABLE},
        {"kind": "cov", "motion": KANAI_TAJIMI, "structure": TABLE, "variation": {"mass": 0.1, "per_storey": True}},
    ],
)
def test_a_plane_building_is_the_symmetric_one(folder, study, axes):
    table(WHOLE)
    expected = computed(study, direction=axes[0])
    rows = [f"{n},{m}e5,{h}" + f",{k}e8" * len(axes) for n, m, k, h in ((1, 3, 5, 4), (2, 2, 4, 3), (3, 1, 2, 3))]
    table("\n".join(["storey,mass,height," + ",".join(f"k{axis}" for axis in axes), *rows]))
    found = computed(study, direction=axes[0])
    names = [name for name in found if name.startswith(("shear", "drift", "column")) and "error" not in name]
    assert names
    for name in names:
        shared = {dim: found[dim] for dim in ("location", "source", "parameter") if dim in found[name].dims}
        assert_allclose(found[name], expected[name].sel(shared), 1e-7, 1e-12)
    with pytest.raises(InputError, match="floors that can twist"):
        computed(STUDY, kind="icqc", direction=axes[0])


@settings(max_examples=60, derandomize=True, deadline=None)
@given(
    st.sampled_from(["Story{}", "L{:02}", "{}F", "Level {}", "{}th floor", "Piso {}", "{}. OG", "TOWER-{}"]),
    st.integers(1, 25),
    st.sampled_from([[], ["GF"], ["B2", "B1", "Ground Floor"]]),
    st.sampled_from([[], ["Roof"]]),
    st.randoms(use_true_random=False),
)
def test_shuffled_names_come_back_in_order(pattern, count, below, above, random):
    names = [*below, *(pattern.format(n + 1) for n in range(count)), *above]
    shuffled = random.sample(names, len(names))
    assert np.array(shuffled)[order_by_name(shuffled)[0]].tolist() == names
