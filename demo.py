"""A real laminate ply by ply, and real palaeomagnetic sites: two tables and a picture."""

import matplotlib.pyplot as plt

import dirstat

field = dirstat.datasets.laminate()
# The margin, in voxels, leaves out the blends between plies.
ply = field.sph.find_sets(margin=10).rename("ply")
by_ply = field.sph.groupby(ply)
columns = ["count", "median_azimuth", "median_elevation", "minor_angle", "major_angle"]
print("The plies in a CT scan of a laminate, from qim3d, without the blends between them. Angles")
print("are degrees, and half of a ply's voxels lie within the ellipse with these semi-axes:")
print(dirstat.to_table(by_ply.summary(), angles=("azimuth", "elevation"))[columns].round(1))
print("Ply 1 holds both outer plies, whose directions differ by a few degrees.")

sites = dirstat.datasets.osler()
by_polarity = sites.sph.groupby("polarity")
table = dirstat.to_table(by_polarity.summary(), means := by_polarity.fit_vmf())
print(f"\nThe lava flows of {sites.references}")
print(table[["count", "median_dec", "median_inc", "axis_ratio", "k", "alpha95"]].round(1))

layout = [["1", "2", "3", "4"], ["map", "map", "sites", "sites"]]
figure, axs = plt.subplot_mosaic(
    layout, figsize=(7, 5.8), height_ratios=[1, 1.4], layout="constrained"
)
by_ply.plot(0.5, view="median", zoom="auto", palette="Dark2", ax=[axs[k] for k in "1234"])
field.sph.plot.map(ply, palette="Dark2", ax=axs["map"], title="A slice of the laminate")
by_polarity.plot(
    hue="polarity",
    show="points",
    confidence=means,
    projection="equal-area",
    label="{polarity}",
    title="Osler lava flows",
    ax=axs["sites"],
)
figure.savefig("demo.png", dpi=200)
print("\nThe picture is in demo.png.")
