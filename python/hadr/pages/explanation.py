"""An explanation as text for an officer, and the words for it that the report shares."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial

from hadr import _core
from hadr.advice.hours import hours_limit_lines
from hadr.advice.reach import Allowance, OutOfTimeError
from hadr.analysis.explain.explanation import Ask, Change, Deficiency, Explanation, PlaceLimit, TripLimit, Why
from hadr.analysis.explain.trip_limits import trip_limits
from hadr.display import words
from hadr.display.language import marked, tr
from hadr.display.names import day_and_time, place_names, points_of, vehicle_name
from hadr.model.evaluation import likely_departures
from hadr.model.plan import to_core
from hadr.model.problem import ids_of
from hadr.model.scenario import Row, Scenario, clock_of
from hadr.model.trip import Trip
from hadr.pages.dependencies import dependency_lines
from hadr.result import Result

CAUSE_NAMES = {
    "blocked_roads": marked("blocked roads"),
    "missed_connections": marked("missed connections"),
    "lateness": marked("late arrival"),
    "no_stock": marked("no stock"),
    "stranded_stock": marked("stock in the wrong place"),
    "no_route": marked("no route"),
    "no_hours": marked("outside the hours"),
    "no_time": marked("not enough time"),
    "no_money": marked("not enough money"),
    "no_room": marked("not enough transport"),
    "place_full": marked("a place is full"),
    "not_planned": marked("not in the plan"),
    "unsure_need": marked("need is a guess"),
    "not_examined": marked("not examined"),
}
CAUSE_MEANINGS = {
    "blocked_roads": marked("It is sent, but the road may be blocked."),
    "missed_connections": marked("It is sent, but may miss its next trip."),
    "lateness": marked("It is sent, but may arrive late."),
    "no_stock": marked("There is none left to send."),
    "stranded_stock": marked("Some is left, but no vehicle can bring it from where it lies."),
    "no_route": marked("No vehicle that can carry it has a route to the place."),
    "no_hours": marked("There is a route, but the trip does not fit the hours of the vehicle or the place."),
    "no_time": marked("It cannot arrive by the deadline, or is too late for the trips with free space."),
    "no_money": marked("The budget does not pay for sending it."),
    "no_room": marked("The vehicles that could bring it are full, are busy, or have no trips or hours left."),
    "place_full": marked("A place takes no more vehicles in an hour, or can hold no more cargo."),
    "not_planned": marked("There are goods and a free vehicle for it, but this plan does not send them."),
    "unsure_need": marked("The true need may be more than what is sent, or less."),
    "not_examined": marked("There is stock for it. The time limit came before the cause was found."),
}

_NO_ASK = "No single change was found that helps: one more vehicle, more stock, money, time or stops."
_UNFINISHED = {
    "causes": marked("The time limit came before all causes were found."),
    "trip_limits": marked("The time limit came before the limits on trips were checked."),
    "why": marked("The time limit ended the search for a plan that serves this place first."),
    "asks": marked("The time limit came before all changes were tested."),
}
_MOST_ROWS = 15
_SECONDS_FOR_LIMITS = 0.2  # after a search
_MOST_PLACES = 100
_MOST_CONNECTIONS = 5
_VISIBLE = 0.005  # points, or a share


def explanation_text(scenario: Scenario, explanation: Explanation, *, asked: bool = True) -> str:
    """Return what `hadr explain` prints. `asked` says whether asks were looked for."""
    text, why = _Text(scenario, explanation), explanation.why
    rows = [row for row in explanation.deficiencies if why is None or row.node == why.node]
    rows = [row for row in rows if row.points >= _VISIBLE or row.expected < (1 - _VISIBLE) * row.needed]
    short = text.needs(rows) if why else text.places(rows)
    asks = text.asks() if short and asked else []
    notes = [*text.stranded(rows), *(trip_limit_lines(scenario, explanation.trip_limits) if short else ())]
    notes += hours_limit_lines(scenario, explanation.hours_limits) if short else ()
    notes += place_limit_lines(scenario, explanation.place_limits)
    if why:
        parts = [
            text.place(why, rows if short else []),
            short,
            notes,
            *(text.serving_first(why) if short else ()),
            asks,
        ]
    else:
        parts = [text.head(), text.causes(), notes, short, asks, text.fleet()]
        parts += [
            dependency_lines(scenario, explanation.dependencies),
            text.connections(),
            text.idle_vehicles(),
            text.unused_stock(),
        ]
    return "\n\n".join(filter(None, map("\n".join, [*parts, unfinished_lines(explanation)])))


def unfinished_lines(explanation: Explanation) -> list[str]:
    """Say what the time limit cut short."""
    return [tr(_UNFINISHED[part]) for part in explanation.unfinished]


def ask_text(scenario: Scenario, ask: Ask) -> str:
    """Return an ask as a phrase, such as "One more vehicle like heli at Tacloban"."""
    if ask.kind == "stops":
        return tr("Allow several stops on a trip (max_stops {stops})", stops=words.number(ask.amount))
    if ask.node is None:
        return tr("{money} more in the budget", money=words.number(ask.amount))
    place = words.isolated(place_names(scenario)[ask.node])
    if ask.vehicle is not None:
        return tr("One more vehicle like {vehicle} at {place}", vehicle=ask.vehicle, place=place)
    if ask.commodity is not None:
        goods = words.goods(ask.amount, _row(scenario, "commodities", ask.commodity))
        return tr("Another {goods} at {place}", goods=goods, place=place)
    return tr("Deadlines at {place} {duration} later", place=place, duration=words.duration(ask.amount))


def trip_limit_lines(scenario: Scenario, limits: Sequence[TripLimit]) -> Iterator[str]:
    """Say which vehicles could deliver more if they were allowed more trips."""
    for column in dict.fromkeys(limit.column for limit in limits):
        names = [limit.vehicle for limit in limits if limit.column == column]
        yield tr(
            "{column} limits this plan. There are time and goods for more trips by {vehicles}.",
            column=column,
            vehicles=words.listed(names),
        )


def place_limit_lines(scenario: Scenario, limits: Sequence[PlaceLimit]) -> Iterator[str]:
    names = place_names(scenario)
    if named := [tr("{column} at {place}", column=each.column, place=names[each.node]) for each in limits]:
        yield tr(
            "The limits of places cost about {points} points: {limits}.",
            points=words.fixed(limits[0].points, 1),
            limits=words.listed(named),
        )


def limits_of_plan(result: Result) -> list[str]:
    """Return the lines that `hadr solve` adds where a limit on trips binds."""
    scenario, allowance = result.scenario, Allowance(_core.Stop(_SECONDS_FOR_LIMITS))
    try:
        limits = trip_limits(scenario, to_core(scenario, result.plan), allowance, quick=True)
    except OutOfTimeError:
        return []
    return list(trip_limit_lines(scenario, limits))


def _causes_text(rows: Sequence[Deficiency]) -> str:
    """Return the main causes, the greatest first: "no stock 80 %, late arrival 20 %"."""
    causes: dict[str, float] = defaultdict(float)
    for row in rows:
        for cause, points in row.causes.items():
            causes[cause] += points
    total = sum(causes.values())
    main = [
        cause for cause in sorted(causes, key=lambda cause: -causes[cause]) if causes[cause] >= 0.05 * total
    ]
    shares = len(main) > 1 and total > 0
    named = [CAUSE_NAMES[c] + (f" {words.percent(causes[c] / total)}" if shares else "") for c in main]
    also = dict.fromkeys(cause for row in rows for cause in row.also if cause not in main)
    return ", ".join(named + [f"also {CAUSE_NAMES[cause]}" for cause in also])


def _row(scenario: Scenario, table: str, name: str) -> Row:
    rows: Sequence[Row] = getattr(scenario, table)
    return rows[ids_of(scenario, table).index(name)]


def _capped(
    header: Sequence[str], rows: Sequence[Sequence[str]], align: str, most: int = _MOST_ROWS
) -> list[str]:
    return words.table(header, rows[:most], align) + _more(len(rows) - most) if rows else []


def _more(count: int) -> list[str]:
    return [f"And {count:,} more, which --json lists."] if count > 0 else []


class _Text:
    def __init__(self, scenario: Scenario, explanation: Explanation) -> None:
        self._scenario, self._explanation = scenario, explanation
        self._points = partial(points_of, scenario)
        self._places, self._show = place_names(scenario), clock_of(scenario).show
        self._given_up = max(scenario.settings["haste"], scenario.settings["thrift"])  # on purpose
        self._goods = {goods["id"]: words.kind_of_goods(goods) for goods in scenario.commodities}

    def head(self) -> list[str]:
        reliability = self._explanation.reliability
        missing = (
            f"{self._points(100 - reliability)} points are missing."
            if reliability < 100 - _VISIBLE
            else "All need is met."
        )
        return [f"Reliability {self._points(reliability)}. {missing}"]

    def causes(self) -> list[str]:
        causes = sorted(self._explanation.causes.items(), key=lambda cause: -cause[1])
        rows = [
            (CAUSE_NAMES[c], self._points(points), CAUSE_MEANINGS[c])
            for c, points in causes
            if points >= _VISIBLE
        ]
        return _capped(("Cause", "Points", ""), rows, "<><")

    def places(self, deficiencies: Iterable[Deficiency]) -> list[str]:
        """Return a row for each place: first those that get nothing, then those that lose most points."""
        at, points = defaultdict(list), defaultdict[str, float](float)
        for row in deficiencies:
            at[row.node].append(row)
            points[row.node] += row.points
        needed = Counter(row["node"] for row in self._scenario.demand if row["quantity"])
        nothing = {
            n for n, rows in at.items() if len(rows) == needed[n] and not any(r.expected for r in rows)
        }
        table = []
        for node in sorted(at, key=lambda node: (node not in nothing, -points[node]))[:_MOST_PLACES]:
            lacks = "all that it needs" if node in nothing else self._lacks(at[node])
            table.append(
                (
                    self._places[node],
                    self._points(points[node]),
                    self._due(at[node]),
                    lacks,
                    _causes_text(at[node]),
                )
            )
        header = ("Place", "Points", "Due", "Expected to lack", "Why")
        return _capped(header, table, "<><<<", _MOST_PLACES) + _more(len(at) - len(table))

    def needs(self, deficiencies: Iterable[Deficiency]) -> list[str]:
        rows = [
            (
                self._goods[row.commodity],
                self._show(row.deadline),
                words.number(row.needed),
                words.percent(row.expected / row.needed),
                self._points(row.points),
                _causes_text([row]),
            )
            for row in sorted(deficiencies, key=lambda row: row.deadline)
        ]
        return _capped(("Goods", "Due", "Needed", "On time", "Points", "Why"), rows, "<<>>><", _MOST_PLACES)

    def stranded(self, deficiencies: Iterable[Deficiency]) -> Iterator[str]:
        wanting = defaultdict(list)
        for row in deficiencies:
            for node in row.stranded_at:
                wanting[row.commodity, node].append(self._places[row.node])
        for (goods, node), places in list(wanting.items())[:_MOST_ROWS]:
            to = words.listed(dict.fromkeys(places), 3)
            yield f"{self._places[node]} still has {goods}, but no vehicle can take that stock to {to}."
        if wanting:
            yield "To pick goods up, a vehicle needs a route to that place, and a max_stops of 2 or more."

    def asks(self) -> list[str]:
        explanation, lines = self._explanation, []
        if not explanation.why and explanation.search_gain > self._given_up + 10 * _VISIBLE:
            gain = f"{self._points(explanation.search_gain)} points"
            lines.append(f"A longer search gains {gain} without any change: run `hadr solve --start-from`.")
        rows = [(ask_text(self._scenario, ask), self._points(ask.gain)) for ask in explanation.asks]
        title = "What would help it, with no loss to others" if explanation.why else "What to ask for"
        if not rows:
            return lines + [_NO_ASK] * ("asks" not in explanation.unfinished and not explanation.hours_limits)
        return lines + words.table((title, "Points gained"), rows, "<>")

    def fleet(self) -> list[str]:
        def signed(figure: float, shown: Callable[[float], str]) -> str:
            return "0" if abs(figure) < _VISIBLE else "-+"[figure > 0] + shown(abs(figure))

        rows = [
            (
                kind.vehicle,
                words.number(kind.used),
                *(signed(kind.one_more, self._points), signed(kind.cost_of_one_more, words.number)),
                *(signed(kind.one_fewer, self._points), signed(kind.cost_of_one_fewer, words.number)),
            )
            for kind in self._explanation.fleet
        ]
        return _capped(
            ("Vehicle", "Used", "Points with one more", "Cost", "With one fewer", "Cost"), rows, "<>>>>>"
        )

    def connections(self) -> list[str]:
        rows = [
            (
                f"{c.feeder} to {c.onward}",
                self._places[c.node],
                words.percent(c.chance),
                self._points(c.points),
            )
            for c in self._explanation.connections
            if c.points >= _VISIBLE
        ]
        return _capped(
            ("Connections at risk", "At", "Chance", "Points lost"), rows, "<<>>", _MOST_CONNECTIONS
        )

    def idle_vehicles(self) -> list[str]:
        at = defaultdict(list)
        for idle in self._explanation.idle_vehicles:
            count = _row(self._scenario, "vehicles", idle.vehicle)["count"]
            at[self._places[idle.base]].append(
                idle.vehicle + f" ({len(idle.units)} of {count})" * (count > 1)
            )
        return _capped(
            ("Base", "Vehicles that make no trip"),
            [(base, words.listed(names)) for base, names in at.items()],
            "<<",
        )

    def unused_stock(self) -> list[str]:
        at: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
        for stock in self._explanation.unused_stock:
            at[self._places[stock.node]][stock.commodity] += stock.quantity
        rows = [(place, self._listed(goods)) for place, goods in at.items()]
        return _capped(("Place", "Stock that is not used"), rows, "<<")

    def place(self, why: Why, rows: Sequence[Deficiency]) -> list[str]:
        points = sum(row.points for row in rows)
        total = max(100 - self._explanation.reliability, points)
        lacks = (
            f"lacks {self._points(points)} of the plan's {self._points(total)} missing points"
            if rows
            else "gets all that it needs"
        )
        return [f"{self._places[why.node]} {lacks}."]

    def serving_first(self, why: Why) -> Iterator[list[str]]:
        explanation = self._explanation
        if all(change.after == change.before for change in why.gains):
            yield ["No plan was found that gives it more with these vehicles and this stock."]
            return
        given, best, lines = explanation.reliability, explanation.reliability + why.search_gain, []
        if why.search_gain >= _VISIBLE:
            alone = "without haste or thrift" if self._given_up else "alone"
            lines.append(
                f"A longer search {alone} raises reliability "
                f"from {self._points(given)} to {self._points(best)}."
            )
        costs = f"from {words.number(explanation.cost)} to {words.number(why.cost)}"
        lines.append(
            "To serve it first lowers reliability "
            f"from {self._points(best)} to {self._points(why.reliability)}."
            if why.favour_cost >= _VISIBLE
            else "To serve it first loses no reliability."
        )
        yield [*lines, f"The plan's cost goes {costs}. Write that plan with -o."]
        yield self._changes("It would get", why.gains)
        timed = zip(likely_departures(self._scenario, why.plan), why.plan.trips, strict=True)
        trips = sorted((pair for pair in timed if pair[1].id in why.trips), key=lambda pair: pair[0])
        rows = [
            (
                vehicle_name(_row(self._scenario, "vehicles", trip.vehicle), trip.unit),
                self._places[trip.origin],
                self._stops(trip),
                self._show(leaves),
            )
            for leaves, trip in trips
        ]
        yield _capped(("Trips for it", "From", "To", "Leaves"), rows, "<<<<")
        yield self._changes("Who would lose", why.losses) or ["Nobody would lose."]

    def _changes(self, title: str, changes: Iterable[Change]) -> list[str]:
        rows = [
            (
                self._places[change.node],
                self._goods[change.commodity],
                self._show(_row(self._scenario, "demand", change.demand)["deadline"]),
                *map(
                    words.number,
                    (_row(self._scenario, "demand", change.demand)["quantity"], change.before, change.after),
                ),
            )
            for change in changes
        ]
        return _capped((title, "Goods", "Due", "Needed", "On time now", "Then"), rows, "<<<>>>")

    def _listed(self, quantities: Mapping[str, float], most: int = 4) -> str:
        rows = ((amount, _row(self._scenario, "commodities", name)) for name, amount in quantities.items())
        return words.listed((words.goods(*row) for row in rows), most)

    def _lacks(self, rows: Iterable[Deficiency]) -> str:
        """Return what is missing in whole units, the greatest loss first. Parts of a unit come only alone."""
        missing, points = defaultdict[str, float](float), defaultdict[str, float](float)
        for row in rows:
            missing[row.commodity] += row.needed - row.expected
            points[row.commodity] += row.points
        ranked = sorted(missing, key=lambda name: -points[name])
        whole = {name: round(missing[name]) for name in ranked if missing[name] > 0.5}
        return self._listed(whole or {ranked[0]: float(f"{missing[ranked[0]]:.1g}")}, 3)

    def _stops(self, trip: Trip) -> str:
        return words.listed(self._places[stop.node] for stop in trip.calls)

    def _due(self, rows: Sequence[Deficiency]) -> str:
        """Return the one deadline, or the day of all, or the days of the first and the last."""
        first, last = (extreme(row.deadline for row in rows) for extreme in (min, max))
        days = dict.fromkeys(day_and_time(clock_of(self._scenario), time)[0] for time in (first, last))
        return self._show(first) if first == last else " to ".join(days)
