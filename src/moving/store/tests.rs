//! The store against a scan, while its layers come and go.

use std::collections::{BTreeMap, BTreeSet};

use super::state::Phase;
use super::writer::Outcome;
use super::{Database, Reading, Writer};
use crate::lss::Region;
use crate::moving::feed::Operation;
use crate::testing::{Random, random};

fn cube(random: &mut Random, dimensions: usize, from: f64, size: i32) -> Region {
    let low: Vec<f64> = (0..dimensions).map(|_| from + random.whole(0..5000)).collect();
    Region::from_corners(&[low.clone(), low.iter().map(|low| low + random.whole(0..size)).collect()].concat()).unwrap()
}

fn found(writer: &mut Writer, operation: Operation) -> Vec<i64> {
    match writer.run(&operation).unwrap() {
        Outcome::Found(ids) => ids,
        Outcome::Modified => Vec::new(),
        Outcome::Refused(error) => panic!("{error}"),
    }
}

#[test]
fn answers_are_those_of_a_scan_in_every_phase() {
    let (mut random, folder, mut phases) = (random(21), tempfile::tempdir().unwrap(), BTreeSet::new());
    for dimensions in 1..=4 {
        let database = Database::open(&folder.path().join(format!("{dimensions}.lssdb")), None).unwrap();
        let (mut writer, mut present) = (Writer::new(&database).unwrap(), BTreeMap::<i64, Region>::new());
        for step in 0..9000 {
            let (from, size) = [(0.0, 300), (-90_000.0, 10), (1e7, 900)][step / 3000];
            let (id, time, region) =
                (random.whole(-400..400) as i64 * (i64::MAX / 400), 0.0, cube(&mut random, dimensions, from, size));
            let operation = match present.insert(id, region) {
                None => Operation::Insert { id, time, region },
                Some(_) if step % 9 == 0 => present.remove(&id).map(|_| Operation::Delete { id }).unwrap(),
                Some(_) => Operation::Update { id, time, region },
            };
            found(&mut writer, operation);
            if step % 150 == 0 {
                let window = cube(&mut random, dimensions, from, 3000);
                let meeting: Vec<_> =
                    present.iter().filter(|(_, region)| region.meets(&window)).map(|(&id, _)| id).collect();
                assert_eq!(found(&mut writer, Operation::Range { window, answer: None }), meeting);
                let (point, k) =
                    (cube(&mut random, dimensions, [from, 3e8][step / 150 % 2], 1), [1, 7, 5000][step / 150 % 3]);
                let mut ranked: Vec<_> = present.keys().copied().collect();
                ranked.sort_by(|a, b| present[a].distance(&point).total_cmp(&present[b].distance(&point)));
                ranked.truncate(k);
                assert_eq!(found(&mut writer, Operation::Nearest { point, k, answer: None }), ranked);
                phases.extend(writer.state.tiers.iter().map(|tier| tier.phase.name()));
            }
        }
    }
    assert_eq!(phases.len(), 3);
}

#[test]
fn objects_that_never_move_again_are_not_stranded() {
    let (mut random, folder) = (random(22), tempfile::tempdir().unwrap());
    let path = folder.path().join("a.lssdb");
    let database = Database::open(&path, None).unwrap();
    let mut writer = Writer::new(&database).unwrap();
    for id in 0..3000 {
        let from = match id {
            7 => 1e300,
            ..2900 => [0.0, 1e13, -4e14][id as usize % 3],
            _ => 4e6,
        };
        found(&mut writer, Operation::Insert { id, time: 0.0, region: cube(&mut random, 2, from, 20) });
    }
    writer.finish().unwrap();
    let summary = Reading::open(&path).unwrap().summary().unwrap();
    assert!(summary["layers"].as_array().unwrap().last().unwrap()["objects"].as_u64().unwrap() <= 10, "{summary}");
}

#[test]
fn steady_data_keeps_its_layers() {
    let (mut random, folder) = (random(23), tempfile::tempdir().unwrap());
    let database = Database::open(&folder.path().join("a.lssdb"), None).unwrap();
    let (mut writer, mut seen) = (Writer::new(&database).unwrap(), Vec::new());
    for step in 0..40_000 {
        let (id, time, region) = (step % 2000, 0.0, cube(&mut random, 2, 0.0, 60));
        found(
            &mut writer,
            if step < 2000 { Operation::Insert { id, time, region } } else { Operation::Update { id, time, region } },
        );
        seen.extend((step >= 20_000 && step % 500 == 0).then(|| writer.open_layers.clone()));
    }
    seen.dedup();
    assert!(
        seen.len() == 1
            && !seen[0].layers.is_empty()
            && writer.state.tiers.iter().all(|tier| tier.phase == Phase::Normal)
    );
}
