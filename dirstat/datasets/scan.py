"""A direction field from a real CT scan. NOTICE, beside this file, has its origin and licence."""

from importlib.resources import files

import numpy as np
import xarray as xr

from ..directions.attributes import variable_attrs
from ..directions.components import COMPONENT
from ..directions.constructors import from_vectors
from ..directions.typed import DirectionArray, typed


def laminate() -> DirectionArray:
    """Load the fibre directions in a CT scan of a laminate, whose plies are stacked along y.

    They are every fourth voxel of the structure tensor's field, with sigma = 1.5 and rho = 5, for
    the example scan of the package qim3d. Its material and voxel size are not stated. Neighbouring
    directions are not independent.

    Returns
    -------
    DataArray
        Axes along z, y and x, in voxels, with their `coherence`.

    Examples
    --------
    >>> int(dirstat.datasets.laminate().sph.find_sets().max())
    4
    """
    with (files(__package__) / "laminate.npz").open("rb") as file, np.load(file) as stored:
        centres = stored["places"]
        # tools/make_laminate.py stores both as small integers, and the coherence from 0 to 255.
        vectors = stored["directions"].astype(float)
        coherence = stored["coherence"] / 255
    dims = ("z", "y", "x")
    coords = {dim: (dim, centres, {"units": "voxels"}) for dim in dims}
    components = xr.DataArray(vectors, coords, (COMPONENT, *dims))
    field = from_vectors(components.transpose(..., COMPONENT), axial=True)
    field = field.assign_coords(coherence=(dims, coherence, variable_attrs("coherence")))
    return typed(field.assign_attrs(source="Derived from the example scan of qim3d (MIT)."))
