"""The radix sort against numpy's, on times that are spread, tied, bunched and not finite."""

import numpy as np
import pytest

from cwotce.trial.ordering import order_of

SHAPES = {
    "even": lambda u: u,
    "censored at one time": lambda u: np.minimum(-np.log(u), 0.2),
    "whole days": lambda u: np.round(30 * u),
    "near ties": lambda u: np.round(u, 3) + 1e-13 * np.sin(1e6 * u),
    "one far off": lambda u: np.append(u, 1e12),
    "all but one at the end": lambda u: np.append(np.ones_like(u), 0.5),
    "too wide to subtract": lambda u: np.append(u, [-1.7e308, 1.7e308]),
    "too narrow to scale": lambda u: 1e-310 * u,
    "negative": lambda u: u - 0.5,
    "all equal": np.ones_like,
    "infinite": lambda u: np.append(u, np.inf),
    "missing": lambda u: np.insert(u, len(u) // 2, np.nan),
    "integers": lambda u: (1000 * u).astype(int),
    "strided": lambda u: np.repeat(u, 2)[::2],
}


@pytest.mark.parametrize("shape", SHAPES)
def test_it_sorts_as_numpy_does(shape):
    for n in (1, 2, 30, 300, 4097, 70_000):
        times = SHAPES[shape](np.random.default_rng(n).random(n))
        order = order_of(times)
        np.testing.assert_array_equal(times[order], np.sort(times))
        np.testing.assert_array_equal(np.sort(order), np.arange(len(times)))
