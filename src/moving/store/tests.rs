//! The store against a scan, while its layers come and go.

use std::collections::{BTreeMap, BTreeSet};

use super::state::Phase;
use super::writer::Outcome;
use super::{StoreFile, StoreReader, StoreWriter};
use crate::lss::Region;
use crate::moving::feed::StoreOperation;
use crate::testing::{Random, random};

/// A box whose low corner is within 5000 of `origin`, and whose sides are under `size`.
fn random_box(random: &mut Random, dimensions: usize, origin: f64, size: i32) -> Region {
    let low: Vec<f64> = (0..dimensions).map(|_| origin + random.whole(0..5000)).collect();
    let high: Vec<f64> = low.iter().map(|low| low + random.whole(0..size)).collect();
    Region::from_corners(&[low, high].concat()).unwrap()
}

/// Returns the answer, if it is a query.
fn run(writer: &mut StoreWriter, operation: StoreOperation) -> Vec<i64> {
    match writer.run(&operation).unwrap() {
        Outcome::Found(ids) => ids,
        Outcome::Modified => Vec::new(),
        Outcome::Refused(error) => panic!("{error}"),
    }
}

fn range_by_scan(objects: &BTreeMap<i64, Region>, window: &Region) -> Vec<i64> {
    objects.iter().filter(|(_, region)| region.meets(window)).map(|(&id, _)| id).collect()
}

fn nearest_by_scan(objects: &BTreeMap<i64, Region>, point: &Region, k: usize) -> Vec<i64> {
    let mut ids: Vec<i64> = objects.keys().copied().collect();
    // The sort is stable, so ties stay in the order of their ids.
    ids.sort_by(|a, b| objects[a].distance(point).total_cmp(&objects[b].distance(point)));
    ids.truncate(k);
    ids
}

#[test]
fn answers_are_those_of_a_scan_in_every_phase() {
    let mut random = random(21);
    let folder = tempfile::tempdir().unwrap();
    let mut phases_seen = BTreeSet::new();
    for dimensions in 1..=4 {
        let file = StoreFile::open(&folder.path().join(format!("{dimensions}.lssdb")), None).unwrap();
        let mut writer = StoreWriter::new(&file).unwrap();
        let mut objects = BTreeMap::<i64, Region>::new();
        for step in 0..9000usize {
            // The objects twice move far away and change size, which calls for new layers.
            let (origin, size) = [(0.0, 300), (-90_000.0, 10), (1e7, 900)][step / 3000];
            let id = random.whole(-400..400) as i64 * (i64::MAX / 400);
            let region = random_box(&mut random, dimensions, origin, size);
            let is_new = objects.insert(id, region).is_none();
            if is_new {
                run(&mut writer, StoreOperation::Insert { id, time: 0.0, region });
            } else if step.is_multiple_of(9) {
                objects.remove(&id);
                run(&mut writer, StoreOperation::Delete { id });
            } else {
                run(&mut writer, StoreOperation::Update { id, time: 0.0, region });
            }
            if !step.is_multiple_of(150) {
                continue;
            }

            let window = random_box(&mut random, dimensions, origin, 3000);
            let found = run(&mut writer, StoreOperation::Range { window, answer: None });
            assert_eq!(found, range_by_scan(&objects, &window));

            // Every other point is far outside the world.
            let round = step / 150;
            let point = random_box(&mut random, dimensions, [origin, 3e8][round % 2], 1);
            let k = [1, 7, 5000][round % 3];
            let found = run(&mut writer, StoreOperation::Nearest { point, k, answer: None });
            assert_eq!(found, nearest_by_scan(&objects, &point, k));

            phases_seen.extend(writer.state.layers.iter().map(|stored| stored.phase.name()));
        }
    }
    assert_eq!(phases_seen.len(), 3);
}

#[test]
fn objects_that_never_move_again_are_not_stranded() {
    let mut random = random(22);
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.lssdb");
    let file = StoreFile::open(&path, None).unwrap();
    let mut writer = StoreWriter::new(&file).unwrap();
    for id in 0..3000 {
        // One outlier, three clusters that are far apart, and a fourth that comes last.
        let origin = match id {
            7 => 1e300,
            ..2900 => [0.0, 1e13, -4e14][id as usize % 3],
            _ => 4e6,
        };
        let region = random_box(&mut random, 2, origin, 20);
        run(&mut writer, StoreOperation::Insert { id, time: 0.0, region });
    }
    writer.finish().unwrap();

    let summary = StoreReader::read(&path, &Default::default(), |store| store.summary()).unwrap();
    let top_layer = summary["layers"].as_array().unwrap().last().unwrap();
    assert!(top_layer["objects"].as_u64().unwrap() <= 10, "{summary}");
}

#[test]
fn steady_data_keeps_its_layers() {
    let mut random = random(23);
    let folder = tempfile::tempdir().unwrap();
    let file = StoreFile::open(&folder.path().join("a.lssdb"), None).unwrap();
    let mut writer = StoreWriter::new(&file).unwrap();
    let mut schemes_seen = Vec::new();
    for step in 0..40_000 {
        let id = step % 2000;
        let region = random_box(&mut random, 2, 0.0, 60);
        if step < 2000 {
            run(&mut writer, StoreOperation::Insert { id, time: 0.0, region });
        } else {
            run(&mut writer, StoreOperation::Update { id, time: 0.0, region });
        }
        if step >= 20_000 && step % 500 == 0 {
            schemes_seen.push(writer.open_layers.clone());
        }
    }
    schemes_seen.dedup();
    assert_eq!(schemes_seen.len(), 1);
    assert!(!schemes_seen[0].layers.is_empty());
    assert!(writer.state.layers.iter().all(|stored| stored.phase == Phase::Normal));
}
