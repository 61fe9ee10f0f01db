"""Which tags close a road to which vehicle. A closed road of 10 km sends it 50 km round."""

import pytest

import hadr
from tests.maps.roads import DIRECT, MIDDLE, ROUND, A, B, km_of, row_of, said, tags_of, with_detour
from tests.support.extracts import Extract

OPEN, CLOSED = (DIRECT, DIRECT), (ROUND, ROUND)

# These mean the same on a way and on a point of it.
CLOSED_TO_A_TRUCK = """
access=private
access=No
access=agricultural;forestry
vehicle=no
motor_vehicle=permit
hgv=no
access:hgv=no
hgv=unsuitable
motorcar=no
goods=no
access=no + motorcar=yes
access=yes + motor_vehicle=no
hgv:lanes=no|no
access:disaster_season=no
maxweight=7.5
maxweight=5 tonnes
maxweight=5t
maxweight=7,5 T
maxweight=15 st
maxweight=12000 kg
maxweight=26,000 lbs
maxweight=40;10
maxweight:hgv=5
maxweight=40 + maxweight:hgv=5
maxweight:bridge=5
maxweight:goods=3.5
maxweight=10-20
man_made=bridge + destroyed=yes
maxweightrating=12
maxweightrating:hgv=5
maxgcweight=12
maxaxleload=8
maxheight=3.5
maxheight=350 cm
maxheight=11'6"
maxheight=11 ft
maxheight=4.5 + maxheight:physical=3.2
maxheight:lanes=3|3.2
maxwidth=2.2
maxwidth:physical=7'
maxlength=8 m
hgv:conditional=no @ (weight>7.5)
access:conditional=no @ (weight > 7.5 AND length>6)
maxweight:conditional=5 @ dry
impassable=yes
passable=no
status=impassable
status=Closed
operational_status=non-operational
condition=destroyed
bridge=collapsed
bridge=destroyed
bridge=yes + bridge:status=washed out
bridge=yes + bridge:collapsed=yes
bridge=yes + destroyed=yes
destroyed:bridge=yes
collapsed:bridge=yes
construction:bridge=yes
damage=destroyed
damaged=yes
damage:Chido=complete + damage:Chido:event=TC-2024
earthquake:damage=severe
flooded=yes
blocked=yes
disused=yes
abandoned=yes
construction=yes
natural=landslide + highway=primary
hazard=minefield
tunnel=flooded
smoothness=horrible
4wd_only=yes
ford=stepping_stones
barrier=debris
barrier=gate + locked=yes + access=yes
""".strip().splitlines()
OPEN_TO_A_TRUCK = """
access=destination
access=agricultural;delivery
access=no + motor_vehicle=yes
motor_vehicle=no + hgv=designated
motorcar=no + hgv=yes
bus=no + bicycle=no + foot=no
hgv:lanes=no|yes
hgv:trailer=no
hgv:national_network=yes
maxweight=15
maxweight=20,000 kg
maxweight=15 lt
maxweight=none
maxweight=5 + maxweight:hgv=20
maxweight:bus=5
maxweight:signed=no
maxaxleload=10
maxheight=default
maxheight=12'
maxheight:lanes=3|4.2
maxwidth=2.5
hgv:conditional=no @ (weight>20)
hgv:conditional=no @ (weight>20 AND 06:00-22:00)
access=no + access:conditional=yes @ dry
motor_vehicle:conditional=no @ wet
hgv=yes + motor_vehicle:conditional=no @ (22:00-06:00)
impassable=no
status=open
damage=none + damage:event=flood
flood_prone=yes
seasonal=dry_season
construction=minor
bridge=viaduct
source:damage=survey
abandoned:railway=rail
barrier=lift_gate
barrier=cattle_grid
barrier=gate + locked=no
barrier=bollard + motor_vehicle=yes
barrier=height_restrictor + maxheight=4
opening_hours=24/7
""".strip().splitlines()
NOT_UNDERSTOOD = """
access=ask_the_chief
hgv:conditional=not in the rains
maxweight=light
maxweight=3500
maxweight=5 camels
maxheight=below_default
maxheight=250
status=coupée
damage=class 4
bridge=effondré
obstacle=fallen_tree
barrier=wildebeest
barrier=height_restrictor
""".strip().splitlines()
CLOSED_AT_TIMES = """
hgv:conditional=no @ (22:00-06:00)
motor_vehicle:conditional=no @ (Jun-Oct)
access:conditional=no @ (2019 Jan 1-2019 Mar 1)
access:conditional=no @ snow
access:conditional=no @ (Mo-Fr 07:00-09:00; Sa 08:00-10:00); yes @ PH
maxweight:conditional=5 @ (Mar-Apr)
seasonal=summer
ice_road=yes
opening_hours=06:00-18:00
""".strip().splitlines()
WORTH_A_CHECK = """
damage=moderate
condition=poor
damage:event=cyclone
hazard=landslide
access=unknown
smoothness=muddy
tidal=yes
barrier=kerb
barrier=block + access=permissive
""".strip().splitlines()


