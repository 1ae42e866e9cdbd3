//! One table of layers against every kind of index.

use super::sidecar::{Origin, Sidecar, SidecarWriter};
use super::{IndexKind, IndexOptions};
use crate::geometry::{BatchBuilder, Kind, Point, Rect, Role};
use crate::testing::{Random, random};

fn any_box(random: &mut Random, size: i32) -> Rect {
    let centre = Point::new(random.whole(0..1024), random.whole(0..1024));
    Rect::at(centre).grown(random.whole(0..size), random.whole(0..size))
}

/// A sidecar over lines that have these boxes.
fn sidecar_of(boxes: &[Rect], kind: IndexKind) -> Sidecar {
    let mut builder = BatchBuilder::new(0);
    for rect in boxes {
        if !rect.is_empty() {
            builder.path(Role::Line, &rect.corners()[..3]);
        }
        builder.end_feature(Kind::Line);
    }
    let mut writer = SidecarWriter::new(Vec::new()).unwrap();
    if !boxes.is_empty() {
        writer.add(&builder.finish()).unwrap();
    }
    let file = writer.finish(&IndexOptions::new(kind, Default::default()), Origin::default()).unwrap();
    Sidecar::from_bytes(file.into()).unwrap()
}

fn found_by_search(sidecar: &Sidecar, window: &Rect) -> Vec<u32> {
    let mut found = Vec::new();
    sidecar.index.search(window, &mut found);
    found.sort_unstable();
    found
}

/// Descends from the index's branches, as a join does.
fn found_under_branches(sidecar: &Sidecar, window: &Rect) -> Vec<u32> {
    let mut branches = Vec::new();
    sidecar.index.branches(window, &mut branches);
    let mut found = Vec::new();
    for branch in &branches {
        sidecar.index.nodes().search(branch, window, &mut found);
    }
    found.sort_unstable();
    if sidecar.index.repeats() {
        found.dedup();
    }
    found
}

#[test]
fn every_kind_finds_exactly_the_boxes_that_meet_a_window() {
    let mut random = random(13);
    let mut scattered = |count: usize, size| (0..count).map(|_| any_box(&mut random, size)).collect::<Vec<_>>();
    let layers = [
        Vec::new(),
        vec![Rect::new(5.0, 5.0, 5.0, 5.0); 1500],
        vec![Rect::new(0.0, 0.0, 900.0, 900.0); 1500],
        [scattered(5000, 4), scattered(40, 600), vec![Rect::EMPTY, Rect::new(-1e12, 1e12, -1e12, 1e12)]].concat(),
    ];
    let windows = [scattered(30, 3), scattered(30, 400), vec![Rect::new(-2e12, 0.0, 5.0, 2e12)]].concat();
    for boxes in layers {
        for kind in [IndexKind::Rtree, IndexKind::Lss, IndexKind::Grid] {
            let sidecar = sidecar_of(&boxes, kind);
            for window in &windows {
                let expected: Vec<u32> =
                    (0..).zip(&boxes).filter(|(_, rect)| rect.meets(window)).map(|(id, _)| id).collect();
                assert!(found_by_search(&sidecar, window) == expected, "{kind:?} {window:?}");
                assert!(found_under_branches(&sidecar, window) == expected, "{kind:?} {window:?}");
            }
            assert!(!sidecar.is_damaged());
        }
    }
}
