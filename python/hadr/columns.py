"""Every column, declared once. Checks, readers, the starter workbook and the reference all start here."""

from dataclasses import dataclass, replace
from enum import Enum
from functools import cached_property

from hadr import limits


class Kind(Enum):
    """What a cell holds."""

    TEXT = "text"
    ID = "id"  # of this row, or of a row of the table that the column `refers` to
    WORDS = "words"
    CHOICE = "choice"
    ANSWER = "yes or no"
    NUMBER = "number"
    WHOLE = "whole number"
    PERCENT = "percentage"  # 80 % is 80
    PROBABILITY = "probability"  # 80 % is 0.8
    DURATION = "duration"
    TIME = "point in time"  # hours after the start, or a date and time
    DATE = "date and time"
    CLOCK = "clock time"
    ZONE = "time zone"


@dataclass(frozen=True)
class Rule:
    """The range of a number. An end that is None is open."""

    least: float | None = None
    most: float | None = None
    above: bool = False  # `least` itself is not allowed

    def allows(self, number: float) -> bool:
        if self.least is not None and (number <= self.least if self.above else number < self.least):
            return False
        return self.most is None or number <= self.most

    def __str__(self) -> str:
        if self.least is None:
            return "any number" if self.most is None else f"at most {self.most:,}"
        if self.most is None:
            return f"above {self.least:,}" if self.above else f"{self.least:,} or more"
        return f"from {self.least:,} to {self.most:,}"


@dataclass(frozen=True)
class Column:
    name: str
    kind: Kind
    help: str
    rule: Rule | None = None
    default: float | str | None = None
    unit: str = ""
    required: bool = False
    refers: str = ""  # the table whose id it holds
    choices: tuple[str, ...] = ()
    many: bool = False  # a list of its kind; as text, separated by spaces
    rare: bool = False  # a starter leaves it out
    key: str = ""  # only for a commodity's column in a grid: its name in the form in which names are compared


@dataclass(frozen=True)
class Table:
    name: str
    help: str
    columns: tuple[Column, ...]
    id_prefix: str = ""  # a row without an id is PREFIX-N

    @cached_property
    def by_name(self) -> dict[str, Column]:
        return {column.name: column for column in self.columns}

    @cached_property
    def by_key(self) -> dict[str, Column]:
        return {column.key or column.name: column for column in self.columns}

    @cached_property
    def defaults(self) -> dict[str, float | str | None]:
        """The row in which every cell is empty."""
        return {column.name: column.default for column in self.columns if not column.key}

    @cached_property
    def required(self) -> list[str]:
        return [column.name for column in self.columns if column.required]


_AMOUNT = Rule(0)
_POSITIVE = Rule(0, above=True)
_SHARE = Rule(0, 100)
_CHANCE = Rule(0, 1)
_TOLERANCE = Rule(0, limits.HORIZON)
_TRIPS = Rule(0, limits.MAX_TRIPS)

LEVELS = ("supplier", "depot", "forward", "destination")
DISTRIBUTIONS = ("lognormal", "normal", "gamma", "weibull", "rayleigh", "chi2", "f", "pert", "samples")
EVENT_NAMES = (
    *("departed", "arrived", "received", "returned", "delayed", "cancelled", "extra"),
    *("down", "closed", "stock", "need", "hold", "back", "slower", "risk"),
)

