"""Links into a page of the manual name one of its headings."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[2]


def prose(page):
    return re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_anchors_exist():
    links = [
        (page.parent / target if target else page, anchor)
        for page in (ROOT / "README.md", *(ROOT / "docs").glob("*.md"))
        for target, anchor in re.findall(r"\]\(([\w./-]*)#([^)]+)\)", prose(page))
    ]
    assert links
    assert not [(page.name, anchor) for page, anchor in links if anchor not in anchors(page)]
