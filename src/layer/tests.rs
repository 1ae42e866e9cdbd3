use super::*;
use crate::format::Chunker;
use crate::message::Setting;
use crate::table::{Column, Value};
use crate::testing::random;

fn open(text: &str) -> Layer {
    Layer::open(Input::Piped("text".into(), text.as_bytes().to_vec().into()), &LayerOptions::default()).unwrap()
}

/// Several chunks, where the field `n` is each feature's position.
fn numbered() -> String {
    (0..2 * Chunker::FEATURES + 9).fold("x,y,n\n".to_owned(), |text, n| text + &format!("{n},0,{n}\n"))
}

fn numbers(column: &Column) -> Vec<usize> {
    let number = |value| match value {
        Some(Value::Integer(number)) => number as usize,
        other => panic!("{other:?}"),
    };
    column.values().map(number).collect()
}

#[test]
fn a_field_is_found_by_its_exact_name_or_else_in_any_case() {
    let properties = r#"{"x":1,"y":2,"Name":3,"ab":4,"AB":5}"#;
    let layer = open(&format!(r#"{{"type":"Feature","geometry":null,"properties":{properties}}}"#));
    assert_eq!([layer.field("name").unwrap(), layer.field("AB").unwrap()], [2, 4]);
    assert_eq!(layer.field("Ab").unwrap_err().to_string(), "text: `Ab` could be any of the fields ab, AB");
    assert!(layer.field("z").unwrap_err().to_string().ends_with("its fields are: x, y, Name, ab, AB"));
    assert_eq!(layer.fields_named(&[" y".into(), "*".into()]).unwrap(), [1, 0, 1, 2, 3, 4]);
}

#[test]
fn picked_rows_are_right_within_a_chunk_and_across_chunks() {
    let layer = open(&numbered());
    let len = layer.features().len();
    let attributes = Attributes::new(&layer, vec![2]);
    let mut random = random(1);
    let scattered: Vec<usize> = (0..50).map(|_| random.whole(0..len as i32) as usize).collect();
    for positions in [Vec::new(), vec![7], (5..3000).collect(), (4000..len).collect(), scattered] {
        let columns = attributes.pick_runs(positions.iter().map(|&position| (position, 2))).unwrap();
        assert_eq!(numbers(&columns[0]), positions.iter().flat_map(|&position| [position; 2]).collect::<Vec<_>>());
    }
    assert_eq!(numbers(&layer.whole_columns(&[2]).unwrap()[0]), (0..len).collect::<Vec<_>>());
}

#[test]
fn geojson_is_lon_lat_only_if_it_can_be() {
    let crs = |x: u32| open(&format!(r#"{{"type":"Point","coordinates":[{x},1]}}"#)).crs(Setting::Crs).unwrap();
    assert_eq!(crs(9).unwrap().epsg(), Some(4326));
    assert!(crs(500_000).is_none());
}

#[test]
fn shards_cover_every_position_once() {
    for (len, count) in [(0, 3), (2, 5), (1001, 7)] {
        let positions = (1..=count).flat_map(|number| Shard::new(number, count).unwrap().of(len));
        assert!(positions.eq(0..len));
    }
    assert!(["0/3", "4/3", "1", "1/0"].iter().all(|text| text.parse::<Shard>().is_err()));
}

#[test]
#[cfg(feature = "cli")]
fn a_sidecar_repeats_its_warnings_and_is_dropped_once_stale() {
    use crate::index::{IndexKind, IndexOptions};

    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.csv");
    std::fs::write(&path, b"x,y,name\n1,2,caf\xe9\n").unwrap();
    let index = IndexOptions::new(IndexKind::Rtree, Budget::default());
    Layer::write_sidecar(&path, &index, &LayerOptions::default(), |_, _| ()).unwrap();
    let open = || Layer::open(Input::File(path.clone()), &LayerOptions::default()).unwrap();

    let indexed = open();
    assert!(indexed.features().sidecar.is_some());
    assert_eq!(indexed.notes.made()[0].message().settings(), [Setting::Encoding]);
    drop(indexed);

    std::fs::write(&path, "x,y\n1,2\n3,4\n").unwrap();
    let changed = open();
    assert_eq!((changed.features().sidecar.is_some(), changed.features().len()), (false, 2));
    assert!(changed.notes.made()[0].is_warning());
}
