"""What all HTML templates share, and the short form of a plan for a notebook."""

import re
from functools import cache, lru_cache

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from hadr.display import words
from hadr.display.language import tr_count, translations
from hadr.display.names import dated, points_of, when
from hadr.display.needs import needs_of
from hadr.model.evaluation import feasible_judgement, worst_days
from hadr.model.plan import Plan
from hadr.model.scenario import Scenario

_BREAKS = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[_/])")  # where a long id may wrap
_KEPT_TEXTS = 4096  # the cells of a large table repeat their names and numbers


def short_form(scenario: Scenario, plan: Plan, upper_bound: float) -> str:
    """Return the report's first sentence and its table of destinations, as a piece of HTML."""
    judged = feasible_judgement(scenario, plan)
    template = templates_of("hadr.display").get_template("short.html")
    return template.render(
        plan=plan,
        needs=needs_of(scenario, judged),
        reliability=points_of(scenario, judged.score.reliability),
        bad_day=words.fixed(worst_days(scenario, plan).points, 1),
        cost=judged.score.cost,
        upper_bound=points_of(scenario, upper_bound),
    )


@cache
def templates_of(package: str) -> Environment:
    """Return the templates of a package. They may use those of `display`."""
    templates = Environment(
        loader=ChoiceLoader([PackageLoader(package), PackageLoader("hadr.display")]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters |= {
        "breakable": lru_cache(_KEPT_TEXTS)(lambda name: Markup("<wbr>").join(_BREAKS.split(name))),
        "number": words.number,
        "capital": words.capital,
        "in_order": words.in_order,
        "listed": words.listed,
        "percent": lambda share: words.percent(share).replace(" ", "\N{NO-BREAK SPACE}"),
        "points": lambda points, decimals=1: words.fixed(points, decimals),
        "width": lambda share: f"width:{100 * share:.1f}%",
    }
    templates.globals |= {
        "dated": dated,
        "unit_for": words.unit_for,
        "when": when,
        "tr": _tr,
        "tr_count": tr_count,
    }
    return templates


def _tr(message: str, **values: object) -> Markup:
    """Translate a message whose values may be HTML. All other text is escaped."""
    return _filled(translations().gettext(message), **values)


@lru_cache(_KEPT_TEXTS, typed=True)
def _filled(text: str, /, **values: object) -> Markup:
    return escape(text).format(**values)
