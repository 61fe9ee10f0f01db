"""One route's records to a travel time."""

import math

import numpy as np
import pytest
from scipy import stats

from hadr.errors import InputError
from hadr.model.fitting import DISTRIBUTIONS, fit_travel_time
from tests.support.laws import law_of_route

TRUTHS = {
    "lognormal": stats.lognorm(0.6, scale=3),
    "gamma": stats.gamma(3, scale=2),
    "weibull": stats.weibull_min(9, scale=5),
    "normal": stats.norm(10, 1.5),
}


@pytest.mark.parametrize("family", TRUTHS)
def test_finds_the_family_and_figures_that_the_records_came_from(family):
    truth = TRUTHS[family]
    fitted = fit_travel_time(truth.rvs(3000, random_state=1))
    assert fitted.distribution == family
    assert fitted.compared[family] == 0
    assert fitted.mean == pytest.approx(truth.mean(), rel=0.03)
    assert fitted.sd == pytest.approx(truth.std(), rel=0.07)


def test_lognormal_matches_a_hand_calculation():
    fitted = fit_travel_time([1, math.e**2], distribution="lognormal")  # the logs have mean 1 and sd 1
    assert fitted.mean == pytest.approx(math.exp(1.5))
    assert fitted.quantile(0.5) == pytest.approx(math.e)


def test_a_route_with_two_usual_times_keeps_its_records():
    random = np.random.default_rng(0)
    fitted = fit_travel_time([*random.normal(3, 0.2, 300), *random.normal(15, 1, 200)])
    assert fitted.distribution == "samples"
    assert fitted.cdf(8) == pytest.approx(0.6, abs=0.01)


def test_times_rounded_to_the_hour_still_get_a_family():
    records = np.round(stats.norm(10, 1).rvs(300, random_state=0))
    assert fit_travel_time(records).distribution != "samples"


@pytest.mark.parametrize("distribution", DISTRIBUTIONS)
def test_the_row_means_what_was_fitted(distribution):
    fitted = fit_travel_time(TRUTHS["gamma"].rvs(40, random_state=2), distribution=distribution)
    law = law_of_route(fitted.to_dict(), spread=0)
    assert law.name == distribution
    assert (law.mean, law.sd) == pytest.approx((fitted.mean, fitted.sd), rel=1e-4)
    assert law.quantile(0.9) == pytest.approx(fitted.quantile(0.9), rel=1e-4)
    assert law.cdf(5) == pytest.approx(fitted.cdf(5), abs=1e-4)


@pytest.mark.parametrize("records", [[2.5], [2.5] * 40])
def test_equal_records_are_a_fixed_time(records):
    assert fit_travel_time(records).to_dict() == {"distribution": "lognormal", "mean": 2.5, "sd": 0}


@pytest.mark.parametrize("records", [[5, 5.0001], [1e-3, 1, 700], [2] * 99 + [2.001]])
@pytest.mark.parametrize("distribution", [None, *DISTRIBUTIONS])
def test_very_close_and_very_scattered_records_fit(records, distribution):
    fitted = fit_travel_time(records, distribution=distribution)
    assert 0 < fitted.quantile(0.9) < math.inf


@pytest.mark.parametrize("records", [[], [1, 0], [1, -2], [1, math.nan], [1, math.inf]])
def test_refuses_records_that_are_no_travel_times(records):
    with pytest.raises(InputError, match="above 0"):
        fit_travel_time(records)


@pytest.mark.parametrize("hours", [0.1, 2, 100])
@pytest.mark.parametrize("distribution", [None, "gamma", "weibull"])
def test_many_equal_records_and_one_a_second_longer_are_fitted(hours, distribution):
    fitted = fit_travel_time([hours] * 20_000 + [hours + 1 / 3600], distribution=distribution)
    assert (fitted.mean, fitted.sd, fitted.quantile(0.9)) == pytest.approx((hours, 0, hours), abs=1e-4)
