"""What each place needs and can expect: the report's table of destinations against commodities."""

import re
from collections import defaultdict
from dataclasses import dataclass, field

from hadr import _core
from hadr.display import words
from hadr.display.language import tr
from hadr.display.names import place_names
from hadr.model.scenario import Row, Scenario

# After events, what has been received is a commodity of its own. Here it counts with the rest.
_RECEIVED = re.compile(r"^received/\+*")


@dataclass
class Amounts:
    needed: float = 0
    planned: float = 0
    expected: float = 0  # on time
    delivered: float = 0  # already. It is part of the other three

    @property
    def delivered_share(self) -> float:
        return self.delivered / self.needed if self.needed else 0

    @property
    def planned_share(self) -> float:
        return min(1, self.planned / self.needed) if self.needed else 1

    @property
    def share(self) -> float:
        return self.expected / self.needed if self.needed else 1

    def add(self, other: "Amounts", times: float = 1) -> None:
        self.needed += times * other.needed
        self.planned += times * other.planned
        self.expected += times * other.expected
        self.delivered += times * other.delivered


@dataclass
class Place:
    name: str
    goods: dict[str, Amounts] = field(default_factory=lambda: defaultdict(Amounts))
    _worth: Amounts = field(default_factory=Amounts)
    _units: Amounts = field(default_factory=Amounts)

    @property
    def overall(self) -> Amounts:
        """All its goods, weighted by their worth as reliability weights them, unless none has any."""
        return self._worth if self._worth.needed else self._units

    @property
    def gets_nothing(self) -> bool:
        return self._units.planned == 0

    def add(self, commodity: str, worth: float, units: Amounts) -> None:
        self.goods[commodity].add(units)
        self._units.add(units)
        self._worth.add(units, times=worth)


@dataclass(frozen=True)
class Needs:
    commodities: list[Row]  # those that are needed
    places: dict[str, Place]  # by node: those who get nothing, then the others from the worst off
    total: Place

    @property
    def in_short(self) -> str:
        """Such as "7,650 boxes of food and 80 tents"."""
        amounts = [words.goods(self.total.goods[row["id"]].needed, row) for row in self.commodities]
        if len(amounts) > 3:
            amounts[2:] = [tr("{number} other kinds of goods", number=words.number(len(amounts) - 2))]
        return words.listed(map(words.isolated, amounts))


def needs_of(scenario: Scenario, judged: _core.Evaluation) -> Needs:
    names, importance = place_names(scenario), {row["id"]: row["importance"] for row in scenario.commodities}
    places: dict[str, Place] = {}
    total = Place(tr("All places"))
    for row, planned, expected in zip(scenario.demand, judged.shipped, judged.served, strict=True):
        if row["quantity"] > 0:
            commodity = _RECEIVED.sub("", row["commodity"])
            commodity = commodity if commodity in importance else row["commodity"]
            worth = importance[row["commodity"]] * row["priority"]
            delivered = planned if commodity != row["commodity"] else 0
            for place in (places.setdefault(row["node"], Place(names[row["node"]])), total):
                place.add(commodity, worth, Amounts(row["quantity"], planned, expected, delivered))
    ranked = sorted(places.items(), key=lambda pair: (not pair[1].gets_nothing, pair[1].overall.share))
    return Needs([row for row in scenario.commodities if row["id"] in total.goods], dict(ranked), total)
