"""A log of trips to `routes` rows."""

import csv
import json
import math
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import hadr

FLIGHTS = {"origin": "origin", "to": "dest", "duration": "air_time", "unit": "minutes"}


def log(origin, to, hours, **others):
    return [{"from": origin, "to": to, "duration": time, **others} for time in hours]


def draws(count, median=3, spread=0.2, seed=0):
    return np.random.default_rng(seed).lognormal(math.log(median), spread, count).round(3).tolist()


def write_csv(path, rows):
    with Path(path).open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, rows[0])
        writer.writeheader()
        writer.writerows(rows)


def test_each_route_and_vehicle_gets_a_row_that_a_scenario_takes(case1):
    records = log("S", "D", draws(200, 2), vehicle="plane") + log(" s", "d ", draws(200, 2), vehicle="Plane")
    records += log("D", "F", draws(200, 5), vehicle="lorry") + log("D", "F", draws(200, 9), vehicle=None)
    routes = case1.replace(routes=hadr.fit(records).routes).routes
    assert [(r["from"], r["to"], r["vehicle"]) for r in routes] == [
        ("S", "D", "plane"),
        ("D", "F", "lorry"),
        ("D", "F", None),
    ]
    assert [route["mean"] for route in routes] == pytest.approx([2.04, 5.1, 9.18], rel=0.03)


def test_a_data_frame_is_read_like_rows():
    records = log("A", "B", [*draws(20), math.nan])
    assert hadr.fit(pd.DataFrame(records)) == hadr.fit(records)


def test_bare_durations_count_the_unit_and_others_speak_for_themselves():
    fitted = hadr.fit(log("A", "B", [90, "90", "1:30", "1.5 h", "90 min"]), unit="minutes")
    assert fitted.fits[0].hours == pytest.approx([1.5] * 5)


def test_a_trip_through_a_change_of_the_clocks_takes_the_hours_that_passed():
    trip = {"from": "A", "to": "B", "Left": "2026-03-29 00:30", "Came": "2026-03-29 04:30"}
    assert hadr.fit([trip], start="left", end="came", timezone="Europe/Berlin").fits[0].hours == (3,)
    assert hadr.fit([trip], start="left", end="came").fits[0].hours == (4,)


def test_a_route_with_few_records_borrows_its_spread():
    _, rare = hadr.fit(log("A", "B", draws(400, spread=0.4)) + log("A", "C", [5, 5])).fits
    assert rare.pooled
    assert rare.travel_time.quantile(0.5) == pytest.approx(5)
    variance = 0.4**2 * 10 / 11 * (1 + 1 / 2)
    assert rare.travel_time.quantile(0.9) == pytest.approx(
        5 * math.exp(1.2816 * math.sqrt(variance)), rel=0.02
    )


def test_pooled_percentiles_cover_nine_new_trips_in_ten():
    random = np.random.default_rng(1)
    medians = random.uniform(1, 20, 300)
    records = [log("A", f"B{n}", random.lognormal(math.log(m), 0.3, 3)) for n, m in enumerate(medians)]
    fits = hadr.fit(row for route in records for row in route).fits
    covered = [
        np.mean(random.lognormal(math.log(median), 0.3, 100) <= route.travel_time.quantile(0.9))
        for median, route in zip(medians, fits, strict=True)
    ]
    assert np.mean(covered) == pytest.approx(0.9, abs=0.025)


def test_every_record_is_used_or_set_aside_with_its_row_and_reason():
    faulty = log("A", "B", [None, "N/A", "soon", 0, -2, 721, 200]) + log("A", "a", [3]) + log("", "B", [3])
    fitted = hadr.fit(log("A", "B", draws(30)) + faulty)
    reasons = ["missing", "missing", "unreadable", "not positive", "not positive", "too long", "far out"]
    assert [record.reason for record in fitted.set_aside] == [*reasons, "no route", "missing"]
    assert [record.place for record in fitted.set_aside] == [f"records, row {n}" for n in range(31, 40)]
    assert len(fitted.fits[0].hours) == 30


def test_a_real_delay_on_a_steady_route_is_kept():
    assert not hadr.fit(log("A", "B", [*draws(50, spread=0.02), 9])).set_aside


def test_a_row_that_was_entered_twice_counts_once():
    trip = {"from": "A", "to": "B", "start": "2026-01-05 08:00", "end": "2026-01-05 11:00"}
    fitted = hadr.fit([trip | {"plate": 1}, trip | {"plate": 2}, trip | {"plate": 1}])
    assert [(record.place, record.reason) for record in fitted.set_aside] == [("records, row 3", "repeated")]


@pytest.mark.parametrize(
    ("records", "options", "message"),
    [
        ([], {}, "no records"),
        ([{"von": "A", "nach": "B", "Dauer": 2}], {}, r"(?s)--from.*--to.*--duration.*von, nach, Dauer"),
        (log("A", "B", [2]), {"duration": "duration", "start": "left"}, "not both"),
        (log("A", "B", [2]), {"vehicle": "kind"}, "no column 'kind'"),
        ([{"from": "A", "to": "B", "Time (min)": 90}], {"duration": "Time (min)"}, "--unit"),
        (log("A", "B", [2]), {"unit": "weeks"}, "unit is 'weeks'"),
        (log("A", "B", [2]), {"timezone": "Mars"}, "not a time zone"),
        (log("A", "B", [2]), {"longest": math.nan}, "longest is nan"),
        (log("A", "B", [2]), {"distribution": "beta"}, "distribution is 'beta'"),
        (log("A", "B", [-1, None]), {}, "None of the 2 records"),
    ],
)
def test_what_cannot_be_fitted_is_refused_with_the_cause(records, options, message):
    with pytest.raises(hadr.InputError, match=message):
        hadr.fit(records, **options)


