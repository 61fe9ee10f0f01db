"""Runs the manual. Each page's blocks run in order, in one empty folder.

| Block | What happens |
|---|---|
| ```python | It runs, with the names that the page's earlier blocks defined. |
| ```console | Each `$ hadr` line runs in a shell and must succeed, unless it ends in `# exits with N`. |
| ```csv title="NAME" | A block of any language that has a title is saved as that file. |
"""

import re
import subprocess
import sys
from pathlib import Path

import pytest

from bench import performance

ROOT = Path(__file__).parents[1]
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md"), *ROOT.glob("examples/**/README.md")])
BLOCK = re.compile(r'^```(\w*)(?: title="(.+?)")?\n(.*?)^```$', re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"^\$ (hadr(?:.*\\\n)*.*)", re.MULTILINE)

PREAMBLE = """
def _shell(command, expected):
    import subprocess

    print("$", command, flush=True)
    if (status := subprocess.run(command, shell=True).returncode) != expected:
        raise SystemExit(f"{command!r} exited with {status}, not {expected}")
"""


def steps_of(text):
    """Yields a page's blocks as Python statements."""
    for language, title, body in BLOCK.findall(text):
        if title:
            yield f"__import__('pathlib').Path({title!r}).write_text({body!r}, encoding='utf-8')"
        elif language == "python":
            yield body
        elif language == "console":
            for command in COMMAND.findall(body):
                status = re.search(r"# exits with (\d+)$", command)
                line = re.sub(r"\\\n|\s+# .*", "", command)  # Windows knows neither mark
                yield f"_shell({line!r}, {int(status[1]) if status else 0})"


def run_page(text, tmp_path):
    script, folder = tmp_path / "page.py", tmp_path / "empty"
    script.write_text("\n".join([PREAMBLE, *steps_of(text)]), encoding="utf-8")
    folder.mkdir()
    command = [sys.executable, "-X", "utf8", script]
    return subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8", timeout=900)


def name_of(page):
    return page.relative_to(ROOT).as_posix()


RUNNABLE = [page for page in PAGES if any(steps_of(page.read_text(encoding="utf-8")))]


@pytest.mark.parametrize("page", RUNNABLE, ids=name_of)
def test_the_blocks_of_a_page_run(page, tmp_path):
    ran = run_page(page.read_text(encoding="utf-8"), tmp_path)
    assert ran.returncode == 0, f"{ran.stdout[-2000:]}\n{ran.stderr}"


@pytest.mark.parametrize("block", ["```python\n1 / 0\n```", "```console\n$ hadr no-such-command\n```"])
def test_a_broken_block_fails_its_page(block, tmp_path):
    assert run_page(block, tmp_path).returncode != 0


def anchors_of(page):
    headings = re.findall(r"^#+ (.+)", BLOCK.sub("", page.read_text(encoding="utf-8")), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_to_files_and_headings_that_exist(page):
    prose = BLOCK.sub("", page.read_text(encoding="utf-8"))
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", prose):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors_of(target), f"{path}#{anchor}"


def test_the_measured_tables_are_the_stored_results():
    page = performance.PAGE.read_text(encoding="utf-8")
    assert performance.with_tables(page) == page, "run python -m bench.performance"
    sections = {section for _, section, _ in performance.SECTION.findall(page)}
    assert sections == {path.stem for path in performance.RESULTS.glob("*.json")}
