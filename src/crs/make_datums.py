"""Writes datums.tsv from the EPSG dataset: `python make_datums.py proj.db > datums.tsv`.

It needs pyproj, against which it measures how far off each shift is.
"""

import math
import re
import sqlite3
import sys
from collections import defaultdict
from itertools import groupby
from typing import Any, NamedTuple

import numpy
import pyproj

WGS84 = 6326
WGS84_RADIUS = 6378137
# The methods that turn the frame and not the position. The second is Molodensky-Badekas.
COORDINATE_FRAME = 9607, 9636
# What is taken for a datum on the modern ellipsoid that EPSG does not tie to WGS 84, in metres.
MODERN_ACCURACY = 2
# Where area misleads: NAD27 for the USA, ED50 for western Europe, S-JTSK for Czechia, the latest for Amersfoort.
CHOSEN = {1173, 1133, 1623, 4833}


class Shift(NamedTuple):
    code: int
    area: float
    accuracy: float
    values: list[float]
    centre: tuple[float, float] = (0, 0)

    def gap(self, other: "Shift") -> float:
        """The metres along the ground between two shifts, in the middle of this one's area."""
        lon, lat = map(math.radians, self.centre)
        up = math.cos(lat) * math.cos(lon), math.cos(lat) * math.sin(lon), math.sin(lat)
        change = [mine - theirs for mine, theirs in zip(self.values, other.values, strict=True)]
        turn = [math.radians(seconds / 3600) * 6.371e6 for seconds in change[3:6]]
        move = [change[i] + turn[i - 2] * up[i - 1] - turn[i - 1] * up[i - 2] for i in range(3)]
        rise = sum(move[i] * up[i] for i in range(3))
        return math.hypot(*(move[i] - rise * up[i] for i in range(3)))


def shifted(positions: Any, values: list[float]) -> Any:
    """Geocentric positions after a Helmert shift."""
    turn = numpy.radians(numpy.array(values[3:6]) / 3600)
    return values[:3] + (1 + values[6] * 1e-6) * (positions + numpy.cross(turn, positions))


def distance_from_proj(values: list[float], base_code: int, areas: set[tuple[float, float, float, float]]) -> float:
    """The most metres between this shift and the one that PROJ picks, over areas of use on one geographic system."""
    try:
        base = pyproj.CRS(base_code)
        transformer = pyproj.Transformer.from_crs(4326, base, always_xy=True, allow_ballpark=False)
    except pyproj.exceptions.ProjError:
        return 0
    east, north = (grid.ravel() for grid in numpy.meshgrid(*[numpy.linspace(0.02, 0.98, 25)] * 2))
    lon = numpy.concatenate([(w + east * ((e - w) % 360 or 360) + 180) % 360 - 180 for w, _, e, _ in areas])
    lat = numpy.concatenate([s + north * (n - s) for _, s, _, n in areas])
    own = numpy.array(transformer.transform(lon, lat)) * base.axis_info[0].unit_conversion_factor
    own[0] += base.prime_meridian.longitude * base.prime_meridian.unit_conversion_factor
    is_known = numpy.isfinite(own).all(axis=0)
    shape = f"+a={base.ellipsoid.semi_major_metre} +b={base.ellipsoid.semi_minor_metre}"
    own = numpy.degrees(own[:, is_known])
    positions = pyproj.Transformer.from_pipeline(f"+proj=cart {shape}").transform(*own, 0 * own[0])
    to_degrees = pyproj.Transformer.from_pipeline("+inv +proj=cart +ellps=WGS84")
    back = to_degrees.transform(*shifted(numpy.transpose(positions), values).T)
    return float(numpy.max(pyproj.Geod(ellps="WGS84").inv(*back[:2], lon[is_known], lat[is_known])[2], initial=0))


