//! Reading a whole layer into plain values, for the formats' tests.

use super::Reader;
use crate::error::Result;
use crate::geometry::{Batch, BatchBuilder, Kind, Point, Role};

/// A feature's kind, and each of its parts.
pub type Feature = (Kind, Vec<(Role, Vec<Point>)>);

/// A part with whole coordinates.
pub fn path(role: Role, vertices: &[(i32, i32)]) -> (Role, Vec<Point>) {
    (role, vertices.iter().map(|&(x, y)| Point::new(x.into(), y.into())).collect())
}

pub fn features_of(batch: &Batch) -> Vec<Feature> {
    batch
        .shapes()
        .map(|shape| (shape.kind, shape.paths().map(|(role, path)| (role, path.to_vec())).collect()))
        .collect()
}

/// Every feature. It checks that each chunk gives as many as it has positions.
pub fn features(reader: &dyn Reader) -> Result<Vec<Feature>> {
    let mut features = Vec::new();
    for (chunk, positions) in reader.chunks().iter().enumerate() {
        let mut out = BatchBuilder::new(positions.start);
        reader.read_geometry(chunk, &mut out)?;
        features.extend(features_of(&out.finish()));
        assert_eq!(features.len(), positions.end);
    }
    Ok(features)
}

/// A field's values, as `a|null|c`. It checks that they come in arrays of the field's type.
pub fn values(reader: &dyn Reader, field: usize) -> Result<String> {
    let array_type = reader.fields()?[field].array_type;
    let mut texts = Vec::new();
    for chunk in 0..reader.chunks().len() {
        let column = &reader.read_values(chunk, &[field])?[0];
        assert_eq!(column.array().array_type(), array_type);
        for value in column.values() {
            texts.push(value.map_or("null".to_owned(), |value| value.text().into_owned()));
        }
    }
    Ok(texts.join("|"))
}
