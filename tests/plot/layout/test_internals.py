"""Each use of a private part of matplotlib or cartopy still does what we rely on."""

import cartopy.crs as ccrs
import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.legend import Legend
from matplotlib.transforms import ScaledTranslation

from dirstat.plot.layout import internals


@pytest.mark.parametrize("projection", ["polar", ccrs.Orthographic()], ids=["polar", "cartopy"])
def test_axes_with_a_changed_projection_are_like_new_ones(projection):
    figure = plt.figure()
    changed = figure.add_subplot(1, 2, 1)
    new = figure.add_subplot(1, 2, 2, projection=projection)
    internals.change_projection(changed, figure, projection)
    figure.add_axes(changed)
    assert type(changed) is type(new)
    # pyplot notes the arguments of add_subplot, only to find the same axes again.
    assert set(vars(new)) - set(vars(changed)) <= {"_projection_init"}
    assert set(vars(changed)) <= set(vars(new))
    assert figure.axes == [changed, new]
    figure.canvas.draw()
    np.testing.assert_allclose(changed.bbox.size, new.bbox.size)


def test_titles_and_old_transforms_follow_axes_with_a_changed_projection():
    figure, ax = plt.subplots(dpi=100)
    titles = [ax.set_title(side, loc=side, y=1.1) for side in ("left", "center", "right")]
    an_inch_left = ax.transAxes + ScaledTranslation(-1, 0, figure.dpi_scale_trans)
    an_inch_left.transform((0, 0))
    internals.change_projection(ax, figure, "polar")
    figure.add_axes(ax)
    ax.set_position((0.3, 0.2, 0.4, 0.4))
    figure.canvas.draw()
    np.testing.assert_allclose(an_inch_left.transform((0, 0)), ax.bbox.p0 - [100, 0])
    assert all(title in ax.get_children() for title in titles)
    assert [title.get_position()[1] for title in titles] == [1.1, 1.1, 1.1]


@pytest.mark.parametrize("owner_name", ["axes", "figure"])
def test_an_attached_legend_is_found_and_drawn_until_it_is_detached(owner_name):
    figure, ax = plt.subplots()
    owner = ax if owner_name == "axes" else figure
    legend = Legend(owner, ax.plot([0, 1]), ["line"], loc="center")
    internals.attach_legend(legend, owner)
    assert (ax.get_legend() if owner is ax else figure.legends[-1]) is legend
    assert figure.findobj(Legend) == [legend]
    internals.detach_legend(legend)
    assert figure.findobj(Legend) == []