@pytest.fixture(params=["way", "point"])
def tagged(request):
    if request.param == "way":
        return lambda text: with_detour(**tags_of(text))
    return lambda text: with_detour().node(MIDDLE, **tags_of(text))


@pytest.mark.parametrize("text", CLOSED_TO_A_TRUCK)
def test_what_closes_a_road_sends_the_truck_round(draft, tagged, text):
    drafted = draft(tagged(text))
    assert km_of(drafted) == CLOSED
    assert not said(drafted, "counts as closed")


@pytest.mark.parametrize("text", OPEN_TO_A_TRUCK)
def test_what_does_not_concern_the_truck_leaves_the_road_open_without_a_word(draft, tagged, text):
    drafted = draft(tagged(text))
    assert km_of(drafted) == OPEN and len(drafted.notes) == 1


@pytest.mark.parametrize("text", NOT_UNDERSTOOD + CLOSED_AT_TIMES)
def test_what_may_close_a_road_closes_it_and_is_named_and_can_be_allowed(draft, tagged, text):
    drafted = draft(tagged(text))
    assert km_of(drafted) == CLOSED
    assert said(drafted, text, "cannot tell" if text in NOT_UNDERSTOOD else "may hold", "--allow")
    assert km_of(draft(tagged(text), allow=text)) == OPEN


@pytest.mark.parametrize("text", WORTH_A_CHECK)
def test_a_warning_is_named_only_if_a_route_passes_it(draft, tagged, text):
    drafted, tag = draft(tagged(text)), text.split(" + ")[0]
    assert km_of(drafted) == OPEN and said(drafted, tag, "Check")
    assert not said(draft(tagged(text), {"A": A, "B": (2, 0)}), tag)


