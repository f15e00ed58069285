"""Node positions in a table: which columns hold them, and in which unit."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from wsbench.core import limits
from wsbench.core.arrays import Floats, is_whole
from wsbench.core.errors import InputError, quoted
from wsbench.readers.formats.numbers import is_digits, is_number
from wsbench.readers.formats.places.projection import off_the_globe, projected
from wsbench.readers.formats.tables.headings import METRES, Heading, Role
from wsbench.readers.formats.tables.reading import Dialect
from wsbench.readers.formats.tables.table import TextTable
from wsbench.readers.formats.wording import counted, listed

_X = Role("x", "x xpos posx xcoord coordx xloc locx easting east", "x easting")
_Y = Role("y", "y ypos posy ycoord coordy yloc locy northing north", "y northing")
_Z = Role("z", "z zpos posz zcoord coordz zloc locz", "z")
_LATITUDE = Role("lat", "lat latitude breitengrad latitud", "lat latitude")
_LONGITUDE = Role("lon", "lon long lng longitude längengrad longitud", "lon lng long longitude")
_USUAL_REACH = 1.0  # metres; without --range, only a tiny span is suspected of being degrees
_PAIRS = (_X, _Y), (_LONGITUDE, _LATITUDE)
_ID = Role("id", "id nodeid moteid siteid sensorid stationid node mote mac macaddress eui64")
_LESSER_ID = Role("id", "name label site sensor station", "id mac name")


@dataclass(frozen=True)
class PositionOptions:
    """The user's word on which column is which, and on the unit. None leaves it to detection."""

    id: str | None = None
    x: str | None = None
    y: str | None = None
    z: str | None = None
    lat: str | None = None
    lon: str | None = None
    unit: str | None = None  # "deg", or a key of METRES
    variable: str | None = None  # the array, or the JSON field, with the nodes
    reach: float | None = None  # the radio range in metres, which also tells degrees from metres
    dialect: Dialect = Dialect()


def is_header(headings: Sequence[Heading]) -> bool:
    found = [(first.candidates(headings), second.candidates(headings)) for first, second in _PAIRS]
    return any(first and second and first != second for first, second in found)


def table_points(
    table: TextTable, options: PositionOptions, may_lack_positions: bool, remarks: list[str]
) -> tuple[Floats, list[str] | None]:
    limits.require_at_most(len(table.rows), limits.ITEMS, "nodes")
    axes, geographic = _axes(table, options)
    identity = _id_column(table, options.id, axes)
    names = ("longitude", "latitude", "z") if geographic else "xyz"
    roles = [*zip(names, axes, strict=False), *([] if identity is None else [("id", identity)])]
    remarks.append(table.summary())
    remarks.append(f"Took {', '.join(f'{table.title(at)} as {role}' for role, at in roles)}.")
    remarks += table.unused([*axes, identity])
    if may_lack_positions:
        table, axes = _placed_nodes(table, axes, identity, remarks)
    values = table.numbers(axes)
    units = _units(table, axes, "deg" if geographic else options.unit)
    if not any(units[:2]):
        _vouch_for_metres(values[:, :2], options.reach or _USUAL_REACH, remarks)
    elif units[0] != "deg":
        remarks.append(f"Took lengths in {', '.join(dict.fromkeys(filter(None, units)))}.")
    points = values * [METRES.get(unit, 1.0) for unit in units]
    if units[0] == "deg":
        cause = "is not in range for degrees; are longitude (x) and latitude (y) swapped?"
        table.refuse(off_the_globe(values[:, :2]), axes[:2], cause)
        points[:, :2] = projected(values[:, :2], remarks)
    elif any(METRES.get(unit, 1.0) != 1.0 for unit in units):
        points = np.round(points, 9)  # so that 0.0215 km is 21.5 m to the last digit
    hint = "; name another column with --id-column, or give --id-column none"
    return points, None if identity is None else table.distinct_ids(identity, hint)


def _placed_nodes(
    table: TextTable, axes: list[int], identity: int | None, remarks: list[str]
) -> tuple[TextTable, list[int]]:
    """Without the nodes that have no position, and without heights unless all the rest have one."""
    placed = [any(row[axis] for axis in axes[:2]) for row in table.rows]
    names = table.lines if identity is None else table.texts(identity)
    if lacking := [name for name, is_placed in zip(names, placed, strict=True) if not is_placed]:
        if not any(placed):
            raise InputError("no node has a position")
        count = counted(len(lacking), "node")
        remarks.append(f"Warning: left out {count} with no position: {listed(lacking, 100)}.")
        table = table.with_rows(np.flatnonzero(placed).tolist())
    if len(axes) > 2 and not all(table.texts(axes[2])):
        remarks.append("Left out the heights, since some of the nodes have none.")
        return table, axes[:2]
    return table, axes


