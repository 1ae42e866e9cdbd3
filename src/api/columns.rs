//! The columns that a request asks for.

use super::{Operation, PairColumn, Request};
use crate::error::{Error, Result};
use crate::message::Setting;
use crate::rows::{Emit, JoinColumns, Measures, OwnColumns, RowGeometry, SideColumns};

impl Request {
    /// The columns that describe a pair, as far as they are asked for by name.
    pub(super) fn measures(&self) -> Measures {
        Measures {
            rank: false,
            distance: self.with.contains(&PairColumn::Distance),
            points: self.with.contains(&PairColumn::Points),
            bearing: self.with.contains(&PairColumn::Bearing),
            overlap: self.with.contains(&PairColumn::Overlap),
            along: self.with.contains(&PairColumn::Along),
        }
    }

    /// `is_spatial` says whether the rows have a geometry by default.
    pub(super) fn join_columns(&self, is_spatial: bool) -> Result<JoinColumns> {
        let is_pairs = self.emit == Emit::Pairs;
        let right_fields = self.right_fields.clone().unwrap_or_default();
        let about_pairs = [
            (Setting::With, self.measures() != Measures::default()),
            (Setting::RightFields, !right_fields.is_empty()),
            (Setting::Geometry, matches!(self.geometry, Some(RowGeometry::Link | RowGeometry::Right))),
        ];
        if let Some(&(setting, _)) = about_pairs.iter().find(|(_, is_given)| *is_given && !is_pairs) {
            let error = Error::usage("these rows are not pairs");
            return Err(error.advise("this {} describes pairs, so it needs {=pairs}", &[setting, Setting::Emit]));
        }
        if self.emit == Emit::Total && is_spatial {
            let error = Error::usage("a spatial format cannot hold one bare number");
            return Err(error.advise("write {=total} as CSV", &[Setting::Emit]));
        }
        let rank = is_pairs && matches!(self.operation, Operation::Nearest { .. });
        let mut measures = Measures { rank, ..self.measures() };
        measures.distance |= rank;
        let usual_geometry = match (is_spatial, is_pairs) {
            (false, _) => RowGeometry::None,
            (true, true) => RowGeometry::Link,
            (true, false) => RowGeometry::Left,
        };
        let left = SideColumns { id: self.left_id.clone(), fields: self.left_fields.clone().unwrap_or_default() };
        let right = SideColumns { id: self.right_id.clone(), fields: right_fields };
        let geometry = self.geometry.unwrap_or(usual_geometry);
        Ok(JoinColumns { emit: self.emit, measures, sides: [left, right], geometry })
    }

    /// `is_whole` says whether the rows have the geometry and all fields by default.
    pub(super) fn own_columns(&self, is_whole: bool) -> Result<OwnColumns> {
        let has_geometry = match self.geometry {
            None => is_whole,
            Some(RowGeometry::Left) => true,
            Some(RowGeometry::None) => false,
            Some(RowGeometry::Link | RowGeometry::Right) => {
                let error = Error::usage("there is only one layer");
                return Err(error.advise("{} can be left or none", &[Setting::Geometry]));
            }
        };
        let usual_fields = if is_whole { vec!["*".to_owned()] } else { Vec::new() };
        let fields = self.left_fields.clone().unwrap_or(usual_fields);
        Ok(OwnColumns { id: self.left_id.clone(), fields, has_geometry })
    }
}