# fmt: off
SETTINGS = Table("settings", "What holds for the whole scenario.", (
    Column("name", Kind.TEXT, "A title for summaries, sheets and reports."),
    Column("start", Kind.DATE, "The date and time of hour 0. Without it, hour 0 is midnight."),
    Column("timezone", Kind.ZONE, "Where the clocks are read, such as Africa/Maputo."),
    Column("budget", Kind.NUMBER, "The most that trips and goods may cost. Empty: no limit.",
           _AMOUNT, unit="money"),
    Column("late_tolerance", Kind.DURATION, "Cargo this late keeps 16 % of its worth. 0: a hard deadline.",
           _TOLERANCE, 0, "hours"),
    Column("max_legs", Kind.WHOLE, "The most trips that carry one shipment.", Rule(1, limits.MAX_LEGS), 3),
    Column("spread", Kind.PROBABILITY, "The sd of a route that gives none, as a share of its mean.",
           Rule(0, 10), 0.25),
    Column("min_share", Kind.PERCENT, "The share that every demand row should get before any gets more.",
           _SHARE, 0, "%"),
    Column("haste", Kind.NUMBER, "Reliability that a plan may lose to deliver sooner.", _SHARE, 0, "points"),
    Column("thrift", Kind.NUMBER, "Reliability that a plan may lose to spend less and make fewer stops.",
           _SHARE, 0.1, "points"),
    Column("grace", Kind.DURATION, "Need that cannot be met on time is sent with what is left over, to "
           "arrive within this time after its deadline.", _TOLERANCE, 24, "hours"),
    Column("orders", Kind.CHOICE, "flexible: a vehicle leaves when it is back and its cargo is in. "
           "timetable: it leaves at a fixed time.", default="flexible", choices=("flexible", "timetable")),
    Column("correlation", Kind.PROBABILITY, "How much the delays of one day go together. Empty: 0.3, or 0 "
           "for a timetable.", _CHANCE),
    Column("caution", Kind.PROBABILITY, "How much the plan is made for the worst tenth of days. 0: for the "
           "mean day. 1: only for that tenth.", _CHANCE, 0),
    Column("quantity_spread", Kind.PROBABILITY, "The quantity_sd of a demand row that gives none, as a share "
           "of its quantity.", Rule(0, limits.NEED_SPREAD), 0),
    Column("weight_unit", Kind.TEXT, "The unit of all weights, such as kg, to print on the sheets."),
    Column("volume_unit", Kind.TEXT, "The unit of all volumes, such as m3, to print on the sheets."),
))

COMMODITIES = Table("commodities", "The kinds of goods.", (
    Column("id", Kind.ID, "A short name, which stock and demand use.", required=True),
    Column("unit", Kind.TEXT, "What its quantities count, such as kit or kg."),
    Column("importance", Kind.NUMBER, "The worth of one unit, against other commodities. Empty: 1. If all "
           "are empty, the whole need of each commodity counts the same.", _AMOUNT),
    Column("weight", Kind.NUMBER, "The weight of one unit, in the measure of max_weight.",
           _AMOUNT, 1, "weight"),
    Column("volume", Kind.NUMBER, "The volume of one unit, in the measure of max_volume.",
           _AMOUNT, 0, "volume"),
    Column("pack", Kind.NUMBER, "Shipments are whole multiples of this. Empty: any quantity.",
           _POSITIVE, unit="units"),
    Column("needs", Kind.WORDS, "Features that a vehicle must have to carry it, such as cold.", default=""),
    Column("late_tolerance", Kind.DURATION, "Overrides the setting.", _TOLERANCE, unit="hours"),
    Column("min_share", Kind.PERCENT, "Overrides the setting.", _SHARE, unit="%"),
))

# The same, beside a demand table that has head counts.
RATIONS = ("per_person", "per_person_per_day")
RATIONED_COMMODITIES = replace(COMMODITIES, columns=(
    *COMMODITIES.columns,
    Column("per_person", Kind.NUMBER, "For demand rows with people: the units that one person needs once, "
           "such as 0.2 tents.", _AMOUNT, unit="units"),
    Column("per_person_per_day", Kind.NUMBER, "For demand rows with people: the units that one person needs "
           "each day.", _AMOUNT, unit="units"),
))

NODES = Table("nodes", "The places.", (
    Column("id", Kind.ID, "A short name or code, which the other tables use.", required=True),
    Column("name", Kind.TEXT, "The name to print. Empty: the id."),
    Column("level", Kind.CHOICE, "Its part in the network, for pictures and the paper's method.",
           choices=LEVELS),
    Column("lat", Kind.NUMBER, "Latitude. South is negative.", Rule(-90, 90), unit="degrees"),
    Column("lon", Kind.NUMBER, "Longitude. West is negative.", Rule(-180, 180), unit="degrees"),
    Column("handling", Kind.DURATION, "The time that cargo needs here between two trips.",
           _AMOUNT, 0, "hours"),
    Column("unloading", Kind.DURATION, "The time that each stop here takes.",
           _AMOUNT, 0, "hours"),
    Column("open_from", Kind.CLOCK, "When it begins to receive goods each day, such as 08:00."),
    Column("open_until", Kind.CLOCK, "The latest that unloading may start each day."),
    Column("fixed_cost", Kind.NUMBER, "The cost of using it as a hub. It is paid once if any trip starts "
           "here.", _AMOUNT, 0, "money"),
    Column("arrivals_per_hour", Kind.WHOLE, "The most vehicles that begin to unload here in any 60 minutes.",
           Rule(1, limits.ROWS)),
    Column("max_weight", Kind.NUMBER, "The most cargo that may lie here between two trips.",
           _AMOUNT, unit="weight"),
))

