"""From longitude and latitude to metres."""

import numpy as np

from wsbench.core.arrays import Flags, Floats
from wsbench.core.errors import InputError
from wsbench.readers.formats.archives import reading
from wsbench.readers.formats.wording import counted

_TRUE_WITHIN = 500e3  # metres from the centre, where lengths are still right to 0.1%


def off_the_globe(degrees: Floats) -> Flags:
    """For [longitude, latitude] rows. Longitudes may run from 0 to 360."""
    return np.asarray((degrees < (-180, -90)) | (degrees > (360, 90)))


def projected(degrees: Floats, remarks: list[str]) -> Floats:
    """Metres east and north of the median node, so that a few distant ones distort nothing."""
    import pyproj

    # An actual node's longitude: the mean of 179° and -179° is on the other side of the earth.
    longitude, latitude = np.quantile(degrees, 0.5, axis=0, method="lower").tolist()
    projection = pyproj.Proj(proj="aeqd", lon_0=longitude, lat_0=latitude, ellps="WGS84")
    points = np.column_stack(projection(degrees[:, 0].tolist(), degrees[:, 1].tolist()))
    if not np.isfinite(points).all():
        raise InputError("the positions span the whole globe, and fit on no plane")
    remarks.append(
        f"Projected degrees (WGS 84) to metres about latitude {latitude:.5f}, "
        f"longitude {longitude:.5f}."
    )
    if far := int((np.hypot(*points.T) > _TRUE_WITHIN).sum()):
        remarks.append(
            f"Warning: lengths are off by 0.1% or more for {counted(far, 'node')} "
            f"over {_TRUE_WITHIN / 1e3:.0f} km from there."
        )
    return np.asarray(np.round(points, 3) + 0.0)


def degrees_from(points: Floats, epsg: int) -> Floats:
    """[longitude, latitude] rows for coordinates in another reference system."""
    import pyproj

    with reading(f"file in EPSG:{epsg}"):
        transformer = pyproj.Transformer.from_crs(epsg, 4326, always_xy=True)
        return np.column_stack(transformer.transform(*points.T.tolist()))