@pytest.mark.parametrize(
    ("text", "km"),
    [
        ("oneway=yes", (DIRECT, ROUND)),
        ("oneway=-1", (ROUND, DIRECT)),
        ("oneway=alternating", OPEN),
        ("oneway=reversible", CLOSED),
        ("junction=roundabout", (DIRECT, ROUND)),
        ("highway=motorway + oneway=no", OPEN),
        ("oneway:motor_vehicle=yes", (DIRECT, ROUND)),
        ("oneway:motorcar=yes", (DIRECT, ROUND)),
        ("oneway:hgv=-1", (ROUND, DIRECT)),
        ("oneway=yes + oneway:hgv=no", OPEN),
        ("oneway=yes + oneway:bicycle=no", (DIRECT, ROUND)),
        ("oneway:conditional=yes @ (07:00-09:00)", (DIRECT, ROUND)),
        ("motor_vehicle:forward=no", (ROUND, DIRECT)),
        ("hgv:forward=no", (ROUND, DIRECT)),
        ("access:backward=private", (DIRECT, ROUND)),
        ("hgv=no + hgv:backward=yes", (ROUND, DIRECT)),
        ("hgv=yes + vehicle:forward=no", OPEN),
        ("maxweight:forward=5", (ROUND, DIRECT)),
        ("maxweight:hgv:backward:conditional=5 @ dry", (DIRECT, ROUND)),
        ("maxheight:physical:backward=3", (DIRECT, ROUND)),
        ("width=2", CLOSED),
        ("highway=construction", CLOSED),
        ("highway=proposed", CLOSED),
        ("highway=primary + destroyed:highway=primary", CLOSED),
        ("highway=primary + abandoned:highway=trunk", OPEN),
        ("destroyed:bridge=yes + ford=yes", OPEN),
        ("barrier=guard_rail", OPEN),
    ],
)
def test_the_rules_of_a_way_hold_in_each_direction(draft, text, km):
    assert km_of(draft(with_detour(**tags_of(text)))) == km


STOP_WHEELS = "bollard tank_trap chain guard_rail planter bus_trap motorcycle_barrier full-height_turnstile"
STOP_ALL = "wall hedge retaining_wall yes gate;wall"


@pytest.mark.parametrize("barrier", f"{STOP_WHEELS} {STOP_ALL}".split())
def test_a_barrier_stops_a_truck_and_some_stop_a_walker(draft, barrier):
    roads = with_detour().node(MIDDLE, barrier=barrier)
    assert km_of(draft(roads)) == CLOSED
    assert km_of(draft(roads, profile="foot")) == (CLOSED if barrier in STOP_ALL.split() else OPEN)


def test_a_barrier_that_is_drawn_as_a_line_counts_where_it_meets_the_road(draft):
    def across(barrier, **tags):
        return with_detour().line((5, -0.1), MIDDLE, (5, 0.1), barrier=barrier, **tags)

    assert km_of(draft(across("debris"))) == CLOSED
    assert km_of(draft(across("debris").line(MIDDLE, (5.1, 0.1), barrier="fence"))) == CLOSED
    assert km_of(draft(across("wall", width="0.3", ruins="yes"))) == OPEN
    assert said(draft(across("wall")), "barrier=wall", "n3", "Check")
    assert len(draft(across("wall").node(MIDDLE, barrier="gate")).notes) == 1


def test_the_status_of_a_shop_on_the_road_is_not_that_of_the_road(draft):
    shop = {"amenity": "fuel", "operational_status": "closed", "opening_hours": "08:00-12:00"}
    assert km_of(draft(with_detour().node(MIDDLE, **shop))) == OPEN
    assert km_of(draft(with_detour().node(MIDDLE, railway="level_crossing", maxheight="3"))) == CLOSED


@pytest.mark.parametrize(
    ("text", "options", "km"),
    [
        ("hgv=no + 4wd_only=yes + maxweight=7,5 t + maxheight=2.5", {"profile": "4x4"}, OPEN),
        ("maxweight=2500 kg", {"profile": "4x4"}, CLOSED),
        ("smoothness=impassable", {"profile": "4x4"}, CLOSED),
        ("highway=footway", {"profile": "4x4"}, CLOSED),
        ("junction=roundabout", {"profile": "4x4"}, (DIRECT, ROUND)),
        ("oneway=yes + maxweight=light", {"profile": "foot"}, OPEN),
        ("access=no + motor_vehicle=yes", {"profile": "foot"}, CLOSED),
        ("motorroad=yes", {"profile": "foot"}, CLOSED),
        ("bridge=collapsed", {"profile": "foot"}, CLOSED),
        ("maxweight=7.5", {"tonnes": 7.5}, OPEN),
        ("maxaxleload=8", {"tonnes": 12}, OPEN),
        ("maxaxleload=11", {"axle_load": 12}, CLOSED),
        ("maxheight=3 + maxwidth=2.2 + maxlength=7", {"height": 3, "width": 2.2, "length": 7}, OPEN),
    ],
)
def test_each_vehicle_has_its_own_class_and_size(draft, text, options, km):
    assert km_of(draft(with_detour(**tags_of(text)), **options)) == km


