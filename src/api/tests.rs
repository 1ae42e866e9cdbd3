//! The library as a Rust caller sees it.

use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use arrow_array::cast::AsArray;
use arrow_array::types::{Float64Type, Int64Type};
use arrow_array::{Array, RecordBatch};
use arrow_schema::DataType;
use tempfile::TempDir;

use super::*;
use crate::error::ErrorKind;
use crate::message::Setting;
use crate::notes::Note;
use crate::rows::{Emit, RowGeometry};
use crate::testing::{awkward_geometries, batch_of, brute_distance};

fn fixture(name: &str) -> PathBuf {
    [env!("CARGO_MANIFEST_DIR"), "fixtures", name].iter().collect()
}

fn saved(folder: &TempDir, name: &str, text: &str) -> Source {
    std::fs::write(folder.path().join(name), text).unwrap();
    Source::path(folder.path().join(name))
}

fn table(request: &Request) -> RecordBatch {
    let batches = request.batches().unwrap();
    let schema = batches.schema();
    let batches: Vec<RecordBatch> = batches.map(Result::unwrap).collect();
    arrow_select::concat::concat_batches(&schema, &batches).unwrap()
}

fn integers(table: &RecordBatch, name: &str) -> Vec<i64> {
    table[name].as_primitive::<Int64Type>().values().to_vec()
}

fn csv(request: &Request) -> String {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("rows.csv");
    request.write(&WriteOptions::to(&path)).unwrap();
    std::fs::read_to_string(path).unwrap()
}

fn houses_near_lines() -> Request {
    Request::buffer(Source::path(fixture("houses.shp")), Some(Source::path(fixture("lines.shp"))), 50.0)
}

#[test]
fn the_iterator_the_callback_and_the_batches_agree_with_brute_force() {
    let geometries = awkward_geometries(120, 5);
    let shapes = batch_of(&geometries);
    let layer = Layer::from_geometries(&geometries, &OpenOptions::default()).unwrap();
    let all = (0..120).flat_map(|left| (0..120).map(move |right| (left, right)));
    let is_near = |left, right| brute_distance(&shapes.shape(left), &shapes.shape(right)) <= 9.0;
    let expected: Vec<(usize, usize)> = all.filter(|&(left, right)| left != right && is_near(left, right)).collect();

    let pairs: Vec<Pair> =
        buffer_pairs(&layer, None, 9.0, &JoinOptions::default()).unwrap().map(Result::unwrap).collect();
    assert_eq!(pairs.iter().map(|pair| (pair.left, pair.right)).collect::<Vec<_>>(), expected);
    let mut called = Vec::new();
    buffer(&layer, None, 9.0, &JoinOptions::default(), |pair| called.push(pair)).unwrap();
    assert_eq!(called, pairs);
    let rows = table(&Request::buffer((&layer).into(), None, 9.0));
    assert_eq!(integers(&rows, "right_id"), expected.iter().map(|pair| pair.1 as i64).collect::<Vec<_>>());
}

#[test]
fn batches_have_typed_columns_and_a_geometry_with_its_crs() {
    let mut request = houses_near_lines();
    request.with = vec![PairColumn::Distance];
    request.left_fields = Some(vec!["built".into(), "address".into()]);
    request.right_id = Some("kv".into());
    request.geometry = Some(RowGeometry::Link);
    let rows = table(&request);
    let schema = rows.schema();
    let columns: Vec<_> = schema.fields().iter().map(|field| (&**field.name(), field.data_type().clone())).collect();
    let expected = [
        ("left_id", DataType::Int64),
        ("right_id", DataType::Int64),
        ("distance", DataType::Float64),
        ("left_built", DataType::Date32),
        ("left_address", DataType::LargeUtf8),
        ("geometry", DataType::LargeBinary),
    ];
    assert_eq!(columns, expected);
    assert!(schema.field(5).metadata()["ARROW:extension:metadata"].contains("32632"));
    assert_eq!(rows.num_rows() + 1, csv(&houses_near_lines()).lines().count());

    request = houses_near_lines();
    request.emit = Emit::Total;
    assert_eq!(integers(&table(&request), "total"), [rows.num_rows() as i64]);
}

