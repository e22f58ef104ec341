"""Joining directions whose marks differ."""

import pytest
import xarray as xr

import dirstat


def test_the_manuals_concat_shows_a_mix_under_any_defaults():
    axes = dirstat.datasets.fibre_specimens()
    with xr.set_options(use_new_combine_kwarg_defaults=True):
        mixed = xr.concat(
            [axes, axes.assign_coords(axial=False)], "sample", coords="different", compat="equals"
        )
    with pytest.raises(ValueError, match="mix axial and directed"):
        mixed.sph.median()
