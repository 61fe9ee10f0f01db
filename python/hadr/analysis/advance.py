"""Applies a log of events, from a file or from rows, to a scenario and a plan."""

import os
from collections.abc import Iterator
from typing import Any

from hadr.files.log_sheet import LOG_ROWS, confirmed
from hadr.files.tables import read_rows
from hadr.model.plan import Plan, Trip
from hadr.model.scenario import Scenario, clock_of
from hadr.operation.events import Rows
from hadr.operation.given import checked
from hadr.operation.situation import Situation, hours_of, situation_of


def advance(
    scenario: Scenario, plan: Plan, events: Any, *, now: object, grace: float | None = None
) -> Situation:
    """Return the operation at `now`, without planning."""
    plan, hours = checked(scenario, plan), hours_of(scenario, now)
    rows = Rows().followed_by(scenario, all_trips(plan), event_rows(events, scenario), hours)
    return situation_of(scenario, plan, rows, hours, grace)


def all_trips(plan: Plan) -> tuple[Trip, ...]:
    return (plan.past or Plan()).trips + plan.trips


def event_rows(events: Any, scenario: Scenario) -> Any:
    """Return rows, or a data frame, that can be read more than once."""
    if isinstance(events, str | os.PathLike):
        return confirmed(read_rows(events, LOG_ROWS, scenario.commodities), clock_of(scenario))
    return list(events) if isinstance(events, Iterator) else events
