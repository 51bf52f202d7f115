"""Random draws, their statistics and Sobol' indices."""

import numpy as np
import pytest
import scipy
import xarray as xr
from numpy.testing import assert_allclose
from support import BUILDING, EC8, computed, remarks_on, spectrum, update

from rsa_kernels import InputError
from rsa_kernels.pipeline.jobs.over_draws import indices, statistics

PLATEAU = spectrum() | {"period": 0.3}  # There psa is 3·pga on ground B.


def drawn(settings, draws=1024, study=PLATEAU, **more):
    return study | {"random": {"draws": draws, "settings": settings} | more}


@pytest.mark.parametrize(
    ("given", "law"),
    [
        ({"uniform": [1, "0.5 g"]}, scipy.stats.uniform(1, 3.903325)),
        ({"log_uniform": [1, 8]}, scipy.stats.loguniform(1, 8)),
        ({"normal": {"mean": 3, "std": 0.5}}, scipy.stats.norm(3, 0.5)),
        ({"normal": {"mean": 1, "std": 1}, "truncate": True}, scipy.stats.truncnorm(-1, np.inf, 1, 1)),
        ({"normal": {"mean": 3, "std": 1, "truncate": [2, 5]}}, scipy.stats.truncnorm(-1, 2, 3, 1)),
    ],
)
def test_statistics_are_the_distributions_within_their_sampling_errors(given, law):
    found = computed(drawn({"pga": given}))
    exact = [3 * law.mean(), 3 * law.std(), law.std() / law.mean(), *3 * law.ppf([0.05, 0.5, 0.95])]
    assert (found.psa_statistics_standard_error < 0.01 * found.psa.mean()).all()
    assert (np.abs(found.psa_statistics - exact) <= 3 * found.psa_statistics_standard_error).all()
    assert_allclose(found.psa, 3 * found.pga)


def test_a_lognormal_has_the_mean_and_cov_stated():
    found = computed(drawn({"pga": {"lognormal": {"mean": 2, "cov": 0.3}}}, 4096))
    assert_allclose(found.psa_statistics.sel(statistic=["mean", "cov"]), [6, 0.3], 3e-3)


def test_indices_of_a_product_have_their_closed_form_at_each_point_of_a_grid():
    settings = {"pga": {"uniform": [1, 3]}, "soil_factor": {"choice": [1, 2]}, "td": {"uniform": [2, 3]}}
    found = computed(drawn(settings, sensitivity=True), grid={"damping": [0.02, 0.05]})
    a, b = 1 / 12, 1 / 9  # the squared CoVs
    exact = np.array([[a, b, 0], [a + a * b, b + a * b, 0]]) / (a + b + a * b)
    assert found.psa_sobol.dims == ("damping", "effect", "factor")
    assert_allclose(found.psa_sobol, [exact] * 2, atol=5e-3)
    assert ((found.psa_sobol_lower <= exact) & (exact <= found.psa_sobol_upper)).all()


def test_more_draws_and_sensitivity_reuse_the_earlier_ones_in_any_order_of_keys(folder):
    settings = {"pga": {"uniform": [1, 3]}, "damping": {"uniform": [0.01, 0.1]}}
    few, _ = update(drawn(settings, 20), "out")
    more, plan = update(drawn(dict(reversed(settings.items())), 32), "out")
    assert plan.missing == 12
    assert (more.psa[:20] == few.psa).all()
    assert update(drawn(settings, 32, sensitivity=True), "out")[1].missing == 3 * 32
    assert update(drawn(settings, 32, seed=1), "out")[1].missing == 32


def test_failed_draws_are_counted_and_left_out_of_statistics_but_void_the_indices():
    study = {"kind": "icqc", "structure": BUILDING, "motion": EC8, "outputs": {"variables": "shear"}}
    settings = {"eccentricity": {"uniform": [0, 1.1 / 0.75]}, "storeys": {"uniform": [1, 2]}}
    found = computed(drawn(settings, 64, study, sensitivity=True))
    assert found.draws_failed == (found.status != 0).sum() == 16
    assert np.bincount(found.storeys).tolist() == [0, 32, 32]
    xr.testing.assert_allclose(found.shear_statistics.sel(statistic="mean", drop=True), found.shear.mean("draw"))
    assert found.shear_sobol.isnull().all()


def test_statistics_are_numpys_where_values_are_missing():
    values = np.random.default_rng(0).normal(5, 1, (3, 101))
    values[1, ::3] = np.nan
    mean, std = np.nanmean(values, 1), np.nanstd(values, 1, ddof=1)
    assert_allclose(statistics(values)[0], [mean, std, std / mean, *np.nanquantile(values, [0.05, 0.5, 0.95], 1)])


def test_a_constant_has_no_indices():
    assert np.isnan(indices(np.full((1, 4 * 16), 0.1), 16, 2)[0]).all()


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"damping": {"normal": {"mean": 0.05, "std": 0.011}}}, r"damping: 0.00027% .*below 0.*truncate: true"),
        ({"damping": {"uniform": [2, 5]}}, "100%|1e.02%"),
        ({"damping": {"uniform": [0.1, 0.01]}}, "first end"),
        ({"damping": {"gauss": [0.1, 0.01]}}, "unknown key"),
        ({"damping": {"lognormal": {"mean": 0.05, "std": 0.01}}}, "`mean` and `cov`"),
        ({"ground": {"uniform": [1, 2]}}, "no number"),
        ({"ground": {"choice": ["A", "Q"]}}, "'Q' is not a choice"),
        ({"spectrum_type": {"normal": {"mean": 1, "std": 0.1}}}, "whole number"),
        ({"pga": {"uniform": ["1 m", 2]}}, "wrong dimension"),
        ({"spectrum_type": {"uniform": [1, 2], "truncate": [1, 1.5]}}, "cuts no choice or whole number"),
    ],
)
def test_a_distribution_that_cannot_be_is_refused(settings, words):
    with pytest.raises(InputError, match=words):
        computed(drawn(settings))


def test_a_negligible_chance_of_the_impossible_is_accepted():
    assert computed(drawn({"damping": {"normal": {"mean": 0.05, "std": 0.01}}})).draws_failed == 0


def test_a_plain_number_beside_one_in_other_units_gets_a_remark():
    (remark,) = remarks_on(drawn({"pga": {"normal": {"mean": "0.3 g", "std": 0.05}}}, 4))
    assert remark == "`pga` is drawn with 0.3 g beside a plain 0.05, which counts as 0.05 m/s^2."
    clear = {"pga": {"uniform": [0, "0.3 g"]}, "period": {"normal": {"mean": "0.6 s", "std": 0.1}}}
    assert not remarks_on(drawn(clear, 4))
