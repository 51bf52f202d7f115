"""Inputs that once gave a wrong number or a needless refusal. Each study file in data/faults says what was seen.

`expected.csv` bounds values, `remark.txt` lists patterns that the remarks must match, and `refusal.txt` patterns for
the refusal that may stand in their place.
"""

import csv
import re

import numpy as np
import pytest
from support import ROOT, update_all

from rsa_kernels import InputError

CASES = sorted(path.parent for path in (ROOT / "tests" / "data" / "faults").glob("*/study.yaml"))


def unmatched(patterns, text):
    return [pattern for pattern in patterns.read_text().splitlines() if not re.search(pattern, text, re.IGNORECASE)]


def value(dataset, row):
    array = dataset[row["variable"]]
    for dim in (dim for dim in array.dims if row.get(dim)):
        array = array.sel({dim: float(row[dim]) if array[dim].dtype.kind in "if" else row[dim]})
    return array.item()


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_the_result_is_right_or_the_input_is_refused(case, tmp_path, request):
    if "shared/records" in (case / "study.yaml").read_text():
        request.getfixturevalue("records")
    try:
        found = update_all(case / "study.yaml", tmp_path)
    except InputError as error:
        if not (case / "refusal.txt").exists():
            raise
        assert unmatched(case / "refusal.txt", str(error)) == []
        return
    if (case / "remark.txt").exists():
        remarks = "\n".join(remark for _, plan in found.values() for remark in plan.study.remarks)
        assert unmatched(case / "remark.txt", remarks) == []
        return
    assert (case / "expected.csv").exists(), "it should have been refused"
    for row in csv.DictReader((case / "expected.csv").read_text().splitlines()):
        got = value(found[row["study"]][0], row)
        assert float(row["low"]) <= got <= float(row["high"]) if row["low"] else np.isnan(got), (got, row)
