//! A CRS, to and from a row of `gpkg_spatial_ref_sys`.

use rusqlite::{Connection, Row, params};

use crate::crs::Crs;
use crate::error::Result;
use crate::format::DeclaredCrs;
use crate::notes::Notes;

/// The name of GDAL's entry for an unknown CRS.
const UNDEFINED_NAME: &str = "Undefined SRS";
const UNDEFINED_ID: i32 = 99_999;
/// The id that a CRS with no EPSG code is written under.
const CUSTOM_ID: i32 = 100_000;

/// A spatial reference system, as it is written.
pub struct Srs {
    name: String,
    pub id: i32,
    organization: &'static str,
    wkt: String,
}

impl Srs {
    /// `None` if it has neither an EPSG code nor a WKT form.
    pub fn of(crs: &Crs) -> Option<Self> {
        let name = crs.to_string();
        let Some(code) = crs.sufficient_epsg().and_then(|code| i32::try_from(code).ok()) else {
            return Some(Self { name, id: CUSTOM_ID, organization: "NONE", wkt: crs.wkt()? });
        };
        let wkt = crs.wkt().unwrap_or_else(|| "undefined".to_owned());
        Some(Self { name, id: code, organization: "EPSG", wkt })
    }

    /// GDAL takes the standard's own undefined entries for real systems, and only this one for none.
    pub fn unknown() -> Self {
        let wkt = format!(r#"LOCAL_CS["{UNDEFINED_NAME}",LOCAL_DATUM["unknown",32767],UNIT["unknown",0]]"#);
        Self { name: UNDEFINED_NAME.to_owned(), id: UNDEFINED_ID, organization: "GDAL", wkt }
    }

    /// Does nothing if its id is already there.
    pub fn insert(&self, connection: &Connection) -> Result<()> {
        let sql = "INSERT OR IGNORE INTO gpkg_spatial_ref_sys VALUES (?1, ?2, ?3, ?2, ?4, NULL)";
        connection.execute(sql, params![self.name, self.id, self.organization, self.wkt])?;
        Ok(())
    }
}

/// For a system that is known only to be geographic.
pub fn undefined_degrees(notes: &Notes) -> DeclaredCrs {
    notes.note("its CRS is an undefined geographic one, which is taken as WGS 84 lon/lat if the coordinates fit");
    DeclaredCrs::LonLatIfItFits
}

/// A row's EPSG code if that is known here, or else its WKT, or else the code all the same.
pub fn declared_crs(row: &Row, notes: &Notes) -> DeclaredCrs {
    let text = |column| row.get::<_, String>(column).ok().filter(|text| !text.trim().is_empty());
    // R and GDAL give such systems ids and definitions of their own.
    let name = text("srs_name").unwrap_or_default().to_ascii_lowercase();
    if name.eq_ignore_ascii_case(UNDEFINED_NAME) || name.starts_with("undefined cartesian") {
        return DeclaredCrs::Unknown;
    }
    if name.starts_with("undefined geographic") {
        return undefined_degrees(notes);
    }
    let is_epsg = text("organization").is_some_and(|name| name.eq_ignore_ascii_case("EPSG"));
    let code = match row.get::<_, i64>("organization_coordsys_id") {
        Ok(code) if is_epsg => Some(format!("EPSG:{code}")),
        _ => None,
    };
    let wkt = ["definition", "definition_12_063"].into_iter().filter_map(text).find(|wkt| wkt != "undefined");
    let code_is_known = code.as_ref().is_some_and(|code| Crs::parse(code).is_ok());
    let best = if code_is_known { code } else { wkt.or(code) };
    best.map_or(DeclaredCrs::Unknown, DeclaredCrs::Text)
}