STOCK = Table("stock", "Goods that are in hand or on their way.", (
    Column("id", Kind.ID, "A name for this row. Empty: stock-1, stock-2 and so on."),
    Column("node", Kind.ID, "Where it lies, or will arrive.", required=True, refers="nodes"),
    Column("commodity", Kind.ID, "What it is.", required=True, refers="commodities"),
    Column("quantity", Kind.NUMBER, "How much there is.", _AMOUNT, unit="units", required=True),
    Column("available", Kind.TIME, "When it is expected. Empty: it is there now.", default=0),
    Column("available_sd", Kind.DURATION, "The standard deviation of that time.", _AMOUNT, 0, "hours"),
    Column("price", Kind.NUMBER, "The cost of each unit taken, paid from the budget.", _AMOUNT, 0, "money"),
    Column("passable", Kind.PROBABILITY, "The probability that it arrives at all.", _CHANCE, 1, rare=True),
    Column("handling", Kind.DURATION, "The time from its arrival until it can leave.",
           _AMOUNT, 0, "hours", rare=True),
    Column("route", Kind.ID, "The route that it is on. With departed, this replaces available.",
           refers="routes", rare=True),
    Column("departed", Kind.TIME, "When it left on that route.", rare=True),
    Column("not_before", Kind.TIME, "A time by which it is known not to have arrived.", rare=True),
    Column("available_samples", Kind.DURATION, "Equally likely times of its arrival, in hours after the "
           "start. They replace available.", _AMOUNT, unit="hours", many=True, rare=True),
    Column("aboard", Kind.TEXT, "The trip that is bringing it. Set by replanning.", rare=True),
), id_prefix="stock")

DEMAND = Table("demand", "Who needs what, and by when.", (
    Column("id", Kind.ID, "A name for this row. Empty: demand-1, demand-2 and so on."),
    Column("node", Kind.ID, "Where it is needed.", required=True, refers="nodes"),
    Column("commodity", Kind.ID, "What is needed.", required=True, refers="commodities"),
    Column("quantity", Kind.NUMBER, "How much is needed.", _AMOUNT, unit="units", required=True),
    Column("deadline", Kind.TIME, "When it must be there.",
           Rule(-limits.HORIZON, limits.HORIZON), required=True),
    Column("priority", Kind.NUMBER, "Multiplies the commodity's importance for this row.", _AMOUNT, 1),
    Column("late_tolerance", Kind.DURATION, "Overrides the commodity's.", _TOLERANCE, unit="hours"),
    Column("min_share", Kind.PERCENT, "Overrides the commodity's.", _SHARE, unit="%"),
    Column("opens", Kind.TIME, "Nothing is unloaded for this row before then. Empty: no limit.",
           Rule(-limits.HORIZON, limits.HORIZON)),
    Column("repeat", Kind.WHOLE, "How many times this quantity is needed, such as 7 for each day of a week.",
           Rule(1, limits.ROWS), 1),
    Column("every", Kind.DURATION, "The time from one of those deadlines to the next.",
           _POSITIVE, 24, "hours"),
    Column("quantity_sd", Kind.NUMBER, "The standard deviation of a quantity that is a guess. The row may "
           "then be sent more. Empty: quantity_spread times the quantity.", _AMOUNT, unit="units"),
), id_prefix="demand")

# The same, where a row may stand for several commodities. A grid also has a column for each of them.
SHORT_DEMAND = replace(DEMAND, columns=(
    *DEMAND.columns[:2],
    replace(DEMAND.by_name["commodity"], required=False, help="What is needed. Empty: all that has a ration "
            "per person, or a column that is named by its id."),
    replace(DEMAND.by_name["quantity"], required=False, help="How much of that commodity is needed. Empty: "
            "people times its ration."),
    Column("people", Kind.NUMBER, "A head count, in place of quantity. The rations are in commodities.",
           _AMOUNT, unit="people"),
    *DEMAND.columns[4:],
))

