//! What must hold of generated data, checked on the text itself.

use std::collections::{BTreeMap, BTreeSet};

use super::*;
use crate::lss::Region;
use crate::moving::feed::{Snapshot, StoreOperation};

fn text_of(generate: fn(&Scenario, TextSink) -> Result<()>, scenario: &str) -> Result<String> {
    let mut text = Vec::new();
    generate(&Scenario::parse(scenario)?, &mut |piece| {
        text.extend_from_slice(piece);
        Ok(())
    })?;
    Ok(String::from_utf8(text).unwrap())
}

fn snapshots(scenario: &str) -> Vec<Snapshot> {
    text_of(regions, scenario).unwrap().lines().map(|line| Snapshot::parse(line.as_bytes()).unwrap().unwrap()).collect()
}

fn operations(scenario: &str) -> Vec<StoreOperation> {
    text_of(workload, scenario)
        .unwrap()
        .lines()
        .map(|line| StoreOperation::parse(line.as_bytes()).unwrap().unwrap())
        .collect()
}

#[test]
fn the_commented_scenario_shows_the_defaults() {
    assert_eq!(Scenario::parse(COMMENTED).unwrap(), Scenario::default());
}

#[test]
fn a_seed_gives_the_same_bytes_on_every_platform() {
    let scenario = "objects = 40\nsnapshots = 30\nworkload = { loads = 5, noise_radius = 9 }";
    let text = [regions, workload, tracks].map(|generate| text_of(generate, scenario).unwrap()).concat();
    assert_eq!(xxhash_rust::xxh3::xxh3_64(text.as_bytes()), 16158386247815882189);
}

#[test]
fn regions_keep_to_their_worlds_and_out_of_blocked_spaces() {
    let rooms = |corridor: &str| {
        let moves =
            "destination = { uniform = [-80, 180] }\nvelocity = 3\nstart_size = { uniform = [0, 4] }\ngrowth = 0.2";
        snapshots(&format!(
            "universe = 100\nobjects = 40\nsnapshots = 400
            [[worlds]]\nhigh = [40, 100]\n{moves}
            [[worlds]]\nlow = [40, 30]\nhigh = [60, 70]\nshare = 0\n{moves}\n{corridor}
            [[worlds]]\nlow = [60, 0]\nshare = 0\n{moves}
            [[blocked]]\nlow = [10, 20]\nhigh = [10.5, 80]"
        ))
    };
    let walls = [[40.0, 0.0, 60.0, 30.0], [40.0, 70.0, 60.0, 100.0], [10.0, 20.0, 10.5, 80.0]];
    let open = rooms("");
    for Snapshot { corners: c, .. } in &open {
        assert!(c.iter().all(|value| (0.0..=100.0).contains(value)), "{c:?}");
        assert!(walls.iter().all(|w| c[2] <= w[0] || w[2] <= c[0] || c[3] <= w[1] || w[3] <= c[1]), "{c:?}");
    }
    assert!(open.iter().any(|snapshot| snapshot.corners[0] > 70.0));
    assert!(rooms("may_enter = false").iter().all(|snapshot| snapshot.corners[2] <= 40.0));
    let trapped = rooms("may_leave = false");
    assert!(
        trapped[40 * 399..]
            .iter()
            .filter(|snapshot| snapshot.corners[0] >= 40.0 && snapshot.corners[2] <= 60.0)
            .count()
            > 20
    );
}

#[test]
fn regions_reach_their_destinations_and_target_sizes() {
    let world = "destination = [10, 90, 50]\nvelocity = 2\nstart_size = 1\ntarget_size = 3\ngrowth = 0.1";
    for Snapshot { corners, .. } in
        &snapshots(&format!("universe = 100\nobjects = 20\ndimensions = 3\n[[worlds]]\n{world}"))[20 * 99..]
    {
        assert!([9.7, 87.3, 48.5].iter().zip(corners).all(|(wanted, low)| (wanted - low).abs() < 6.0), "{corners:?}");
        assert!((corners[3] - corners[0] - 3.0).abs() < 1e-9);
    }
}

