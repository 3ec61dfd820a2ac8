"""Every link in the manual, and every mention of one of its pages in the code, leads somewhere."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[2]
PAGES = [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")]
SOURCE_FOLDERS = ("app", "benchmarks", "examples", "mincover", "solver", "tests", "worker")
SOURCE_SUFFIXES = (".py", ".js", ".html", ".lua")


def prose_of(page):
    return re.sub(r"^```.*?^```", "", page.read_text(), flags=re.DOTALL | re.MULTILINE)


def anchors_of(page):
    """As GitHub makes them from headings."""
    headings = re.findall(r"^#+ (.*)", prose_of(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def resolves(link, page):
    path, _, anchor = link.partition("#")
    target = page.parent / path if path else page
    return target.exists() and (not anchor or anchor in anchors_of(target))


def broken(links):
    assert links
    return [f"{source.relative_to(ROOT)}: {link}" for source, link, works in links if not works]


def test_the_manuals_relative_links_resolve():
    links = [
        (page, link, resolves(link, page))
        for page in PAGES
        for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", prose_of(page))
    ]
    assert broken(links) == []


def test_the_pages_that_the_code_names_exist():
    links = [
        (source, link, resolves(link, ROOT / "README.md"))
        for folder in SOURCE_FOLDERS
        for source in (ROOT / folder).rglob("*")
        if source.suffix in SOURCE_SUFFIXES
        for link in re.findall(r"\bdocs/[\w-]+\.md(?:#[\w-]+)?", source.read_text())
    ]
    assert broken(links) == []