VEHICLES = Table("vehicles", "The fleet.", (
    Column("id", Kind.ID, "A short name or call sign.", required=True),
    Column("base", Kind.ID, "Where its first trip starts.", required=True, refers="nodes"),
    Column("max_weight", Kind.NUMBER, "The most that one trip carries.",
           _AMOUNT, unit="weight", required=True),
    Column("max_volume", Kind.NUMBER, "The room for cargo. Empty: no limit.", _AMOUNT, unit="volume"),
    Column("type", Kind.TEXT, "A name by which a route can mean several vehicles, such as truck."),
    Column("count", Kind.WHOLE, "How many identical vehicles there are.", Rule(0, limits.COUNT), 1),
    Column("available", Kind.TIME, "When it can first leave. Empty: at the start.", default=0),
    Column("until", Kind.TIME, "When it must be back from its last trip. Empty: no limit."),
    Column("max_trips", Kind.WHOLE, "The most trips that each one makes in all. Empty: no limit.", _TRIPS),
    Column("turnaround", Kind.DURATION, "The time that it needs between two trips.", _AMOUNT, 0, "hours"),
    Column("first_departure", Kind.CLOCK, "The earliest that it may leave each day, such as 06:00."),
    Column("last_departure", Kind.CLOCK, "The latest that it may leave each day."),
    Column("back_by", Kind.CLOCK, "The time of day by which each trip must be back, such as sunset."),
    Column("features", Kind.WORDS, "What it offers to commodities that need it, such as cold.", default=""),
    Column("speed", Kind.NUMBER, "For aircraft: it flies straight to any node that has coordinates.",
           _POSITIVE, unit="km/h"),
    Column("cost_per_hour", Kind.NUMBER, "The cost of such a flight, paid out and back.",
           _AMOUNT, 0, "money"),
    Column("max_stops", Kind.WHOLE, "The most places at which one trip unloads or picks up. Empty: no limit.",
           Rule(1, limits.MAX_STOPS)),
    Column("ends_at", Kind.ID, "The nodes at which a trip may end, or the word any. Empty: its base.",
           many=True),
    Column("drives_from", Kind.CLOCK, "When it begins to drive each day. Empty: day and night."),
    Column("drives_until", Kind.CLOCK, "When it stops for the night, wherever it is."),
    Column("night_speed", Kind.PROBABILITY, "The share of its speed that it keeps at night. 0: it rests.",
           _CHANCE, 0),
    Column("trips_per_day", Kind.WHOLE, "The most trips that each one starts on one day.",
           _TRIPS),
    Column("hours_per_day", Kind.DURATION, "The most hours that those trips take together.",
           _AMOUNT, unit="hours"),
    Column("fixed_cost", Kind.NUMBER, "The hire of each one that makes any trip.", _AMOUNT, 0, "money"),
    Column("cost_per_day", Kind.NUMBER, "The hire of each one, for each day on which it starts a trip.",
           _AMOUNT, 0, "money"),
    Column("max_hours", Kind.DURATION, "The most hours of travel in one trip, such as an aircraft's range.",
           _AMOUNT, unit="hours"),
    Column("unit_available", Kind.TIME, "Overrides available, with one time for each unit.",
           many=True, rare=True),
    Column("unit_max_trips", Kind.WHOLE, "Overrides max_trips, with one number for each unit.",
           _TRIPS, many=True, rare=True),
    Column("unit_node", Kind.ID, "Where each unit's first trip starts, if not at the base.",
           refers="nodes", many=True, rare=True),
    Column("unit_trips_that_day", Kind.WHOLE, "The trips that each unit has made on the day it is available.",
           _TRIPS, many=True, rare=True),
    Column("unit_hours_that_day", Kind.DURATION, "The hours that those trips took, for each unit.",
           _AMOUNT, unit="hours", many=True, rare=True),
    Column("unit_trips_made", Kind.WHOLE, "The trips that each unit has made in all. With any, its "
           "fixed_cost is paid.", _TRIPS, many=True, rare=True),
))
UNIT_COLUMNS = tuple(column.name for column in VEHICLES.columns if column.name.startswith("unit_"))

