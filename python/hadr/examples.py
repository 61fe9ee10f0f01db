"""The scenarios that come with hadr."""

import json
from pathlib import Path

from hadr.errors import InputError
from hadr.model.scenario import Scenario
from hadr.reading.near import Ids

EXAMPLES = {
    "cyclone": "A cyclone response in Leyte and Samar. The places are real, the numbers made up.",
    "starter": "A small made-up flood response, to overwrite with your own.",
    "case1": "The paper's Case 1: three vehicles in a chain.",
    "case1-trap": "Case 1 with other stock, where waiting for the supplier is only a local maximum.",
    "case2": "A network drawn at random from the paper's description of Case 2.",
}


def example(name: str = "cyclone") -> Scenario:
    """Return a bundled scenario: cyclone, starter, case1, case1-trap or case2."""
    names = Ids(EXAMPLES)
    if (found := names.find(name)) is None:
        raise InputError(f"There is no example {name!r}. There are {', '.join(EXAMPLES)}.{names.hint(name)}")
    path = Path(__file__).with_name("example_data") / f"{found}.json"
    return Scenario.from_dict(json.loads(path.read_text(encoding="utf-8")))
