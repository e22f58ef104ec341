"""The voxel size and the order of slices that ImageJ and OME state."""

import numpy as np
import pytest
import tifffile
from numpy.testing import assert_allclose

import dirstat
from tests.volumes.stacks import GREY, check, folder, refused


def test_imagej_slices_are_cubes_unless_the_user_says(tmp_path):
    folder(tmp_path, imagej=True, resolution=(0.5, 0.5), metadata={"unit": "um"})
    with pytest.warns(dirstat.DirstatWarning, match="taken as cubes"):
        check(tmp_path, (2, 2, 2), "um")
    check(tmp_path, (3, 2, 2), None, voxel_size=(3, 2, 2))


def test_imagej_units(tmp_path):
    def stack(**stated):
        stated = {"axes": "ZYX", "unit": "\\u00B5m", **stated}
        tifffile.imwrite(path, GREY, imagej=True, resolution=(0.5, 0.25), metadata=stated)
        return path

    path = tmp_path / "a [1].tif"
    check(stack(spacing=0.003, zunit="mm"), (3, 4, 2), "µm")
    check(stack(spacing=3, yunit="nm"), (3, 0.004, 2), "µm")
    with pytest.warns(dirstat.DirstatWarning, match="as ImageJ does"):
        check(stack(), (1, 4, 2), "µm")
    refused(stack(spacing=3, zunit="sec"), "cannot be converted")
    refused(stack(spacing=0), "lengths above 0")
    check(path, (2, 2, 2), None, voxel_size=2)


def test_each_ome_image_has_its_own_voxel_size(tmp_path):
    path = tmp_path / "a.ome.tif"
    with tifffile.TiffWriter(path) as writer:
        writer.write(GREY[0], metadata={"axes": "YX", "PhysicalSizeX": 9, "PhysicalSizeY": 9})
        for side in (2, 8):
            sizes = {"PhysicalSizeX": side, "PhysicalSizeY": side, "PhysicalSizeZ": 0.003}
            writer.write(
                GREY * (side // 2), metadata={"axes": "ZYX", "PhysicalSizeZUnit": "mm", **sizes}
            )
    with pytest.warns(dirstat.DirstatWarning, match="holds 3 images"):
        check(path, (3, 2, 2), "µm")


@pytest.mark.filterwarnings("error::UserWarning")
def test_an_ome_set_of_a_file_for_each_slice(tmp_path):
    def write(channels):
        planes = "".join(
            f'<TiffData FirstZ="{at // channels}" FirstC="{at % channels}" IFD="0" PlaneCount="1">'
            f'<UUID FileName="s{at}.ome.tif">urn:uuid:{at}</UUID></TiffData>'
            for at in range(12)
        )
        for at, layer in enumerate(GREY):
            description = (
                f'<?xml version="1.0"?><OME UUID="urn:uuid:{at}"><Image><Pixels Type="uint16" '
                f'DimensionOrder="XYCZT" SizeX="14" SizeY="13" SizeZ="{12 // channels}" SizeT="1" '
                f'SizeC="{channels}" PhysicalSizeX="2" PhysicalSizeY="2" PhysicalSizeZ="3">'
                f"{planes}</Pixels></Image></OME>"
            )
            tifffile.imwrite(
                tmp_path / f"s{at}.ome.tif", layer, description=description, metadata=None
            )

    write(channels=2)
    refused(tmp_path, "several channels")
    write(channels=1)
    for source in (tmp_path, tmp_path / "s0.ome.tif"):
        check(source, (3, 2, 2), "µm")
    (tmp_path / "s3.ome.tif").unlink()
    refused(tmp_path / "s0.ome.tif", "slices are missing")


def test_omes_order_and_companion_are_followed(tmp_path):
    z, y, x = np.indices((20, 30, 40))
    rod = ((2 * z - x) ** 2 / 2 + (y - 15) ** 2 < 12).astype(np.uint8)
    ome = '<OME xmlns="http://www.openmicroscopy.org/Schemas/OME/2016-06">{}</OME>'.format
    planes = "".join(
        f'<TiffData FirstZ="{19 - at}"><UUID FileName="{at}.tif"/></TiffData>' for at in range(20)
    )
    sizes = 'SizeX="40" SizeY="30" SizeZ="20" PhysicalSizeX="1" PhysicalSizeY="1" PhysicalSizeZ="2"'
    (tmp_path / "scan.companion.ome").write_text(ome(f"<Pixels {sizes}>{planes}</Pixels>"))
    link = ome('<BinaryOnly MetadataFile="scan.companion.ome"/>')
    for at in range(20):
        tifffile.imwrite(tmp_path / f"{at}.tif", rod[19 - at], metadata=None, description=link)
    assert_allclose(dirstat.from_volume(tmp_path).sph.median(), [0.707, 0, 0.707], atol=0.02)
