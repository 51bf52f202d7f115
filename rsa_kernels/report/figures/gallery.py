"""A study's figure files. Those whose chart is as it was in the run before are kept, and not drawn again."""

import os
import shutil
from collections.abc import Iterable
from pathlib import Path

from rsa_kernels.pipeline.store.folder import Store, read_json, source_digest, write_json
from rsa_kernels.pipeline.store.ownership import stamp
from rsa_kernels.report.figures.chart import Chart

_SUFFIXES = ("png", "svg", "webp")
_INDEX = "drawn.json"


def draw_all(charts: Iterable[Chart], store: Store, study: str, folder: Path, dpi: int) -> None:
    manifest = read_json(store.manifest(study, "figures"))
    earlier = store.product(study, "figures", str(manifest.get("version")))
    before, drawn = read_json(earlier / _INDEX) if earlier != folder else {}, {}
    for chart in charts:
        drawn[chart.name] = chart.fingerprint(dpi, source_digest(presentation=True))
        files = [f"{chart.name}.{suffix}" for suffix in _SUFFIXES]
        for name in files:  # A link to an earlier figure must not be written through.
            (folder / name).unlink(missing_ok=True)
        # A published file is a link to the stored one, so a user's edit shows in its stamp.
        if before.get(chart.name) == drawn[chart.name] and all(_intact(earlier / name, manifest) for name in files):
            for name in files:
                _keep(earlier / name, folder / name)
        else:
            from rsa_kernels.report.figures.painting import save

            save(chart, folder / chart.name, dpi)
    write_json(folder / _INDEX, drawn)


def _intact(path: Path, manifest: dict[str, dict[str, list[int]]]) -> bool:
    return (now := stamp(path)) is not None and now == manifest.get("made", {}).get(path.name)


def _keep(source: Path, target: Path) -> None:
    try:
        os.link(source, target)
    except OSError:
        shutil.copyfile(source, target)
