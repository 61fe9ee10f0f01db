"""Sheets and reports in other languages than English."""

import re
from string import Formatter

import openpyxl
import pytest

import hadr
from hadr.display import language, words
from hadr.display.language import speaking
from hadr.display.names import in_full
from hadr.model.scenario import clock_of
from scripts import update_translations
from tests.support.clinics import clinics

OTHERS = language.languages()[1:]
LOG = [
    {"time": 0, "event": "departed", "id": "T1"},
    {"time": 1.5, "event": "arrived", "id": "T1", "node": "A"},
    {"time": 1, "event": "need", "id": "N", "commodity": "rice", "quantity": 4, "until": 30},
    {"time": 1, "event": "closed", "id": "route-4"},
]


@pytest.fixture(scope="module")
def messages():
    return [message for message in update_translations.messages() if message.id]


def names_in(text):
    return {name for _, name, _, _ in Formatter().parse(text) if name is not None}


@pytest.mark.parametrize("code", OTHERS)
def test_every_message_has_a_translation_with_the_same_names_in_braces(messages, code):
    catalog, faults = update_translations.catalog_of(code), []
    for message in messages:
        english, found = message.id[-1] if message.pluralizable else message.id, catalog.get(message.id)
        forms = (
            [""] if found is None or found.fuzzy else found.string if found.pluralizable else [found.string]
        )
        faults += [english for form in forms if not form or names_in(form) != names_in(english)]
    assert faults == [], "run scripts/update_translations.py, and translate these"
    assert len(catalog) == len(messages) > 300


@pytest.mark.parametrize(
    ("code", "number", "time"),
    [
        ("en", "12,500 3.75", "Mon 2 Mar 08:30"),
        ("es", "12.500 3,75", "lun 2 mar 08:30"),
        ("fr", "12\N{NARROW NO-BREAK SPACE}500 3,75", "lun. 2 mars 08:30"),
        ("pt", "12.500 3,75", "seg. 2 mar. 08:30"),
    ],
)
def test_numbers_and_dates_are_local(code, number, time):
    with speaking(code):
        assert f"{words.number(12500)} {words.number(3.75)}" == number
        assert in_full(clock_of(clinics()[0]), 2.5) == time
    assert words.number(3.75) == "3.75"


def test_an_unknown_language_is_refused_with_the_known_ones(tmp_path):
    with pytest.raises(hadr.InputError, match="language is 'de', but must be one of en, es, fr, pt"):
        hadr.report(*clinics(), tmp_path / "report.html", language="de")


@pytest.mark.parametrize("code", OTHERS)
def test_no_english_is_left_on_the_pages_and_the_workbook_reads_back(code, cli, save, tmp_path):
    scenario, plan = clinics()
    files, log = [save(scenario), save(plan, "plan.json")], save(LOG, "log.json")
    cli("replan", *files, log, "--now", 2, "--iterations", 200, "-o", "new.xlsx", "--language", code)
    cli(
        "report",
        files[0],
        "new.xlsx",
        "--events",
        log,
        "--now",
        2,
        "--asks",
        0,
        "-o",
        "r.html",
        "--language",
        code,
    )
    hadr.write_plan(plan, tmp_path / "first.xlsx", scenario=scenario, language=code)
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    sheets = [
        s
        for name in ("first", "new")
        for s in openpyxl.load_workbook(tmp_path / f"{name}.xlsx").worksheets[:2]
    ]
    cells = [
        cell for sheet in sheets if sheet.protection.sheet for row in sheet.values for cell in row if cell
    ]
    text = " ".join([re.sub(r"<style>.*?</style>|<[^>]*>", " ", page, flags=re.DOTALL), *cells])
    assert f'<html lang="{code}">' in page
    assert re.findall(r"\b(?:the|of|is|at|to|by|and|with|from|day|trip|Mon|Tue)\b", text) == []
    assert hadr.read_plan(tmp_path / "first.xlsx") == plan


def test_a_number_on_a_page_does_not_depend_on_the_spreadsheet_s_language(tmp_path):
    scenario, plan = clinics()
    sheet = openpyxl.load_workbook(
        hadr.write_plan(plan, tmp_path / "p.xlsx", scenario=scenario, language="es")
    )
    assert ["Capacidad", "1.000"] in [[cell for cell in row if cell] for row in sheet["Hojas de ruta"].values]
