//! The CRS of a layer whose geometries may each name an SRID.

use super::parse::split_srid;
use crate::error::{Result, bail};
use crate::format::DeclaredCrs;
use crate::notes::Notes;

/// Gathers a layer's SRIDs, which must agree.
#[derive(Default)]
pub struct Srids {
    srid: Option<u32>,
    some_lack_one: bool,
}

impl Srids {
    /// Takes in one geometry's text.
    pub fn add(&mut self, text: &[u8]) -> Result<()> {
        match (split_srid(text)?.0, self.srid) {
            (Some(own), Some(earlier)) if own != earlier => {
                bail!("SRID {own} differs from the earlier {earlier}; a layer has one CRS")
            }
            (None, _) => self.some_lack_one = true,
            (own, _) => self.srid = own,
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
