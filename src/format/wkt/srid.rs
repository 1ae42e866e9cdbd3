//! The CRS of a layer whose geometries may each name an SRID.

use super::parse::split_srid;
use crate::error::{Result, bail};
use crate::format::DeclaredCrs;
use crate::notes::Notes;

/// Gathers a layer's SRIDs, which must agree.
#[derive(Default)]
pub struct Srids {
    /// `None` until a geometry names one.
    srid: Option<u32>,
    some_lack_one: bool,
}

impl Srids {
    /// Takes in one geometry's text.
    pub fn add(&mut self, text: &[u8]) -> Result<()> {
        self.add_number(split_srid(text)?.0)
    }

    /// Takes in one geometry's SRID, or its lack of one.
    pub fn add_number(&mut self, srid: Option<u32>) -> Result<()> {
        let Some(srid) = srid else {
            self.some_lack_one = true;
            return Ok(());
        };
        let earlier = *self.srid.get_or_insert(srid);
        if srid != earlier {
            bail!("SRID {srid} differs from the earlier {earlier}; a layer has one CRS");
        }
        Ok(())
    }

    pub fn finish(self, notes: &Notes) -> DeclaredCrs {
        let Some(srid) = self.srid else { return DeclaredCrs::Unknown };
        if self.some_lack_one {
            notes.note(format_args!("geometries with no SRID take the others' SRID, {srid}"));
        }
        DeclaredCrs::Text(format!("EPSG:{srid}"))
    }
}
