"""The warning that directions were trimmed or transformed."""

import pytest

import dirstat
from tests import plain


@pytest.mark.filterwarnings("ignore:Consolidated metadata")
@pytest.mark.parametrize("suffix", ["csv", "xlsx", "nc", "zarr"])
@pytest.mark.parametrize("how", ["trimmed", "transformed"])
def test_altered_data_warn_also_after_storage(rng, tmp_path, how, suffix):
    data = dirstat.from_vectors(plain.cloud(rng, 60))
    altered = data.sph.trim(0.15, drop=True) if how == "trimmed" else data.sph.transform()
    path = tmp_path / f"a.{suffix}"
    dirstat.write(altered.sph.rotate(axis=[1, 0, 0], angle=5), path)
    for back in (dirstat.read(path), dirstat.read([path])):
        with pytest.warns(dirstat.DirstatWarning, match=f"were {how}.* Call it on the"):
            back.sph.fit_vmf()
    assert set(dirstat.read(path).coords) == set(data.coords)


def test_what_is_undone_or_untrimmed_gives_no_warning(rng):
    data = dirstat.from_vectors(plain.cloud(rng, 60))
    back = data.sph.transform().sph.transform(fit=data.sph.fit(), inverse=True)
    assert "warnings" not in back.sph.trim(0).sph.fit_vmf().attrs