#[test]
fn answers_are_those_of_a_scan_and_times_never_go_back() {
    for dimensions in 1..=4 {
        let noise = "noise_radius = 300\nload_length = { gaussian = [1, 2] }\ntime_in_slot = { gaussian = [50, 60] }";
        let scenario = format!(
            "dimensions = {dimensions}\nobjects = 300\n[workload]\nloads = 20\nmix = [3, 20, 9, 2, 2]\nend_queries = [1, 0]\n{noise}"
        );
        let mut present = BTreeMap::<i64, Region>::new();
        let mut clock = 0.0;
        let mut queries = 0;
        for operation in operations(&scenario) {
            let is_update = matches!(operation, StoreOperation::Update { .. });
            match operation {
                StoreOperation::Insert { id, time, region } | StoreOperation::Update { id, time, region } => {
                    assert_eq!(present.insert(id, region).is_some(), is_update);
                    assert!(clock <= time);
                    clock = time;
                }
                StoreOperation::Delete { id } => assert!(present.remove(&id).is_some()),
                StoreOperation::Range { window, answer } => {
                    let meeting: Vec<_> =
                        present.iter().filter(|(_, region)| region.meets(&window)).map(|(&id, _)| id).collect();
                    assert!(!meeting.is_empty() && answer == Some(meeting));
                    queries += 1;
                }
                StoreOperation::Nearest { point, k, answer } => {
                    let mut ranked: Vec<_> =
                        present.iter().map(|(&id, region)| (region.distance(&point), id)).collect();
                    ranked.sort_by(|a, b| a.partial_cmp(b).unwrap());
                    let found: BTreeSet<_> = ranked[..k].iter().map(|&(_, id)| id).collect();
                    let [must, may] = answer.unwrap().map(BTreeSet::from_iter);
                    assert!(must.is_subset(&found) && found.is_subset(&(&must | &may)));
                    assert_eq!(may.is_empty(), ranked[k - 1].0 < ranked[k].0);
                }
            }
        }
        assert_eq!((present.len(), queries), (180, 41));
    }
}

#[test]
fn each_object_gets_its_modifications() {
    for mix in ["[2, 10, 2, 0, 0]", "[1, 0, 1, 0, 0]", "[9, 1, 0, 0, 0]", "[1, 3, 8, 1, 1]"] {
        let mut counts = BTreeMap::new();
        for operation in
            operations(&format!("objects = 20\nworkload = {{ population = 50, modifications = 7, mix = {mix} }}"))
        {
            if let StoreOperation::Insert { id, .. }
            | StoreOperation::Update { id, .. }
            | StoreOperation::Delete { id } = operation
            {
                *counts.entry(id).or_insert(0) += 1;
            }
        }
        assert!(counts.len() == 50 && counts.values().all(|&count| count >= 7), "{mix}");
    }
}

#[test]
fn noise_stays_within_its_radius() {
    let [clean, noisy] = [0, 25]
        .map(|radius| operations(&format!("objects = 200\nworkload = {{ loads = 0, noise_radius = {radius} }}")));
    let strays = clean.iter().zip(&noisy).map(|pair| match pair {
        (StoreOperation::Insert { region: a, .. }, StoreOperation::Insert { region: b, .. }) => {
            (a.low[0] - b.low[0]).hypot(a.low[1] - b.low[1])
        }
        _ => unreachable!(),
    });
    assert!((15.0..25.001).contains(&strays.fold(0.0, f64::max)));
}

#[test]
fn an_impossible_scenario_names_its_setting() {
    for (scenario, setting) in [
        ("objcts = 3", "objcts"),
        ("[[worlds]]\nvelocity = { uniform = [1] }", "velocity"),
        ("[[worlds]]\nlow = [1, 2, 3]", "worlds[0].low"),
        ("[[worlds]]\nhigh = 5\nstart_size = 6", "worlds[0].start_size"),
        ("[[worlds]]\nstart_position = 120", "worlds[0].start_position"),
        ("[[blocked]]\nlow = 0\nhigh = 100", "`blocked`"),
        ("worlds = []", "`worlds`"),
        ("objects = 9\nworkload = { mix = [0, 0, 1, 0, 0] }", "100 deletes"),
        ("workload = { mix = [0, 0, 0, 1, 0], modifications = 2 }", "`mix`"),
    ] {
        assert!(text_of(workload, scenario).unwrap_err().to_string().contains(setting), "{scenario}");
    }
    assert!(text_of(tracks, "tracks.update_interval = 0").unwrap_err().to_string().contains("update_interval"));
}
