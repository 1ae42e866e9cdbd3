# Print an optspec for argparse to handle cmd's options that are independent of any subcommand.
function __fish_lssgis_global_optspecs
    string join \n q/quiet threads= h/help V/version
end

function __fish_lssgis_needs_command
    # Figure out if the current invocation already has a command.
    set -l cmd (commandline -opc)
    set -e cmd[1]
    argparse -s (__fish_lssgis_global_optspecs) -- $cmd 2>/dev/null
    or return
    if set -q argv[1]
        # Also print the command, so this can be used to figure out what it is.
        echo $argv[1]
        return 1
    end
    return 0
end

function __fish_lssgis_using_subcommand
    set -l cmd (__fish_lssgis_needs_command)
    test -z "$cmd"
    and return 1
    contains -- $cmd[1] $argv
end

complete -c lssgis -n "__fish_lssgis_needs_command" -l threads -d 'Threads to use [default: all cores]' -r
complete -c lssgis -n "__fish_lssgis_needs_command" -s q -l quiet -d 'Print nothing but results and errors'
complete -c lssgis -n "__fish_lssgis_needs_command" -s h -l help -d 'Print help'
complete -c lssgis -n "__fish_lssgis_needs_command" -s V -l version -d 'Print version'
complete -c lssgis -n "__fish_lssgis_needs_command" -f -a "join" -d 'Write the left layer with fields or totals from the right features that it meets'
complete -c lssgis -n "__fish_lssgis_needs_command" -f -a "buffer" -d 'Find the pairs of features within a distance of each other'
complete -c lssgis -n "__fish_lssgis_needs_command" -f -a "nearest" -d 'Find, for each left feature, the nearest features on the right'
complete -c lssgis -n "__fish_lssgis_needs_command" -f -a "range" -d 'Find the features that meet a window'
complete -c lssgis -n "__fish_lssgis_needs_command" -f -a "index" -d 'Write FILE.lssidx beside each file, so that later commands parse nothing'
complete -c lssgis -n "__fish_lssgis_needs_command" -f -a "info" -d 'Show what a layer and its sidecar hold'
complete -c lssgis -n "__fish_lssgis_needs_command" -f -a "convert" -d 'Write a layer in another format'
complete -c lssgis -n "__fish_lssgis_needs_command" -f -a "store" -d 'Keep the latest positions of moving objects in a database, and search them'
complete -c lssgis -n "__fish_lssgis_needs_command" -f -a "watch" -d 'Follow moving points, and print when they meet, pass a geofence or become nearest, at the exact time'
complete -c lssgis -n "__fish_lssgis_needs_command" -f -a "generate" -d 'Make repeatable moving data'
complete -c lssgis -n "__fish_lssgis_needs_command" -f -a "plot" -d 'Draw layers, join results or moving objects'
complete -c lssgis -n "__fish_lssgis_needs_command" -f -a "completions" -d 'Print a shell\'s completion script'
complete -c lssgis -n "__fish_lssgis_needs_command" -f -a "help" -d 'Print this message or the help of the given subcommand(s)'
complete -c lssgis -n "__fish_lssgis_using_subcommand join" -l predicate -d 'A pair matches when "left P right" holds [default: intersects]' -r -f -a "intersects\t'They share a point'
within\t'The left lies in the right, and not only on its outline'
contains\t'The right lies in the left, and not only on its outline'
contains-properly\t'The right lies in the left, and nowhere on its outline'
covers\t'No point of the right is outside the left'
covered-by\t'No point of the left is outside the right'
touches\t'They share a point, but their insides do not'
crosses\t'Their insides meet, as when a line passes through the other'
overlaps\t'They have one dimension, and each is partly in the other'
equals\t'They are the same set of points'"
complete -c lssgis -n "__fish_lssgis_using_subcommand join" -s d -l d -l distance -d 'A pair matches when it is within this distance: metres, or a number with a unit such as km' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand join" -l left-d -d 'A left field with a distance for each feature, which is added to --d' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand join" -l right-d -d 'A right field with a distance for each feature, which is added to --d' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand join" -s k -l k -d 'With --nearest: how many neighbours [default: 1]' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand join" -l max-d -d 'With --nearest: look no farther than this' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand join" -l left-where -d 'Only the left features for which this SQL condition is true, such as "floors > 2"' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand join" -l right-where -d 'The same for the right features, also in a self-join' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand join" -l on -d 'Only pairs whose field is equal, or with \'F!=G\' different; if repeated, all must hold' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand join" -l metric -d 'How distances are measured' -r -f -a "auto\t'Geodesic on lon/lat, on Mercator and between different CRS; otherwise planar'
planar\t'Straight lines in the left layer\'s coordinates; on lon/lat, in degrees'
geodesic\t'Metres on the WGS 84 ellipsoid'"
complete -c lssgis -n "__fish_lssgis_using_subcommand join" -l with -d 'Columns to add to each pair' -r -f -a "distance\t'The distance'
points\t'The closest points, in the left CRS'
bearing\t'Degrees clockwise from north, from the left point to the right one'
overlap\t'The area or length that the two share, and its share of each'
along\t'The distance along the right line to the closest point'
ids\t'For join: the two features\' positions'"
complete -c lssgis -n "__fish_lssgis_using_subcommand join" -l left-id -d 'Print this field as the left id, in place of the position' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand join" -l right-id -d 'Print this field as the right id, in place of the position' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand join" -l format -d 'The format to write [default: by the file\'s extension]' -r -f -a "csv\t''
tsv\t''
shapefile\t''
geojson\t''
geojsonl\t''
isif\t''
wkt\t''
geopackage\t''
flatgeobuf\t''
geoparquet\t''
arrow\t''"
complete -c lssgis -n "__fish_lssgis_using_subcommand join" -l out-crs -d 'Reproject the geometry: EPSG:n, WKT, or a .prj\'s path' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand join" -l shard -d 'Do only part I of N; the parts\' rows, in order, are the whole result' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand join" -s o -l output -d 'Write to this file, which is replaced only on success' -r -F
complete -c lssgis -n "__fish_lssgis_using_subcommand join" -l crs -d 'The layers\' CRS, whatever their files say: EPSG:n, ESRI:n, WKT, a PROJ string, a .prj\'s path, or none' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand join" -l layer -d 'The layer to read from a GeoPackage, zip, workbook or GPX file that has several' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand join" -l encoding -d 'The encoding of a .dbf or CSV file, such as utf-8, windows-1251 or cp932' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand join" -l geometry-column -d 'The column that holds the geometry, in a table that has several or gives it an unusual name' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand join" -l x-column -d 'The column that holds x or longitude' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand join" -l y-column -d 'The column that holds y or latitude' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand join" -l wkt-column -d 'The column that holds WKT' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand join" -l decimal -d 'The decimal mark, for numbers such as 1,340 that could have either [default: by the other values]' -r -f -a "point\t'1,340 is a thousand and more, and 1.340 is not'
comma\t'1.340 is a thousand and more, and 1,340 is not'"
complete -c lssgis -n "__fish_lssgis_using_subcommand join" -l text-fields -d 'Columns of a CSV file or sheet to keep as they were typed, such as codes that look like numbers' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand join" -l isif-closed -d 'What a closed ring in an ISIF sheet is' -r -f -a "polygon\t'An area'
line\t'A line that ends where it began, such as a contour'"
complete -c lssgis -n "__fish_lssgis_using_subcommand join" -l memory -d 'A budget for the heap, such as 200M; past it, work spills to temporary files [default: half the machine\'s or container\'s]' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand join" -l left-crs -d 'As --crs, for the left layer' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand join" -l right-crs -d 'As --crs, for the right layer' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand join" -l left-layer -d 'As --layer, for the left file' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand join" -l right-layer -d 'As --layer, for the right file' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand join" -l left-geometry-column -d 'As --geometry-column, for the left file' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand join" -l right-geometry-column -d 'As --geometry-column, for the right file' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand join" -l how -d 'Which left features are kept' -r -f -a "left\t'All, with null right fields for one that has no match'
inner\t'Those with a match'
semi\t'Those with a match, once each and with no right fields'
anti\t'Those with no match'"
complete -c lssgis -n "__fish_lssgis_using_subcommand join" -l pick -d 'Which of a feature\'s matches are used' -r -f -a "all\t'Every one'
first\t'The earliest in the right layer'
largest\t'The one with the greatest overlap'"
complete -c lssgis -n "__fish_lssgis_using_subcommand join" -l summary -d 'One row for each left feature, with any of: count, and count, sum, mean, min, max, median, distinct, list or share of a right field, as in \'count,sum(sales)\'' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand join" -l emit -d 'What to print' -r -f -a "pairs\t'One row for each pair'
matched\t'One row for each left feature that has a match'
unmatched\t'One row for each left feature that has none'
counts\t'Every left feature, with its number of matches'
total\t'The number of pairs'
zones\t'For buffer with one layer: the polygon of all within the distance of each feature'"
complete -c lssgis -n "__fish_lssgis_using_subcommand join" -l left-fields -d 'The left fields to write; \'\' is none [default: all]' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand join" -l right-fields -d 'The right fields to write; \'\' is none [default: all]' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand join" -l geometry -d 'Each row\'s geometry [default: none in CSV, and otherwise left]' -r -f -a "link\t'The shortest line between the two features'
left\t'The left feature'
right\t'The right feature'
none\t'No geometry'"
complete -c lssgis -n "__fish_lssgis_using_subcommand join" -l threads -d 'Threads to use [default: all cores]' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand join" -l nearest -d 'Each left feature matches its nearest, and the column `distance` is added'
complete -c lssgis -n "__fish_lssgis_using_subcommand join" -l ties -d 'With --nearest: also match all that are as far as the K-th'
complete -c lssgis -n "__fish_lssgis_using_subcommand join" -l boundary -d 'Measure to polygons\' outlines, also from inside'
complete -c lssgis -n "__fish_lssgis_using_subcommand join" -l stats -d 'Print counters and timings as JSON, on stderr\'s last line'
complete -c lssgis -n "__fish_lssgis_using_subcommand join" -l no-header -d 'Leave out the header of CSV and TSV'
complete -c lssgis -n "__fish_lssgis_using_subcommand join" -l short-edges -d 'In lon/lat, take each edge the short way round, which may be across the antimeridian'
complete -c lssgis -n "__fish_lssgis_using_subcommand join" -l raw-text -d 'In CSV, neither add nor remove the \' that keeps a spreadsheet from running text as a formula'
complete -c lssgis -n "__fish_lssgis_using_subcommand join" -l no-index -d 'Ignore sidecars'
complete -c lssgis -n "__fish_lssgis_using_subcommand join" -s q -l quiet -d 'Print nothing but results and errors'
complete -c lssgis -n "__fish_lssgis_using_subcommand join" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c lssgis -n "__fish_lssgis_using_subcommand buffer" -s d -l d -l distance -d 'The greatest distance that matches: metres, or a number with m, km, ft, ftUS, yd, mi or nmi' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand buffer" -l left-d -d 'A left field with a distance for each feature, which is added to --d' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand buffer" -l right-d -d 'A right field with a distance for each feature, which is added to --d' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand buffer" -l left-where -d 'Only the left features for which this SQL condition is true, such as "floors > 2"' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand buffer" -l right-where -d 'The same for the right features, also in a self-join' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand buffer" -l on -d 'Only pairs whose field is equal, or with \'F!=G\' different; if repeated, all must hold' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand buffer" -l metric -d 'How distances are measured' -r -f -a "auto\t'Geodesic on lon/lat, on Mercator and between different CRS; otherwise planar'
planar\t'Straight lines in the left layer\'s coordinates; on lon/lat, in degrees'
geodesic\t'Metres on the WGS 84 ellipsoid'"
complete -c lssgis -n "__fish_lssgis_using_subcommand buffer" -l emit -d 'What to print' -r -f -a "pairs\t'One row for each pair'
matched\t'One row for each left feature that has a match'
unmatched\t'One row for each left feature that has none'
counts\t'Every left feature, with its number of matches'
total\t'The number of pairs'
zones\t'For buffer with one layer: the polygon of all within the distance of each feature'"
complete -c lssgis -n "__fish_lssgis_using_subcommand buffer" -l with -d 'Columns to add to each pair' -r -f -a "distance\t'The distance'
points\t'The closest points, in the left CRS'
bearing\t'Degrees clockwise from north, from the left point to the right one'
overlap\t'The area or length that the two share, and its share of each'
along\t'The distance along the right line to the closest point'
ids\t'For join: the two features\' positions'"
complete -c lssgis -n "__fish_lssgis_using_subcommand buffer" -l left-id -d 'Print this field as the left id, in place of the position' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand buffer" -l right-id -d 'Print this field as the right id, in place of the position' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand buffer" -l left-fields -d 'Left fields to add; \'*\' is all' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand buffer" -l right-fields -d 'Right fields to add; \'*\' is all' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand buffer" -l geometry -d 'Each row\'s geometry [default: none in CSV; else link for pairs, and left otherwise]' -r -f -a "link\t'The shortest line between the two features'
left\t'The left feature'
right\t'The right feature'
none\t'No geometry'"
complete -c lssgis -n "__fish_lssgis_using_subcommand buffer" -l format -d 'The format to write [default: by the file\'s extension]' -r -f -a "csv\t''
tsv\t''
shapefile\t''
geojson\t''
geojsonl\t''
isif\t''
wkt\t''
geopackage\t''
flatgeobuf\t''
geoparquet\t''
arrow\t''"
complete -c lssgis -n "__fish_lssgis_using_subcommand buffer" -l out-crs -d 'Reproject the geometry: EPSG:n, WKT, or a .prj\'s path' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand buffer" -l shard -d 'Do only part I of N; the parts\' rows, in order, are the whole result' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand buffer" -s o -l output -d 'Write to this file, which is replaced only on success' -r -F
complete -c lssgis -n "__fish_lssgis_using_subcommand buffer" -l crs -d 'The layers\' CRS, whatever their files say: EPSG:n, ESRI:n, WKT, a PROJ string, a .prj\'s path, or none' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand buffer" -l layer -d 'The layer to read from a GeoPackage, zip, workbook or GPX file that has several' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand buffer" -l encoding -d 'The encoding of a .dbf or CSV file, such as utf-8, windows-1251 or cp932' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand buffer" -l geometry-column -d 'The column that holds the geometry, in a table that has several or gives it an unusual name' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand buffer" -l x-column -d 'The column that holds x or longitude' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand buffer" -l y-column -d 'The column that holds y or latitude' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand buffer" -l wkt-column -d 'The column that holds WKT' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand buffer" -l decimal -d 'The decimal mark, for numbers such as 1,340 that could have either [default: by the other values]' -r -f -a "point\t'1,340 is a thousand and more, and 1.340 is not'
comma\t'1.340 is a thousand and more, and 1,340 is not'"
complete -c lssgis -n "__fish_lssgis_using_subcommand buffer" -l text-fields -d 'Columns of a CSV file or sheet to keep as they were typed, such as codes that look like numbers' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand buffer" -l isif-closed -d 'What a closed ring in an ISIF sheet is' -r -f -a "polygon\t'An area'
line\t'A line that ends where it began, such as a contour'"
complete -c lssgis -n "__fish_lssgis_using_subcommand buffer" -l memory -d 'A budget for the heap, such as 200M; past it, work spills to temporary files [default: half the machine\'s or container\'s]' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand buffer" -l left-crs -d 'As --crs, for the left layer' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand buffer" -l right-crs -d 'As --crs, for the right layer' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand buffer" -l left-layer -d 'As --layer, for the left file' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand buffer" -l right-layer -d 'As --layer, for the right file' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand buffer" -l left-geometry-column -d 'As --geometry-column, for the left file' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand buffer" -l right-geometry-column -d 'As --geometry-column, for the right file' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand buffer" -l filters -d 'Which filters may settle a candidate before the exact step' -r -f -a "all\t'The 0-object filter (two boxes), then the 1-object filter (one feature and a box)'
box\t'The 0-object filter only'
none\t'Refine every candidate'"
complete -c lssgis -n "__fish_lssgis_using_subcommand buffer" -l refine -d 'How the exact step searches two features\' segments' -r -f -a "auto\t'Frontiers for the kinds of pair on which they are faster, else a scan pruned by boxes'
frontier\t'The frontier algorithm for every pair'
brute\t'All pairs of segments'"
complete -c lssgis -n "__fish_lssgis_using_subcommand buffer" -l threads -d 'Threads to use [default: all cores]' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand buffer" -l boundary -d 'Measure to polygons\' outlines, also from inside'
complete -c lssgis -n "__fish_lssgis_using_subcommand buffer" -l stats -d 'Print counters and timings as JSON, on stderr\'s last line'
complete -c lssgis -n "__fish_lssgis_using_subcommand buffer" -l no-header -d 'Leave out the header of CSV and TSV'
complete -c lssgis -n "__fish_lssgis_using_subcommand buffer" -l short-edges -d 'In lon/lat, take each edge the short way round, which may be across the antimeridian'
complete -c lssgis -n "__fish_lssgis_using_subcommand buffer" -l raw-text -d 'In CSV, neither add nor remove the \' that keeps a spreadsheet from running text as a formula'
complete -c lssgis -n "__fish_lssgis_using_subcommand buffer" -l no-index -d 'Ignore sidecars'
complete -c lssgis -n "__fish_lssgis_using_subcommand buffer" -s q -l quiet -d 'Print nothing but results and errors'
complete -c lssgis -n "__fish_lssgis_using_subcommand buffer" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c lssgis -n "__fish_lssgis_using_subcommand nearest" -s k -l k -d 'How many neighbours each left feature gets' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand nearest" -l max-d -d 'Look no farther than this: metres, or a number with m, km, ft, ftUS, yd, mi or nmi' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand nearest" -l left-where -d 'Only the left features for which this SQL condition is true, such as "floors > 2"' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand nearest" -l right-where -d 'The same for the right features, also in a self-join' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand nearest" -l on -d 'Only pairs whose field is equal, or with \'F!=G\' different; if repeated, all must hold' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand nearest" -l metric -d 'How distances are measured' -r -f -a "auto\t'Geodesic on lon/lat, on Mercator and between different CRS; otherwise planar'
planar\t'Straight lines in the left layer\'s coordinates; on lon/lat, in degrees'
geodesic\t'Metres on the WGS 84 ellipsoid'"
complete -c lssgis -n "__fish_lssgis_using_subcommand nearest" -l emit -d 'What to print' -r -f -a "pairs\t'One row for each pair'
matched\t'One row for each left feature that has a match'
unmatched\t'One row for each left feature that has none'
counts\t'Every left feature, with its number of matches'
total\t'The number of pairs'
zones\t'For buffer with one layer: the polygon of all within the distance of each feature'"
complete -c lssgis -n "__fish_lssgis_using_subcommand nearest" -l with -d 'Columns to add to each pair' -r -f -a "distance\t'The distance'
points\t'The closest points, in the left CRS'
bearing\t'Degrees clockwise from north, from the left point to the right one'
overlap\t'The area or length that the two share, and its share of each'
along\t'The distance along the right line to the closest point'
ids\t'For join: the two features\' positions'"
complete -c lssgis -n "__fish_lssgis_using_subcommand nearest" -l left-id -d 'Print this field as the left id, in place of the position' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand nearest" -l right-id -d 'Print this field as the right id, in place of the position' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand nearest" -l left-fields -d 'Left fields to add; \'*\' is all' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand nearest" -l right-fields -d 'Right fields to add; \'*\' is all' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand nearest" -l geometry -d 'Each row\'s geometry [default: none in CSV; else link for pairs, and left otherwise]' -r -f -a "link\t'The shortest line between the two features'
left\t'The left feature'
right\t'The right feature'
none\t'No geometry'"
complete -c lssgis -n "__fish_lssgis_using_subcommand nearest" -l format -d 'The format to write [default: by the file\'s extension]' -r -f -a "csv\t''
tsv\t''
shapefile\t''
geojson\t''
geojsonl\t''
isif\t''
wkt\t''
geopackage\t''
flatgeobuf\t''
geoparquet\t''
arrow\t''"
complete -c lssgis -n "__fish_lssgis_using_subcommand nearest" -l out-crs -d 'Reproject the geometry: EPSG:n, WKT, or a .prj\'s path' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand nearest" -l shard -d 'Do only part I of N; the parts\' rows, in order, are the whole result' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand nearest" -s o -l output -d 'Write to this file, which is replaced only on success' -r -F
complete -c lssgis -n "__fish_lssgis_using_subcommand nearest" -l crs -d 'The layers\' CRS, whatever their files say: EPSG:n, ESRI:n, WKT, a PROJ string, a .prj\'s path, or none' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand nearest" -l layer -d 'The layer to read from a GeoPackage, zip, workbook or GPX file that has several' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand nearest" -l encoding -d 'The encoding of a .dbf or CSV file, such as utf-8, windows-1251 or cp932' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand nearest" -l geometry-column -d 'The column that holds the geometry, in a table that has several or gives it an unusual name' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand nearest" -l x-column -d 'The column that holds x or longitude' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand nearest" -l y-column -d 'The column that holds y or latitude' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand nearest" -l wkt-column -d 'The column that holds WKT' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand nearest" -l decimal -d 'The decimal mark, for numbers such as 1,340 that could have either [default: by the other values]' -r -f -a "point\t'1,340 is a thousand and more, and 1.340 is not'
comma\t'1.340 is a thousand and more, and 1,340 is not'"
complete -c lssgis -n "__fish_lssgis_using_subcommand nearest" -l text-fields -d 'Columns of a CSV file or sheet to keep as they were typed, such as codes that look like numbers' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand nearest" -l isif-closed -d 'What a closed ring in an ISIF sheet is' -r -f -a "polygon\t'An area'
line\t'A line that ends where it began, such as a contour'"
complete -c lssgis -n "__fish_lssgis_using_subcommand nearest" -l memory -d 'A budget for the heap, such as 200M; past it, work spills to temporary files [default: half the machine\'s or container\'s]' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand nearest" -l left-crs -d 'As --crs, for the left layer' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand nearest" -l right-crs -d 'As --crs, for the right layer' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand nearest" -l left-layer -d 'As --layer, for the left file' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand nearest" -l right-layer -d 'As --layer, for the right file' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand nearest" -l left-geometry-column -d 'As --geometry-column, for the left file' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand nearest" -l right-geometry-column -d 'As --geometry-column, for the right file' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand nearest" -l threads -d 'Threads to use [default: all cores]' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand nearest" -l ties -d 'Also print all that are as far as the K-th'
complete -c lssgis -n "__fish_lssgis_using_subcommand nearest" -l boundary -d 'Measure to polygons\' outlines, also from inside'
complete -c lssgis -n "__fish_lssgis_using_subcommand nearest" -l stats -d 'Print counters and timings as JSON, on stderr\'s last line'
complete -c lssgis -n "__fish_lssgis_using_subcommand nearest" -l no-header -d 'Leave out the header of CSV and TSV'
complete -c lssgis -n "__fish_lssgis_using_subcommand nearest" -l short-edges -d 'In lon/lat, take each edge the short way round, which may be across the antimeridian'
complete -c lssgis -n "__fish_lssgis_using_subcommand nearest" -l raw-text -d 'In CSV, neither add nor remove the \' that keeps a spreadsheet from running text as a formula'
complete -c lssgis -n "__fish_lssgis_using_subcommand nearest" -l no-index -d 'Ignore sidecars'
complete -c lssgis -n "__fish_lssgis_using_subcommand nearest" -s q -l quiet -d 'Print nothing but results and errors'
complete -c lssgis -n "__fish_lssgis_using_subcommand nearest" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c lssgis -n "__fish_lssgis_using_subcommand range" -l bbox -d 'The window, in the layer\'s own coordinates' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand range" -l windows -d 'A CSV file of windows, with a header such as minx,miny,maxx,maxy or as W,S,E,N; or `-` for stdin' -r -F
complete -c lssgis -n "__fish_lssgis_using_subcommand range" -l bbox-crs -d 'The windows\' own CRS, such as EPSG:4326 [default: the layer\'s]' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand range" -l where -d 'Only the features for which this SQL condition is true, such as "floors > 2"' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand range" -l id -d 'Print this field as the id, in place of the position' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand range" -l fields -d 'Fields to add; \'*\' is all [default: none in CSV, and all otherwise]' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand range" -l geometry -d 'Each row\'s geometry [default: none in CSV, and the feature otherwise]' -r -f -a "left\t'The feature itself'
none\t'No geometry'"
complete -c lssgis -n "__fish_lssgis_using_subcommand range" -s o -l output -d 'Write to this file, which is replaced only on success' -r -F
complete -c lssgis -n "__fish_lssgis_using_subcommand range" -l format -d 'The format to write [default: by the file\'s extension]' -r -f -a "csv\t''
tsv\t''
shapefile\t''
geojson\t''
geojsonl\t''
isif\t''
wkt\t''
geopackage\t''
flatgeobuf\t''
geoparquet\t''
arrow\t''"
complete -c lssgis -n "__fish_lssgis_using_subcommand range" -l out-crs -d 'Reproject the geometry: EPSG:n, WKT, or a .prj\'s path' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand range" -l shard -d 'Do only part I of N; the parts\' rows, in order, are the whole result' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand range" -l crs -d 'The layers\' CRS, whatever their files say: EPSG:n, ESRI:n, WKT, a PROJ string, a .prj\'s path, or none' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand range" -l layer -d 'The layer to read from a GeoPackage, zip, workbook or GPX file that has several' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand range" -l encoding -d 'The encoding of a .dbf or CSV file, such as utf-8, windows-1251 or cp932' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand range" -l geometry-column -d 'The column that holds the geometry, in a table that has several or gives it an unusual name' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand range" -l x-column -d 'The column that holds x or longitude' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand range" -l y-column -d 'The column that holds y or latitude' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand range" -l wkt-column -d 'The column that holds WKT' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand range" -l decimal -d 'The decimal mark, for numbers such as 1,340 that could have either [default: by the other values]' -r -f -a "point\t'1,340 is a thousand and more, and 1.340 is not'
comma\t'1.340 is a thousand and more, and 1,340 is not'"
complete -c lssgis -n "__fish_lssgis_using_subcommand range" -l text-fields -d 'Columns of a CSV file or sheet to keep as they were typed, such as codes that look like numbers' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand range" -l isif-closed -d 'What a closed ring in an ISIF sheet is' -r -f -a "polygon\t'An area'
line\t'A line that ends where it began, such as a contour'"
complete -c lssgis -n "__fish_lssgis_using_subcommand range" -l memory -d 'A budget for the heap, such as 200M; past it, work spills to temporary files [default: half the machine\'s or container\'s]' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand range" -l threads -d 'Threads to use [default: all cores]' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand range" -l boxes-only -d 'Stop after the bounding-box test'
complete -c lssgis -n "__fish_lssgis_using_subcommand range" -l stats -d 'Print counters and timings as JSON, on stderr\'s last line'
complete -c lssgis -n "__fish_lssgis_using_subcommand range" -l no-header -d 'Leave out the header of CSV and TSV'
complete -c lssgis -n "__fish_lssgis_using_subcommand range" -l short-edges -d 'In lon/lat, take each edge the short way round, which may be across the antimeridian'
complete -c lssgis -n "__fish_lssgis_using_subcommand range" -l raw-text -d 'In CSV, neither add nor remove the \' that keeps a spreadsheet from running text as a formula'
complete -c lssgis -n "__fish_lssgis_using_subcommand range" -l no-index -d 'Ignore sidecars'
complete -c lssgis -n "__fish_lssgis_using_subcommand range" -s q -l quiet -d 'Print nothing but results and errors'
complete -c lssgis -n "__fish_lssgis_using_subcommand range" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c lssgis -n "__fish_lssgis_using_subcommand index" -l kind -d 'The structure to search by' -r -f -a "rtree\t'A Hilbert-packed R-tree'
lss\t'Layered, shifted space-filling curves'
grid\t'A grid file whose buckets are R-trees'"
complete -c lssgis -n "__fish_lssgis_using_subcommand index" -l divisions -d 'For lss: each layer\'s divisions, such as 50x3,41x3,1 [default: chosen from the features\' sizes]' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand index" -l world -d 'For lss: the area that the layers divide; what lies outside goes to the top layer' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand index" -l crs -d 'The layers\' CRS, whatever their files say: EPSG:n, ESRI:n, WKT, a PROJ string, a .prj\'s path, or none' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand index" -l layer -d 'The layer to read from a GeoPackage, zip, workbook or GPX file that has several' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand index" -l encoding -d 'The encoding of a .dbf or CSV file, such as utf-8, windows-1251 or cp932' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand index" -l geometry-column -d 'The column that holds the geometry, in a table that has several or gives it an unusual name' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand index" -l x-column -d 'The column that holds x or longitude' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand index" -l y-column -d 'The column that holds y or latitude' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand index" -l wkt-column -d 'The column that holds WKT' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand index" -l decimal -d 'The decimal mark, for numbers such as 1,340 that could have either [default: by the other values]' -r -f -a "point\t'1,340 is a thousand and more, and 1.340 is not'
comma\t'1.340 is a thousand and more, and 1,340 is not'"
complete -c lssgis -n "__fish_lssgis_using_subcommand index" -l text-fields -d 'Columns of a CSV file or sheet to keep as they were typed, such as codes that look like numbers' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand index" -l isif-closed -d 'What a closed ring in an ISIF sheet is' -r -f -a "polygon\t'An area'
line\t'A line that ends where it began, such as a contour'"
complete -c lssgis -n "__fish_lssgis_using_subcommand index" -l memory -d 'A budget for the heap, such as 200M; past it, work spills to temporary files [default: half the machine\'s or container\'s]' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand index" -l threads -d 'Threads to use [default: all cores]' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand index" -l short-edges -d 'In lon/lat, take each edge the short way round, which may be across the antimeridian'
complete -c lssgis -n "__fish_lssgis_using_subcommand index" -l raw-text -d 'In CSV, neither add nor remove the \' that keeps a spreadsheet from running text as a formula'
complete -c lssgis -n "__fish_lssgis_using_subcommand index" -l no-index -d 'Ignore sidecars'
complete -c lssgis -n "__fish_lssgis_using_subcommand index" -s q -l quiet -d 'Print nothing but results and errors'
complete -c lssgis -n "__fish_lssgis_using_subcommand index" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c lssgis -n "__fish_lssgis_using_subcommand info" -s o -l output -d 'Write to this file, which is replaced only on success' -r -F
complete -c lssgis -n "__fish_lssgis_using_subcommand info" -l crs -d 'The layers\' CRS, whatever their files say: EPSG:n, ESRI:n, WKT, a PROJ string, a .prj\'s path, or none' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand info" -l layer -d 'The layer to read from a GeoPackage, zip, workbook or GPX file that has several' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand info" -l encoding -d 'The encoding of a .dbf or CSV file, such as utf-8, windows-1251 or cp932' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand info" -l geometry-column -d 'The column that holds the geometry, in a table that has several or gives it an unusual name' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand info" -l x-column -d 'The column that holds x or longitude' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand info" -l y-column -d 'The column that holds y or latitude' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand info" -l wkt-column -d 'The column that holds WKT' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand info" -l decimal -d 'The decimal mark, for numbers such as 1,340 that could have either [default: by the other values]' -r -f -a "point\t'1,340 is a thousand and more, and 1.340 is not'
comma\t'1.340 is a thousand and more, and 1,340 is not'"
complete -c lssgis -n "__fish_lssgis_using_subcommand info" -l text-fields -d 'Columns of a CSV file or sheet to keep as they were typed, such as codes that look like numbers' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand info" -l isif-closed -d 'What a closed ring in an ISIF sheet is' -r -f -a "polygon\t'An area'
line\t'A line that ends where it began, such as a contour'"
complete -c lssgis -n "__fish_lssgis_using_subcommand info" -l memory -d 'A budget for the heap, such as 200M; past it, work spills to temporary files [default: half the machine\'s or container\'s]' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand info" -l threads -d 'Threads to use [default: all cores]' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand info" -l json -d 'Print one JSON object'
complete -c lssgis -n "__fish_lssgis_using_subcommand info" -l short-edges -d 'In lon/lat, take each edge the short way round, which may be across the antimeridian'
complete -c lssgis -n "__fish_lssgis_using_subcommand info" -l raw-text -d 'In CSV, neither add nor remove the \' that keeps a spreadsheet from running text as a formula'
complete -c lssgis -n "__fish_lssgis_using_subcommand info" -l no-index -d 'Ignore sidecars'
complete -c lssgis -n "__fish_lssgis_using_subcommand info" -s q -l quiet -d 'Print nothing but results and errors'
complete -c lssgis -n "__fish_lssgis_using_subcommand info" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c lssgis -n "__fish_lssgis_using_subcommand convert" -s o -l output -d 'The same as OUT' -r -F
complete -c lssgis -n "__fish_lssgis_using_subcommand convert" -l where -d 'Only the features for which this SQL condition is true, such as "floors > 2"' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand convert" -l fields -d 'The fields to keep' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand convert" -l geometry -d 'Whether to keep the geometry' -r -f -a "left\t'The feature itself'
none\t'No geometry'"
complete -c lssgis -n "__fish_lssgis_using_subcommand convert" -l sort -d 'Reorder the features, so that a window on the result reads little of it' -r -f -a "hilbert\t'Along a Hilbert curve, with the features that have no geometry last'"
complete -c lssgis -n "__fish_lssgis_using_subcommand convert" -l format -d 'The format to write [default: by the file\'s extension]' -r -f -a "csv\t''
tsv\t''
shapefile\t''
geojson\t''
geojsonl\t''
isif\t''
wkt\t''
geopackage\t''
flatgeobuf\t''
geoparquet\t''
arrow\t''"
complete -c lssgis -n "__fish_lssgis_using_subcommand convert" -l out-crs -d 'Reproject the geometry: EPSG:n, WKT, or a .prj\'s path' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand convert" -l shard -d 'Do only part I of N; the parts\' rows, in order, are the whole result' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand convert" -l crs -d 'The layers\' CRS, whatever their files say: EPSG:n, ESRI:n, WKT, a PROJ string, a .prj\'s path, or none' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand convert" -l layer -d 'The layer to read from a GeoPackage, zip, workbook or GPX file that has several' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand convert" -l encoding -d 'The encoding of a .dbf or CSV file, such as utf-8, windows-1251 or cp932' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand convert" -l geometry-column -d 'The column that holds the geometry, in a table that has several or gives it an unusual name' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand convert" -l x-column -d 'The column that holds x or longitude' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand convert" -l y-column -d 'The column that holds y or latitude' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand convert" -l wkt-column -d 'The column that holds WKT' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand convert" -l decimal -d 'The decimal mark, for numbers such as 1,340 that could have either [default: by the other values]' -r -f -a "point\t'1,340 is a thousand and more, and 1.340 is not'
comma\t'1.340 is a thousand and more, and 1,340 is not'"
complete -c lssgis -n "__fish_lssgis_using_subcommand convert" -l text-fields -d 'Columns of a CSV file or sheet to keep as they were typed, such as codes that look like numbers' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand convert" -l isif-closed -d 'What a closed ring in an ISIF sheet is' -r -f -a "polygon\t'An area'
line\t'A line that ends where it began, such as a contour'"
complete -c lssgis -n "__fish_lssgis_using_subcommand convert" -l memory -d 'A budget for the heap, such as 200M; past it, work spills to temporary files [default: half the machine\'s or container\'s]' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand convert" -l threads -d 'Threads to use [default: all cores]' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand convert" -l no-header -d 'Leave out the header of CSV and TSV'
complete -c lssgis -n "__fish_lssgis_using_subcommand convert" -l short-edges -d 'In lon/lat, take each edge the short way round, which may be across the antimeridian'
complete -c lssgis -n "__fish_lssgis_using_subcommand convert" -l raw-text -d 'In CSV, neither add nor remove the \' that keeps a spreadsheet from running text as a formula'
complete -c lssgis -n "__fish_lssgis_using_subcommand convert" -l no-index -d 'Ignore sidecars'
complete -c lssgis -n "__fish_lssgis_using_subcommand convert" -s q -l quiet -d 'Print nothing but results and errors'
complete -c lssgis -n "__fish_lssgis_using_subcommand convert" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c lssgis -n "__fish_lssgis_using_subcommand store; and not __fish_seen_subcommand_from load apply range nearest near info help" -l threads -d 'Threads to use [default: all cores]' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand store; and not __fish_seen_subcommand_from load apply range nearest near info help" -s q -l quiet -d 'Print nothing but results and errors'
complete -c lssgis -n "__fish_lssgis_using_subcommand store; and not __fish_seen_subcommand_from load apply range nearest near info help" -s h -l help -d 'Print help'
complete -c lssgis -n "__fish_lssgis_using_subcommand store; and not __fish_seen_subcommand_from load apply range nearest near info help" -f -a "load" -d 'Keep each id\'s latest position from a track file, such as a GPS or AIS export'
complete -c lssgis -n "__fish_lssgis_using_subcommand store; and not __fish_seen_subcommand_from load apply range nearest near info help" -f -a "apply" -d 'Run a workload of inserts, updates, deletes and queries'
complete -c lssgis -n "__fish_lssgis_using_subcommand store; and not __fish_seen_subcommand_from load apply range nearest near info help" -f -a "range" -d 'Print the ids of the regions that meet a window'
complete -c lssgis -n "__fish_lssgis_using_subcommand store; and not __fish_seen_subcommand_from load apply range nearest near info help" -f -a "nearest" -d 'Print the objects nearest to a point, with their distances'
complete -c lssgis -n "__fish_lssgis_using_subcommand store; and not __fish_seen_subcommand_from load apply range nearest near info help" -f -a "near" -d 'Print all that is within a distance of a point, the nearest first'
complete -c lssgis -n "__fish_lssgis_using_subcommand store; and not __fish_seen_subcommand_from load apply range nearest near info help" -f -a "info" -d 'Show what a store holds, and how well its layers fit'
complete -c lssgis -n "__fish_lssgis_using_subcommand store; and not __fish_seen_subcommand_from load apply range nearest near info help" -f -a "help" -d 'Print this message or the help of the given subcommand(s)'
complete -c lssgis -n "__fish_lssgis_using_subcommand store; and __fish_seen_subcommand_from load" -l radius -d 'Make each region the box of all within this distance of the position' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand store; and __fish_seen_subcommand_from load" -l id-column -d 'The column that tells the moving points apart [default: mmsi, vehicle_id, track_id, id, ...]' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand store; and __fish_seen_subcommand_from load" -l time-column -d 'The column that holds the time [default: time, timestamp, BaseDateTime, ...]' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand store; and __fish_seen_subcommand_from load" -l time-format -d 'The form of the times, such as \'%d/%m/%Y %H:%M\' [default: ISO 8601, seconds, or as the dates show]' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand store; and __fish_seen_subcommand_from load" -l crs -d 'The layers\' CRS, whatever their files say: EPSG:n, ESRI:n, WKT, a PROJ string, a .prj\'s path, or none' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand store; and __fish_seen_subcommand_from load" -l layer -d 'The layer to read from a GeoPackage, zip, workbook or GPX file that has several' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand store; and __fish_seen_subcommand_from load" -l encoding -d 'The encoding of a .dbf or CSV file, such as utf-8, windows-1251 or cp932' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand store; and __fish_seen_subcommand_from load" -l geometry-column -d 'The column that holds the geometry, in a table that has several or gives it an unusual name' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand store; and __fish_seen_subcommand_from load" -l x-column -d 'The column that holds x or longitude' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand store; and __fish_seen_subcommand_from load" -l y-column -d 'The column that holds y or latitude' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand store; and __fish_seen_subcommand_from load" -l wkt-column -d 'The column that holds WKT' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand store; and __fish_seen_subcommand_from load" -l decimal -d 'The decimal mark, for numbers such as 1,340 that could have either [default: by the other values]' -r -f -a "point\t'1,340 is a thousand and more, and 1.340 is not'
comma\t'1.340 is a thousand and more, and 1,340 is not'"
complete -c lssgis -n "__fish_lssgis_using_subcommand store; and __fish_seen_subcommand_from load" -l text-fields -d 'Columns of a CSV file or sheet to keep as they were typed, such as codes that look like numbers' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand store; and __fish_seen_subcommand_from load" -l isif-closed -d 'What a closed ring in an ISIF sheet is' -r -f -a "polygon\t'An area'
line\t'A line that ends where it began, such as a contour'"
complete -c lssgis -n "__fish_lssgis_using_subcommand store; and __fish_seen_subcommand_from load" -l memory -d 'A budget for the heap, such as 200M; past it, work spills to temporary files [default: half the machine\'s or container\'s]' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand store; and __fish_seen_subcommand_from load" -l threads -d 'Threads to use [default: all cores]' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand store; and __fish_seen_subcommand_from load" -l short-edges -d 'In lon/lat, take each edge the short way round, which may be across the antimeridian'
complete -c lssgis -n "__fish_lssgis_using_subcommand store; and __fish_seen_subcommand_from load" -l raw-text -d 'In CSV, neither add nor remove the \' that keeps a spreadsheet from running text as a formula'
complete -c lssgis -n "__fish_lssgis_using_subcommand store; and __fish_seen_subcommand_from load" -l no-index -d 'Ignore sidecars'
complete -c lssgis -n "__fish_lssgis_using_subcommand store; and __fish_seen_subcommand_from load" -s q -l quiet -d 'Print nothing but results and errors'
complete -c lssgis -n "__fish_lssgis_using_subcommand store; and __fish_seen_subcommand_from load" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c lssgis -n "__fish_lssgis_using_subcommand store; and __fish_seen_subcommand_from apply" -l divisions -d 'For a new store: fixed layers, such as 50x3,41x3,1 [default: it maintains its own]' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand store; and __fish_seen_subcommand_from apply" -l world -d 'The space that fixed layers divide; what lies outside goes to the top layer' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand store; and __fish_seen_subcommand_from apply" -s o -l output -d 'Write the answers to this file, which is replaced only on success' -r -F
complete -c lssgis -n "__fish_lssgis_using_subcommand store; and __fish_seen_subcommand_from apply" -l threads -d 'Threads to use [default: all cores]' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand store; and __fish_seen_subcommand_from apply" -l verify -d 'Compare with the answers in the workload, and exit 1 on a difference'
complete -c lssgis -n "__fish_lssgis_using_subcommand store; and __fish_seen_subcommand_from apply" -s q -l quiet -d 'Print nothing but results and errors'
complete -c lssgis -n "__fish_lssgis_using_subcommand store; and __fish_seen_subcommand_from apply" -s h -l help -d 'Print help'
complete -c lssgis -n "__fish_lssgis_using_subcommand store; and __fish_seen_subcommand_from range" -l bbox -d 'The window: its low corner\'s numbers, then its high one\'s' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand store; and __fish_seen_subcommand_from range" -s o -l output -d 'Write to this file, which is replaced only on success' -r -F
complete -c lssgis -n "__fish_lssgis_using_subcommand store; and __fish_seen_subcommand_from range" -l threads -d 'Threads to use [default: all cores]' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand store; and __fish_seen_subcommand_from range" -l sql -d 'Print the query as SQL, for the layers as they are now'
complete -c lssgis -n "__fish_lssgis_using_subcommand store; and __fish_seen_subcommand_from range" -l no-header -d 'Leave out the header'
complete -c lssgis -n "__fish_lssgis_using_subcommand store; and __fish_seen_subcommand_from range" -l raw-text -d 'Add no \' to an id that a spreadsheet would run as a formula'
complete -c lssgis -n "__fish_lssgis_using_subcommand store; and __fish_seen_subcommand_from range" -s q -l quiet -d 'Print nothing but results and errors'
complete -c lssgis -n "__fish_lssgis_using_subcommand store; and __fish_seen_subcommand_from range" -s h -l help -d 'Print help'
complete -c lssgis -n "__fish_lssgis_using_subcommand store; and __fish_seen_subcommand_from nearest" -l at -d 'The point as X,Y in the store\'s coordinates, so the longitude comes first' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand store; and __fish_seen_subcommand_from nearest" -s k -l k -d 'How many' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand store; and __fish_seen_subcommand_from nearest" -s o -l output -d 'Write to this file, which is replaced only on success' -r -F
complete -c lssgis -n "__fish_lssgis_using_subcommand store; and __fish_seen_subcommand_from nearest" -l threads -d 'Threads to use [default: all cores]' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand store; and __fish_seen_subcommand_from nearest" -l no-header -d 'Leave out the header'
complete -c lssgis -n "__fish_lssgis_using_subcommand store; and __fish_seen_subcommand_from nearest" -l raw-text -d 'Add no \' to an id that a spreadsheet would run as a formula'
complete -c lssgis -n "__fish_lssgis_using_subcommand store; and __fish_seen_subcommand_from nearest" -s q -l quiet -d 'Print nothing but results and errors'
complete -c lssgis -n "__fish_lssgis_using_subcommand store; and __fish_seen_subcommand_from nearest" -s h -l help -d 'Print help'
complete -c lssgis -n "__fish_lssgis_using_subcommand store; and __fish_seen_subcommand_from near" -l at -d 'The point as X,Y in the store\'s coordinates, so the longitude comes first' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand store; and __fish_seen_subcommand_from near" -s d -l d -l distance -d 'The distance: metres if the store has a CRS, or a number with a unit such as km' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand store; and __fish_seen_subcommand_from near" -s o -l output -d 'Write to this file, which is replaced only on success' -r -F
complete -c lssgis -n "__fish_lssgis_using_subcommand store; and __fish_seen_subcommand_from near" -l threads -d 'Threads to use [default: all cores]' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand store; and __fish_seen_subcommand_from near" -l no-header -d 'Leave out the header'
complete -c lssgis -n "__fish_lssgis_using_subcommand store; and __fish_seen_subcommand_from near" -l raw-text -d 'Add no \' to an id that a spreadsheet would run as a formula'
complete -c lssgis -n "__fish_lssgis_using_subcommand store; and __fish_seen_subcommand_from near" -s q -l quiet -d 'Print nothing but results and errors'
complete -c lssgis -n "__fish_lssgis_using_subcommand store; and __fish_seen_subcommand_from near" -s h -l help -d 'Print help'
complete -c lssgis -n "__fish_lssgis_using_subcommand store; and __fish_seen_subcommand_from info" -s o -l output -d 'Write to this file, which is replaced only on success' -r -F
complete -c lssgis -n "__fish_lssgis_using_subcommand store; and __fish_seen_subcommand_from info" -l threads -d 'Threads to use [default: all cores]' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand store; and __fish_seen_subcommand_from info" -l json -d 'Print one JSON object'
complete -c lssgis -n "__fish_lssgis_using_subcommand store; and __fish_seen_subcommand_from info" -s q -l quiet -d 'Print nothing but results and errors'
complete -c lssgis -n "__fish_lssgis_using_subcommand store; and __fish_seen_subcommand_from info" -s h -l help -d 'Print help'
complete -c lssgis -n "__fish_lssgis_using_subcommand store; and __fish_seen_subcommand_from help" -f -a "load" -d 'Keep each id\'s latest position from a track file, such as a GPS or AIS export'
complete -c lssgis -n "__fish_lssgis_using_subcommand store; and __fish_seen_subcommand_from help" -f -a "apply" -d 'Run a workload of inserts, updates, deletes and queries'
complete -c lssgis -n "__fish_lssgis_using_subcommand store; and __fish_seen_subcommand_from help" -f -a "range" -d 'Print the ids of the regions that meet a window'
complete -c lssgis -n "__fish_lssgis_using_subcommand store; and __fish_seen_subcommand_from help" -f -a "nearest" -d 'Print the objects nearest to a point, with their distances'
complete -c lssgis -n "__fish_lssgis_using_subcommand store; and __fish_seen_subcommand_from help" -f -a "near" -d 'Print all that is within a distance of a point, the nearest first'
complete -c lssgis -n "__fish_lssgis_using_subcommand store; and __fish_seen_subcommand_from help" -f -a "info" -d 'Show what a store holds, and how well its layers fit'
complete -c lssgis -n "__fish_lssgis_using_subcommand store; and __fish_seen_subcommand_from help" -f -a "help" -d 'Print this message or the help of the given subcommand(s)'
complete -c lssgis -n "__fish_lssgis_using_subcommand watch" -s d -l d -l distance -d 'Watch the pairs within this distance: metres if the CRS is known, or a number with a unit such as km' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand watch" -s k -l k -d 'Watch each left point\'s K nearest right points' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand watch" -l until -d 'When to stop [default: the last row\'s time]' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand watch" -l max-gap -d 'A point is absent across a longer gap between its rows, such as 90s, 10min, 2h or 1d' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand watch" -l fence -d 'A layer of any geometry; a pair holds while the point is within --d (default 0) of a feature' -r -F
complete -c lssgis -n "__fish_lssgis_using_subcommand watch" -l fence-id -d 'Print this field as a fence\'s id, in place of its position' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand watch" -l fence-crs -d 'As --crs, for the fences' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand watch" -l fence-layer -d 'As --layer, for the fences' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand watch" -l emit -d 'What to print' -r -f -a "events\t'A row whenever a pair enters or leaves the result'
episodes\t'A row for each spell of a pair, with its duration and least distance'"
complete -c lssgis -n "__fish_lssgis_using_subcommand watch" -l min-duration -d 'Drop the episodes that are shorter than this, such as 30min' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand watch" -s o -l output -d 'Write to this file, which is replaced only on success' -r -F
complete -c lssgis -n "__fish_lssgis_using_subcommand watch" -l format -d 'The format to write [default: by the file\'s extension]' -r -f -a "csv\t''
tsv\t''
shapefile\t''
geojson\t''
geojsonl\t''
isif\t''
wkt\t''
geopackage\t''
flatgeobuf\t''
geoparquet\t''
arrow\t''"
complete -c lssgis -n "__fish_lssgis_using_subcommand watch" -l id-column -d 'The column that tells the moving points apart [default: mmsi, vehicle_id, track_id, id, ...]' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand watch" -l time-column -d 'The column that holds the time [default: time, timestamp, BaseDateTime, ...]' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand watch" -l time-format -d 'The form of the times, such as \'%d/%m/%Y %H:%M\' [default: ISO 8601, seconds, or as the dates show]' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand watch" -l speed-column -d 'The column that holds the speed; each point then keeps its speed and course until its next row' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand watch" -l course-column -d 'The column that holds the course, in degrees clockwise from north' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand watch" -l speed-unit -d 'The unit of the speed [default: m/s]' -r -f -a "m/s\t'Metres a second'
km/h\t'Kilometres an hour'
kn\t'Knots'"
complete -c lssgis -n "__fish_lssgis_using_subcommand watch" -l crs -d 'The layers\' CRS, whatever their files say: EPSG:n, ESRI:n, WKT, a PROJ string, a .prj\'s path, or none' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand watch" -l layer -d 'The layer to read from a GeoPackage, zip, workbook or GPX file that has several' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand watch" -l encoding -d 'The encoding of a .dbf or CSV file, such as utf-8, windows-1251 or cp932' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand watch" -l geometry-column -d 'The column that holds the geometry, in a table that has several or gives it an unusual name' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand watch" -l x-column -d 'The column that holds x or longitude' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand watch" -l y-column -d 'The column that holds y or latitude' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand watch" -l wkt-column -d 'The column that holds WKT' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand watch" -l decimal -d 'The decimal mark, for numbers such as 1,340 that could have either [default: by the other values]' -r -f -a "point\t'1,340 is a thousand and more, and 1.340 is not'
comma\t'1.340 is a thousand and more, and 1,340 is not'"
complete -c lssgis -n "__fish_lssgis_using_subcommand watch" -l text-fields -d 'Columns of a CSV file or sheet to keep as they were typed, such as codes that look like numbers' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand watch" -l isif-closed -d 'What a closed ring in an ISIF sheet is' -r -f -a "polygon\t'An area'
line\t'A line that ends where it began, such as a contour'"
complete -c lssgis -n "__fish_lssgis_using_subcommand watch" -l memory -d 'A budget for the heap, such as 200M; past it, work spills to temporary files [default: half the machine\'s or container\'s]' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand watch" -l tolerance -d 'For position samples: first simplify each track, to within this distance' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand watch" -l interval -d 'The length of a fuzzy-set interval; it changes the speed, not the result [default: from the data]' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand watch" -l circle-factor -d 'A new query circle holds this many times K points [default: from K]' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand watch" -l threads -d 'Threads to use [default: all cores]' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand watch" -l stats -d 'Print counters and timings as JSON, on stderr\'s last line'
complete -c lssgis -n "__fish_lssgis_using_subcommand watch" -l no-header -d 'Leave out the header of CSV and TSV'
complete -c lssgis -n "__fish_lssgis_using_subcommand watch" -l short-edges -d 'In lon/lat, take each edge the short way round, which may be across the antimeridian'
complete -c lssgis -n "__fish_lssgis_using_subcommand watch" -l raw-text -d 'In CSV, neither add nor remove the \' that keeps a spreadsheet from running text as a formula'
complete -c lssgis -n "__fish_lssgis_using_subcommand watch" -l no-index -d 'Ignore sidecars'
complete -c lssgis -n "__fish_lssgis_using_subcommand watch" -s q -l quiet -d 'Print nothing but results and errors'
complete -c lssgis -n "__fish_lssgis_using_subcommand watch" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c lssgis -n "__fish_lssgis_using_subcommand generate; and not __fish_seen_subcommand_from regions workload tracks help" -l threads -d 'Threads to use [default: all cores]' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand generate; and not __fish_seen_subcommand_from regions workload tracks help" -s q -l quiet -d 'Print nothing but results and errors'
complete -c lssgis -n "__fish_lssgis_using_subcommand generate; and not __fish_seen_subcommand_from regions workload tracks help" -s h -l help -d 'Print help'
complete -c lssgis -n "__fish_lssgis_using_subcommand generate; and not __fish_seen_subcommand_from regions workload tracks help" -f -a "regions" -d 'Snapshots of moving regions: ID, TIME, LOW and HIGH, with tabs between'
complete -c lssgis -n "__fish_lssgis_using_subcommand generate; and not __fish_seen_subcommand_from regions workload tracks help" -f -a "workload" -d 'Modifications, and queries with their answers, for `store apply`'
complete -c lssgis -n "__fish_lssgis_using_subcommand generate; and not __fish_seen_subcommand_from regions workload tracks help" -f -a "tracks" -d 'Moving points with changes of velocity, for `watch`'
complete -c lssgis -n "__fish_lssgis_using_subcommand generate; and not __fish_seen_subcommand_from regions workload tracks help" -f -a "help" -d 'Print this message or the help of the given subcommand(s)'
complete -c lssgis -n "__fish_lssgis_using_subcommand generate; and __fish_seen_subcommand_from regions" -l snapshots -d 'Snapshots of each object [default: 100]' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand generate; and __fish_seen_subcommand_from regions" -l objects -d 'Objects; in a workload, the first inserts; for tracks, the points a side [default: 1000, or 10000 for tracks]' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand generate; and __fish_seen_subcommand_from regions" -l dimensions -d 'Dimensions of space [default: 2]' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand generate; and __fish_seen_subcommand_from regions" -l seed -d 'The same seed gives the same bytes [default: 1]' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand generate; and __fish_seen_subcommand_from regions" -l config -d 'A TOML scenario; flags override it' -r -F
complete -c lssgis -n "__fish_lssgis_using_subcommand generate; and __fish_seen_subcommand_from regions" -s o -l output -d 'Write to this file, which is replaced only on success' -r -F
complete -c lssgis -n "__fish_lssgis_using_subcommand generate; and __fish_seen_subcommand_from regions" -l threads -d 'Threads to use [default: all cores]' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand generate; and __fish_seen_subcommand_from regions" -l print-config -d 'Print a commented scenario with every default, and stop'
complete -c lssgis -n "__fish_lssgis_using_subcommand generate; and __fish_seen_subcommand_from regions" -s q -l quiet -d 'Print nothing but results and errors'
complete -c lssgis -n "__fish_lssgis_using_subcommand generate; and __fish_seen_subcommand_from regions" -s h -l help -d 'Print help'
complete -c lssgis -n "__fish_lssgis_using_subcommand generate; and __fish_seen_subcommand_from workload" -l loads -d 'Loads after the first inserts [default: 100]' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand generate; and __fish_seen_subcommand_from workload" -l mix -d 'Inserts, updates, deletes, range and k-NN queries in each load [default: 5,100,5,2,1]' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand generate; and __fish_seen_subcommand_from workload" -l objects -d 'Objects; in a workload, the first inserts; for tracks, the points a side [default: 1000, or 10000 for tracks]' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand generate; and __fish_seen_subcommand_from workload" -l dimensions -d 'Dimensions of space [default: 2]' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand generate; and __fish_seen_subcommand_from workload" -l seed -d 'The same seed gives the same bytes [default: 1]' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand generate; and __fish_seen_subcommand_from workload" -l config -d 'A TOML scenario; flags override it' -r -F
complete -c lssgis -n "__fish_lssgis_using_subcommand generate; and __fish_seen_subcommand_from workload" -s o -l output -d 'Write to this file, which is replaced only on success' -r -F
complete -c lssgis -n "__fish_lssgis_using_subcommand generate; and __fish_seen_subcommand_from workload" -l threads -d 'Threads to use [default: all cores]' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand generate; and __fish_seen_subcommand_from workload" -l print-config -d 'Print a commented scenario with every default, and stop'
complete -c lssgis -n "__fish_lssgis_using_subcommand generate; and __fish_seen_subcommand_from workload" -s q -l quiet -d 'Print nothing but results and errors'
complete -c lssgis -n "__fish_lssgis_using_subcommand generate; and __fish_seen_subcommand_from workload" -s h -l help -d 'Print help'
complete -c lssgis -n "__fish_lssgis_using_subcommand generate; and __fish_seen_subcommand_from tracks" -l until -d 'When the tracks end [default: 3600]' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand generate; and __fish_seen_subcommand_from tracks" -l objects -d 'Objects; in a workload, the first inserts; for tracks, the points a side [default: 1000, or 10000 for tracks]' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand generate; and __fish_seen_subcommand_from tracks" -l dimensions -d 'Dimensions of space [default: 2]' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand generate; and __fish_seen_subcommand_from tracks" -l seed -d 'The same seed gives the same bytes [default: 1]' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand generate; and __fish_seen_subcommand_from tracks" -l config -d 'A TOML scenario; flags override it' -r -F
complete -c lssgis -n "__fish_lssgis_using_subcommand generate; and __fish_seen_subcommand_from tracks" -s o -l output -d 'Write to this file, which is replaced only on success' -r -F
complete -c lssgis -n "__fish_lssgis_using_subcommand generate; and __fish_seen_subcommand_from tracks" -l threads -d 'Threads to use [default: all cores]' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand generate; and __fish_seen_subcommand_from tracks" -l print-config -d 'Print a commented scenario with every default, and stop'
complete -c lssgis -n "__fish_lssgis_using_subcommand generate; and __fish_seen_subcommand_from tracks" -s q -l quiet -d 'Print nothing but results and errors'
complete -c lssgis -n "__fish_lssgis_using_subcommand generate; and __fish_seen_subcommand_from tracks" -s h -l help -d 'Print help'
complete -c lssgis -n "__fish_lssgis_using_subcommand generate; and __fish_seen_subcommand_from help" -f -a "regions" -d 'Snapshots of moving regions: ID, TIME, LOW and HIGH, with tabs between'
complete -c lssgis -n "__fish_lssgis_using_subcommand generate; and __fish_seen_subcommand_from help" -f -a "workload" -d 'Modifications, and queries with their answers, for `store apply`'
complete -c lssgis -n "__fish_lssgis_using_subcommand generate; and __fish_seen_subcommand_from help" -f -a "tracks" -d 'Moving points with changes of velocity, for `watch`'
complete -c lssgis -n "__fish_lssgis_using_subcommand generate; and __fish_seen_subcommand_from help" -f -a "help" -d 'Print this message or the help of the given subcommand(s)'
complete -c lssgis -n "__fish_lssgis_using_subcommand plot" -s o -l output -d 'The picture: a .png, .svg or .wrl file, which is replaced only on success, or `-` for stdout' -r -F
complete -c lssgis -n "__fish_lssgis_using_subcommand plot" -l format -d 'The picture\'s format [default: by the extension]' -r -f -a "png\t''
svg\t''
wrl\t''"
complete -c lssgis -n "__fish_lssgis_using_subcommand plot" -l bbox -d 'The part to show, in the first layer\'s coordinates [default: everything]' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand plot" -l where -d 'Only the features for which this SQL condition is true, such as "floors > 2"' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand plot" -l width -d 'The picture\'s width in pixels' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand plot" -l color-by -d 'Colour the features by this field; for moving objects, `object` (the default) or `time`' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand plot" -l title -d 'A heading for the picture' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand plot" -l max-gap -d 'Do not draw a track across a longer gap between its rows, such as 10min' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand plot" -l id-column -d 'The column that tells the moving points apart [default: mmsi, vehicle_id, track_id, id, ...]' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand plot" -l time-column -d 'The column that holds the time [default: time, timestamp, BaseDateTime, ...]' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand plot" -l time-format -d 'The form of the times, such as \'%d/%m/%Y %H:%M\' [default: ISO 8601, seconds, or as the dates show]' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand plot" -l crs -d 'The layers\' CRS, whatever their files say: EPSG:n, ESRI:n, WKT, a PROJ string, a .prj\'s path, or none' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand plot" -l layer -d 'The layer to read from a GeoPackage, zip, workbook or GPX file that has several' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand plot" -l encoding -d 'The encoding of a .dbf or CSV file, such as utf-8, windows-1251 or cp932' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand plot" -l geometry-column -d 'The column that holds the geometry, in a table that has several or gives it an unusual name' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand plot" -l x-column -d 'The column that holds x or longitude' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand plot" -l y-column -d 'The column that holds y or latitude' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand plot" -l wkt-column -d 'The column that holds WKT' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand plot" -l decimal -d 'The decimal mark, for numbers such as 1,340 that could have either [default: by the other values]' -r -f -a "point\t'1,340 is a thousand and more, and 1.340 is not'
comma\t'1.340 is a thousand and more, and 1,340 is not'"
complete -c lssgis -n "__fish_lssgis_using_subcommand plot" -l text-fields -d 'Columns of a CSV file or sheet to keep as they were typed, such as codes that look like numbers' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand plot" -l isif-closed -d 'What a closed ring in an ISIF sheet is' -r -f -a "polygon\t'An area'
line\t'A line that ends where it began, such as a contour'"
complete -c lssgis -n "__fish_lssgis_using_subcommand plot" -l memory -d 'A budget for the heap, such as 200M; past it, work spills to temporary files [default: half the machine\'s or container\'s]' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand plot" -l threads -d 'Threads to use [default: all cores]' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand plot" -l cells -d 'Outline the nodes or cells of each layer\'s index'
complete -c lssgis -n "__fish_lssgis_using_subcommand plot" -l short-edges -d 'In lon/lat, take each edge the short way round, which may be across the antimeridian'
complete -c lssgis -n "__fish_lssgis_using_subcommand plot" -l raw-text -d 'In CSV, neither add nor remove the \' that keeps a spreadsheet from running text as a formula'
complete -c lssgis -n "__fish_lssgis_using_subcommand plot" -l no-index -d 'Ignore sidecars'
complete -c lssgis -n "__fish_lssgis_using_subcommand plot" -s q -l quiet -d 'Print nothing but results and errors'
complete -c lssgis -n "__fish_lssgis_using_subcommand plot" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c lssgis -n "__fish_lssgis_using_subcommand completions" -l threads -d 'Threads to use [default: all cores]' -r
complete -c lssgis -n "__fish_lssgis_using_subcommand completions" -s q -l quiet -d 'Print nothing but results and errors'
complete -c lssgis -n "__fish_lssgis_using_subcommand completions" -s h -l help -d 'Print help'
complete -c lssgis -n "__fish_lssgis_using_subcommand help; and not __fish_seen_subcommand_from join buffer nearest range index info convert store watch generate plot completions help" -f -a "join" -d 'Write the left layer with fields or totals from the right features that it meets'
complete -c lssgis -n "__fish_lssgis_using_subcommand help; and not __fish_seen_subcommand_from join buffer nearest range index info convert store watch generate plot completions help" -f -a "buffer" -d 'Find the pairs of features within a distance of each other'
complete -c lssgis -n "__fish_lssgis_using_subcommand help; and not __fish_seen_subcommand_from join buffer nearest range index info convert store watch generate plot completions help" -f -a "nearest" -d 'Find, for each left feature, the nearest features on the right'
complete -c lssgis -n "__fish_lssgis_using_subcommand help; and not __fish_seen_subcommand_from join buffer nearest range index info convert store watch generate plot completions help" -f -a "range" -d 'Find the features that meet a window'
complete -c lssgis -n "__fish_lssgis_using_subcommand help; and not __fish_seen_subcommand_from join buffer nearest range index info convert store watch generate plot completions help" -f -a "index" -d 'Write FILE.lssidx beside each file, so that later commands parse nothing'
complete -c lssgis -n "__fish_lssgis_using_subcommand help; and not __fish_seen_subcommand_from join buffer nearest range index info convert store watch generate plot completions help" -f -a "info" -d 'Show what a layer and its sidecar hold'
complete -c lssgis -n "__fish_lssgis_using_subcommand help; and not __fish_seen_subcommand_from join buffer nearest range index info convert store watch generate plot completions help" -f -a "convert" -d 'Write a layer in another format'
complete -c lssgis -n "__fish_lssgis_using_subcommand help; and not __fish_seen_subcommand_from join buffer nearest range index info convert store watch generate plot completions help" -f -a "store" -d 'Keep the latest positions of moving objects in a database, and search them'
complete -c lssgis -n "__fish_lssgis_using_subcommand help; and not __fish_seen_subcommand_from join buffer nearest range index info convert store watch generate plot completions help" -f -a "watch" -d 'Follow moving points, and print when they meet, pass a geofence or become nearest, at the exact time'
complete -c lssgis -n "__fish_lssgis_using_subcommand help; and not __fish_seen_subcommand_from join buffer nearest range index info convert store watch generate plot completions help" -f -a "generate" -d 'Make repeatable moving data'
complete -c lssgis -n "__fish_lssgis_using_subcommand help; and not __fish_seen_subcommand_from join buffer nearest range index info convert store watch generate plot completions help" -f -a "plot" -d 'Draw layers, join results or moving objects'
complete -c lssgis -n "__fish_lssgis_using_subcommand help; and not __fish_seen_subcommand_from join buffer nearest range index info convert store watch generate plot completions help" -f -a "completions" -d 'Print a shell\'s completion script'
complete -c lssgis -n "__fish_lssgis_using_subcommand help; and not __fish_seen_subcommand_from join buffer nearest range index info convert store watch generate plot completions help" -f -a "help" -d 'Print this message or the help of the given subcommand(s)'
complete -c lssgis -n "__fish_lssgis_using_subcommand help; and __fish_seen_subcommand_from store" -f -a "load" -d 'Keep each id\'s latest position from a track file, such as a GPS or AIS export'
complete -c lssgis -n "__fish_lssgis_using_subcommand help; and __fish_seen_subcommand_from store" -f -a "apply" -d 'Run a workload of inserts, updates, deletes and queries'
complete -c lssgis -n "__fish_lssgis_using_subcommand help; and __fish_seen_subcommand_from store" -f -a "range" -d 'Print the ids of the regions that meet a window'
complete -c lssgis -n "__fish_lssgis_using_subcommand help; and __fish_seen_subcommand_from store" -f -a "nearest" -d 'Print the objects nearest to a point, with their distances'
complete -c lssgis -n "__fish_lssgis_using_subcommand help; and __fish_seen_subcommand_from store" -f -a "near" -d 'Print all that is within a distance of a point, the nearest first'
complete -c lssgis -n "__fish_lssgis_using_subcommand help; and __fish_seen_subcommand_from store" -f -a "info" -d 'Show what a store holds, and how well its layers fit'
complete -c lssgis -n "__fish_lssgis_using_subcommand help; and __fish_seen_subcommand_from generate" -f -a "regions" -d 'Snapshots of moving regions: ID, TIME, LOW and HIGH, with tabs between'
complete -c lssgis -n "__fish_lssgis_using_subcommand help; and __fish_seen_subcommand_from generate" -f -a "workload" -d 'Modifications, and queries with their answers, for `store apply`'
complete -c lssgis -n "__fish_lssgis_using_subcommand help; and __fish_seen_subcommand_from generate" -f -a "tracks" -d 'Moving points with changes of velocity, for `watch`'
