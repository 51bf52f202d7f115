import published
import pytest
from numpy.testing import assert_allclose


def holds(source):
    comparisons = list(source())
    assert comparisons
    for own in comparisons:
        assert len(own.labels) == len(own.published) == len(own.ours)
        assert_allclose(own.ours, own.published, own.relative, own.absolute, err_msg=own.title)


@pytest.mark.parametrize("source", published.WITHOUT_RECORDS)
def test_published_values_are_reproduced(source):
    holds(source)


@pytest.mark.parametrize("source", published.WITH_RECORDS)
def test_published_values_from_real_files_are_reproduced(source, records):
    holds(source)
