//! JSON-FG's `place`: a feature's geometry in the CRS that `coordRefSys` names, and in that CRS's order of axes.

use super::cursor::{Cursor, Parsed};
use super::geometry::{ObjectType, geometry, read_feature};
use crate::crs::{Crs, Transform};
use crate::error::{Error, Result};
use crate::geometry::{BatchBuilder, Point};
use crate::notes::Notes;

/// Where a feature's `place` is, if that is a geometry. The cursor is at the feature.
pub fn find_place<'a>(mut json: Cursor<'a>) -> Parsed<Option<Cursor<'a>>> {
    let mut place = None;
    json.members("a feature", |json, name| {
        if *name.word() == *b"place" && matches!(ObjectType::of(*json), Ok(Some(ObjectType::Geometry(_)))) {
            place = Some(*json);
        }
        json.skip_unchecked()
    })?;
    Ok(place)
}

/// Reads the features of a file in which some have a `place`.
pub struct Places {
    is_north_first: bool,
    /// For a feature that has only a `geometry`, which is always lon/lat.
    from_lon_lat: Result<Transform>,
}

impl Places {
    /// A CRS that cannot be read is an error only when it is used, as the user may give another.
    pub fn new(crs_text: &str) -> Self {
        let crs = Crs::parse(crs_text);
        let is_crs84 = crs_text.to_ascii_uppercase().contains("CRS84");
        Self {
            is_north_first: !is_crs84 && crs.as_ref().is_ok_and(Crs::is_north_first),
            from_lon_lat: crs.and_then(|crs| Transform::new(&Crs::wgs84(), &crs, &Notes::default())),
        }
    }

    /// As [`read_feature`].
    pub fn read_feature(&self, json: &mut Cursor, out: &mut BatchBuilder) -> Parsed {
        let mut own = BatchBuilder::new(0);
        let place = find_place(*json)?;
        match place {
            Some(mut place) => {
                let kind = geometry(&mut place, &mut own, 0)?;
                own.end_feature(kind);
                json.value()?;
            }
            None => read_feature(json, &mut own)?,
        }
        let batch = own.finish();
        out.saw(batch.oddities);
        let shape = batch.shape(0);
        if place.is_some() || shape.is_empty() {
            out.moved_feature(
                &shape,
                |vertex| if self.is_north_first { Point::new(vertex.y, vertex.x) } else { vertex },
            );
            return Ok(());
        }
        let fails =
            |error: &Error| format!("it has no `place`, and its `geometry` cannot be brought to that CRS: {error}");
        let transform = self.from_lon_lat.as_ref().or_else(|error| json.fail(fails(error)))?;
        if shape.vertices.iter().any(|&vertex| transform.apply(vertex).is_none()) {
            return json.fail("it has no `place`, and its `geometry` lies outside the CRS of the others");
        }
        out.moved_feature(&shape, |vertex| transform.apply(vertex).unwrap_or(vertex));
        Ok(())
    }
}