def _axes(table: TextTable, options: PositionOptions) -> tuple[list[int], bool]:
    """The columns of the two or three coordinates, and whether they are named as degrees."""
    planar = bool(options.x or options.y)
    if planar and (options.lat or options.lon):
        raise InputError("give --x-column and --y-column, or --lat-column and --lon-column")
    fits = [min(role.fit(table.headings) for role in pair) for pair in _PAIRS]
    named = fits[1] >= max(fits[0], 1)  # degrees leave no doubt about the unit, so they win a tie
    geographic = bool(options.lat or options.lon) or (named and not planar)
    if geographic:
        pair = [table.find(_LONGITUDE, options.lon), table.find(_LATITUDE, options.lat)]
    else:
        pair = [table.find(_X, options.x), table.find(_Y, options.y)]
    height = table.find(_Z, options.z)
    if options.z is None and height is not None and not any(table.texts(height)):
        height = None
    if table.header is None and pair == [None, None]:
        axes = _unnamed_axes(table, options.id)
        if options.z is None:
            return axes, False
        pair = [*axes[:2]]
    axes = [column for column in (*pair, height) if column is not None]
    if None in pair or len(set(axes)) < len(axes):
        raise InputError(
            f"found no pair of coordinates among the columns {table.names(range(table.width))}; "
            "give --x-column and --y-column, or --lat-column and --lon-column"
        )
    return axes, geographic


def _unnamed_axes(table: TextTable, chosen_id: str | None) -> list[int]:
    """Without a header the columns are x, y and perhaps z, after the id if there is one."""
    identity, first = table.find(_ID, chosen_id), table.texts(0)
    if chosen_id is None and table.width > 2:
        whole = [int(cell) for cell in first if is_digits(cell)]
        distinct = len(set(whole)) == len(first)
        counting = 2 * len(set(whole) & set(range(len(first) + 1))) > len(first)
        if table.width > 3 and _is_measured(table):
            raise InputError(
                f"has {table.width} columns and no header, and column 1 looks like no id. If the "
                "rows begin with x and y, give --x-column 1 --y-column 2, and perhaps "
                "--z-column 3; else give --id-column 1"
            )
        if table.width > 3 or not is_number(first[0]) or (distinct and counting):
            identity = 0
        elif distinct or counting:
            raise InputError(
                "has no header, and column 1 may be an id or x; "
                "give --id-column 1 or --id-column none"
            )
    axes = [column for column in range(table.width) if column != identity]
    if len(axes) not in (2, 3):
        raise InputError(
            f"has {counted(table.width, 'column')} and no header; expected id, x, y, "
            "or their numbers in --x-column and --y-column"
        )
    return axes


def _is_measured(table: TextTable) -> bool:
    """Whether the first column has fractions or negative numbers, as no column of ids does."""
    if not all(map(is_number, table.texts(0))):
        return False
    values = table.numbers([0])
    return not is_whole(values) or bool((values < 0).any())


def _id_column(table: TextTable, chosen: str | None, axes: list[int]) -> int | None:
    if chosen is not None:
        return table.find(_ID, chosen)
    for column in _ID.candidates(table.headings):
        return column
    if table.header is None and 0 not in axes:
        return 0
    for column in (*_LESSER_ID.candidates(table.headings), 0):
        texts = table.texts(column)
        measured = any(is_number(text) and not is_digits(text) for text in texts[:100])
        if column not in axes and not measured and all(texts) and len(set(texts)) == len(texts):
            return column
    return None


def _units(table: TextTable, axes: list[int], chosen: str | None) -> list[str]:
    """A unit for each axis; empty where nobody states one."""
    units = [table.unit(column) for column in axes]
    if chosen:
        units[:2] = chosen, chosen
        if "rad" in map(table.unit, axes[:2]) and chosen == "deg":
            raise InputError(f"{table.title(axes[0])}: is in radians; convert it to degrees")
    units[:2] = units[0] or units[1], units[1] or units[0]
    if len(units) > 2 and not units[2]:
        units[2] = "m" if units[0] == "deg" else units[0]
    for axis, (column, unit) in enumerate(zip(axes, units, strict=True)):
        angle = axis < 2 and units[:2] == ["deg", "deg"]
        if unit and unit not in METRES and not angle:
            raise InputError(f"{table.title(column)}: {quoted(unit)} is no length; give --unit")
    return units


def _vouch_for_metres(values: Floats, reach: float, remarks: list[str]) -> None:
    """Refuse unitless coordinates that make more sense as degrees."""
    on_globe = not off_the_globe(values).any() or not off_the_globe(values[:, ::-1]).any()
    if on_globe and not is_whole(values):
        span, offset = np.ptp(values, axis=0).max(), np.abs(values).max()
        precise = bool((np.round(values, 3) != values).any())
        clustered = span < min(2, offset / 10)
        dwarfed = span < (reach if precise else reach / 20)
        from_a_corner = np.abs(values.min(axis=0)).max() <= span / 4  # as a floor plan is measured
        if (clustered or dwarfed) and not from_a_corner:
            raise InputError(
                f"the coordinates span only {span:.4g} and look like degrees; give --unit deg "
                "(x is longitude, y latitude) or --unit m"
            )
    doubt = "; if they are degrees, give --unit deg" if on_globe else " (--unit)"
    remarks.append(f"Assumed that the coordinates are metres{doubt}.")
