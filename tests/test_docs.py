import importlib
import re
import runpy

import pytest
from support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    broken = []
    for name, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / name if name else page
        headings = (
            re.findall(r"^#+ (.*)", target.read_text().lower(), re.MULTILINE) if anchor and target.is_file() else []
        )
        if not target.exists() or (
            anchor and anchor not in [re.sub(r"[^\w -]", "", own).replace(" ", "-") for own in headings]
        ):
            broken.append(f"{name}#{anchor}")
    assert broken == []


def test_the_settings_page_is_current():
    page = runpy.run_path(str(ROOT / "docs" / "generate.py"))["settings_page"]
    assert (ROOT / "docs" / "settings.md").read_text() == "\n".join(page()), "run `make docs`"


@pytest.mark.parametrize("package", ["structures", "dynamics", "motion", "methods"])
def test_the_python_page_lists_exactly_the_public_kernels(package):
    row = re.search(rf"^\| `{package}` \|(.*)", (ROOT / "docs" / "python.md").read_text(), re.MULTILINE)[1]
    assert sorted(re.findall(r"`(\w+)`", row)) == sorted(importlib.import_module(f"rsa_kernels.{package}").__all__)
