//! What a request for zones may hold.

use super::{Operation, Request};
use crate::error::{Error, Result};
use crate::join::Length;
use crate::message::Setting;

impl Request {
    /// The distance of a request for zones, once it is seen to ask for nothing that only pairs have.
    pub(super) fn zone_distance(&self) -> Result<Length> {
        let Operation::Buffer { distance } = self.operation else {
            return Err(Error::usage("only a buffer has zones").advise("leave out {=zones}", &[Setting::Emit]));
        };
        if self.right.is_some() {
            let error = Error::usage("zones are drawn around one layer");
            return Err(error.advise("leave out the right layer, or {=zones}", &[Setting::Emit]));
        }
        let of_right = [&self.right_id, &self.right_where, &self.right_distance];
        if !self.on.is_empty() || of_right.iter().any(|option| option.is_some()) {
            let error = Error::usage("zones have no right features");
            return Err(error.advise("leave out the options for pairs, or {=zones}", &[Setting::Emit]));
        }
        if self.geometry.is_some() {
            return Err(Error::usage("each row's geometry is its zone").advise("leave out {}", &[Setting::Geometry]));
        }
        // It refuses the columns that describe pairs.
        self.join_columns(true)?;
        Ok(distance)
    }

    /// The fields that zones have: all by default, and always the one that stands for a feature.
    pub(super) fn zone_fields(&self) -> Vec<String> {
        let mut fields = self.left_fields.clone().unwrap_or_else(|| vec!["*".to_owned()]);
        if let Some(id) = &self.left_id
            && !fields.iter().any(|field| field == id || field == "*")
        {
            fields.insert(0, id.clone());
        }
        fields
    }
}
