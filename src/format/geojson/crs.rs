//! The `crs` member of the 2008 specification, wherever a file has it.

use serde_json::Value;

use super::cursor::{Cursor, Parsed, Token};
use super::text::Decoder;
use crate::format::DeclaredCrs;

/// Gathers a file's `crs` members, which must agree.
#[derive(Default)]
pub struct Declarations<'a> {
    name: Option<String>,
    /// PostGIS repeats the member on every geometry.
    last_seen: &'a [u8],
}

impl<'a> Declarations<'a> {
    /// Takes in the value of one member.
    pub fn member(&mut self, mut json: Cursor<'a>) -> Parsed {
        let mut decoder = Decoder::default();
        let name = match json.value()? {
            Token::Nested(raw) if raw == self.last_seen => return Ok(()),
            Token::Nested(raw) => {
                self.last_seen = raw;
                let text = decoder.minified(raw);
                // A form that is not understood goes on as it is, to be refused unless `--crs` overrides it.
                name_in(text).unwrap_or_else(|| text.to_owned())
            }
            Token::String(name) => decoder.string(name).to_owned(),
            Token::Number(code) => format!("EPSG:{}", code.escape_ascii()),
            Token::Null => return Ok(()),
            _ => return json.fail("the `crs` member is not a coordinate system"),
        };
        match &self.name {
            Some(first) if identity(first) != identity(&name) => {
                return json
                    .fail(format_args!("the crs {name} conflicts with the earlier {first}; a layer has one CRS"));
            }
            Some(_) => {}
            None => self.name = Some(name),
        }
        Ok(())
    }

    /// Takes in the members of a feature and its geometry, or of a bare geometry.
    pub fn feature(&mut self, mut json: Cursor<'a>) -> Parsed {
        json.members("a feature", |json, name| {
            match &*name.word() {
                b"crs" => self.member(*json)?,
                b"geometry" if json.peek() == Some(b'{') => {
                    return json.members("a geometry", |json, name| {
                        if *name.word() == *b"crs" {
                            self.member(*json)?;
                        }
                        json.leap()
                    });
                }
                _ => {}
            }
            json.leap()
        })
    }

    pub fn finish(self) -> DeclaredCrs {
        self.name.map_or(DeclaredCrs::LonLatIfItFits, DeclaredCrs::Text)
    }
}

fn name_in(object: &str) -> Option<String> {
    let crs: Value = serde_json::from_str(object).ok()?;
    let properties = &crs["properties"];
    if let Some(name) = ["name", "urn", "href"].iter().find_map(|key| properties[key].as_str()) {
        return Some(name.to_owned());
    }
    let code = &properties["code"];
    let code = code.as_u64().or_else(|| code.as_str()?.parse().ok())?;
    Some(format!("{}:{code}", crs["type"].as_str()?.to_ascii_uppercase()))
}

/// The same text for the short, URN and URL spellings of one code.
fn identity(name: &str) -> String {
    let name = name.trim().to_ascii_uppercase();
    match name.rsplit([':', '/']).next() {
        Some("CRS84") => "EPSG:4326".to_owned(),
        Some(code) if name.contains("EPSG") && code.parse::<u32>().is_ok() => format!("EPSG:{code}"),
        _ => name,
    }
}
