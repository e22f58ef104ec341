"""The view that joins all statistics, and that `groupby`, `weighted` and `nested` narrow."""

from collections.abc import Hashable, Mapping
from typing import Any, Literal, Self

import xarray as xr
from xarray.groupers import Grouper

from ..directions.components import COMPONENT
from ..directions.marks import read_marks
from ..engine.selection import Selection
from ..messages import counted
from .angles import Angles
from .centres import Centres
from .density import Density
from .depth import Depth
from .fabric import Fabric
from .fibres import Fibres
from .girdle import Girdle
from .inference.anova import Anova
from .inference.compare import Compare
from .inference.confidence import Confidence
from .inference.fold import Fold
from .inference.goodness_of_fit import GoodnessOfFit
from .inference.model_fits import ModelFits
from .inference.regress import Regress
from .inference.symmetry import Symmetry
from .inference.uniformity import Uniformity
from .quantiles import Quantile
from .rotation import Turning
from .sets import Sets
from .summary import Summary
from .transform import Transform
from .trim import Trim


class Statistics(
    Angles,
    Centres,
    Transform,
    Quantile,
    Depth,
    Trim,
    Summary,
    Density,
    Fabric,
    Girdle,
    Sets,
    Fibres,
    Turning,
    Uniformity,
    ModelFits,
    Symmetry,
    GoodnessOfFit,
    Confidence,
    Compare,
    Anova,
    Regress,
    Fold,
):
    """Every statistic of a selection, which ``Statistics(*selection)`` gives."""

    def _narrowed(self, selection: Selection) -> Self:
        # A view of the accessor is a SphericalView: the class that directly extends this one.
        lineage: Any = type(self).__mro__
        return lineage[max(lineage.index(Statistics) - 1, 0)](*selection)

    def groupby(self, group: Any = None, **groupers: Grouper) -> Self:
        """Treat each group as a sample of its own.

        Directions with a missing label, or outside every bin, are in no group. Trimming keeps
        them.

        Parameters
        ----------
        group : str, DataArray, list of these, or dict of Grouper, optional
            The labels, as in `DataArray.groupby`. Several give a sample for each combination.
        **groupers : Grouper
            A grouper for each coordinate, such as ``z=BinGrouper(bins)``. Bins are labelled
            by text, which files can store, with their edges in `z_bins_left`, `z_bins_mid` and
            `z_bins_right`.

        Returns
        -------
        SphericalView
            A view whose results have a dimension for each label.

        Examples
        --------
        >>> fibres = dirstat.datasets.fibre_specimens()
        >>> fibres.sph.groupby(["specimen", "region"]).median().dims
        ('specimen', 'region', 'component')
        """
        return self._narrowed(self._selection.groupby(group, groupers))

    def coarsen(self, blocks: Mapping[Hashable, int] | None = None, **lengths: int) -> Self:
        """Treat each block of a field as a sample of its own, to make maps.

        Partial blocks at the far edges are kept. Other dimensions are pooled as usual; a
        length of 1 keeps one.

        Parameters
        ----------
        blocks : dict, optional
            The lengths, for dimensions whose names are no keywords.
        **lengths : int
            The blocks' length in voxels along each dimension.

        Returns
        -------
        SphericalView
            A view whose results keep those dimensions, with the blocks' centres as coordinates.

        Examples
        --------
        >>> field = dirstat.datasets.laminate()
        >>> dict(field.sph.coarsen(z=10, y=1, x=10).orientation_tensor().sizes)
        {'z': 4, 'y': 35, 'x': 4, 'component': 3, 'component2': 3}
        """
        return self._narrowed(self._selection.coarsen({**(blocks or {}), **lengths}))

    def nested(self, group: Any = None, **groupers: Grouper | int | Literal["auto"]) -> Self:
        """Name the independent units that the directions come from: specimens, sites or fibres.

        Tests, confidence regions and the density's bandwidth then count units, not directions,
        and report `n_units`. `fit_vmf`, `goodness_of_fit` and `uniformity_test` take each unit's
        mean. Medians, quantiles and depth do not change. Units are formed within each sample, so
        two mixes may both have a specimen 1.

        Neighbouring blocks of a field are not independent. Tests and regions allow for their
        correlation, and warn where the blocks or the whole scan are too small for that.

        Parameters
        ----------
        group : str, DataArray or list of these, optional
            The labels, as in `groupby`. Several give a unit for each combination.
        **groupers : Grouper, int or "auto"
            A grouper for each coordinate, or the length of blocks along each dimension. "auto"
            cuts the field into about eight blocks, shaped by its own correlation lengths. That
            reads the field at once, even a lazy one; the view's repr shows the lengths.

        Returns
        -------
        SphericalView
            A view that chains with `groupby` and `weighted`.

        Examples
        --------
        >>> dirstat.datasets.fibre_specimens().sph.nested("specimen").fit_vmf().n_units.item()
        4
        """
        return self._narrowed(self._selection.nested(group, groupers))

    def weighted(self, w: str | xr.DataArray) -> Self:
        """Let each direction count by its weight, such as a fibre's length or volume.

        Parameters
        ----------
        w : str or DataArray
            A coordinate's name, or weights that broadcast against the directions. They may
            not be negative, and may be missing only where the direction is. A weight of 2
            acts as two copies of the row in every estimate, and 0 leaves it out. In tests and
            confidence regions weights are importances: each row is still one observation.

        Returns
        -------
        SphericalView
            A view whose estimates are weighted.

        Examples
        --------
        >>> pair = dirstat.from_vectors([[1, 0, 0], [0, 1, 0]])
        >>> pair.sph.weighted(xr.DataArray([1, 2], dims="sample")).median().values.round(6)
        array([0., 1., 0.])
        """
        return self._narrowed(self._selection.weighted(w))

    def __repr__(self) -> str:
        data, groupings, weights, nesting = self._selection
        try:
            marks = read_marks(data)
        except (TypeError, ValueError) as error:
            return f"<{type(self).__name__}: not directions>\n{error}"
        count = data.size // data.sizes[COMPONENT]
        vectors = counted(count, f"{'axial' if marks.axial else 'directed'} vector")
        lines = [
            f"<{type(self).__name__}: {vectors}, d = {marks.dimension}, frame {marks.frame!r}>"
        ]
        for grouping in groupings:
            facts = counted(len(grouping.labels), "group")
            if grouping.codes.chunks is None and (unlabelled := int((grouping.codes < 0).sum())):
                facts += f", {counted(unlabelled * count // grouping.codes.size, 'vector')} in none"
            lines.append(f"grouped by {grouping.name} ({facts})")
        if weights is not None:
            lines.append(f"weighted by {weights.name or 'an array'}")
        if nesting:
            units = (each.code if each.block else str(each.name) for each in nesting)
            lines.append(f"nested in {', '.join(units)}")
        if "read_as" in data.attrs:
            lines.append(f"read as {data.attrs['read_as']}")
        return "\n".join(lines)
