"""What the tests share: small studies, and two ways to run them."""

import contextlib
import io
import json
import subprocess
import sys
import tempfile
from pathlib import Path

import yaml

ROOT = Path(__file__).parents[1]
RECORDS = ROOT.parent / "shared" / "records"
EXAMPLES = ROOT / "config" / "examples"
COMMAND = str(Path(sys.executable).with_name("rsa-study"))

EC8 = {"type": "ec8", "ground": "B", "pga": 3.0}
GROUND = (0.01, 15.0, 0.6)
KANAI_TAJIMI = {"type": "kanai_tajimi", "intensity": 0.01, "ground_frequency": 15, "ground_damping": 0.6}
CLOUGH_PENZIEN = KANAI_TAJIMI | {"type": "clough_penzien", "filter_frequency": 1.5, "filter_damping": 0.6}
BUILDING = {
    "type": "uniform_building",
    "storeys": 3,
    "period": 0.5,
    "plan": [12, 9],
    "floor_mass": 1e5,
    "eccentricity": 0.15,
    "frequency_ratio": 1.1,
}
TABLE = {"type": "storey_table", "file": str(EXAMPLES / "seven_storeys.csv")}


def spectrum(**grid):
    """The cheapest study there is."""
    return {
        "kind": "response_spectrum",
        "motion": EC8,
        "period": 1,
        "outputs": {"variables": "psa"},
        "plot": {"dpi": 50},
        "grid": grid,
    }


def example(name, study=0):
    """One study of a shipped example, by its place or name. Paths become absolute, and lead to the real records."""
    from rsa_kernels.pipeline.reading.document import read_document

    def placed(value, key=None):
        if isinstance(value, dict):
            return {own: placed(item, own) for own, item in value.items()}
        if isinstance(value, list):
            return [placed(item, key) for item in value]
        if isinstance(value, str) and value.startswith("records/"):
            return str(RECORDS.parent / value)
        return (
            str(EXAMPLES / value) if isinstance(value, str) and key in ("file", "floors", "script", "cases") else value
        )

    studies = read_document(EXAMPLES / f"{name}.yaml").data["studies"]
    return placed(studies[study] if isinstance(study, str) else list(studies.values())[study])


def supplied_files(name):
    """The records that an example leaves to its user."""
    from rsa_kernels.pipeline.starters import files_to_supply

    return files_to_supply(EXAMPLES / f"{name}.yaml")


def corner(study):
    """The study at the ends of its ranges and the first value of its lists."""
    axes = study.get("grid", {}).items()
    return study | {"grid": {key: own | {"count": 2} if isinstance(own, dict) else own[:1] for key, own in axes}}


def update_all(study_file, out, block_seconds=20.0):
    """Plan, compute and collect in this process. Returns each study's dataset and plan, by its name."""
    from rsa_kernels.pipeline.jobs.collect import collect_study
    from rsa_kernels.pipeline.jobs.compute import compute_block
    from rsa_kernels.pipeline.jobs.netcdf import open_dataset
    from rsa_kernels.pipeline.reading.study_file import load_study_file
    from rsa_kernels.pipeline.store.folder import Store
    from rsa_kernels.pipeline.store.plan import make_plan, save_plan

    store = Store.of(out)
    save_plan(plan := make_plan(load_study_file(study_file), store, 1, block_seconds), store)
    for own in plan.studies:
        with contextlib.redirect_stderr(io.StringIO()):
            for block in own.blocks:
                compute_block(store, block.name)
        if "data" in own.stale:
            collect_study(store, own.slug)
    return {own.study.name: (open_dataset(Path(out, own.study.name, "data.nc")), own) for own in plan.studies}


def update(study, out, block_seconds=20.0):
    return update_all({"studies": {"s": study}}, out, block_seconds)["s"]


def computed(study=None, **settings):
    with tempfile.TemporaryDirectory() as out:
        return update((study or {}) | settings, out)[0]


def remarks_on(study):
    """What `check` tells the user about a study."""
    from rsa_kernels.pipeline.reading.study_file import load_study_file

    return load_study_file({"studies": {"s": study}}).studies[0].remarks


def write(studies, path="study.yaml", **top):
    Path(path).write_text(yaml.safe_dump(top | {"studies": studies}, sort_keys=False, allow_unicode=True))
    return path


def command(*words, **options):
    return subprocess.run([COMMAND, *map(str, words)], capture_output=True, text=True, timeout=600, **options)


def run(*words, **options):
    """Run study.yaml through the installed command, and return its counts by study."""
    done = command("run", *(words or ["study.yaml"]), "--json", **options)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)["studies"]


def stamps(out="results"):
    """What identifies each result file's present copy."""
    files = (path for path in Path(out).rglob("*") if path.is_file() and ".store" not in path.parts)
    return {str(path.relative_to(out)): (path.stat().st_ino, path.stat().st_mtime_ns) for path in files}
