//! Sidecars whose checksums hold, but whose content makes no sense.

use super::*;
use crate::geometry::{BatchBuilder, Kind, Point, Rect, Role};
use crate::index::{IndexKind, IndexOptions};
use crate::storage::CheckedWriter;

/// One feature of two-vertex parts.
fn written(kind: Kind, roles: &[Role]) -> Vec<u8> {
    let mut builder = BatchBuilder::new(0);
    for &role in roles {
        builder.path(role, &[Point::new(1.0, 2.0), Point::new(3.0, 4.0)]);
    }
    builder.end_feature(kind);
    let mut writer = SidecarWriter::new(Vec::new()).unwrap();
    writer.add(&builder.finish()).unwrap();
    writer.finish(&IndexOptions::new(IndexKind::Rtree, Default::default()), Origin::default()).unwrap()
}

/// With the last `old` replaced, and new checksums.
fn forged(file: &[u8], old: &[u8], new: &[u8]) -> Result<Sidecar, Unusable> {
    let content_len = u64::from_le_bytes(*file.last_chunk().unwrap()) as usize;
    let mut content = file[..content_len].to_vec();
    let at = memchr::memmem::rfind(&content, old).unwrap();
    content[at..at + old.len()].copy_from_slice(new);
    let mut out = CheckedWriter::new(Vec::new());
    out.write(&content).unwrap();
    Sidecar::from_bytes(out.finish().unwrap().into())
}

fn reads_as_damaged(sidecar: Sidecar) -> bool {
    sidecar.batches[0].shape(0).is_empty() && sidecar.is_damaged()
}

#[test]
fn parts_that_do_not_suit_their_kind_are_damage() {
    let is_damaged = |kind, roles| reads_as_damaged(Sidecar::from_bytes(written(kind, roles).into()).unwrap());
    assert!(!is_damaged(Kind::MultiLine, &[Role::Line; 2]));
    assert!(is_damaged(Kind::Line, &[Role::Line; 2]));
    assert!(is_damaged(Kind::Point, &[Role::Point]));
    assert!(is_damaged(Kind::MultiPolygon, &[Role::Shell, Role::Line]));
}

#[test]
fn parts_out_of_order_are_damage() {
    let file = written(Kind::MultiLine, &[Role::Line; 2]);
    // The bytes of a line's part that ends at this vertex.
    let part = |end| [end, 0, 0, 0, 254, 255, 255, 255];
    assert!(reads_as_damaged(forged(&file, &part(2), &part(9)).unwrap()));
}

#[test]
fn a_tree_too_tall_for_its_nodes_is_damage() {
    let file = written(Kind::Line, &[Role::Line]);
    let root = |height| Branch { bounds: Rect::new(1.0, 2.0, 3.0, 4.0), node: 0, height };
    let outcome = forged(&file, bytemuck::bytes_of(&root(0)), bytemuck::bytes_of(&root(7)));
    assert_eq!(outcome.err(), Some(Unusable::Damaged));
}
