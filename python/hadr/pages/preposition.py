"""Where to keep stock, as text and as a page with a map."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping

from markupsafe import Markup

from hadr.analysis.preposition.preposition import Prepositioning
from hadr.analysis.preposition.program import is_in_hand
from hadr.display import words
from hadr.display.html import templates_of
from hadr.display.language import spoken, tr
from hadr.display.names import measure_of, place_names
from hadr.display.resources import Table
from hadr.model.scenario import Row, Scenario
from hadr.pages.report import positions, svg

_MOST_MOVES = 30  # in the text
_LARGEST = 0.04  # the radius of a circle, as a share of the map's width


def preposition_text(scenario: Scenario, found: Prepositioning) -> str:
    """Return what `hadr preposition` prints."""
    header, moves = _moves(scenario, found)
    listed = words.table(header, moves[:_MOST_MOVES], "<<<") if moves else [tr("No stock needs to move.")]
    if len(moves) > _MOST_MOVES:
        listed.append(f"And {len(moves) - _MOST_MOVES:,} more, which --json and --map list.")
    return "\n\n".join(map("\n".join, (_gain(found), _stores(scenario, found).lines(), listed)))


def preposition_page(scenario: Scenario, found: Prepositioning) -> str:
    widths = {"wide": svg.WIDE, "narrow": svg.NARROW}
    return (
        templates_of("hadr.pages.report")
        .get_template("preposition.html")
        .render(
            settings=scenario.settings,
            language=spoken(),
            gain=list(_gain(found)),
            maps={name: _map(scenario, found, width) for name, width in widths.items()},
            is_geographic=_is_geographic(scenario, found),
            stores=_stores(scenario, found),
            moves=_moves(scenario, found),
        )
    )


def _gain(found: Prepositioning) -> Iterator[str]:
    before, after = (words.fixed(points, 1) for points in (found.before, found.after))
    yield tr(
        "With the stock placed anew, reliability goes from {before} to {after}.", before=before, after=after
    )
    if found.standard_error is None:
        yield tr("The table has one disaster. So this gain may not hold for another.")
        return
    yield tr(
        "That is the mean of {number} disasters, each with stock that was placed without it.",
        number=words.number(len(found.trials)),
    )
    yield tr("The gain has a standard error of {error}.", error=words.fixed(found.standard_error, 1))
    if found.gain < 2 * found.standard_error and found.moves:
        yield tr("So it is not sure that these moves gain anything.")


def _weights(scenario: Scenario) -> dict[str, float]:
    weight, held = {row["id"]: row["weight"] for row in scenario.commodities}, defaultdict[str, float](float)
    for row in filter(is_in_hand, scenario.stock):
        held[row["node"]] += row["quantity"] * weight[row["commodity"]]
    return held


def _stores(scenario: Scenario, found: Prepositioning) -> Table:
    before, after, names = _weights(scenario), _weights(found.scenario), place_names(scenario)
    nodes = sorted(after | before, key=lambda node: (-after[node], -before[node]))
    unit = measure_of(scenario, "weight")
    return Table(
        [tr("Place"), tr("Weight now"), tr("Proposed")],
        [
            [names[n], words.amount(before[n], unit), words.amount(after[n], unit)]
            for n in nodes
            if before[n] or after[n]
        ],
    )


def _moves(scenario: Scenario, found: Prepositioning) -> Table:
    """A row for each two places, the heaviest first."""
    goods, names, between = (
        {row["id"]: row for row in scenario.commodities},
        place_names(scenario),
        defaultdict(list),
    )
    for move in found.moves:
        between[move.origin, move.to].append(move)
    ranked = sorted(
        between.items(), key=lambda pair: -sum(m.quantity * goods[m.commodity]["weight"] for m in pair[1])
    )
    rows = [
        [names[origin], names[to], ", ".join(words.goods(m.quantity, goods[m.commodity]) for m in moves)]
        for (origin, to), moves in ranked
    ]
    return Table([tr("From"), tr("To"), tr("Goods to move")], rows)


def _shown(scenario: Scenario, found: Prepositioning) -> list[Row]:
    wanted = {row["node"] for row in scenario.stock} | found._needs.keys()
    return [node for node in scenario.nodes if node["id"] in wanted]


def _is_geographic(scenario: Scenario, found: Prepositioning) -> bool:
    nodes = _shown(scenario, found)
    return len(nodes) > 1 and all(node["lat"] is not None for node in nodes)


def _map(scenario: Scenario, found: Prepositioning, width: int) -> Markup:
    nodes, names = _shown(scenario, found), place_names(scenario)
    links = dict.fromkeys((move.origin, move.to) for move in found.moves)
    drawn = (
        positions.on_map(nodes, (), width)
        if _is_geographic(scenario, found)
        else positions.in_network(nodes, links, width)
    )
    before, after = _weights(scenario), _weights(found.scenario)
    heaviest = max(*before.values(), *after.values())

    def circles(kind: str, sizes: Mapping[str, float], most: float) -> Iterator[Markup]:
        for node in sorted(filter(sizes.get, sizes), key=lambda node: -sizes[node]):
            (x, y), radius = drawn.points[node], _LARGEST * width * math.sqrt(sizes[node] / most)
            yield svg.tag(
                "circle", [svg.tag("title", names[node])], cx=x, cy=y, r=max(radius, 2), class_=kind
            )

    parts = [*circles("need", found._needs, max(found._needs.values()))]
    parts += [svg.path("move", "M", *drawn.points[origin], "L", *drawn.points[to]) for origin, to in links]
    parts += [*circles("proposed", after, heaviest), *circles("now", before, heaviest)]
    labels = positions.Labels(drawn.points.values(), 5, [], (width, drawn.height))
    for node in sorted((n for n in drawn.points if before[n] or after[n]), key=lambda node: -after[node]):
        name = svg.shortened(names[node], min(190, 0.45 * width))
        if label := labels.place(drawn.points[node], svg.width_of(name)):
            parts.append(svg.text(name, *label.baseline, "halo"))
    return svg.drawing(parts, width, drawn.height, tr("Where to keep stock"))
