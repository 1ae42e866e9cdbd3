"""Writes the table of ESRI's codes from the database in pyproj: `python make_esri.py > esri.tsv.gz`."""

import gzip
import sys

import pyproj


def main() -> None:
    version = pyproj.database.get_database_metadata("ESRI.VERSION")
    rows = [f"# Derived by make_esri.py from Esri's Projection Engine database ({version}), Apache License 2.0."]
    kinds = "GEOGRAPHIC_2D_CRS", "PROJECTED_CRS"
    codes = {int(code) for kind in kinds for code in pyproj.get_codes("ESRI", kind, allow_deprecated=True)}
    rows += [f"{code}\t{pyproj.CRS(f'ESRI:{code}').to_wkt('WKT1_ESRI')}" for code in sorted(codes)]
    sys.stdout.buffer.write(gzip.compress("\n".join([*rows, ""]).encode(), mtime=0))


if __name__ == "__main__":
    main()
