//! Stepping from one feature to the next, through whatever holds them.

use super::cursor::{Cursor, Parsed};
use super::geometry::ObjectType;

/// RFC 8142 puts this before each text of a sequence.
pub const RECORD_SEPARATOR: u8 = 0x1e;

/// What encloses a place in the file. With an offset, it is all that is needed to resume there.
#[derive(Clone, Copy, Default)]
pub struct FeatureWalk {
    /// Inside an array at the top of the file.
    in_array: bool,
    /// Inside a collection's `features`. The collection may itself be in such an array.
    in_collection: bool,
    /// Whether the innermost array has had no item yet.
    at_first: bool,
}

impl FeatureWalk {
    pub fn in_collection(self) -> bool {
        self.in_collection
    }

    /// Moves to the next feature or bare geometry, which the caller must pass, and says if there is one.
    /// `on_member` is shown the name and value of each collection's other members on the way.
    pub fn advance<'a>(
        &mut self,
        json: &mut Cursor<'a>,
        on_member: &mut impl FnMut(&[u8], Cursor<'a>) -> Parsed,
    ) -> Parsed<bool> {
        loop {
            if self.in_collection {
                if self.next_item(json)? {
                    return if json.peek() == Some(b'{') { Ok(true) } else { json.expected("a feature") };
                }
                self.in_collection = false;
                end_collection(json, on_member)?;
                continue;
            }
            if self.in_array {
                self.in_array = self.next_item(json)?;
                if !self.in_array {
                    continue;
                }
            } else {
                // Files that were joined end to end may each have brought a byte order mark.
                while json.eat(RECORD_SEPARATOR) || json.eat_word("\u{feff}") {}
                if json.peek().is_none() {
                    return Ok(false);
                }
                if json.eat(b'[') {
                    self.in_array = true;
                    self.at_first = true;
                    continue;
                }
            }
            match ObjectType::of(*json)? {
                Some(ObjectType::FeatureCollection) => self.start_collection(json, on_member)?,
                Some(_) => return Ok(true),
                None => return not_geojson(*json),
            }
        }
    }

    /// Moves to the innermost array's next item and says so, or else passes the array's end.
    fn next_item(&mut self, json: &mut Cursor) -> Parsed<bool> {
        if !self.at_first {
            return json.more(b']');
        }
        self.at_first = false;
        Ok(!json.eat(b']'))
    }

    /// Passes a collection's members up to its first feature.
    fn start_collection<'a>(
        &mut self,
        json: &mut Cursor<'a>,
        on_member: &mut impl FnMut(&[u8], Cursor<'a>) -> Parsed,
    ) -> Parsed {
        json.expect(b'{', "a GeoJSON object")?;
        while !reach_features(json, on_member)? {
            if !json.more(b'}')? {
                return json.fail("the FeatureCollection has no `features`");
            }
        }
        // SQL's aggregates give null for no rows.
        if json.eat_word("null") {
            return end_collection(json, on_member);
        }
        self.in_collection = true;
        self.at_first = true;
        json.expect(b'[', "an array of features")
    }
}

/// Passes the members that follow a collection's features.
fn end_collection<'a>(json: &mut Cursor<'a>, on_member: &mut impl FnMut(&[u8], Cursor<'a>) -> Parsed) -> Parsed {
    while json.more(b'}')? {
        if reach_features(json, on_member)? {
            return json.fail("`features` is given twice");
        }
    }
    Ok(())
}

/// Passes one member of a collection, but of `features` only the name. Says whether it is `features`.
fn reach_features<'a>(json: &mut Cursor<'a>, on_member: &mut impl FnMut(&[u8], Cursor<'a>) -> Parsed) -> Parsed<bool> {
    match &*json.name()?.word() {
        b"features" => return Ok(true),
        name => on_member(name, *json)?,
    }
    json.value()?;
    Ok(false)
}

/// Fails on an object that has no `type`.
fn not_geojson<T>(object: Cursor) -> Parsed<T> {
    let mut is_esri = false;
    let mut ahead = object;
    ahead.members("an object", |json, name| {
        is_esri |= matches!(&*name.word(), b"geometryType" | b"spatialReference");
        json.skip_unchecked()
    })?;
    if is_esri {
        return object.fail("this is Esri JSON, not GeoJSON; ask the server for f=geojson, or convert it with ogr2ogr");
    }
    object.fail("not GeoJSON: the object has no `type` member")
}
