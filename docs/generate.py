"""Write settings.md, study.schema.json and verification.md: python docs/generate.py [--check]

The verification page needs the real records in ../shared/records. `--check` only says whether the pages are current.
"""

import json
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from rsa_kernels.studies.base import Study
from rsa_kernels.studies.registry import KINDS
from rsa_kernels.studies.schema import json_schema, settings_schemas

DOCS = Path(__file__).parent
GROUPS = settings_schemas()
UNIONS = {"structures": "bridge", "motions": "simulated", "coherency": "table"}  # each known by one member


def heading(name: str) -> str:
    properties = GROUPS[name]["properties"]
    tag = properties.get("kind") or properties.get("type")
    return tag["const"] if tag else name


def value(schema: dict[str, Any]) -> str:
    if "$ref" in schema:
        title = heading(schema["$ref"].rpartition("/")[2])
        return f"[{title}](#{title.lower()})"
    if options := [own for own in schema.get("anyOf", schema.get("oneOf", ())) if own.get("type") != "null"]:
        if len(options) == 2 and options[0].get("items") == options[1]:
            return f"one or a list: {value(options[1])}"
        listed = " or ".join(map(value, options))
        whole = [title for title, member in UNIONS.items() if f"(#{member})" in listed]
        return f"see [{whole[0]}](#{whole[0]})" if whole else listed
    if "enum" in schema:
        return ", ".join(f"`{word}`" for word in schema["enum"])
    if "prefixItems" in schema:
        return f"a pair: {value(schema['prefixItems'][0])}"
    if schema.get("type") == "array":
        return f"a list: {value(schema['items'])}"
    if isinstance(schema.get("additionalProperties"), dict):
        return f"a mapping to: {value(schema['additionalProperties'])}"
    if "x-unit" in schema:
        return schema["x-unit"] or "number"
    if schema.get("type") == "integer":
        return f"whole, {schema['minimum']} to {schema['maximum']:,}" if schema["maximum"] < 1e9 else "whole"
    return {"boolean": "true or false", "object": "a mapping"}.get(str(schema.get("type")), "text")


def table(name: str, keys: list[str]) -> Iterator[str]:
    yield "| Setting | Value | Default | Meaning |\n|---|---|---|---|"
    for key in keys:
        own = GROUPS[name]["properties"][key]
        default = own.get("default")
        shown = "required" if key in GROUPS[name].get("required", ()) else json.dumps(default).strip('"')
        yield f"| `{key}` | {value(own)} | {'' if shown in ('null', '{}', '[]') else shown} | {own['description']} |"
    yield ""


def section(title: str, names: list[str]) -> Iterator[str]:
    """Settings that are the same in every group of a section stand once, at its top."""
    first = GROUPS[names[0]]["properties"]
    shared = [key for key in first if all(GROUPS[name]["properties"].get(key) == first[key] for name in names)]
    yield f"## {title}\n"
    if shared:
        yield "All of them take:\n"
        yield from table(names[0], shared)
    for name in names:
        yield f"### {heading(name)}\n\n{GROUPS[name]['description']}\n"
        if keys := [key for key in GROUPS[name]["properties"] if key not in (*shared, "kind", "type")]:
            yield from table(name, keys)


def members(kind: type[Study], field: str) -> list[str]:
    options = GROUPS[kind.__name__]["properties"][field]["oneOf"]
    return [option["$ref"].rpartition("/")[2] for option in options]


def settings_page() -> Iterator[str]:
    yield "# Settings\n\nMade by `make docs` from the models that check a study file."
    yield "A value given as a unit is a number in that unit, or text with any unit of that dimension."
    yield "[The study file](study-file.md) explains grids.\n"
    sections = {
        "Kinds": [kind.__name__ for kind in KINDS.values()],
        "Structures": members(KINDS["icqc"], "structure"),
        "Motions": members(KINDS["icqc"], "motion"),
        "Coherency": members(KINDS["spectrum_correction"], "coherency"),
    }
    sections["Inner groups"] = [name for name in GROUPS if not any(name in names for names in sections.values())]
    for title, names in sections.items():
        yield from section(title, names)


def verification_page() -> Iterator[str]:
    sys.path.insert(0, str(DOCS.parent / "tests"))
    from published import page

    yield from page.verification_page()


def main() -> None:
    pages = {
        "settings.md": "\n".join(settings_page()),
        "study.schema.json": json.dumps(json_schema(), ensure_ascii=False) + "\n",
    }
    if (DOCS.parents[1] / "shared" / "records").is_dir():
        pages["verification.md"] = "\n".join(verification_page()) + "\n"
    else:
        print("verification.md is left as it is: ../shared/records is not here.")
    for name, text in pages.items():
        if "--check" not in sys.argv:
            (DOCS / name).write_text(text, encoding="utf-8")
            continue
        stored = (DOCS / name).read_text(encoding="utf-8")
        # The last digits of a computed value may differ between machines.
        if stored.count("|") != text.count("|") if name == "verification.md" else stored != text:
            sys.exit(f"docs/{name} is out of date. Run `make docs`.")


if __name__ == "__main__":
    main()
