"""Computing one point with no store, and comparing two sets of results."""

import hashlib
import os
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from hypothesis import settings

from rsa_kernels.inputs.files import read_source
from rsa_kernels.pipeline.reading.validation import validate
from rsa_kernels.pipeline.store.models import Shelf
from rsa_kernels.studies.contract import UNCONVERGED, Flagged, Status

#: `make relations` sets this: that many times the examples, and new ones at every run.
EFFORT = int(os.environ.get("RSA_STUDY_EFFORT", "1"))
_FOLDER = tempfile.TemporaryDirectory()
_MODELS = Shelf(None, Path(), builds=True)


def examples(count):
    return settings(max_examples=count * EFFORT, derandomize=EFFORT == 1)


def saved(text, suffix=".csv"):
    """The path of a file that holds this text."""
    path = Path(_FOLDER.name, hashlib.sha256(text.encode()).hexdigest()[:12] + suffix)
    path.write_text(text)
    return str(path)


def table(rows, headings=""):
    lines = [",".join(f"{value:.17g}" for value in row) for row in rows]
    return saved("\n".join([headings, *lines] if headings else lines) + "\n")


def settings_of(study):
    return validate(study, lambda name, limit: read_source(Path(name), name, limit), _MODELS)


@dataclass
class Point:
    values: dict
    layout: object
    status: int
    cautions: int = 0

    def __getitem__(self, name):
        return self.values[name]

    def at(self, name, **labels):
        """A variable at one label of some of its dimensions."""
        dims = self.layout.variables[name].dims
        return self[name][tuple(self.layout.labels[d].index(labels[d]) if d in labels else slice(None) for d in dims)]

    def reordered(self, dim, order):
        """All the values, with one dimension's labels in another order."""
        dims = {name: self.layout.variables[name].dims for name in self.values}
        return {n: v.take(order, dims[n].index(dim)) if dim in dims[n] else v for n, v in self.values.items()}

    def of(self, *families):
        """The variables of some responses."""
        return {n: v for n, v in self.values.items() if (self.layout.variables[n].family or n) in families}


def point(study):
    checked = settings_of(study)
    with np.errstate(all="ignore"):
        layout = checked.layout()
        try:
            outcome = checked.compute(layout)
        except Flagged as flag:
            return Point({}, layout, int(flag.status))
    status = int(np.max(outcome.status))
    if all(np.all(outcome.approach_cautions.get(own, 0) & UNCONVERGED) for own in layout.labels.get("approach", [""])):
        status = status or int(Status.not_converged)
    values = {name: _cut(outcome.values[name], layout.shape(name)) for name in layout.variables if not status}
    cautions = np.bitwise_or.reduce([outcome.cautions, *outcome.approach_cautions.values()])
    return Point(values, layout, status, int(cautions) & ~UNCONVERGED)


def _cut(values, shape):
    """A kind may give more modes than the layout has, to keep those of one frequency together."""
    return np.array(values, dtype=float)[tuple(map(slice, shape))]


def assert_agrees(found, expected, tolerance):
    """Each expected variable, to `tolerance` of its largest value.

    A response that should be zero is the root of a sum that cancels. It is held to 1e-6 of the largest result in its
    unit, with 10 m as the lever between rotations and displacements.
    """
    assert found.status == 0 and expected
    units = {name: variable.unit for name, variable in found.layout.variables.items()}
    largest = {"1": 1.0}
    for name, values in found.values.items():
        if found.layout.variables[name].family and units[name] != "1":
            largest[units[name]] = max(largest.get(units[name], 0), np.nanmax(np.abs(values), initial=0))
    largest["rad"] = largest.get("m", 0) / 10
    for name, values in expected.items():
        allowed = max(tolerance * np.nanmax(np.abs(values), initial=0), 1e-6 * largest.get(units[name], 0))
        assert found[name].shape == np.shape(values), name
        np.testing.assert_allclose(found[name], values, rtol=0, atol=allowed, err_msg=name)
