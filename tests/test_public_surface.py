"""Pins what the manual shows: names, signatures, commands and flags, the headers and the Cython declarations.

A name is shown if a page for users has it as code. A keyword is also shown by the flag of that name.
Each line of public_surface.txt is a promise. `python -m tests.test_public_surface` adds lines, and
never removes one.
"""

import inspect
import re
import sys
from functools import cache, cached_property
from itertools import chain
from pathlib import Path

import click

import hadr
from hadr.cli.main import command

PINNED = Path(__file__).with_name("public_surface.txt")
ROOT = PINNED.parents[1]
FOR_DEVELOPERS = ("architecture", "glossary", "performance")
MADE_BY_USERS = ("Scenario", "Plan", "Trip", "TripStop", "Shipment")  # no other constructor is public


@cache
def words_in_the_manual():
    pages = [
        ROOT / "README.md",
        *(page for page in ROOT.glob("docs/*.md") if page.stem not in FOR_DEVELOPERS),
    ]
    code = (re.findall(r"```.*?```|`[^`]+`", page.read_text(encoding="utf-8"), re.DOTALL) for page in pages)
    words = re.findall(r"\w[\w-]*", " ".join(chain.from_iterable(code)))
    return {word.replace("-", "_") for word in words}


def is_shown(name):
    return name == "__call__" or (not name.startswith("_") and name in words_in_the_manual())


def call_lines(name, function):
    """Yields the positional parameters, then each keyword apart, so that a new keyword is a new line."""
    parameters = [
        each.replace(annotation=each.empty)
        for each in inspect.signature(function).parameters.values()
        if each.name != "self" and not each.name.startswith("_")
    ]
    keywords = [each for each in parameters if each.kind is each.KEYWORD_ONLY]
    yield f"{name}({', '.join(str(each) for each in parameters if each not in keywords)})"
    yield from (f"{name}(*, {each})" for each in keywords if is_shown(each.name))


def classes_in(annotation, owner):
    """Yields hadr's classes that an annotation names: what a public call returns is public too."""
    scope = vars(inspect.getmodule(owner))
    for word in re.findall(r"[\w.]+", annotation if isinstance(annotation, str) else repr(annotation)):
        module, _, name = word.rpartition(".")
        found = vars(sys.modules[module]).get(name) if module in sys.modules else scope.get(word)
        if inspect.isclass(found) and found.__module__.startswith("hadr."):
            yield found


def class_lines(kind, seen):
    if kind in seen:
        return
    seen.add(kind)
    members = {}
    for base in reversed(kind.__mro__):
        if base.__module__.startswith("hadr."):
            members |= vars(base) | inspect.get_annotations(base)
    for name in filter(is_shown, members):
        member = inspect.getattr_static(kind, name, None)
        if isinstance(member, property | cached_property):
            annotation = inspect.get_annotations(getattr(member, "fget", None) or member.func).get("return")
        elif inspect.isroutine(member):
            yield from function_lines(f"{kind.__name__}.{name}", getattr(kind, name), seen)
            continue
        else:
            annotation = members[name]
        yield f"{kind.__name__}.{name}"
        for other in classes_in(annotation, kind):
            yield from class_lines(other, seen)


def function_lines(name, function, seen):
    yield from call_lines(name, function)
    for kind in classes_in(inspect.signature(function).return_annotation, function):
        yield from class_lines(kind, seen)


def module_lines(module, seen):
    for name in module.__all__:
        value, path = getattr(module, name), f"{module.__name__}.{name}"
        if inspect.ismodule(value):
            yield from module_lines(value, seen)
        elif inspect.isclass(value):
            yield from call_lines(path, value) if name in MADE_BY_USERS else [path]
            yield from class_lines(value, seen)
        else:
            yield from function_lines(path, value, seen)


def command_lines():
    context = click.Context(command)
    for name in command.list_commands(context):
        parameters = command.get_command(context, name).params
        arguments = [each.make_metavar(context) for each in parameters if isinstance(each, click.Argument)]
        yield " ".join(["$ hadr", name, *arguments])
        yield " ".join(["$ hadr", name, *(each.strip("[]") for each in arguments)])  # with all of them given
        for option in (each for each in parameters if isinstance(each, click.Option)):
            values = getattr(option.type, "choices", [""] if option.is_flag else ["VALUE"])
            for flag in option.opts + option.secondary_opts:
                yield from (f"$ hadr {name} {flag} {value}".rstrip() for value in values)


def native_lines():
    include = Path(hadr.get_include())
    headers = (header.relative_to(include).as_posix() for header in include.glob("hadr/*"))
    embedding = (ROOT / "docs" / "embedding.md").read_text(encoding="utf-8")
    yield from (f"#include <{header}>" for header in headers if f"`{header}`" in embedding)
    pxd = Path(hadr.__file__).with_name("capi.pxd").read_text(encoding="utf-8")
    extern = re.search(r"nogil:\n((?: .*\n|\n)*)", re.sub("#.*", "", pxd))[1]
    for declaration in re.split(r"\n {4}(?=\w)", extern):  # a struct is one, since its layout is promised
        yield f"capi.pxd: {' '.join(declaration.split())}"
    yield from (f"capi.pxd: {head}" for head in re.findall(r"^cdef inline (.*):", pxd, re.MULTILINE))


def surface():
    return {*module_lines(hadr, set()), *command_lines(), *native_lines()}


def pinned():
    return set(PINNED.read_text(encoding="utf-8").splitlines())


def test_all_that_was_promised_is_still_in_the_code_and_the_manual():
    assert sorted(pinned() - surface()) == []


def test_all_that_the_manual_shows_is_pinned():
    assert sorted(surface() - pinned()) == []


def test_the_manual_shows_each_name_that_is_exported():
    assert [name for name in (*hadr.__all__, *hadr.paper.__all__) if not is_shown(name)] == []


if __name__ == "__main__":
    PINNED.write_text("".join(f"{line}\n" for line in sorted(pinned() | surface())), encoding="utf-8")
