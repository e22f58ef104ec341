"""A panel's part of the page follows from its grid."""

import matplotlib.pyplot as plt
from numpy.testing import assert_allclose

from dirstat.plot.layout.measures import nominal_size


def test_nested_grids_multiply_their_ratios():
    figure = plt.figure(figsize=(8, 4))
    outer = figure.add_gridspec(2, 2, width_ratios=[1, 3])
    inner = outer[0, 1].subgridspec(1, 3, wspace=0)
    innermost = inner[1:].subgridspec(2, 1)
    inches = {outer[:, 0]: (2, 4), inner[0]: (2, 2), innermost[1]: (4, 1)}
    for spec, size in inches.items():
        assert_allclose(nominal_size(figure.add_subplot(spec)) / 72, size)
