//! Each parser on bytes in memory, with its result put to use. Any error is fine; a panic is not.

use std::io::{Cursor, sink};

use crate::crs::{Crs, Transform};
use crate::distance::meets_window;
use crate::error::Result;
use crate::format::csv::{TextCells, read_windows};
use crate::format::{Format, ReadOptions, Reader, copy_as_polygons, geojson, shapefile, wkb};
use crate::geometry::{Batch, BatchBuilder, Point, Rect};
use crate::index::sidecar::Sidecar;
use crate::input::Input;
use crate::layer::Layer;
use crate::moving::feed::{Lines, Snapshot, StoreOperation};
use crate::moving::tracks::{TrackFile, TrackOptions};
use crate::moving::watch::{Emit, Question, Rule, Settings, TextReporter, Watch, WatchOptions};
use crate::notes::Notes;
use crate::storage::{Bytes, CheckedWriter};
use crate::table::{FieldType, Value};
use crate::{JoinOptions, MetricChoice, api};

/// Handing work to another thread would cost more than the work, and make coverage vary.
pub fn stay_on_this_thread() {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread();
    pool.build_global().expect("no pool has been started");
}

fn owned(bytes: &[u8]) -> Bytes {
    bytes.to_vec().into()
}

/// Whatever was read can be written as WKB, and read again.
fn use_shapes(batch: &Batch) {
    let mut polygons = BatchBuilder::new(0);
    for shape in batch.shapes() {
        // Otherwise its sidecar would be taken for a damaged one.
        assert!(shape.kind.allows(shape.parts));
        copy_as_polygons(&shape, &mut polygons);
    }
    for shape in polygons.finish().shapes() {
        let mut bytes = Vec::new();
        wkb::write(&shape, &mut bytes);
        wkb::parse(&bytes, &mut BatchBuilder::new(0)).expect("written WKB is valid");
    }
}

/// Writers copy a value's text as it stands, so it must be what its type promises.
fn check_value(value: Value) {
    let text = &*value.text();
    let is_number = || {
        text.starts_with(|c: char| c == '-' || c.is_ascii_digit())
            && serde_json::from_str::<serde::de::IgnoredAny>(text).is_ok()
    };
    let is_sound = match value.kind() {
        FieldType::Boolean => matches!(text, "true" | "false"),
        FieldType::Integer => is_number() && text.parse::<i64>().is_ok(),
        FieldType::Decimal => is_number() || matches!(text, "NaN" | "inf" | "-inf"),
        FieldType::Json => serde_json::from_str::<serde::de::IgnoredAny>(text).is_ok(),
        _ => true,
    };
    assert!(is_sound, "{text:?} is no {:?}", value.kind());
}

/// Geometry and attributes are read apart, so an error in one does not hide the other.
fn read_all(reader: &dyn Reader) -> Result<()> {
    let _ = (reader.crs(), reader.claimed_bounds());
    for (chunk, positions) in reader.chunks().iter().enumerate() {
        let mut builder = BatchBuilder::new(positions.start);
        if reader.read_geometry(chunk, &mut builder).is_ok() {
            let batch = builder.finish();
            assert_eq!(batch.positions(), *positions);
            use_shapes(&batch);
        }
        let fields: Vec<usize> = (0..reader.fields()?.len()).collect();
        let columns = reader.read_values(chunk, &fields)?;
        assert_eq!(columns.len(), fields.len());
        for column in columns {
            assert_eq!(column.len(), positions.len());
            column.values().flatten().for_each(check_value);
        }
    }
    Ok(())
}

/// A .shp with whichever of its .shx, .dbf and .cpg are given.
pub fn shapefile(shp: &[u8], companions: [Option<&[u8]>; 3]) -> Result<()> {
    let [shx, dbf, cpg] = companions.map(|file| file.map(owned));
    let files = shapefile::Files { shp: owned(shp), shx, dbf, prj: None, cpg };
    read_all(&*shapefile::open(files, &ReadOptions::default(), &Notes::default())?)
}

/// Text as it comes through a pipe, if it proves to be in one of the formats named.
pub fn text(bytes: &[u8], formats: &[&str]) -> Result<()> {
    if Format::of_magic(bytes).is_some() || bytes.starts_with(b"PK") {
        return Ok(());
    }
    let (format, reader) =
        crate::format::open(&Input::Piped("text".into(), owned(bytes)), &ReadOptions::default(), &Notes::default())?;
    if formats.contains(&format.name()) { read_all(&*reader) } else { Ok(()) }
}

/// A Parquet file or Arrow data.
pub fn columnar(bytes: &[u8]) -> Result<()> {
    if !matches!(Format::of_magic(bytes), Some(Format::GeoParquet | Format::Arrow)) {
        return Ok(());
    }
    let input = Input::Piped("table".into(), owned(bytes));
    read_all(&*crate::format::open(&input, &ReadOptions::default(), &Notes::default())?.1)
}

