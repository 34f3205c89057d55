"""WGS-84: geodetic, Earth-centred Earth-fixed (ECEF) and local east-north-up (ENU) coordinates."""

from math import atan2, cos, degrees, hypot, radians, sin, sqrt
from typing import NamedTuple

SEMI_MAJOR_AXIS_M = 6_378_137.0
_FLATTENING = 1 / 298.257223563
_E2 = _FLATTENING * (2 - _FLATTENING)
_SEMI_MINOR_AXIS_M = SEMI_MAJOR_AXIS_M * (1 - _FLATTENING)

Vector = tuple[float, float, float]


class Geodetic(NamedTuple):
    lat_deg: float
    lon_deg: float
    height_m: float  # above the ellipsoid


def to_ecef(place: Geodetic) -> Vector:
    lat, lon = radians(place.lat_deg), radians(place.lon_deg)
    normal_m = SEMI_MAJOR_AXIS_M / sqrt(1 - _E2 * sin(lat) ** 2)
    from_axis_m = (normal_m + place.height_m) * cos(lat)
    return from_axis_m * cos(lon), from_axis_m * sin(lon), (normal_m * (1 - _E2) + place.height_m) * sin(lat)


def to_geodetic(ecef_m: Vector) -> Geodetic:
    """Bowring's closed form: good to a millimetre up to 100 km of height, and at the poles."""
    x, y, z = ecef_m
    from_axis_m = hypot(x, y)
    reduced = atan2(z * SEMI_MAJOR_AXIS_M, from_axis_m * _SEMI_MINOR_AXIS_M)
    lat = atan2(
        z + _E2 / (1 - _E2) * _SEMI_MINOR_AXIS_M * sin(reduced) ** 3,
        from_axis_m - _E2 * SEMI_MAJOR_AXIS_M * cos(reduced) ** 3,
    )
    height_m = from_axis_m * cos(lat) + z * sin(lat) - SEMI_MAJOR_AXIS_M * sqrt(1 - _E2 * sin(lat) ** 2)
    return Geodetic(degrees(lat), degrees(atan2(y, x)), height_m)


def enu_axes(place: Geodetic) -> tuple[Vector, Vector, Vector]:
    """The east, north and up unit vectors in ECEF."""
    lat, lon = radians(place.lat_deg), radians(place.lon_deg)
    sin_lat, cos_lat, sin_lon, cos_lon = sin(lat), cos(lat), sin(lon), cos(lon)
    return (
        (-sin_lon, cos_lon, 0.0),
        (-sin_lat * cos_lon, -sin_lat * sin_lon, cos_lat),
        (cos_lat * cos_lon, cos_lat * sin_lon, sin_lat),
    )


class LocalFrame:
    """East, north and up about one point."""

    __slots__ = ("axes", "origin", "origin_ecef_m")

    def __init__(self, origin_ecef_m: Vector) -> None:
        self.origin_ecef_m = origin_ecef_m
        self.origin = to_geodetic(origin_ecef_m)
        self.axes = enu_axes(self.origin)

    def to_enu(self, ecef_m: Vector) -> Vector:
        x, y, z = (a - b for a, b in zip(ecef_m, self.origin_ecef_m, strict=True))
        east, north, up = (axis[0] * x + axis[1] * y + axis[2] * z for axis in self.axes)
        return east, north, up

    def turned(self, east: float, north: float, up: float) -> Vector:
        """A direction or a velocity, in ECEF."""
        e, n, u = self.axes
        return e[0] * east + n[0] * north + u[0] * up, e[1] * east + n[1] * north + u[1] * up, n[2] * north + u[2] * up

    def from_enu(self, east_m: float, north_m: float, up_m: float) -> Vector:
        (x, y, z), (east, north, up) = self.origin_ecef_m, self.axes
        return (
            x + east[0] * east_m + north[0] * north_m + up[0] * up_m,
            y + east[1] * east_m + north[1] * north_m + up[1] * up_m,
            z + north[2] * north_m + up[2] * up_m,
        )


def position_error_m(position: Geodetic, truth: Geodetic) -> tuple[float, float]:
    """The horizontal and the vertical distance between the two."""
    east_m, north_m, up_m = LocalFrame(to_ecef(truth)).to_enu(to_ecef(position))
    return hypot(east_m, north_m), abs(up_m)
