//! The `crs` member of the 2008 specification and JSON-FG's `coordRefSys`, wherever a file has it.

use serde_json::Value;

use super::cursor::{Cursor, Parsed, Token};
use super::text::TextDecoder;

/// Gathers a file's `crs` members, which must agree.
pub struct CrsMembers<'a> {
    /// What the members are called.
    key: &'static [u8],
    /// The CRS that the first member gave.
    name: Option<String>,
    /// The last member as it was written. PostGIS repeats it on every geometry, and it is decoded only once.
    last_seen: &'a [u8],
}

impl<'a> CrsMembers<'a> {
    pub fn named(key: &'static [u8]) -> Self {
        Self { key, name: None, last_seen: b"" }
    }

    /// Takes in the value of one member.
    pub fn add_member(&mut self, mut json: Cursor<'a>) -> Parsed {
        let mut decoder = TextDecoder::default();
        let name = match json.value()? {
            Token::Nested(raw) if raw == self.last_seen => return Ok(()),
            Token::Nested(raw) => {
                self.last_seen = raw;
                let text = decoder.minified(raw);
                // A form that is not understood goes on as it is, to be refused unless the user gives a CRS.
                name_in(text).unwrap_or_else(|| text.to_owned())
            }
            Token::String(name) => without_brackets(decoder.string(name)),
            Token::Number(code) => format!("EPSG:{}", code.escape_ascii()),
            Token::Null => return Ok(()),
            _ => return json.fail("the `crs` member is not a coordinate system"),
        };
        match &self.name {
            Some(first) if canonical_name(first) != canonical_name(&name) => {
                return json
                    .fail(format_args!("the crs {name} conflicts with the earlier {first}; a layer has one CRS"));
            }
            Some(_) => {}
            None => self.name = Some(name),
        }
        Ok(())
    }

    /// Takes in the members of a feature and its geometry, or of a bare geometry.
    pub fn add_feature(&mut self, mut json: Cursor<'a>) -> Parsed {
        json.members("a feature", |json, name| {
            match &*name.word() {
                name if name == self.key => self.add_member(*json)?,
                b"geometry" | b"place" if json.peek() == Some(b'{') => return self.add_geometry(json),
                _ => {}
            }
            json.skip_unchecked()
        })
    }

    /// Passes a geometry, and takes in its member.
    fn add_geometry(&mut self, json: &mut Cursor<'a>) -> Parsed {
        json.members("a geometry", |json, name| {
            if *name.word() == *self.key {
                self.add_member(*json)?;
            }
            json.skip_unchecked()
        })
    }

    pub fn finish(self) -> Option<String> {
        self.name
    }
}

/// JSON-FG writes a code as `[EPSG:27700]`.
fn without_brackets(name: &str) -> String {
    name.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')).unwrap_or(name).to_owned()
}

/// The CRS that an object gives by a name, a link, or an authority's code.
fn name_in(object: &str) -> Option<String> {
    let whole: Value = serde_json::from_str(object).ok()?;
    // A compound system is an array, with the horizontal part first.
    let crs = whole.get(0).unwrap_or(&whole);
    if let Some(name) = crs.as_str().or(crs["href"].as_str()) {
        return Some(without_brackets(name));
    }
    if crs["type"] == "PROJJSON" {
        return Some(crs["value"].to_string());
    }
    let properties = &crs["properties"];
    if let Some(name) = ["name", "urn", "href"].iter().find_map(|key| properties[key].as_str()) {
        return Some(name.to_owned());
    }
    let authority = crs["type"].as_str()?.to_ascii_uppercase();
    let code: u64 = match &properties["code"] {
        Value::String(digits) => digits.parse().ok()?,
        number => number.as_u64()?,
    };
    Some(format!("{authority}:{code}"))
}

/// The same text for the short, URN and URL spellings of one code.
fn canonical_name(name: &str) -> String {
    let name = name.trim().to_ascii_uppercase();
    match name.rsplit([':', '/']).next() {
        Some("CRS84") => "EPSG:4326".to_owned(),
        Some(code) if name.contains("EPSG") && code.parse::<u32>().is_ok() => format!("EPSG:{code}"),
        _ => name,
    }
}
