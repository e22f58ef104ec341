"""The five plies of a real laminate: a table, and a figure two columns wide."""

import matplotlib.pyplot as plt
import numpy as np
import xarray as xr

import dirstat

field = dirstat.datasets.laminate()
# The margin, in voxels, leaves out the blends between plies.
sets = field.sph.find_sets(margin=10)
# Sets are numbered by size, and the outer plies share the first. Number the plies along y instead.
ply = xr.where(sets == 1, xr.where(field.y < 75, 1, 5), 6 - sets).rename("ply")
by_ply = field.where(ply.notnull()).sph.groupby(ply)

table = dirstat.to_table(by_ply.summary(), angles=("azimuth", "elevation"))
columns = ["count", "median_azimuth", "median_elevation", "minor_angle", "major_angle"]
print("These are the plies in a CT scan of a laminate, from qim3d. Angles are in degrees, and half")
print("of a ply's voxels lie within the ellipse that has the two semi-axes on the right.\n")
print(table[columns].round(1).rename(index=int))

plt.style.use("dirstat.journal")
figure = plt.figure(figsize=(7.2, 4.4), layout="constrained")
rows = figure.add_gridspec(2, 1, height_ratios=[1, 1.35])
nets = rows[0].subgridspec(1, 5).subplots()
slice_ax, layup_ax, angles_ax = rows[1].subgridspec(1, 3).subplots()

look = {"palette": ["#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7"], "letters": True}
contours = {"fill": False, "contour_kws": {"color": "black"}}
by_ply.plot([0.1, 0.5], view="median", zoom=8, title="ply {ply}", ax=nets, **contours, **look)
field.sph.plot.map(ply, ax=slice_ax, **look)
by_ply.plot(
    hue="ply",
    show=["center", "contours"],
    projection="equal-area",
    title="lay-up",
    ax=layup_ax,
    **look,
)
by_ply.plot.angles(bins=np.linspace(0, 8, 33), title="misalignment", ax=angles_ax, **look)
dirstat.legend(figure)
figure.savefig("demo.png", dpi=200)
print("\nThe figure is in demo.png.")
