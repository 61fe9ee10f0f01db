"""How firmly each trip of the old plan stands: which may be changed, and for what gain."""

from collections import defaultdict
from enum import Enum, auto
from statistics import fmean

from hadr.model.evaluation import judgement
from hadr.model.plan import Plan, to_core
from hadr.model.problem import problem_of
from hadr.operation.changes import is_same
from hadr.operation.connections import HARDLY, boardings
from hadr.operation.situation import Situation

STEADY = 24  # hours, unless the user says otherwise

_GAIN_SHARE = 0.25  # the default min_gain, as a share of what the mean trip earns
_GAIN_RANGE = 0.01, 0.5  # in points


class Standing(Enum):
    HELD = auto()  # promised in the log: it stays even if it is empty
    FROZEN = auto()  # about to leave: it stays if it has cargo
    GUARDED = auto()  # it changes only for `min_gain`
    LATER = auto()  # these may all change, for `min_gain` together
    DISRUPTED = auto()  # it or its feeder cannot go as planned, so it changes for any gain


def standings(situation: Situation, carrying_on: Plan, freeze: float, steady: float) -> list[Standing]:
    """Return one for each trip of the plan of carrying on."""
    planned, names = {trip.id: trip for trip in situation.before}, [trip.id for trip in carrying_on.trips]
    on_time = {
        trip.id for trip in carrying_on.trips if trip.id in planned and is_same(planned[trip.id], trip)
    }
    moved = set(names) - on_time
    aboard, missed = (
        _cargo_aboard(situation, carrying_on) if freeze or steady else (defaultdict(lambda: 1.0), set())
    )

    def standing(position: int, name: str) -> Standing:
        if name in situation.promised:
            return Standing.HELD
        if name not in on_time or moved.intersection(situation.feeders.get(name, ())):
            return Standing.DISRUPTED
        if situation.is_near(planned[name], freeze) and aboard[position] >= HARDLY * sum(
            situation.loads.get(name, {}).values()
        ):
            return Standing.FROZEN
        if position in missed:
            return Standing.DISRUPTED
        is_later = aboard[position] and not situation.is_near(planned[name], steady)
        return Standing.LATER if is_later else Standing.GUARDED  # an empty one may be given new work as it is

    return [standing(position, name) for position, name in enumerate(names)]


def default_min_gain(situation: Situation, carrying_on: Plan) -> float:
    loads = judgement(situation.scenario, carrying_on).loads
    earnings = [load.contribution for load in loads if load.contribution > 0] or [0]
    return min(max(_GAIN_SHARE * fmean(earnings), _GAIN_RANGE[0]), _GAIN_RANGE[1])


def _cargo_aboard(situation: Situation, carrying_on: Plan) -> tuple[dict[int, float], set[int]]:
    """Return the quantity that each trip can expect, and the trips that some cargo will probably miss."""
    aboard, missed = defaultdict[int, float](float), set()
    plan = to_core(situation.scenario, carrying_on)
    for shipment, trip, chance in boardings(problem_of(situation.scenario), plan):
        aboard[trip] += chance * shipment.quantity
        if chance < 0.5:
            missed.add(trip)
    return aboard, missed
