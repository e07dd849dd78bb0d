"""Links into the manual resolve: its own, and those that other files make to it."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
CODE = re.compile(r"^```.*?^```$", re.MULTILINE | re.DOTALL)
LINK = re.compile(r"\]\((?!https?:)([^)]+)\)")
MENTION = re.compile(r"\bdocs/[\w-]+\.md(?:#[\w-]+)?")
SOURCE_FOLDERS = ("core", "app", "client", "benchmarks", "examples", "deploy", ".ci")
SOURCE_ENDINGS = {"", ".py", ".js", ".html", ".json", ".yml", ".toml", ".conf", ".ini"}


def prose(page):
    return CODE.sub("", page.read_text(encoding="utf-8"))


def anchors(page):
    """Name the headings as GitHub does."""
    headings = re.findall(r"^#+ (.*)$", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def resolves(link, page):
    path, _, anchor = link.partition("#")
    target = page.parent / path if path else page
    return target.exists() and (not anchor or anchor in anchors(target))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_pages_links_and_anchors_resolve(page):
    assert [link for link in LINK.findall(prose(page)) if not resolves(link, page)] == []


def test_the_readme_leads_to_every_page():
    linked = {ROOT / link.partition("#")[0] for link in LINK.findall(prose(PAGES[0]))}
    assert set(PAGES[1:]) <= linked


def test_pages_that_other_files_name_exist():
    nested = (file for folder in SOURCE_FOLDERS for file in (ROOT / folder).rglob("*"))
    mentions = {
        (file.relative_to(ROOT).as_posix(), link)
        for file in [*ROOT.glob("[!.]*"), *nested]
        if file.is_file() and file.suffix in SOURCE_ENDINGS
        for link in MENTION.findall(file.read_text(encoding="utf-8", errors="ignore"))
    }
    assert mentions
    assert [(file, link) for file, link in mentions if not resolves(link, PAGES[0])] == []
