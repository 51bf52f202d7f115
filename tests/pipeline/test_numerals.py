"""The tables' quick way of writing numbers gives the very text that Python does."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from rsa_kernels.pipeline.jobs.numerals import GAP, nine_digits


def assert_as_python(values):
    found = nine_digits(np.array(values, float)).tobytes().translate(None, GAP).decode()
    assert found.split(",")[1:] == [f"{value:.9g}".replace("nan", "") for value in values]


@given(st.lists(st.floats(), min_size=1))
def test_any_number(values):
    assert_as_python(values)


def test_every_size_and_length_with_ties_and_their_neighbours():
    random = np.random.default_rng(0)
    digits = ["1", "9.999999995", "9.99999999", "1.000000005", "1.00000001", "1.001", "1.000001", "1.2345678950"]
    digits += [f"{random.uniform(1, 10):.{length}f}" for length in range(12) for _ in range(3)]
    values = np.array([float(f"{own}e{power}") for own in digits for power in range(-102, 103)])
    near = np.r_[values, np.nextafter(values, 0), np.nextafter(values, np.inf), 0, np.inf, np.nan]
    assert_as_python([*near.tolist(), *(-near).tolist()])
