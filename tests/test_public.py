"""What a release promises, and how the package is layered."""

import ast
import importlib
import json
import subprocess
import sys
from pathlib import Path

from support import ROOT, corner, example

from rsa_kernels.pipeline.reading.study_file import load_study_file
from rsa_kernels.studies.contract import Caution, Status
from rsa_kernels.studies.registry import KINDS

LAYERS = [
    "errors",
    "_arrays",
    "_cache",
    "inputs",
    "structures",
    "dynamics",
    "reduction",
    "opensees",
    "modal_tables",
    "motion",
    "methods",
    "studies",
    "pipeline",
    "report",
]
PROMISED = Path(__file__).parent / "data" / "promised.json"
EVERY_APPROACH = {
    "cov": "normal_modes complex_modes sampled",
    "icqc": "nominal icqc static_torque subspace exact worst_pattern monte_carlo",
    "multi_support": "uniform berrah msrs random_vibration monte_carlo",
    "ductility": "truncated_as_printed truncated gaussian monte_carlo",
    "modal_response": "abs srss cqc rosenblueth gupta missing_mass complex_cqc time_history",
}


def variables(kind):
    """Each variable of a kind's example with its dimensions, when every approach and output is asked for."""
    study = {key: value for key, value in corner(example(kind)).items() if key != "outputs"}
    study |= {"approaches": EVERY_APPROACH[kind].split()} if kind in EVERY_APPROACH else {}
    study |= {"samples": 2} if kind == "spectrum_correction" else {}
    layout = load_study_file({"studies": {"s": study}}).studies[0].settings.layout().with_errors()
    return [f"{name}({', '.join(own.dims)}) [{own.unit}]" for name, own in layout.variables.items()]


def interface():
    """Every public function's arguments, every flag, setting and variable. Run this file to record them."""
    import inspect

    from rsa_kernels.cli import cli
    from rsa_kernels.studies.schema import settings_schemas

    found = {f"command {name}": [own.opts[0] for own in command.params] for name, command in cli.commands.items()}
    found |= {f"settings {name}": sorted(group["properties"]) for name, group in settings_schemas().items()}
    found["flags"] = [f"{own.name} {own.value}" for own in (*Status, *Caution)]
    found |= {f"variables {kind}": variables(kind) for kind in KINDS if kind != "custom"}
    for package in ("", ".structures", ".dynamics", ".motion", ".methods"):
        module = importlib.import_module(f"rsa_kernels{package}")
        for name in module.__all__:
            own = getattr(module, name)
            found[f"python {module.__name__}.{name}"] = (
                [] if name.endswith("Error") else list(inspect.signature(own).parameters)
            )
    return found


def test_what_was_released_is_still_there():
    now = interface()
    for name, promised in json.loads(PROMISED.read_text()).items():
        assert (
            now[name][: len(promised)] == promised if name.startswith("python") else set(promised) <= set(now[name])
        ), name


def test_imports_point_one_way():
    for rank, layer in enumerate(LAYERS):
        for path in (ROOT / "rsa_kernels" / layer).rglob("*.py"):
            modules = [
                node.module for node in ast.walk(ast.parse(path.read_text())) if isinstance(node, ast.ImportFrom)
            ]
            used = {module.split(".")[1] for module in modules if module.startswith("rsa_kernels.")}
            assert used <= set(LAYERS[: rank + 1]), path


def test_planning_loads_no_slow_library():
    slow = ["numba", "matplotlib", "xarray", "pint", "scipy.signal", "snakemake"]
    code = (
        f"import sys, rsa_kernels.cli, rsa_kernels.pipeline.running.run; print([m for m in {slow} if m in sys.modules])"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "[]\n"


if __name__ == "__main__":
    lines = (f" {json.dumps(name)}: {json.dumps(own)}" for name, own in interface().items())
    PROMISED.write_text("{\n" + ",\n".join(lines) + "\n}\n")
