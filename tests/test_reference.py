import re

from hadr.cli.main import COMMANDS
from scripts.write_reference import PAGE, page


def test_the_reference_follows_the_declarations():
    assert PAGE.read_text(encoding="utf-8") == page(), "run: python -m scripts.write_reference"


def test_the_reference_has_every_flag_that_help_shows(cli):
    sections = dict(re.findall(r"^### hadr (\w+)\n(.*?)(?=^##)", page(), re.MULTILINE | re.DOTALL))
    for name in COMMANDS:
        flags = set(re.findall(r"^  (?:-\w, )?(--[\w-]+)", cli(name, "--help").stdout, re.MULTILINE))
        assert flags - set(re.findall(r"--[\w-]+", sections[name])) == {"--help"}
