"""The search between a grid's points."""

import numpy as np
import pytest
from support import BUILDING, EC8, computed, example, spectrum, update

from rsa_kernels import InputError
from rsa_kernels.pipeline.jobs import compute
from rsa_kernels.pipeline.jobs.valleys import descend


def test_it_finds_icqcs_narrow_valley_and_the_place_gives_the_value():
    study = example("search")
    found = computed(study)
    assert found.search_value == pytest.approx(-0.40782, abs=5e-4)  # by a grid refined about its least value
    assert found.search_evaluations <= 2000
    assert found.displacement_error.sel(study["search"]["at"]).min() > -0.2
    there = {name: found[f"search_at_{name}"].item() for name in study["grid"]}
    alone = computed(study, search=None, grid=there).displacement_error.sel(study["search"]["at"])
    assert alone.item() == pytest.approx(found.search_value.item(), rel=1e-9)


@pytest.mark.parametrize("seed", range(5))
def test_a_slanting_valley_is_found_beside_a_broad_hollow_and_a_hole(seed):
    centre, turn = np.random.default_rng(seed).uniform(0.2, 0.8, 2), 0.6 * seed + 0.3
    seen = []

    def objective(places, options):
        along, across = np.array([[np.cos(turn), np.sin(turn)], [-np.sin(turn), np.cos(turn)]]) @ (places - centre).T
        valley = -np.exp(-np.abs(across) / 0.01 - (along / 0.2) ** 2)
        values = np.minimum(valley, -0.7 * np.exp(-((places - [1, 0]) ** 2).sum(axis=1) / 0.05))
        seen.extend(values := np.where(places[:, 0] < 0.1, np.nan, values))
        return values

    descend(objective, 2, 1, 1900)
    assert np.nanmin(seen) < -0.995
    assert len(seen) <= 1900


def test_other_axes_are_tried_at_their_values_and_corners_are_reached():
    grid = {"period": [0.05, 3], "damping": [0.01, 0.1], "ground": ["A", "E", "D"], "spectrum_type": [1, 2]}
    found = computed(spectrum(**grid), search={"largest": "psa", "evaluations": 600})
    assert found.search_value == pytest.approx(3 * 1.8 * 2.5 * np.sqrt(10 / 6))
    assert (found.search_at_ground, found.search_at_spectrum_type, found.search_at_damping) == ("D", 2, 0.01)
    assert 0.1 <= found.search_at_period <= 0.3


def test_without_a_range_it_is_the_extreme_of_the_cases():
    study = {"kind": "icqc", "structure": BUILDING, "motion": EC8, "cases": [{"storeys": 2}, {"storeys": 5}]}
    found = computed(study, search={"largest": "shear", "at": {"approach": "Exact"}})
    assert found.search_value == found.shear.sel(approach="exact").max()
    assert (found.search_at_case, found.search_at_storey, found.search_evaluations) == (2, 1, 0)


def test_a_killed_search_goes_on_and_a_repeated_one_is_free(folder, monkeypatch):
    study = spectrum(period=[0.05, 3]) | {"search": {"largest": "psa", "evaluations": 200}}
    rounds, whole = [], compute._compute

    def counted(store, task, work):
        if len(rounds) == 3:
            rounds.append(None)
            raise KeyboardInterrupt
        rounds.append(work.name(""))
        whole(store, task, work)

    monkeypatch.setattr(compute, "_compute", counted)
    with pytest.raises(KeyboardInterrupt):
        update(study, "out")
    assert update(study, "out")[0].search_value == pytest.approx(9)
    assert len(set(rounds)) == len(rounds) > 4
    assert update(study, "out")[1].blocks == []
    assert len(update(study | {"grid": {"period": [0.05, 1, 3]}}, "out")[1].blocks) == 1


@pytest.mark.parametrize(
    ("search", "words"),
    [
        ({"least": "pssa"}, "search.least: .*Did you mean 'psa'"),
        ({"least": "psa", "largest": "psa"}, "`least` or `largest`"),
        ({"least": "psa", "at": {"storey": 1}}, "search.at.storey: .*no such dimension"),
        ({"least": "psa", "at": {"period": 7}}, "not among its labels"),
        ({"least": "psa", "over": ["damping"]}, "search.over: .*no axis"),
    ],
)
def test_a_mistake_in_it_is_refused(search, words):
    with pytest.raises(InputError, match=words):
        computed(spectrum(period=[0.1, 1]), search=search)


def test_a_setting_that_takes_one_number_or_several_is_searched_by_its_bare_or_dotted_key():
    frame = {"type": "shear_frame", "storeys": 1, "bays": 1, "separation": 9, "storey_stiffness": 4e7}
    study = {"kind": "modal_response", "approaches": "cqc", "structure": frame, "motion": EC8}
    fine = computed(study, grid={"floor_mass": {"from": 1e4, "to": 1e6, "count": 9, "scale": "log"}})
    study |= {"grid": {"floor_mass": [1e4, 1e6], "damping": [0.05, 0.1]}}
    search = {"largest": "displacement", "evaluations": 60, "at": {"structure.damping": 0.05}}
    found = computed(study, search=search)
    assert found.search_evaluations > 20 and found.search_at_damping == 0.05
    assert found.search_value == pytest.approx(fine.displacement.max())
    assert computed(study, search=search | {"over": "structure.floor_mass"}).search_evaluations > 20
