"""The manual's links lead somewhere, and its page of commands is in step with the program."""

import re
from pathlib import Path

import click
import pytest

from rbc_emulator.cli.main import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "captures" / "README.md", *sorted(ROOT.glob("docs/*.md"))]
COMMANDS_PAGE = (ROOT / "docs" / "commands.md").read_text(encoding="utf-8")
OPTION = r"(?<=`)--?[a-z][a-z-]*"


def prose(page):
    return re.sub(r"(?ms)^ *```.*?^ *```", "", page.read_text(encoding="utf-8"))


def anchors(page):
    """As GitHub makes them."""
    headings = re.findall(r"(?m)^#+ (.+)$", prose(page))
    return {re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings}


def links(page):
    """The file and the anchor of each relative link."""
    for target in re.findall(r"\]\(([^)\s]+)\)", re.sub(r"`[^`\n]*`", "", prose(page))):
        if not re.match(r"[a-z]+:", target):
            path, _, anchor = target.partition("#")
            yield (page.parent / path).resolve() if path else page, anchor


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_every_link_resolves(page):
    broken = [
        f"{path.name}#{anchor}"
        for path, anchor in links(page)
        if not path.exists() or (anchor and anchor not in anchors(path))
    ]
    assert broken == []


def test_the_readme_leads_to_every_page():
    linked = {path for path, _ in links(PAGES[0])}
    assert [page.name for page in PAGES[1:] if page.resolve() not in linked] == []


def commands(group=main, prefix=""):
    context = click.Context(group)
    for name in group.list_commands(context):
        command = group.get_command(context, name)
        if isinstance(command, click.Group):
            yield from commands(command, f"{prefix}{name} ")
        else:
            yield prefix + name, command


def test_each_command_is_listed_with_exactly_its_options():
    shared = dict(re.findall(r"(?m)^\| ([A-Z]+) \| (.+?) \|", COMMANDS_PAGE))
    rows = re.findall(r"(?m)^\| `([a-z][a-z -]*)(?: [A-Z\[].*?)?` \| .+? \|(.*)\|$", COMMANDS_PAGE)
    listed = {
        name: set(re.findall(OPTION, re.sub(r"[A-Z]+", lambda m: shared.get(m[0], ""), cell)))
        for name, cell in rows
    }
    assert listed == {
        name: {
            word
            for option in command.params
            if isinstance(option, click.Option)
            for word in option.opts + option.secondary_opts
        }
        for name, command in commands()
    }


def test_each_environment_variable_is_listed():
    source = "".join(p.read_text(encoding="utf-8") for p in ROOT.glob("rbc_emulator/**/*.py"))
    used = set(re.findall(r'"(RBC_EMULATOR_\w+|NO_COLOR)"', source))
    assert set(re.findall(r"(?m)^\| `([A-Z_]+)` \|", COMMANDS_PAGE)) == used
