"""Writes the tables of docs/performance.md from the stored results in bench/results.

`python -m bench.performance SECTION...` first measures these sections again, and `--all` measures every one,
which takes about half an hour. On the page, a section is these two lines, and what lies between is replaced:

    <!-- SECTION: bench.MODULE ARGUMENTS -->
    <!-- end -->

Every Markdown table that the module prints is stored. Below `<!-- measured -->`, the page names the commit
and the machine.
"""

import argparse
import json
import os
import platform
import re
import shlex
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]
PAGE = ROOT / "docs" / "performance.md"
RESULTS = ROOT / "bench" / "results"
SECTION = re.compile(r"^(<!-- ([\w-]+): (bench\..+?) -->)\n.*?^<!-- end -->$", re.MULTILINE | re.DOTALL)


def machine() -> str:
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.+)", info.read_text(encoding="utf-8")) if info.exists() else None
    return f"{os.cpu_count()} cores of {model[1] if model else platform.processor()}"


def measure(section: str, command: str) -> None:
    commit = subprocess.check_output(["git", "rev-parse", "--short", "HEAD"], cwd=ROOT, encoding="utf-8")
    output = subprocess.check_output(
        [sys.executable, "-m", *shlex.split(command)], cwd=ROOT, encoding="utf-8"
    )
    tables = [table.splitlines() for table in re.findall(r"(?:^\|.*\n)+", output, re.MULTILINE)]
    if not tables:
        raise SystemExit(f"{command} printed no table:\n{output}")
    result = {"commit": commit.strip(), "machine": machine(), "tables": tables}
    text = json.dumps(result, indent=1, ensure_ascii=False)
    (RESULTS / f"{section}.json").write_text(f"{text}\n", encoding="utf-8")


def with_tables(page: str) -> str:
    sources: set[str] = set()

    def formatted(found: re.Match[str]) -> str:
        marker, section, command = found.groups()
        result = json.loads((RESULTS / f"{section}.json").read_text(encoding="utf-8"))
        sources.add(f"at {result['commit']}, on {result['machine']}")
        return "\n\n".join(
            [marker, *map("\n".join, result["tables"]), f"`python -m {command}`", "<!-- end -->"]
        )

    page = SECTION.sub(formatted, page)
    return re.sub(
        r"(?<=<!-- measured -->\n).*", f"They were measured {', and '.join(sorted(sources))}.", page
    )


def main() -> None:
    commands = {section: command for _, section, command in SECTION.findall(PAGE.read_text(encoding="utf-8"))}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("sections", nargs="*", help=", ".join(commands))
    parser.add_argument("--all", action="store_true")
    options = parser.parse_args()
    if unknown := set(options.sections) - commands.keys():
        parser.error(f"the page has no section {', '.join(sorted(unknown))}")
    for section in commands if options.all else options.sections:
        measure(section, commands[section])
    PAGE.write_text(with_tables(PAGE.read_text(encoding="utf-8")), encoding="utf-8")


if __name__ == "__main__":
    main()
