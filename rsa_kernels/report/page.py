"""report.html: one file that holds all it needs, and asks the network for nothing."""

import base64
import json
import re
import zlib
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Any
from urllib.parse import quote

import jinja2
from markupsafe import Markup, escape

from rsa_kernels import __version__
from rsa_kernels._cache import user_cache
from rsa_kernels.pipeline.store.folder import REPORT, Store, atomic, read_json
from rsa_kernels.report import explorer
from rsa_kernels.report.words.changes import since_last_run
from rsa_kernels.report.words.terminal import paragraph

MAX_PAGE_BYTES = 4_900_000
_FOLDER = Path(__file__).with_name("templates")
_SETTINGS_CHARACTERS = 400_000  # for all studies together


def write_report(store: Store) -> None:
    plan = read_json(store.plan)
    studies = [_study(store, slug, plan["studies"][slug], len(plan["order"])) for slug in plan["order"]]
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_FOLDER),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.filters |= {"link": quote, "prose": _prose}
    shared = {
        "title": plan["title"],
        "version": __version__,
        "changes": since_last_run(store, plan["report"], {study["name"]: study["state"] for study in studies}),
        "plotly": Markup(_plotly()),
        "script": Markup((_FOLDER / "explorer.js").read_text(encoding="utf-8")),
    }

    def render() -> bytes:
        return environment.get_template("report.html").render(studies=studies, **shared).encode()

    room = MAX_PAGE_BYTES - len(render())
    room -= _embed_figures(studies, room * 3 // 4)
    budget = min(explorer.MOST_VALUES, room // 7)
    needs = [explorer.sizes_of(study["explorer"]) for study in studies]
    while True:  # Labels take room too, and shrink with the values.
        for study, share in zip(studies, explorer.allotted(needs, budget)):
            variables = (
                explorer.embedded(study["explorer"], study["folder"] / "explorer.npz", share) if budget > 100 else []
            )
            study["thinned"] = any(len(dim["labels"]) < dim["length"] for own in variables for dim in own["dims"])
            study["data"] = variables
        if len(page := render()) <= MAX_PAGE_BYTES or budget <= 100:
            break
        budget = budget * 3 // 4
    folder = store.product(REPORT, REPORT, plan["report"])
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "report.html").write_bytes(page)
    store.publish(REPORT, REPORT, plan["report"], {"report.html": "report.html"}, said=list(map(paragraph, studies)))


def _study(store: Store, slug: str, planned: dict[str, Any], count: int) -> dict[str, Any]:
    folder, tables = (
        store.product(slug, "figures", planned["versions"]["figures"]),
        read_json(store.manifest(slug, "tables")),
    )
    summary = json.loads((folder / "summary.json").read_bytes())
    settings = summary["settings"]
    if len(settings) > _SETTINGS_CHARACTERS // count:
        settings = settings[: _SETTINGS_CHARACTERS // count] + "\n… The rest is in data.nc."
    files = {"csv": sorted(tables["files"]), "skipped": tables["skipped"], "folder": folder}
    return summary | files | {"settings": settings, "images": {}, "data": [], "thinned": False}


def _embed_figures(studies: list[dict[str, Any]], room: int) -> int:
    """Embed every study's first figure, then every second one and so on, while there is room. Returns the room used."""
    used = 0
    ranked = [
        (rank, study, figure["name"])
        for study in studies
        for rank, figure in enumerate([study["headline"], *study["figures"]])
        if figure
    ]
    for _, study, name in sorted(ranked, key=lambda entry: entry[0]):
        image = base64.b64encode((study["folder"] / f"{name}.webp").read_bytes()).decode()
        if used + len(image) <= room:
            study["images"][name] = image
            used += len(image)
    return used


def _plotly() -> str:
    """Plotly's script, found without importing its Python package; compressed, which is worth keeping in the cache."""
    spec = find_spec("plotly")
    assert spec is not None and spec.origin is not None
    script = (Path(spec.origin).parent / "package_data" / "plotly.min.js").read_bytes()
    kept = user_cache() / f"plotly-{zlib.crc32(script):08x}.z"
    with suppress(OSError, zlib.error):
        if zlib.decompress(packed := kept.read_bytes()) == script:
            return base64.b64encode(packed).decode()
    packed = zlib.compress(script)
    with suppress(OSError), atomic(kept) as temporary:
        temporary.write_bytes(packed)
    return base64.b64encode(packed).decode()


def _prose(text: str) -> Markup:
    """Escaped text, with what stands between backticks set as code."""
    return Markup(re.sub("`([^`]+)`", r"<code>\1</code>", str(escape(text))))
