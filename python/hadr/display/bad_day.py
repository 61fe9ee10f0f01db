"""The bad day and its causes, in words."""

from collections.abc import Iterator

from hadr import _core
from hadr.display import words
from hadr.display.language import tr
from hadr.model.evaluation import worst_days
from hadr.model.plan import Plan
from hadr.model.scenario import Scenario

_MOST_RISKS = 3
_STANDS_OUT = 0.03  # the least difference from all days, as a share or a chance, that is named
_MORE_OFTEN = 1.25  # and for a chance, the least multiple
_VISIBLE = 0.1  # points below the mean


def bad_day_lines(scenario: Scenario, plan: Plan, reliability: float) -> list[str]:
    day = worst_days(scenario, plan)
    figures = {"points": words.fixed(day.points, 1), "worst": words.fixed(day.worst_tenth, 1)}
    line = tr(
        "Bad day {points}: one day in ten delivers this or less, and those days deliver {worst} on average.",
        **figures,
    )
    return [line, *cause_lines(scenario, day, reliability)]


def cause_lines(scenario: Scenario, day: _core.BadDay, reliability: float) -> list[str]:
    causes = list(_causes(scenario, day)) if day.worst_tenth < reliability - _VISIBLE else []
    return [tr("What makes those days bad: {causes}.", causes="; ".join(causes))] if causes else []


def _causes(scenario: Scenario, day: _core.BadDay) -> Iterator[str]:
    chances = {row["id"]: row["chance"] for row in scenario.risks}
    risks = [
        (share - chance, name, share)
        for (name, chance), share in zip(chances.items(), day.risks, strict=True)
        if share >= max(chance + _STANDS_OUT, min(_MORE_OFTEN * chance, 0.99))
    ]
    for _, name, share in sorted(risks, reverse=True)[:_MOST_RISKS]:
        yield tr(
            "{risk} happens on {share} of them",
            risk=words.isolated(words.one_line(name)),
            share=words.percent(share),
        )
    if day.blocked >= _MORE_OFTEN:
        yield tr(
            "doubtful roads are blocked {times} times as often as usual", times=words.fixed(day.blocked, 1)
        )
    if day.hours >= 1 + _STANDS_OUT:
        yield tr("ordinary delays add {share} to travel times", share=words.percent(day.hours - 1))
    if day.need <= 1 - _STANDS_OUT:
        yield tr(
            "the true need is {share} lower, so less of the cargo counts", share=words.percent(1 - day.need)
        )
