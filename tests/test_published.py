import pytest
from numpy.testing import assert_allclose
from published import PAPERS
from support import supplied_files


@pytest.mark.parametrize("run", [run for paper in PAPERS for run in paper.runs], ids=lambda r: f"{r.example}-{r.study}")
def test_the_examples_give_the_published_values_or_the_known_gaps(run, request):
    if supplied_files(run.example):
        request.getfixturevalue("records")
    comparisons = run.comparisons()
    assert comparisons
    for own in comparisons:
        assert len(own.labels) == len(own.published) == len(own.ours)
        assert_allclose(own.ours, own.published, own.relative, own.absolute, err_msg=own.title)
        if own.mismatch:
            assert own.difference > (own.relative or own.absolute) / 2, f"{own.title}: the gap has narrowed"