#[test]
fn values_are_typed_in_batches_and_unchanged_in_text() {
    let folder = tempfile::tempdir().unwrap();
    let text = "x,y,price,code,digits\n1,2,1.50,007,0.12345678901234567890\n3,4,2,8,\n";
    let mut request = Request::convert(saved(&folder, "a.csv", text));
    request.geometry = Some(RowGeometry::None);
    assert_eq!(csv(&request), text);
    let rows = table(&request);
    assert_eq!(rows["price"].as_primitive::<Float64Type>().values(), &[1.5, 2.0]);
    assert_eq!(rows["code"].as_string::<i64>().value(0), "007");
    assert_eq!(rows["digits"].as_string::<i64>().value(0), "0.12345678901234567890");
    assert!(rows["digits"].is_null(1));
}

#[test]
fn keys_windows_and_neighbours_are_all_within_reach() {
    let folder = tempfile::tempdir().unwrap();
    let layer = saved(&folder, "a.csv", "x,y,team\n0,0,a\n1,0,b\n5,0,a\n");
    let mut request = Request::nearest(layer.clone(), None, 1);
    request.on = vec![crate::join::FieldCondition::equal("team", "team")];
    assert_eq!(csv(&request), "left_id,right_id,rank,distance\n0,2,1,5.0\n2,0,1,5.0\n");
    let windows = Windows::Many(vec![[4.0, -1.0, 9.0, 1.0], [0.0, 0.0, 1.0, 0.0]]);
    assert_eq!(csv(&Request::range(layer.clone(), windows)), "window,id\n0,2\n1,0\n1,1\n");
    let upside_down = Request::range(layer, Windows::One([1.0, 1.0, 0.0, 0.0]));
    assert_eq!(upside_down.batches().unwrap_err().kind(), ErrorKind::Usage);
}

#[test]
fn a_prj_file_names_a_crs() {
    let options = OpenOptions { crs: fixture("houses.prj").to_str().map(Into::into), ..OpenOptions::default() };
    let mut request = Request::convert(Source::wkt("POINT(500000 0)").with(options));
    request.out_crs = Some("EPSG:4326".into());
    let text = csv(&request);
    let numbers: Vec<f64> = text.split(['(', ' ', ')']).filter_map(|word| word.parse().ok()).collect();
    assert!((numbers[0] - 9.0).hypot(numbers[1]) < 1e-12, "{text}");
}

#[test]
fn an_error_has_its_parts_and_names_no_flag() {
    let folder = tempfile::tempdir().unwrap();
    let error = Request::convert(saved(&folder, "a.csv", "x,y\n1,2\n3,north\n"))
        .batches()
        .unwrap()
        .last()
        .unwrap()
        .unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Data);
    assert!(error.message().file().unwrap().ends_with("a.csv"));
    assert_eq!(error.message().place().unwrap(), "line 3: column y");

    let error = Request::convert(saved(&folder, "b.csv", "a,b\n1,2\n")).batches().unwrap_err();
    assert!(error.message().settings().contains(&Setting::XColumn));
    assert!(!error.to_string().contains("--"), "{error}");

    let layer = Layer::open(fixture("roads.shp"), &OpenOptions::default()).unwrap();
    for distance in [-1.0, f64::NAN] {
        assert_eq!(buffer_pairs(&layer, None, distance, &JoinOptions::default()).unwrap_err().kind(), ErrorKind::Usage);
    }
    assert_eq!(nearest_pairs(&layer, None, 0, &JoinOptions::default()).unwrap_err().kind(), ErrorKind::Usage);
}

#[derive(Default)]
struct Impatient(Mutex<Vec<Note>>);

impl Observer for Impatient {
    fn note(&self, note: &Note) {
        self.0.lock().unwrap().push(note.clone());
    }

    fn should_stop(&self) -> bool {
        true
    }
}