/// Whether a panic on this thread would come back as an error.
pub fn is_decoding() -> bool {
    crate::format::is_decoding()
}

/// A CRS in any notation, which is then written out and used.
pub fn crs(text: &str) -> Result<()> {
    let crs = Crs::parse(text)?;
    let _ = (crs.to_string(), crs.wkt(), crs.projjson());
    let there = Transform::new(&Crs::wgs84(), &crs, &Notes::default())?;
    let back = Transform::new(&crs, &Crs::wgs84(), &Notes::default())?;
    let _ = there.apply(Point::new(9.0, 45.0)).and_then(|moved| back.apply(moved));
    Ok(())
}

pub fn windows(bytes: &[u8]) -> Result<()> {
    read_windows(owned(bytes), None, &Notes::default(), |_| Ok(())).map(drop)
}

pub fn geojson_sequence(bytes: &[u8]) -> Result<()> {
    read_all(&*geojson::open_sequence(owned(bytes), &Notes::default())?)
}

pub fn wkb(bytes: &[u8]) -> Result<()> {
    let mut builder = BatchBuilder::new(0);
    wkb::parse(bytes, &mut builder).map(|()| use_shapes(&builder.finish()))
}

/// `content` lacks the checksums. It gets sound ones, and is then searched, read and joined.
pub fn sidecar(content: &[u8]) -> Result<()> {
    let mut file = CheckedWriter::new(Vec::new());
    file.write(content)?;
    let Ok(sidecar) = Sidecar::from_bytes(file.finish()?.into()) else { return Ok(()) };
    let layer = Layer::from_sidecar(sidecar);
    let features = layer.features();
    let Some(sidecar) = &features.sidecar else { return Ok(()) };

    let shapes = crate::geometry::Shapes::new(sidecar.batches.clone());
    let all = Rect::enclosing(sidecar.batches.iter().map(|batch| &batch.bounds));
    let windows =
        [Rect::new(-1e300, -1e300, 1e300, 1e300), Rect::at(all.centre()).grown(40.0, 40.0), shapes.bounds_of(0)];
    for window in windows.iter().filter(|window| window.half_perimeter().is_finite() && !window.is_empty()) {
        let mut found = Vec::new();
        sidecar.index.search(window, &mut found);
        found.iter().take(20).for_each(|&position| _ = meets_window(&shapes.get(position as usize), window));
    }
    sidecar.index.cells();
    sidecar.batches.iter().for_each(|batch| use_shapes(batch));

    let line = geo_types::LineString::from(vec![(500_300.0, 5_000_300.0), (500_700.0, 5_000_600.0)]);
    let probe = api::Layer::from_geometries([&line.into()], &Default::default())?;
    let (layer, options) =
        (api::Layer::wrap(layer), JoinOptions { metric: MetricChoice::Planar, ..Default::default() });
    let joins = [(&probe, Some(&layer)), (&layer, Some(&probe)), (&layer, None)];
    joins.into_iter().take(if features.len() < 50 { 3 } else { 1 }).try_for_each(|(left, right)| {
        api::buffer(left, right, 100.0, &options, |_| {})?;
        api::nearest(left, right, 2, &options, |_| {})
    })
}

/// Each line as an operation, and as a snapshot.
pub fn workload(bytes: &[u8]) -> Result<()> {
    let mut lines = Lines::new("workload", Cursor::new(bytes.to_vec()));
    while let Some(line) = lines.next_line()? {
        let _ = (StoreOperation::parse(line), Snapshot::parse(line));
    }
    Ok(())
}

pub fn tracks(bytes: &[u8], settings: Settings, tolerance: Option<f64>) -> Result<()> {
    let input = Input::Piped("tracks".to_owned(), bytes.to_vec().into());
    let file = TrackFile::open(input, &TrackOptions::default())?;
    let question = match settings.rule {
        Rule::Nearest(k) => Question::Nearest(k),
        Rule::Within(distance) => Question::Within(distance.into()),
    };
    // On the globe, a point that is left to travel for an age has events without end.
    let max_gap = if file.crs.is_some() { 1000.0 } else { f64::INFINITY };
    let emit = if bytes.len().is_multiple_of(3) { Emit::Episodes } else { Emit::Events };
    let options = WatchOptions { tolerance: tolerance.map(Into::into), max_gap, emit, ..WatchOptions::new(question) };
    let watch = Watch::new(vec![file], None, &options, &Notes::default())?;
    let clock = watch.clock();
    watch.run(&mut TextReporter::new(clock, None, &TextCells::new(b',', false), &mut sink())).map(drop)
}