@pytest.mark.parametrize(
    "text",
    [
        "ford=yes + seasonal=dry_season",
        "seasonal=yes",
        "flood_prone=yes",
        "dry_weather_only=yes",
        "motor_vehicle:conditional=no @ wet",
        "access=no + access:conditional=yes @ (dry season)",
    ],
)
def test_rain_closes_ways_and_points(draft, tagged, text):
    roads = tagged(text)
    assert (km_of(draft(roads)), km_of(draft(roads, wet=True))) == (OPEN, CLOSED)


DAY = {"drives_from": "06:00", "drives_until": "18:00"}


@pytest.mark.parametrize(
    ("condition", "start", "hours", "km"),
    [
        ("22:00-06:00", None, DAY, OPEN),
        ("22:00-06:30", None, DAY, CLOSED),
        ("22:00-06:00", None, DAY | {"night_speed": 0.5}, CLOSED),
        ("08:00-17:00", None, {"drives_from": "19:00", "drives_until": "05:00"}, OPEN),
        ("PH", None, DAY, CLOSED),
        ("Jun-Oct", "2026-02-01 06:00", {}, OPEN),
        ("Jun-Oct", "2026-05-29 06:00", {}, CLOSED),
        ("Jun-Oct", "2026-07-01 06:00", {}, CLOSED),
        ("2019 Jan 1-2019 Mar 1", "2026-02-01 06:00", {}, OPEN),
        ("2026 Jan 1-2026 Mar 1", "2026-02-01 06:00", {}, CLOSED),
    ],
)
def test_hours_and_dates_are_compared_with_the_scenarios(draft, condition, start, hours, km):
    tables = {
        "settings": {"start": start},
        "vehicles": [{"id": "truck", "base": "A", "max_weight": 1} | hours],
    }
    assert km_of(draft(with_detour(**{"hgv:conditional": f"no @ ({condition})"}), tables=tables)) == km


@pytest.mark.parametrize(
    ("allow", "km"),
    [
        (["w2", "n3"], OPEN),
        (["bridge-w2", "Access"], OPEN),
        (["maxweight=5", "access=private"], OPEN),
        (["w2"], CLOSED),
        (["maxweight", "barrier"], CLOSED),
    ],
)
def test_only_what_is_allowed_is_opened(draft, allow, km):
    roads = with_detour(bridge="yes", maxweight="5").node(MIDDLE, barrier="gate", access="private")
    assert km_of(draft(roads, allow=allow)) == km


def test_a_road_that_is_being_built_may_be_allowed_but_a_path_may_not(draft):
    assert (
        row_of(draft(with_detour(highway="construction", construction="primary"), allow="w2"))["mean"] == 0.2
    )
    assert km_of(draft(with_detour(highway="path"), allow="w2")) == CLOSED


@pytest.mark.parametrize(
    ("allow", "hint"), [("w77", "such as n21"), ("maxwieght", "Did you mean 'maxweight'")]
)
def test_allowing_what_the_map_lacks_is_refused(draft, allow, hint):
    with pytest.raises(hadr.InputError, match=hint):
        draft(with_detour(maxweight="5"), allow=allow)


def test_many_unknown_tags_give_few_notes_and_the_nearest_come_first(draft):
    roads = Extract().way(A, B)
    for k in range(30, 0, -1):
        roads.way((0, k), (1, k), maxweight=f"class {k}\x1b[2J")
    notes = draft(roads).notes[1:]
    assert len(notes) == 9 and "class 1 " in notes[0] and "22 more such tags" in notes[-1]
    assert all(note.isprintable() for note in notes)
