"""Medians, quartiles and trimmed counts of real palaeomagnetic sites, with a picture."""

import xarray as xr

import dirstat

TAU = 0.15

osler, mcmurdo = dirstat.datasets.osler(), dirstat.datasets.mcmurdo()
stable = mcmurdo[mcmurdo.polarity.values != "transitional"]
sites = xr.concat(
    [osler.assign_coords(study="Osler"), stable.assign_coords(study="McMurdo")],
    "sample",
    coords="different",
    compat="equals",
)
groups = sites.sph.groupby(["study", "polarity"])

table = groups.summary()[["count", "median_dec", "median_inc", "axis_ratio"]].to_dataframe()
kept = groups.inside(TAU).to_dataframe().groupby(["study", "polarity"])["inside"].sum()
table["kept"], table["trimmed"] = kept, table["count"] - kept
quartiles = groups.quantile([0.25, 0.5, 0.75])[["minor_angle", "circular_angle", "major_angle"]]

print(f"Sites of {osler.references} and {mcmurdo.references}")
print(f"{len(mcmurdo) - len(stable)} transitional McMurdo sites are left out.")
print(f"\nMedians in degrees, and trimming at tau = {TAU}:\n{table.round(2)}")
print("\nQuartile contours in degrees. A share tau of the sites lies outside each:")
print(quartiles.to_dataframe().round(1))

groups.plot(view="median").fig.savefig("demo.png")
print("\nThe picture is in demo.png.")