ROUTES = Table("routes", "The links. They go both ways, but not for a max_stops of 1 with no ends_at.", (
    Column("id", Kind.ID, "A name for this row. Empty: route-1, route-2 and so on."),
    Column("from", Kind.ID, "Where it starts.", required=True, refers="nodes"),
    Column("to", Kind.ID, "Where it ends.", required=True, refers="nodes"),
    Column("vehicle", Kind.ID, "The id or type of the vehicles that it is for. Empty: all.",
           refers="vehicles"),
    Column("mean", Kind.DURATION, "The mean time one way. Include unloading, unless the node has its own. "
           "Required, unless best, likely and worst, or samples, are given.", _AMOUNT, unit="hours"),
    Column("sd", Kind.DURATION, "Its standard deviation. Empty: spread times the mean. 0: a fixed time.",
           _AMOUNT, unit="hours"),
    Column("distribution", Kind.CHOICE, "The shape of the travel time.",
           default="lognormal", choices=DISTRIBUTIONS),
    Column("cost", Kind.NUMBER, "The cost of one trip, out and back.", _AMOUNT, 0, "money"),
    Column("passable", Kind.PROBABILITY, "The probability that a trip gets through at all.", _CHANCE, 1),
    Column("cycle", Kind.DURATION, "The time until the vehicle is back. Empty: 2 mean + 2.33 sd.",
           _AMOUNT, unit="hours"),
    Column("opens", Kind.TIME, "The earliest that a trip may start on it."),
    Column("closes", Kind.TIME, "The latest that a trip may start on it."),
    Column("max_weight", Kind.NUMBER, "The most that one trip may carry on it.", _AMOUNT, unit="weight"),
    Column("max_trips", Kind.WHOLE, "The most trips on it, by all vehicles together.", _AMOUNT),
    Column("via", Kind.WORDS, "The bridges or checkpoints that it depends on, a word each.", default=""),
    Column("best", Kind.DURATION, "With likely and worst, an estimate in place of mean and sd.",
           _AMOUNT, unit="hours"),
    Column("likely", Kind.DURATION, "The most likely time.", _AMOUNT, unit="hours"),
    Column("worst", Kind.DURATION, "The longest time.", _AMOUNT, unit="hours"),
    Column("samples", Kind.DURATION, "Recorded times, in place of mean and sd.",
           _AMOUNT, unit="hours", many=True, rare=True),
    Column("df", Kind.NUMBER, "Degrees of freedom of chi2 (empty: the mean), or the first of f.",
           _POSITIVE, rare=True),
    Column("df2", Kind.NUMBER, "The second degrees of freedom of f.", Rule(4, above=True), rare=True),
    Column("polyline", Kind.TEXT, "The line to draw on maps, as an encoded polyline. `hadr routes` fills it "
           "in.", rare=True),
    Column("detour_for", Kind.WORDS, "The via word that this row is a way around. A trip that names no route "
           "takes it only if no other is open. `hadr routes` fills it in.", default="", rare=True),
    Column("map_credit", Kind.TEXT, "Whose map the row comes from. Maps that show the route print it.",
           rare=True),
), id_prefix="route")

RISKS = Table("risks", "What may go wrong for many trips at once. This table may be left out.", (
    Column("id", Kind.ID, "A short name, such as storm. Rows with one id happen together.", required=True),
    Column("chance", Kind.PROBABILITY, "The probability that it happens during the operation.",
           _CHANCE, required=True),
    Column("via", Kind.WORDS, "The via words or the ids of the routes that it affects. Empty: all routes and "
           "flights.", default=""),
    Column("start", Kind.TIME, "It affects a vehicle that starts on such a route from this time on. Empty: "
           "from the start."),
    Column("end", Kind.TIME, "When it is over. Empty: never."),
    Column("slower", Kind.NUMBER, "Those routes take this many times as long, such as 1.5. Empty: they are "
           "blocked.", Rule(1, 1000)),
))

EVENTS = Table("events", "What has happened since the plan was made.", (
    Column("time", Kind.TIME, "When it happened.", required=True),
    Column("event", Kind.CHOICE, "What happened.", required=True, choices=EVENT_NAMES),
    Column("id", Kind.ID, "The trip, stock row, vehicle, route, via word, node or risk concerned.",
           required=True),
    Column("commodity", Kind.ID, "What was loaded, received, counted or needed.", refers="commodities"),
    Column("quantity", Kind.NUMBER, "How much of it. For slower, how many times as long. For risk, 0 if it "
           "will not happen.", _AMOUNT, unit="units"),
    Column("until", Kind.TIME, "When it is now expected, free, open again or due."),
    Column("node", Kind.ID, "The stop of the trip at which it happened.", refers="nodes"),
    Column("note", Kind.TEXT, "Anything that is worth remembering."),
    Column("hadr_row", Kind.WHOLE, "Set by hadr in a plan workbook: the number by which plans know this row.",
           Rule(1), rare=True),
))

