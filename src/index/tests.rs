//! One table of layers against every kind of index.

use super::sidecar::{Origin, Sidecar, SidecarWriter};
use super::{IndexKind, IndexOptions};
use crate::geometry::{BatchBuilder, Kind, Point, Rect, Role};
use crate::testing::{Random, random};

fn any_box(random: &mut Random, size: i32) -> Rect {
    Rect::at(Point::new(random.whole(0..1024), random.whole(0..1024)))
        .grown(random.whole(0..size), random.whole(0..size))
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
        let mut builder = BatchBuilder::new(0);
        for rect in &boxes {
            builder.path(Role::Line, &rect.corners()[..if rect.is_empty() { 0 } else { 3 }]);
            builder.end_feature(Kind::Line);
        }
        let batch = builder.finish();
        for kind in [IndexKind::Rtree, IndexKind::Lss, IndexKind::Grid] {
            let mut writer = SidecarWriter::new(Vec::new()).unwrap();
            (!boxes.is_empty()).then(|| writer.add(&batch).unwrap());
            let sidecar = Sidecar::from_bytes(
                writer.finish(&IndexOptions::new(kind, Default::default()), Origin::default()).unwrap().into(),
            )
            .unwrap();
            for window in &windows {
                let expected: Vec<u32> =
                    (0..).zip(&boxes).filter(|(_, rect)| rect.meets(window)).map(|(id, _)| id).collect();
                let (mut found, mut branches, mut under) = (Vec::new(), Vec::new(), Vec::new());
                sidecar.index.search(window, &mut found);
                sidecar.index.branches(window, &mut branches);
                branches.iter().for_each(|branch| sidecar.index.nodes().search(branch, window, &mut under));
                found.sort_unstable();
                under.sort_unstable();
                sidecar.index.repeats().then(|| under.dedup());
                assert!(found == expected && under == expected, "{kind:?} {window:?}");
            }
            assert!(!sidecar.is_damaged());
        }
    }
}