def areas_of_use(db: sqlite3.Connection) -> dict[int, set[tuple[float, float, float, float]]]:
    """For each geographic system, its own area and those of the grids on it."""
    areas = defaultdict(set)
    for base, *area in db.execute(
        """select coalesce(p.geodetic_crs_code, object_code), west_lon, south_lat, east_lon, north_lat from usage
        join extent e on e.auth_name = extent_auth_name and e.code = extent_code
        left join projected_crs p on p.auth_name = 'EPSG' and p.code = object_code
        where object_auth_name = 'EPSG' and object_table_name in ('geodetic_crs', 'projected_crs')
            and west_lon is not null and not coalesce(p.deprecated, 0)"""
    ):
        areas[base].add(tuple(area))
    return areas


def best(shifts: list[Shift]) -> Shift:
    """Of the shifts that cover most of the datum's area: a good null one, else the most accurate."""
    widest = max(shift.area for shift in shifts)
    wide = [shift for shift in shifts if shift.area >= widest / 2 or shift.code in CHOSEN]
    chosen = min(wide, key=lambda s: (s.code not in CHOSEN, any(s.values) or s.accuracy > 4, s.accuracy, -s.area))
    # It is used everywhere, so it is no better than its agreement with the regional shifts.
    regional = [shift for shift in shifts if shift.centre != chosen.centre and any(chosen.values)]
    gaps = [round(shift.gap(chosen)) for shift in regional if shift.gap(chosen) > 2 * shift.accuracy]
    return chosen._replace(accuracy=max([chosen.accuracy, *gaps]))


def shifts_to_wgs84(db: sqlite3.Connection, datum_of: dict[int, int]) -> dict[int, Shift]:
    factor = dict(db.execute("select code, conv_factor from unit_of_measure where auth_name = 'EPSG'"))
    between: dict[tuple[int, int], list[Shift]] = defaultdict(list)
    for row in db.execute(
        """select h.*, south_lat, north_lat, west_lon, east_lon from helmert_transformation h
        join usage u on object_table_name = 'helmert_transformation' and object_auth_name = 'EPSG'
            and object_code = h.code
        join extent e on e.auth_name = extent_auth_name and e.code = extent_code
        where h.auth_name = 'EPSG' and not h.deprecated and method_code in (1063, 9603, 9606, 9607, 9636)"""
    ):
        sign = -1 if row["method_code"] in COORDINATE_FRAME else 1
        seconds = sign * math.degrees(factor.get(row["rotation_uom_code"], 0)) * 3600
        values = [row[f"t{axis}"] * factor[row["translation_uom_code"]] for axis in "xyz"]
        values += [(row[f"r{axis}"] or 0) * seconds for axis in "xyz"]
        values.append((row["scale_difference"] or 0) * factor.get(row["scale_difference_uom_code"], 0) * 1e6)
        if row["px"] is not None:
            # The same shift about the Earth's centre, in place of its pivot.
            pivot = numpy.array([row[f"p{axis}"] * factor[row["pivot_uom_code"]] for axis in "xyz"])
            values[:3] = (values[:3] + pivot - shifted(pivot, [0, 0, 0, *values[3:]])).tolist()
        width, height = (row["east_lon"] - row["west_lon"]) % 360 or 360, row["north_lat"] - row["south_lat"]
        centre = row["west_lon"] + width / 2, row["south_lat"] + height / 2
        shift = Shift(row["code"], width * height, 999 if row["accuracy"] is None else row["accuracy"], values, centre)
        source, target = datum_of[row["source_crs_code"]], datum_of[row["target_crs_code"]]
        between[source, target].append(shift)
        between[target, source].append(shift._replace(values=[-value for value in values]))
    found = {source: best(shifts) for (source, target), shifts in between.items() if target == WGS84}
    found[WGS84] = Shift(0, 0, 0, [0] * 7)
    # Some datums are tied only to a modern frame, which in turn stands for WGS 84.
    indirect: dict[int, list[Shift]] = defaultdict(list)
    for (source, target), shifts in between.items():
        if target in found and not any(found[target].values):
            indirect[source] += [s._replace(accuracy=s.accuracy + found[target].accuracy) for s in shifts]
    return {source: best(shifts) for source, shifts in indirect.items()} | found


