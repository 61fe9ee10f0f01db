"""What `hadr routes` prints."""

import textwrap
from collections import defaultdict
from collections.abc import Iterator

from hadr.display import words
from hadr.display.names import place_names
from hadr.maps.draft import Draft

_PLACES_SHOWN = 10  # with a detail each, for one reason
_CROSSINGS_SHOWN = 5
_ADVICE = {
    "no coordinates": "Fill in lat and lon.",
    "outside the map": "Check lat and lon, or use a larger extract.",
    "far from a road": "Try --profile foot or a larger --reach, or write their routes yourself.",
    "not in the table": "Add them to it, or write their routes yourself.",
    "cut off": "Try another --vehicle or --profile, --allow what is open, or write their routes yourself.",
}


def summary(draft: Draft) -> str:
    return "\n".join([*_counts(draft), *_left_out(draft), *_crossings(draft), *_credits(draft)])


def _counts(draft: Draft) -> Iterator[str]:
    places, new = len(draft.scenario.nodes), draft.to_dict()["routes"]
    kept = len(draft.scenario.routes) - new
    vehicles = words.listed(map(words.one_line, draft.vehicles))
    already = f" Kept {words.counted(kept, 'route')} that the scenario had." if kept else ""
    yield f"Drafted {words.counted(new, 'route')} for {vehicles}.{already}"
    if around := draft.detours:
        yield f"{sum(around.values()):,} of them are detours, around {words.listed(around)}."
    yield f"{places - len(draft.left_out):,} of {places:,} places are joined to a base."


def _left_out(draft: Draft) -> Iterator[str]:
    """Name every place, and give the details of the first few."""
    names = place_names(draft.scenario)
    by_reason: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for node, why in draft.left_out.items():
        by_reason[why.reason][why.detail].append(words.one_line(names[node]))
    for reason, by_detail in by_reason.items():
        places = words.counted(sum(map(len, by_detail.values())), "place")
        yield f"\n{reason.capitalize()}: {places}. {_ADVICE[reason]}"
        groups = list(by_detail.items())
        rest = [name for _, named in groups[_PLACES_SHOWN:] for name in named]
        for detail, named in groups[:_PLACES_SHOWN] + [("", rest)] * bool(rest):
            yield textwrap.fill(
                f"{', '.join(named)}. {detail}",
                100,
                initial_indent="  ",
                subsequent_indent="    ",
                break_on_hyphens=False,
            )


def _crossings(draft: Draft) -> Iterator[str]:
    if draft.crossings:
        count, names = len(draft.crossings), place_names(draft.scenario)
        yield f"\nBridges, fords and ferries on these routes: {count:,}. Check that the most used are open:"
        rows = (
            (crossing.via, f"{crossing.routes:,}", names[crossing.near], f"{crossing.lat},{crossing.lon}")
            for crossing in draft.crossings[:_CROSSINGS_SHOWN]
        )
        yield from (
            f"  {line}" for line in words.table(("via", "Routes", "Nearest place", "Lat,lon"), rows, "<><<")
        )


def _credits(draft: Draft) -> Iterator[str]:
    if draft.to_dict()["routes"] and (credit := draft.scenario.routes[-1]["map_credit"]):
        yield f"\nMap data {credit}."
