"""Features with properties and points."""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose

import dirstat
from dirstat import DirstatWarning


def geojson(*features):
    entries = [
        {
            "type": "Feature",
            "properties": properties,
            "geometry": place and {"type": "Point", "coordinates": place},
        }
        for properties, place in features
    ]
    return json.dumps({"type": "FeatureCollection", "features": entries})


def test_geojsons_positions_are_never_directions(read):
    with pytest.warns(DirstatWarning, match="1 feature with no point"):
        data = read(
            geojson(({"dec": 10, "inc": "20"}, [5e5, 4e6, 7]), ({"dec": 30, "inc": 40}, None))
        )
    assert_allclose(data, dirstat.from_angles(dec=[10, 30], inc=[20, 40]))
    assert_allclose([data.x, data.z], [[5e5, np.nan], [7, np.nan]])
    with pytest.raises(ValueError, match="No set of columns"):
        read(geojson(({"rock": "tuff"}, [10, 20])))
