use super::{open_gpx, open_kml};
use crate::error::Result;
use crate::format::testing::{features, path, values};
use crate::format::{ReadOptions, Reader};
use crate::geometry::{Kind, Role};
use crate::notes::Notes;

fn kml(text: impl AsRef<[u8]>) -> Result<Box<dyn Reader>> {
    open_kml(text.as_ref().to_vec().into(), &ReadOptions::default(), &Notes::default())
}

fn gpx(text: &str, layer: Option<&str>) -> Result<Box<dyn Reader>> {
    let options = ReadOptions { layer: layer.map(Into::into), ..ReadOptions::default() };
    open_gpx(text.as_bytes().to_vec().into(), &options, &Notes::default())
}

fn field(reader: &dyn Reader, name: &str) -> String {
    values(reader, reader.fields().unwrap().iter().position(|field| field.name == name).unwrap()).unwrap()
}

const FARM: &str = r#"<k:kml xmlns:k="x"><Document><Schema><SimpleField name="cows" type="int"/></Schema>
<Folder><name>North</name><Placemark><name>Barn &#38; yard</name>
<ExtendedData><SchemaData><SimpleData name="cows">12</SimpleData></SchemaData><Data name="name"><value>B</value></Data></ExtendedData>
<MultiGeometry><Point><coordinates>1, 2, 0</coordinates></Point><Point><coordinates>3,4</coordinates></Point></MultiGeometry>
</Placemark></Folder>
<Placemark><gx:Track><when>2020</when><gx:coord>1 2 5</gx:coord><gx:coord>3 4 5</gx:coord></gx:Track></Placemark>
<Placemark><Polygon><tessellate>1</tessellate><innerBoundaryIs><LinearRing><coordinates>2,1 3,1 3,2</coordinates></LinearRing></innerBoundaryIs>
<outerBoundaryIs><LinearRing><coordinates>0,0 9,0 9,9 0,0</coordinates></LinearRing></outerBoundaryIs></Polygon></Placemark>
</Document></k:kml>"#;

#[test]
fn placemarks_have_their_geometry_and_data() {
    let reader = kml(FARM).unwrap();
    let shell = path(Role::Shell, &[(0, 0), (9, 0), (9, 9), (0, 0)]);
    let expected = [
        (Kind::MultiPoint, vec![path(Role::Point, &[(1, 2)]), path(Role::Point, &[(3, 4)])]),
        (Kind::Line, vec![path(Role::Line, &[(1, 2), (3, 4)])]),
        (Kind::Polygon, vec![shell, path(Role::Hole, &[(2, 1), (3, 1), (3, 2), (2, 1)])]),
    ];
    assert_eq!(features(&*reader).unwrap(), expected);
    let firsts = ["name", "name_2", "cows", "folder"].map(|name| field(&*reader, name).replace("|null", ""));
    assert_eq!(firsts, ["Barn & yard", "B", "12", "North"]);
}

#[test]
fn a_cut_or_deep_document_is_an_error_with_its_line() {
    for cut in 0..FARM.len() {
        assert!(kml(&FARM[..cut]).err().unwrap().to_string().starts_with("line "), "{cut}");
    }
    assert!(kml(format!("<kml>{}", "<Folder>".repeat(100_000))).err().unwrap().to_string().contains("nested more"));
}

#[test]
fn entities_stay_as_written_and_a_declared_encoding_counts() {
    let head = br#"<?xml version="1.0" encoding="windows-1251"?><!DOCTYPE kml [<!ENTITY x SYSTEM "secret.txt">]>"#;
    let reader = kml([head, &b"<kml><Placemark><name>\xc4 &x;</name></Placemark></kml>"[..]].concat()).unwrap();
    assert_eq!(field(&*reader, "name"), "Д &x;");
}

#[test]
fn a_gpx_file_has_several_layers() {
    let track = r#"<trk><name>Ride</name><trkseg><trkpt lon="1" lat="2"><ele>7.5</ele><extensions><a:b><a:hr>90</a:hr></a:b></extensions></trkpt>
        <trkpt lon="3" lat="4"/></trkseg></trk>"#;
    let alone = format!("<gpx>{track}</gpx>");
    assert_eq!(
        features(&*gpx(&alone, None).unwrap()).unwrap(),
        [(Kind::MultiLine, vec![path(Role::Line, &[(1, 2), (3, 4)])])]
    );
    let both = format!(r#"<gpx><wpt lat="0" lon="0"/>{track}</gpx>"#);
    assert!(gpx(&both, None).err().unwrap().to_string().contains("waypoints and tracks"));
    let points = gpx(&both, Some("track_points")).unwrap();
    assert_eq!(["ele", "hr", "track_name"].map(|name| field(&*points, name)), ["7.5|null", "90|null", "Ride|Ride"]);
    assert!(gpx("<gpx><wpt lat='1'/></gpx>", None).err().unwrap().to_string().contains("has no lon"));
}
