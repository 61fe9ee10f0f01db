"""A Scenario's private members are for its own two modules. The layers are checked by scripts/lint."""

import ast
from pathlib import Path

import hadr

PACKAGE = Path(hadr.__file__).parent


def attributes_of_others(path):
    """Return the attributes that a module takes from anything but `self`."""
    nodes = ast.walk(ast.parse(path.read_text(encoding="utf-8")))
    return {n.attr for n in nodes if isinstance(n, ast.Attribute) and ast.unparse(n.value) != "self"}


def test_only_its_own_modules_use_the_private_members_of_a_scenario(case1):
    private = {name for name in dir(case1) if name.startswith("_") and not name.startswith("__")}
    users = [path for path in PACKAGE.rglob("*.py") if private & attributes_of_others(path)]
    assert {path.relative_to(PACKAGE).as_posix() for path in users} == {
        "model/scenario.py",
        "model/revision.py",
    }
