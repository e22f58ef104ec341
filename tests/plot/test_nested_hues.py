"""Hues that each belong to one panel, as specimens do to their mix."""

from matplotlib.colors import to_hex

from tests.plot.kinds.studies import many_specimens


def test_a_panel_has_only_its_own_specimens(rng):
    study = many_specimens(rng)
    grid = study.sph.plot(col="mix", hue="specimen")
    for ax in grid.axs.flat:
        names = [
            name.split()[1] for name in ax.get_legend_handles_labels()[1] if "specimen" in name
        ]
        colours = {to_hex(line.get_color()) for line in ax.lines if line.get_gid() == "contour"}
        assert len(names) == len(colours) == 8
