"""Study files for a user to start from."""

import json
import re
from pathlib import Path

from rsa_kernels.errors import InputError, suggest
from rsa_kernels.pipeline.running.snakefile import default_study
from rsa_kernels.studies.schema import json_schema

SCHEMA_FILE = "study.schema.json"


def examples() -> dict[str, Path]:
    shipped = sorted((default_study().parent / "examples").glob("*.yaml"))
    return {"default": default_study()} | {path.stem: path for path in shipped}


def files_to_supply(study_file: Path) -> dict[str, str]:
    """Records that belong to others are not shipped. An example asks for each in a line `# Supply PATH: what it is`."""
    return dict(re.findall(r"^# Supply (\S+): (.*)", study_file.read_text(encoding="utf-8"), re.MULTILINE))


def write_starters(folder: Path, example: str | None) -> list[Path]:
    """Write one example as study.yaml, or all of them, with the files that they name. Nothing is overwritten."""
    known = examples()
    if example is None:
        chosen = known | {"study": known["icqc"]}
    elif example.lower() in known:
        chosen = {"study": known[example.lower()]}
    else:
        raise InputError(f"there is no example '{example}'. {suggest(example, known)}")
    files = {SCHEMA_FILE: json.dumps(json_schema(), indent=1) + "\n"}
    for name, path in chosen.items():
        text = path.read_text(encoding="utf-8")
        files[f"{name}.yaml"] = f"# yaml-language-server: $schema={SCHEMA_FILE}\n{text}"
        for data in re.findall(r"^[^#\n]*\b(?:file|floors|cases|script): (\w+\.(?:csv|py))", text, re.MULTILINE):
            files[data] = (path.parent / data).read_text(encoding="utf-8")
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: this is a file. Give a folder.")
    for name, text in files.items():
        path = folder / name
        if path.is_symlink() or (path.exists() and not (path.is_file() and path.read_bytes() == text.encode())):
            raise InputError(f"{path}: it exists already, so nothing was written. Give another folder, or move it.")
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")
    return [folder / name for name in sorted(files)]
