import pytest

import hadr
from tests.maps.roads import A, B
from tests.support.extracts import scenario_at


@pytest.fixture
def draft(tmp_path):
    """Draft the routes between some places, by default A and B, on a made-up map."""

    def run(extract, places=None, tables=None, detours=0, **options):
        scenario = scenario_at(places or {"A": A, "B": B}, extract.origin, **tables or {})
        return hadr.routes(scenario, osm=extract.write(tmp_path / "map.osm.pbf"), detours=detours, **options)

    return run
