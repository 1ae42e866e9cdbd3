//! `indexes LAYER.shp OTHER`: the three kinds of sidecar beside `rstar` and GDAL's .qix.
//!
//! It writes sidecars beside LAYER, so give it a copy. OTHER is joined with LAYER at 50 m.

use std::path::{Path, PathBuf};

use lssgis::internals::Indexed;
use lssgis_benches::{Result, median, print_header, print_row, run, timed};
use rand::{RngExt, SeedableRng};
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

type Window = [f64; 4];

/// Microseconds for a window's boxes and for its exact answer, and the boxes found in all.
fn time_windows(
    layer: &Indexed,
    windows: &[Window],
    search: impl Fn(Window, &mut Vec<u32>),
) -> Result<([f64; 2], usize)> {
    let (mut ids, mut found) = (Vec::new(), [0; 2]);
    let mut time = |exact: bool| {
        let seconds = median(21, || {
            found[usize::from(exact)] = 0;
            for &window in windows {
                ids.clear();
                search(window, &mut ids);
                found[usize::from(exact)] +=
                    if exact { ids.iter().filter(|&&id| layer.meets(id, window)).count() } else { ids.len() };
            }
            Ok(())
        });
        seconds.map(|seconds| seconds * 1e6 / windows.len() as f64)
    };
    Ok(([time(false)?, time(true)?], std::hint::black_box(found)[0]))
}

/// Fifty windows of each of ten sizes, centred on features.
fn windows(boxes: &[(u32, Window)]) -> Vec<(f64, Vec<Window>)> {
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
    let (west, east) = boxes.iter().fold((f64::MAX, f64::MIN), |(west, east), (_, b)| (west.min(b[0]), east.max(b[2])));
    let of_size = |half: f64| {
        let centres = (0..50).map(|_| boxes[random.random_range(0..boxes.len())].1);
        (2.0 * half, centres.map(|[x, y, ..]| [x - half, y - half, x + half, y + half]).collect())
    };
    (4..14).rev().map(|halvings| (east - west) / f64::from(1 << halvings)).map(of_size).collect()
}

fn gdal(file: &Path, bbox: &[String]) -> Result<[String; 5]> {
    let index = format!("CREATE SPATIAL INDEX ON \"{}\"", file.file_stem().unwrap_or_default().display());
    let build = median(3, || run("ogrinfo", &[&"-q", &file, &"-sql", &index]))?;
    let window = median(9, || {
        run("ogr2ogr", &[&"-f", &"CSV", &"/vsistdout/", &file, &"-spat", &bbox[0], &bbox[1], &bbox[2], &bbox[3]])
    })?;
    let size = file.with_extension("qix").metadata()?.len() as f64 / 1e6;
    Ok([
        "GDAL's .qix".into(),
        format!("{build:.2}"),
        format!("{size:.0}"),
        format!("{:.1}", window * 1e3),
        String::new(),
    ])
}

fn main() -> Result {
    let [file, other]: [PathBuf; 2] = std::env::args_os()
        .skip(1)
        .map(PathBuf::from)
        .collect::<Vec<_>>()
        .try_into()
        .map_err(|_| "usage: indexes LAYER.shp OTHER")?;
    let (mut layers, mut last) = (Vec::new(), None);
    print_header(&["Index", "Build, s", "Size, MB", "One small window, whole process, ms", "Join at 50 m, s"]);
    for kind in ["rtree", "lss", "grid"] {
        let build = median(3, || run("lssgis", &[&"index", &"-q", &file, &"--kind", &kind]))?;
        let layer = Indexed::open(&file)?.ok_or("the sidecar is not usable")?;
        let sizes = windows(&layer.boxes());
        let bbox = sizes[3].1[0].map(|side| side.to_string());
        let window = median(9, || run("lssgis", &[&"range", &file, &"--bbox", &bbox.join(",")]))?;
        let join = median(3, || run("lssgis", &[&"buffer", &other, &file, &"--d", &"50"]))?;
        let size = file.with_added_extension("lssidx").metadata()?.len() as f64 / 1e6;
        print_row([
            kind.into(),
            format!("{build:.2}"),
            format!("{size:.0}"),
            format!("{:.1}", window * 1e3),
            format!("{join:.2}"),
        ]);
        layers.push(layer);
        last = Some((sizes, bbox));
    }
    let ((sizes, bbox), layer) = (last.ok_or("no kinds")?, &layers[0]);
    let entries = layer
        .boxes()
        .into_iter()
        .map(|(id, [w, s, e, n])| GeomWithData::new(Rectangle::from_corners([w, s], [e, n]), id))
        .collect();
    let (build, tree) = timed(|| RTree::bulk_load(entries));
    print_row(["rstar, boxes in memory".into(), format!("{build:.2}"), String::new(), String::new(), String::new()]);
    gdal(&file, &bbox).map_or_else(|error| eprintln!("GDAL is left out: {error}"), print_row);
    let search = |[w, s, e, n]: Window, ids: &mut Vec<u32>| {
        let _ = tree.locate_in_envelope_intersecting_int(AABB::from_corners([w, s], [e, n]), |entry| {
            ids.push(entry.data);
            std::ops::ControlFlow::<()>::Continue(())
        });
    };
    print_header(&["Window side", "Boxes found", "rtree, µs (boxes / exact)", "lss", "grid", "rstar"]);
    for (side, windows) in &sizes {
        // Side by side for each size, so that a busy moment slows all alike.
        let ours = layers.iter().map(|layer| time_windows(layer, windows, |window, ids| layer.search(window, ids)));
        let columns = ours.chain([time_windows(layer, windows, search)]).collect::<Result<Vec<_>>>()?;
        let found = columns[0].1;
        if columns.iter().any(|column| column.1 != found) {
            return Err("the indexes disagree".into());
        }
        let times = columns.iter().map(|([boxes, exact], _)| format!("{boxes:.2} / {exact:.1}"));
        print_row([format!("{side:.0}"), (found / windows.len()).to_string()].into_iter().chain(times));
    }
    Ok(())
}
