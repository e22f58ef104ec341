"""Published site directions. NOTICE, beside this file, has their origin and licence."""

from importlib.resources import files

import pandas as pd
import xarray as xr

from ..directions.typed import DirectionArray, typed
from ..io.read import from_dataframe


def _load_sites(name: str, references: str) -> xr.DataArray:
    """Load the bundled table `name`.csv, with its publication as the attribute `references`."""
    with (files(__package__) / f"{name}.csv").open(encoding="utf-8") as file:
        table = pd.read_csv(file, dtype={"site": str})
    sites = from_dataframe(table, dec="dec", inc="inc")
    # The user chose no columns, so how they were read says nothing.
    del sites.attrs["read_as"]
    return sites.assign_attrs(
        references=references, source="Extracted from the data files of PmagPy (BSD-3-Clause)."
    )


def osler() -> DirectionArray:
    """Load the tilt-corrected magnetisations of 30 lava flows of the Osler Volcanic Group.

    Returns
    -------
    DataArray
        Directions in the frame "ned", with `site` and `polarity` ("normal" or "reversed").

    References
    ----------
    Halls (1974), A paleomagnetic reversal in the Osler Volcanic Group, northern Lake
    Superior, Canadian Journal of Earth Sciences 11, doi:10.1139/e74-113. From the data files
    of PmagPy (BSD-3-Clause).

    Examples
    --------
    >>> dirstat.datasets.osler().sph.groupby("polarity").fit()["count"].values
    array([ 5, 25])
    """
    return typed(_load_sites("osler", "Halls (1974), doi:10.1139/e74-113"))


def mcmurdo() -> DirectionArray:
    """Load the magnetisations of 133 volcanic sites near McMurdo Sound, Antarctica.

    Returns
    -------
    DataArray
        Directions in the frame "ned", with `site` and `polarity` ("normal", "reversed" or
        "transitional").

    References
    ----------
    Lawrence et al. (2009), Geochemistry, Geophysics, Geosystems 10, Q01005,
    doi:10.1029/2008GC002072. From the data files of PmagPy (BSD-3-Clause).

    Examples
    --------
    >>> dirstat.datasets.mcmurdo().sizes["sample"]
    133
    """
    return typed(_load_sites("mcmurdo", "Lawrence et al. (2009), doi:10.1029/2008GC002072"))
