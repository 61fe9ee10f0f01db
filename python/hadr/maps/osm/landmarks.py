"""The rivers and villages by which people know a spot on the map."""

import numpy as np
import shapely
from numpy.typing import NDArray

from hadr.maps.geometry import Plane
from hadr.maps.osm.extract import Extract

_OVER_A_RIVER = 0.03  # km. A river's line may miss a short bridge by this much.
_NEAR_A_VILLAGE = 15.0  # km


class Landmarks:
    def __init__(self, extract: Extract, plane: Plane) -> None:
        named = [tags["name"] != "" and tags["water"] != "coastline" for tags in extract.water_tags]
        rivers = np.flatnonzero(named)
        self._rivers = shapely.STRtree(extract.waters.only(rivers).shapes(plane))
        self._river_names = [extract.water_tags[river]["name"] for river in rivers]
        at = np.array([village[:2] for village in extract.villages], dtype=float).reshape(-1, 2)
        self._villages = shapely.STRtree(np.asarray(shapely.points(plane.flat(at))))
        self._village_names = [village[2] for village in extract.villages]

    def rivers(self, shapes: NDArray[np.object_]) -> list[str]:
        """Return the name of the river that each shape crosses, or nothing."""
        return _nearest(self._rivers, self._river_names, shapes, _OVER_A_RIVER)

    def villages(self, shapes: NDArray[np.object_]) -> list[str]:
        return _nearest(self._villages, self._village_names, shapes, _NEAR_A_VILLAGE)


def _nearest(tree: shapely.STRtree, names: list[str], shapes: NDArray[np.object_], km: float) -> list[str]:
    found = [""] * len(shapes)
    if names and found:
        for shape, nearest in tree.query_nearest(shapes, km).T.tolist():
            found[shape] = min(found[shape] or names[nearest], names[nearest])  # the same in any file's order
    return found
