#!/usr/bin/env bash
# Fills corpus/ with small inputs made from the fixtures. Usage: fuzz/seed.sh PATH/TO/lssgis
set -euo pipefail
program=$(realpath "$1")
cd "$(dirname "$0")"
lssgis() { "$program" -q "$@"; }
work=$(mktemp -d)
trap 'rm -r "$work"' EXIT
mkdir -p corpus/{shapefile,dbase,geojson,isif,wkb,sidecar,workload,tracks,wkt_csv,xml,columnar,crs,windows}

# The first features of each layer, in each format.
for part in houses.shp:1/100 roads.shp:1/12 lines.shp:1/1 parks.geojson:1/4 hydrants.geojson:1/10 sheet.isif:1/10; do
    name=${part%%.*}
    for out in "$work/$name.shp" corpus/geojson/"$name".geojson{,l} corpus/wkt_csv/"$name".{wkt,csv}; do
        lssgis convert "../fixtures/${part%:*}" "$out" --shard "${part#*:}"
    done
    cat "$work/$name".{shp,shx} >"corpus/shapefile/$name"
    cp "$work/$name.dbf" corpus/dbase/
done
lssgis convert ../fixtures/lines.shp corpus/isif/lines.isif
lssgis convert "$work/houses.shp" corpus/isif/houses.isif
head -n 20 ../fixtures/sheet.isif >corpus/isif/head
cp ../fixtures/schools.csv corpus/wkt_csv/

cp ../fixtures/walk.{kml,gpx} corpus/xml/
for out in corpus/columnar/lines.{parquet,arrow,arrows}; do lssgis convert ../fixtures/lines.shp "$out"; done
cp ../fixtures/houses.prj corpus/crs/
printf '+proj=lcc +lat_1=33 +lat_2=45 +ellps=bessel +towgs84=1,2,3 +units=ft' >corpus/crs/conic
printf '+proj=moll +lon_0=150 +R=6371000' >corpus/crs/world
printf 'minx;maxx;miny;maxy\n0;2,5;1.000;3.000,5\n' >corpus/windows/named
echo 'CURVEPOLYGON(COMPOUNDCURVE(CIRCULARSTRING(0 0,1 1,2 0),(2 0,0 0)))' >corpus/wkt_csv/curves
printf 'geom,n\n0101000020E6100000000000000000F03F0000000000000040,"1,340"\n' >corpus/wkt_csv/hex

# One shape of each type. GeoPackage holds it as WKB, after a header of its own.
n=0
for shape in 'POINT (1 2)' 'MULTIPOINT (1 2, 3 4)' 'MULTILINESTRING ((0 0, 1 1), (2 2, 3 4))' \
    'MULTIPOLYGON (((0 0, 9 0, 9 9, 0 0), (5 1, 8 1, 8 4, 5 1)), ((20 0, 29 0, 29 9, 20 0)))' \
    'GEOMETRYCOLLECTION (POINT (1 2), LINESTRING (0 0, 1 1), POLYGON ((0 0, 9 0, 9 9, 0 0)))'; do
    n=$((n + 1))
    echo "$shape" >"corpus/wkt_csv/$n"
    lssgis convert "$shape" "corpus/geojson/$n.geojson"
    lssgis convert "$shape" "$work/$n.gpkg"
    python3 - "$work/$n.gpkg" >"corpus/wkb/$n" <<'PYTHON'
import sqlite3, sys
database = sqlite3.connect(sys.argv[1])
table, column = database.execute("SELECT table_name, column_name FROM gpkg_geometry_columns").fetchone()
(blob,) = database.execute(f'SELECT "{column}" FROM "{table}"').fetchone()
sys.stdout.buffer.write(blob[8 + (32 if blob[3] & 14 else 0) :])
PYTHON
done

# Enough points for an R-tree with inner nodes, a grid that splits, and LSS's directory.
for count in 40 1100; do
    for n in $(seq $count); do echo "POINT ($((500000 + n * 37 % 1009)) $((5000000 + n * 91 % 997)))"; done >"$work/$count.wkt"
done
for layer in houses.shp roads.shp parks.shp 40.wkt 1100.wkt; do
    for kind in rtree lss grid; do
        lssgis index "$work/$layer" --kind $kind
        content=$(tail -c 8 "$work/$layer.lssidx" | od -An -tu8)
        head -c $((content)) "$work/$layer.lssidx" >"corpus/sidecar/$layer.$kind"
    done
done

for n in 2 3; do
    lssgis generate regions --objects 2 --snapshots 2 --dimensions $n -o corpus/workload/regions$n
    lssgis generate workload --objects 3 --loads 1 --mix 1,1,1,1,1 --dimensions $n -o corpus/workload/workload$n
    lssgis generate tracks --objects 3 --until 100 --dimensions $n -o corpus/tracks/generated$n
done
head -n 12 ../fixtures/ais.csv >corpus/tracks/ais
cp ../fixtures/harbour.csv corpus/tracks/velocities
cut -d, -f1-5 ../fixtures/harbour.csv >corpus/tracks/samples
sed -E 's/^([0-9])[0-9]*,/2024-05-06T07:0\1:00.5+02:00,/' ../fixtures/harbour.csv >corpus/tracks/dates
