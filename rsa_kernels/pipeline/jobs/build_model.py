"""Building a model. A script that fails is a result of the job, so that only the studies that need it stop."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter

from rsa_kernels.inputs.files import Source
from rsa_kernels.pipeline.jobs.task import read_task, snapshots
from rsa_kernels.pipeline.store.folder import Store, write_json
from rsa_kernels.pipeline.store.models import Shelf, outcome_of
from rsa_kernels.studies.settings.solved import Need
from rsa_kernels.studies.structural import AnyStructure


def build_model(store: Store, name: str) -> None:
    task, members = read_task(store, name), dict[str, Any]()

    def files(path: str, limit: int) -> Source:
        source = snapshots(store)(path, limit)
        return Source(task["names"][source.digest], source.data)  # Remarks are kept with the model, and name them.

    for key, own in task["members"].items():
        members[key] = TypeAdapter(AnyStructure).validate_python(own["settings"], context={"files": files})
        apart = own["need"]["apart"]
        members[key].serve(Need(own["need"]["modes"], None if apart is None else tuple(apart)))
    path = store.log("models", name)
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", encoding="utf-8", errors="replace") as log:
        built = Shelf(store, Path(task["folder"])).build(members, log)
        for failure in dict.fromkeys(entry.failure.partition("\n")[0] for entry in built.values() if entry.failure):
            print(failure, file=log)
    write_json(outcome_of(store, name), {key: asdict(entry) for key, entry in built.items()})
