"""The core's travel times against the independent checker's, which come from SciPy."""

import math
import pickle

import pytest
from scipy import integrate, stats

from hadr._core import Lateness, TravelTime
from tests.support import laws

EXACT, TABULATED = 1e-9, 3e-7


def by_moments(name, mean, sd):
    return getattr(TravelTime, name)(mean, sd), {"distribution": name, "mean": mean, "sd": sd}


RECORDS = [2.5, 3, 3, 3.25, 4, 7]
PAIRS = [
    *(
        by_moments(name, mean, sd)
        for name in ("normal", "gamma", "lognormal", "weibull")
        for mean, sd in [(5, 0), (5, 1.25), (0.01, 0.02), (2000, 3), (1, 10)]
    ),
    (TravelTime.rayleigh(3), {"distribution": "rayleigh", "mean": 3}),
    (TravelTime.chi2(4, 7), {"distribution": "chi2", "mean": 4, "df": 7}),
    (TravelTime.f(3, 5, 9), {"distribution": "f", "mean": 3, "df": 5, "df2": 9}),
    (TravelTime.pert(2, 3, 8), {"best": 2, "likely": 3, "worst": 8}),
    (TravelTime.samples(RECORDS), {"samples": RECORDS}),
]
every_law = pytest.mark.parametrize(
    ("law", "reference"),
    [pytest.param(law, laws.law_of_route(row, 0), id=" ".join(map(str, row.values()))) for law, row in PAIRS],
)
pytestmark = pytest.mark.filterwarnings("ignore:overflow encountered")  # in SciPy's narrow Weibull law


@every_law
def test_moments_quantiles_and_cdf_match_scipy(law, reference):
    assert (law.mean(), law.sd()) == pytest.approx((reference.mean, reference.sd), rel=1e-8)
    for share in (0.8, 0.9, 0.99):
        assert law.quantile(share) == pytest.approx(reference.quantile(share), rel=1e-6)
    for hours in (-1, -2e-6, -5e-7, 0, *(reference.quantile(share) for share in (0.001, 0.3, 0.6, 0.9999))):
        assert law.cdf(hours) == pytest.approx(laws.arrives(reference, hours), abs=EXACT)


@every_law
@pytest.mark.parametrize(("zeta", "share"), [(0.02, 0.8), (1.5, 0.3), (40, 0.6)])
def test_the_worth_of_a_last_trip_matches_quadrature(law, reference, zeta, share):
    slack = reference.quantile(share) - zeta / 2
    expected = laws.arrives(reference, slack, zeta)
    assert law.on_time(slack, zeta) == pytest.approx(expected, abs=EXACT)
    assert law.on_time_untabulated(slack, zeta) == pytest.approx(expected, abs=10 * EXACT)
    assert law.on_time_tabulated(slack, zeta) == pytest.approx(expected, abs=TABULATED)


@every_law
def test_a_trip_under_way_is_conditioned_on_not_having_arrived(law, reference):
    waited, slack = reference.quantile(0.85), reference.quantile(0.95)
    under_way = law.after(2, 2 + waited)
    for zeta in (0, 1):
        expected = laws.arrives_given_delay(reference, waited, slack, zeta)
        assert under_way.on_time(2 + slack, zeta) == pytest.approx(expected, abs=EXACT)


@every_law
def test_a_law_pickles(law, reference):
    for original in (law, law.after(1, reference.mean)):
        copy = pickle.loads(pickle.dumps(original))
        assert copy.on_time(reference.mean + 1, 0.5) == original.on_time(reference.mean + 1, 0.5)


def test_any_distribution_function_becomes_a_table_that_pickles():
    given = stats.triang(0.25, loc=2, scale=4)
    law = pickle.loads(pickle.dumps(TravelTime.tabulate(given.cdf)))
    assert (law.mean(), law.sd()) == pytest.approx((given.mean(), given.std()), abs=1e-8)
    assert law.quantile(0.9) == pytest.approx(given.ppf(0.9), abs=1e-8)
    for hours in (1, 2.01, 3, 3.0001, 5.9, 7):
        assert law.cdf(hours) == pytest.approx(given.cdf(hours), abs=2 * EXACT)


def test_a_step_in_a_distribution_function_counts_from_just_before_it():
    law = TravelTime.tabulate(lambda hours: 0.25 * (hours >= 2) + 0.75 * (hours >= 3.3))
    assert [law.cdf(hours) for hours in (1.9, 2, 3.3 - 2e-6, 3.3 - 5e-7)] == [0, 0.25, 0.25, 1]
    assert law.on_time(2, 1) == pytest.approx(0.25 + 0.75 * math.erfc(1.3), abs=EXACT)


@pytest.mark.parametrize(
    "psi",
    [lambda late: math.exp(-late / 2), lambda late: max(0, 0.6 - late / 5), lambda late: float(late <= 3)],
    ids=["decay", "drop and ramp", "grace"],
)
@pytest.mark.parametrize("slack", [-1, 2.5, 6])
def test_any_falling_curve_values_lateness(psi, slack):
    lateness = pickle.loads(pickle.dumps(Lateness.tabulate(psi)))
    law, given = TravelTime.gamma(4, 2), stats.gamma(4)
    late, _ = integrate.quad(lambda x: psi(x - slack) * given.pdf(x), max(0, slack), 60, points=[slack + 3])
    assert law.on_time(slack, lateness) == pytest.approx(given.cdf(slack) + late, abs=2 * EXACT)
    assert law.on_time_tabulated(slack, lateness) == pytest.approx(given.cdf(slack) + late, abs=TABULATED)


@pytest.mark.parametrize(
    ("tabulate", "function", "message"),
    [
        (TravelTime.tabulate, lambda hours: 0.5, "must rise to 1, but is still 0.5"),
        (TravelTime.tabulate, lambda hours: math.nan, "but must be from 0 to 1"),
        (TravelTime.tabulate, lambda hours: 1 if hours > 3 else math.sin(hours) / 2, "must never fall"),
        (Lateness.tabulate, lambda late: 1 + late, "but must be from 0 to 1"),
        (Lateness.tabulate, lambda late: 0.3, "must fall to 0"),
    ],
)
def test_a_function_that_is_no_law_is_refused(tabulate, function, message):
    with pytest.raises(ValueError, match=message):
        tabulate(function)


def test_what_a_function_raises_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        TravelTime.tabulate(lambda hours: 1 / 0)