DISASTER_COLUMNS = (
    Column("disaster", Kind.ID, "The disaster that this need belongs to.", required=True),
    Column("chance", Kind.NUMBER, "How likely that disaster is, against the others. Empty: all are equally "
           "likely.", _AMOUNT),
)

TRIPS = Table("trips", "A plan's departures.", (
    Column("id", Kind.ID, "A name for the trip, such as T1.", required=True),
    Column("vehicle", Kind.ID, "The vehicle that makes it.", required=True, refers="vehicles"),
    Column("unit", Kind.WHOLE, "Which of that row's vehicles, counted from 1.", default=1),
    Column("route", Kind.ID, "The route taken. May be empty where only one is open.", refers="routes"),
    Column("from", Kind.ID, "Where it starts.", required=True, refers="nodes"),
    Column("to", Kind.ID, "Where it goes. Empty if it has stops.", refers="nodes"),
    Column("depart", Kind.DURATION, "When it leaves, in hours after the start. With flexible orders, the "
           "earliest time.", unit="hours", required=True),
    Column("status", Kind.CHOICE, "Set by replanning for a trip that is past.",
           choices=("departed", "arrived", "cancelled"), rare=True),
    Column("end", Kind.ID, "Where it ends. Empty: where it starts.", refers="nodes", rare=True),
    Column("end_route", Kind.ID, "The route from its last stop to its end. May be empty where only one is "
           "open.", refers="routes", rare=True),
    Column("rerouted_at", Kind.ID, "Set by replanning: the stop at which a past trip ended early.",
           refers="nodes", rare=True),
))

STOPS = Table("stops", "The stops of the trips that have no `to`. In JSON, each trip lists its own.", (
    Column("trip", Kind.ID, "The trip that makes it.", required=True, refers="trips"),
    Column("order", Kind.NUMBER, "Its position in that trip. Empty: after the row above."),
    Column("node", Kind.ID, "Where it is.", required=True, refers="nodes"),
    Column("route", Kind.ID, "The route there. May be empty where only one is open.", refers="routes"),
    Column("wait_until", Kind.DURATION, "Unloading starts no earlier, in hours after the start.",
           unit="hours"),
    Column("pass", Kind.ANSWER, "Yes: the vehicle only passes through, and unloads nothing.", rare=True),
))

AWAITS = Table("awaits", "What trips with flexible orders wait for. In JSON, each trip lists its own.", (
    Column("trip", Kind.ID, "The trip that waits.", required=True, refers="trips"),
    Column("for", Kind.ID, "The trip or the stock row that it waits for.", required=True),
    Column("until", Kind.DURATION, "It waits no longer, in hours after the start.",
           unit="hours", required=True),
))

SHIPMENTS = Table("shipments", "A plan's cargo.", (
    Column("stock", Kind.ID, "The stock row that it is taken from.", required=True, refers="stock"),
    Column("demand", Kind.ID, "The demand row that it is for.", required=True, refers="demand"),
    Column("quantity", Kind.NUMBER, "How much.", unit="units", required=True),
    Column("trips", Kind.ID, "The trips that carry it, in order. Empty: it is already there.",
           refers="trips", many=True),
    Column("for_stop", Kind.ID, "Set by replanning: the stop that the cargo of a past trip was for.",
           refers="nodes", rare=True),
))

STOOD_FOR = Table("stood_for", "What a plan's stock and demand ids meant when it was made.", (
    Column("table", Kind.CHOICE, "The scenario's table.", required=True, choices=("stock", "demand")),
    Column("id", Kind.ID, "The row's id.", required=True),
    Column("node", Kind.ID, "Its node.", required=True),
    Column("commodity", Kind.ID, "Its commodity.", required=True),
    Column("details", Kind.TEXT, "What tells it from other rows of that node and commodity.", default=""),
))
# fmt: on

# The tables of a scenario, each after those that it refers to, but for `stock.route`.
TABLES = {
    table.name: table for table in (SETTINGS, COMMODITIES, NODES, STOCK, DEMAND, VEHICLES, ROUTES, RISKS)
}
# The same with every column that they may have, for the starter, the schema and the reference.
FULL_TABLES = TABLES | {table.name: table for table in (RATIONED_COMMODITIES, SHORT_DEMAND)}
