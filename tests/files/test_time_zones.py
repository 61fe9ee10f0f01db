"""Offsets, and the rules of time zones."""

import pickle
from datetime import datetime, timedelta

import pytest

import hadr
from hadr.reading import zones


def with_deadline(data, deadline, **settings):
    data["demand"][0]["deadline"] = deadline
    return hadr.Scenario.from_dict(data | {"settings": {"start": "2026-03-02 06:00"} | settings})


@pytest.mark.parametrize(
    "deadline", ["2026-03-02T07:00:00.000-05:00", "2026-03-02T12:00Z", "2026-03-02 12:00+00:00"]
)
def test_an_offset_needs_a_zone(case1_data, deadline):
    with pytest.raises(hadr.InputError, match=r"deadline .* but the settings have no timezone"):
        with_deadline(case1_data, deadline)
    for settings in ({"timezone": "America/Lima"}, {"start": "2026-03-02 06:00-05:00"}):
        assert with_deadline(case1_data, deadline, **settings).demand[0]["deadline"] == 1


def test_a_plans_own_local_time_may_come_back_in_a_log(case1_data, tmp_path):
    scenario = with_deadline(case1_data, 6.2)
    time = hadr.solve(scenario, iterations=10, threads=1).to_dict()["trips"][0]["depart_at"]
    log = [{"time": time, "event": "departed", "id": "T1"}]
    assert hadr.convert(log, tmp_path / "log.csv", scenario=scenario).exists()
    log[0]["time"] = time.replace("+00:00", "Z")
    with pytest.raises(hadr.InputError, match="the settings have no timezone"):
        hadr.convert(log, tmp_path / "log.csv", scenario=scenario)


def test_a_record_with_one_offset_needs_a_zone():
    trip = {"from": "a", "to": "b", "start": "2026-03-02 06:00", "end": "2026-03-02 07:00-05:00"}
    with pytest.raises(hadr.InputError, match="Give --timezone"):
        hadr.fit([trip])
    assert hadr.fit([trip], timezone="America/Lima").fits[0].hours == (1,)


@pytest.mark.parametrize(("version", "packaged"), [("2019a", True), ("2999a", False), (None, True)])
def test_the_newer_rules_are_used(tmp_path, monkeypatch, version, packaged):
    if version:
        (tmp_path / "tzdata.zi").write_text(f"# version {version}\n", "utf-8")
    monkeypatch.setattr(zones, "TZPATH", [tmp_path])
    zone = zones.zone_named.__wrapped__("africa/maputo")
    assert (isinstance(zone, zones._PackagedZone), zone.key) == (packaged, "Africa/Maputo")
    assert pickle.loads(pickle.dumps(zone)).utcoffset(datetime(2026, 3, 2)) == timedelta(hours=2)