def test_the_command_writes_routes_the_records_set_aside_and_a_plot(cli):
    write_csv("log.csv", log("<b>$x$", "=cmd()", [*draws(30), -1]) + log("A", "B", [2]))
    ran = cli("fit", "log.csv", "-o", "routes.json", "--set-aside", "aside.csv", "--plot", "fits.png")
    assert "Fitted 2 routes to 31 of 32 records" in ran.stdout
    assert "log.csv, row 32: It took -1.00 hours." in ran.stdout
    routes = json.loads(Path("routes.json").read_text(encoding="utf-8"))
    assert routes == json.loads(cli("fit", "log.csv", "--json").stdout)["routes"]
    assert routes[0]["to"] == "=cmd()"
    assert "not positive" in Path("aside.csv").read_text(encoding="utf-8")
    assert Path("fits.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    "options", [["-o", "log.csv"], ["--plot", "fits.bmp"], ["-o", "a.csv", "--set-aside", "a.csv"]]
)
def test_a_bad_target_is_refused_and_nothing_is_written(cli, options):
    write_csv("log.csv", log("A", "B", [2]))
    cli("fit", "log.csv", *options, status=2)
    assert [path.name for path in Path().iterdir()] == ["log.csv"]


@pytest.mark.parametrize("half", [0, 1])
def test_percentiles_from_half_of_the_flights_cover_the_other_half(shared, half):
    flights = pd.read_csv(shared / "data/trip-times/nyc-flights.csv")
    fits = hadr.fit(flights[half::2], **FLIGHTS).fits
    late = {(route.origin, route.to): route.travel_time.quantile(0.9) for route in fits}
    others = flights[1 - half :: 2].dropna(subset="air_time")
    covered = [flight.air_time / 60 <= late[flight.origin, flight.dest] for flight in others.itertuples()]
    assert 0.85 <= np.mean(covered) <= 0.95


def test_a_dirty_log_of_trucks_fits_as_it_is(shared):
    columns = {"origin": "Origin_Location", "to": "Destination_Location", "start": "trip_start_date"}
    fitted = hadr.fit(shared / "data/trip-times/india-trucks.csv", end="actual_eta", **columns)
    reasons = Counter(record.reason for record in fitted.set_aside)
    assert (reasons["missing"], reasons["not positive"], reasons["too long"]) == (16, 4, 119)
    assert len(fitted.fits) == 20
    assert sum(len(route.hours) for route in fitted.fits) + len({r.place for r in fitted.set_aside}) == 1830


def trips_from(*origins):
    return [{"from": name, "to": "Hill", "duration": 3 + n / 10} for n, name in enumerate(origins)]


@pytest.mark.parametrize(
    ("usual", "others"),
    [("Depot", ["Depot.", "depot", "Depot "]), ("St Marc", ["St. Marc", "St-Marc,", "st marc"])],
)
def test_names_that_differ_in_punctuation_are_one_place(caplog, usual, others):
    clean = hadr.fit(trips_from(*[usual] * 4))
    assert hadr.fit(trips_from(others[0], usual, *others[1:])).routes == clean.routes
    assert f"{usual!r} is taken to be the same as {others[0]!r}" in caplog.text


@pytest.mark.parametrize("names", [("Dépôt", "Depot"), ("Camp 1.2", "Camp 12"), ("Hill Top", "Hilltop")])
def test_names_that_may_be_two_places_are_named(caplog, names):
    assert len(hadr.fit(trips_from(*names)).routes) == 2
    assert "{!r} and {!r} count as different".format(*names) in caplog.text


@pytest.mark.parametrize("form", ["{day}/02/2026", "2/{day}/2026"])
def test_a_clear_date_settles_the_others_in_rows_and_json(save, form):
    days = [form.format(day=day) for day in (10, 11, 13)]
    rows = [{"from": "A", "to": "B", "start": f"{day} 06:00", "end": f"{day} 09:00"} for day in days]
    for records in (rows, save(rows, "log.json")):
        found = hadr.fit(records)
        assert (len(found.routes), found.set_aside) == (1, ())


def dated_log(correlation, seed, days=60):
    rng = np.random.default_rng(seed)
    return [
        {
            "from": "H",
            "to": place,
            "day": f"2026-{1 + day // 28:02}-{1 + day % 28:02}",
            "duration": mean * math.exp(0.3 * score),
        }
        for day, weather in enumerate(rng.normal(size=days))
        for place, mean in (("A", 2), ("B", 5), ("C", 9), ("A", 2))
        for score in [math.sqrt(correlation) * weather + math.sqrt(1 - correlation) * rng.normal()]
    ]


@pytest.mark.parametrize("correlation", [0, 0.3, 0.7])
def test_the_range_of_the_correlation_mostly_holds_the_true_one(correlation):
    found = [
        hadr.fit(dated_log(correlation, seed), distribution="lognormal").correlation for seed in range(20)
    ]
    assert sum(each.low <= correlation <= each.high for each in found) >= 17
    assert np.mean([each.value for each in found]) == pytest.approx(correlation, abs=0.04)
    assert max(each.high - each.low for each in found) < 0.4


def test_a_few_days_give_no_correlation():
    assert hadr.fit(dated_log(0.3, 0, days=4)).correlation is None