def ranges(codes: list[int]) -> str:
    runs = ([code for _, code in run] for _, run in groupby(enumerate(sorted(codes)), lambda at: at[1] - at[0]))
    return " ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)


def main() -> None:
    db = sqlite3.connect(sys.argv[1])
    db.row_factory = sqlite3.Row
    datums = db.execute(
        """select d.code, d.name, prime_meridian_code, semi_major_axis * conv_factor from geodetic_datum d
        join ellipsoid e on e.auth_name = 'EPSG' and e.code = ellipsoid_code
        join unit_of_measure u on u.auth_name = 'EPSG' and u.code = uom_code
        where d.auth_name = 'EPSG' order by d.deprecated, d.code"""
    ).fetchall()
    # "Monte Mario (Rome)" is Monte Mario with another meridian, which is kept apart from the datum.
    named = {name: code for code, name, _, _ in reversed(datums)}
    parent = {
        code: code if meridian == 8901 else named.get(name.rsplit(" (", 1)[0], code)
        for code, name, meridian, _ in datums
    }
    systems = db.execute("select * from geodetic_crs where auth_name = 'EPSG'").fetchall()
    datum_of = {crs["code"]: parent[crs["datum_code"]] for crs in systems if crs["datum_code"] in parent}
    lonlat = [crs for crs in systems if crs["type"] == "geographic 2D" and not crs["deprecated"]]
    members = defaultdict(list)
    for code, base in [(crs["code"], crs["code"]) for crs in lonlat] + db.execute(
        "select code, geodetic_crs_code from projected_crs where auth_name = 'EPSG' and not deprecated"
    ).fetchall():
        members[datum_of.get(base)].append(code)

    names = [(code, name) for code, name, _, _ in datums]
    names += [(code, name.removesuffix(" ensemble")) for code, name in names]
    names += db.execute(
        """select code, alt_name from alias_name where table_name = 'geodetic_datum' and auth_name = 'EPSG'
        order by source != 'ESRI'"""
    ).fetchall()
    names += [(crs["datum_code"], crs["name"]) for crs in lonlat]
    owner = {str(code): parent[code] for code in parent}
    retired = {code for [code] in db.execute("select code from geodetic_datum where deprecated")}
    for code, name in sorted(names, key=lambda entry: entry[0] in retired):
        owner.setdefault(re.sub("[^a-z0-9+]", "", name.removeprefix("D_").lower()), parent[code])

    shifts = shifts_to_wgs84(db, datum_of)
    for code, _, _, radius in datums:
        if round(radius) == WGS84_RADIUS:
            shifts.setdefault(code, Shift(0, 0, MODERN_ACCURACY, [0] * 7))
    areas = areas_of_use(db)
    for crs in lonlat:
        if shift := shifts.get(datum := datum_of[crs["code"]]):
            measured = math.ceil(distance_from_proj(shift.values, crs["code"], areas[crs["code"]]))
            shifts[datum] = shift._replace(accuracy=max(shift.accuracy, measured))
    [[version]] = db.execute("select value from metadata where key = 'EPSG.VERSION'")
    print(f"# Derived by make_datums.py from the EPSG Geodetic Parameter Dataset {version}, owned by IOGP.")
    print("# code, name, codes and names it goes by, semi-major axis, TOWGS84, its accuracy in metres, CRS codes")
    for code, name, _, radius in datums:
        if parent[code] == code:
            keys = "|".join(key for key, datum in owner.items() if datum == code)
            shift = shifts.get(code)
            values = " ".join(f"{value + 0.0:.9g}" for value in shift.values) if shift else ""
            accuracy = f"{shift.accuracy:g}" if shift else ""
            title = name.removesuffix(" ensemble")
            print(code, title, f"|{keys}|", f"{radius:.0f}", values, accuracy, ranges(members[code]), sep="\t")


if __name__ == "__main__":
    main()
