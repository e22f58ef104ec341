"""The median, the mean and the orientation tensor."""

import xarray as xr

from ..directions.components import COMPONENT
from ..engine.fields import Field
from ..engine.layout import Dims
from ..messages import public_method
from .topic import Topic


class Centres(Topic):
    """The median, the mean and the orientation tensor."""

    @public_method
    def median(self, dim: Dims = None) -> xr.DataArray:
        """Find the direction with the least weighted sum of angles to each sample.

        This is Fisher's (1985) spherical median. For axial data it minimises the angles
        between axes, and is reported with its last non-zero component positive.

        Parameters
        ----------
        dim : str or list of str, optional
            The dimensions that make up one sample. By default all but `component`.

        Returns
        -------
        DataArray
            A unit vector for each sample.

        Examples
        --------
        >>> dirstat.from_vectors([[0, 0, 1], [1, 0, 1], [0, 1, 1]]).sph.median().values.round(5)
        array([0.19245, 0.19245, 0.96225])
        """
        return self._selection.computation(dim).per_sample(
            lambda found: {"median": Field(found.center, "spherical median", (COMPONENT,))}
        )["median"]

    @public_method
    def mean(self, dim: Dims = None) -> xr.DataArray:
        """Find each sample's normalised resultant or, for axial data, its principal axis.

        Parameters
        ----------
        dim : str or list of str, optional
            The dimensions that make up one sample. By default all but `component`.

        Returns
        -------
        DataArray
            A unit vector for each sample; NaN where the directions balance out.

        Examples
        --------
        >>> means = dirstat.datasets.osler().sph.groupby("polarity").mean()
        >>> means.sph.to_angles().inc.values.round(3)
        array([ 39.464, -57.573])
        """
        return self._selection.computation(dim).per_sample(
            lambda found: {"mean": Field(found.mean, "mean direction", (COMPONENT,))}
        )["mean"]

    @public_method
    def orientation_tensor(self, dim: Dims = None) -> xr.DataArray:
        """Find each sample's weighted mean of x xᵀ.

        Parameters
        ----------
        dim : str or list of str, optional
            The dimensions that make up one sample. By default all but `component`.

        Returns
        -------
        DataArray
            Symmetric matrices of trace 1, along `component` and `component2`.

        Examples
        --------
        >>> dirstat.from_vectors([[1, 0], [0, 2]]).sph.orientation_tensor().values
        array([[0.5, 0. ],
               [0. , 0.5]])
        """
        dims, name = (COMPONENT, "component2"), "orientation_tensor"
        tensor = self._selection.computation(dim).per_sample(
            lambda found: {name: Field(found.moments.tensor, "orientation tensor", dims)}
        )[name]
        if COMPONENT in tensor.coords:
            tensor = tensor.assign_coords(component2=tensor[COMPONENT].values)
        return tensor