#[test]
fn an_observer_hears_notes_and_can_stop_the_work() {
    let request = Request::buffer(Source::path(fixture("sheet.isif")), Some(Source::path(fixture("houses.shp"))), 5.0);
    let folder = tempfile::tempdir().unwrap();
    let observer = Arc::new(Impatient::default());
    let error = request.write_observed(&WriteOptions::to(folder.path().join("a.csv")), observer.clone()).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Stopped);
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);

    let mut batches = request.batches().unwrap();
    batches.by_ref().for_each(drop);
    let notes = &batches.report().unwrap().notes;
    assert!(notes.iter().any(|note| note.message().cause().contains("no CRS")));
    assert_eq!(*notes, *observer.0.lock().unwrap());
}

#[test]
fn dropping_the_reader_ends_the_work() {
    // Ten billion pairs, which no test would wait for.
    let points = vec![geo_types::Geometry::Point((0.0, 0.0).into()); 100_000];
    let layer = Layer::from_geometries(&points, &OpenOptions::default()).unwrap();
    let first = buffer_pairs(&layer, None, 1.0, &JoinOptions::default()).unwrap().next().unwrap().unwrap();
    assert_eq!((first.left, first.right), (0, 1));
    // The work holds the layer for as long as it runs.
    while Arc::strong_count(&layer.0) > 1 {
        std::thread::sleep(std::time::Duration::from_millis(5));
    }
}

#[test]
fn predicates_are_exact_in_every_emit_mode() {
    use crate::topology::Predicate;
    // Points on the edge y = x, and a few steps of an f64 to either side of it.
    let steps: Vec<(u32, u32)> = (0..36).map(|n| (n / 6, n % 6)).collect();
    let at = |step: u32| 0.5 + f64::from(step) * f64::EPSILON / 2.0;
    let points: String = steps.iter().map(|&(x, y)| format!("POINT({} {})\n", at(x), at(y))).collect();
    let folder = tempfile::tempdir().unwrap();
    let points = saved(&folder, "points.wkt", &points);
    let triangle = saved(&folder, "triangle.wkt", "POLYGON((-12 -12,24 -12,24 24,-12 -12))\n");
    type Comparison = fn(&u32, &u32) -> bool;
    let cases: [(_, _, Comparison); 3] = [
        (Predicate::Intersects, Predicate::Intersects, u32::ge),
        (Predicate::Within, Predicate::Contains, u32::gt),
        (Predicate::Touches, Predicate::Touches, u32::eq),
    ];
    for (predicate, converse, holds) in cases {
        let truth: Vec<i64> = (0..).zip(&steps).filter(|(_, (x, y))| holds(x, y)).map(|(id, _)| id).collect();
        let mut request = Request::predicate(points.clone(), Some(triangle.clone()), predicate);
        assert_eq!(integers(&table(&request), "left_id"), truth, "{predicate:?}");
        request.with = vec![PairColumn::Distance, PairColumn::Overlap, PairColumn::Along];
        assert_eq!(integers(&table(&request), "left_id"), truth, "{predicate:?}");
        request.with.clear();
        request.emit = Emit::Matched;
        assert_eq!(integers(&table(&request), "left_id"), truth, "{predicate:?}");

        let mut request = Request::predicate(triangle.clone(), Some(points.clone()), converse);
        request.emit = Emit::Counts;
        assert_eq!(integers(&table(&request), "count"), [truth.len() as i64], "{converse:?}");
    }
}

#[test]
fn intersects_finds_the_pairs_at_distance_0() {
    let batch = batch_of(&awkward_geometries(120, 4));
    let folder = tempfile::tempdir().unwrap();
    let lines: String =
        awkward_geometries(120, 4).iter().map(|geometry| wkt::ToWkt::wkt_string(geometry) + "\n").collect();
    let layer = saved(&folder, "shapes.wkt", &lines);
    let found = table(&Request::predicate(layer, None, crate::topology::Predicate::Intersects));
    let found: Vec<_> = integers(&found, "left_id").into_iter().zip(integers(&found, "right_id")).collect();
    let mut truth: Vec<(i64, i64)> = (0..120).flat_map(|i| (0..120).map(move |j| (i, j))).collect();
    truth.retain(|&(i, j)| {
        let [a, b] = [i, j].map(|index| batch.shape(index as usize));
        i != j && a.bounds.meets(&b.bounds) && brute_distance(&a, &b) == 0.0
    });
    assert_eq!(found, truth);
}
