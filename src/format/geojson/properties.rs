//! Features' properties and ids, as fields and columns.

use std::collections::HashMap;

use super::cursor::{Cursor, Parsed, Token};
use super::quoted::Quoted;
use super::text::TextDecoder;
use crate::table::{Column, ColumnBuilder, Field, FieldType, Names, TypeSurvey, Value};

/// Where in a feature a field's value is.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum FieldKey {
    /// The feature's `id` member.
    OwnId,
    /// This member of its `properties`.
    Property(String),
}

/// A layer's fields, and the key of each.
#[derive(Default)]
pub struct PropertySchema {
    pub fields: Vec<Field>,
    pub keys: Vec<FieldKey>,
}

/// Numbers the keys in the order in which they are first seen.
#[derive(Default)]
struct KeyNumbers {
    in_order: Vec<FieldKey>,
    numbers: HashMap<FieldKey, usize>,
}

impl KeyNumbers {
    fn number(&mut self, key: FieldKey) -> usize {
        if let Some(&number) = self.numbers.get(&key) {
            return number;
        }
        let number = self.in_order.len();
        self.in_order.push(key.clone());
        self.numbers.insert(key, number);
        number
    }
}

/// A key as a feature had it.
#[derive(Clone, Copy)]
struct RecentKey<'a> {
    /// The name as it was written. `None` is the feature's own id.
    raw_name: Option<&'a [u8]>,
    number: usize,
}

/// Reads features' values, and tells their keys by number.
#[derive(Default)]
struct PropertyScanner<'a> {
    keys: KeyNumbers,
    /// The last key seen at each place in a feature. Most features repeat them, which saves decoding and hashing.
    recent: Vec<RecentKey<'a>>,
    decoder: TextDecoder,
}

impl<'a> PropertyScanner<'a> {
    /// Passes a feature, and shows `visit` each value with the number of its key.
    fn scan_feature(&mut self, json: &mut Cursor<'a>, mut visit: impl FnMut(usize, Token<'a>)) -> Parsed {
        let mut place = 0;
        let mut read_value = |json: &mut Cursor<'a>, name| {
            let number = self.key_number(place, name);
            visit(number, json.value()?);
            place += 1;
            Ok(())
        };
        json.members("a feature", |json, name| match &*name.word() {
            b"id" => read_value(json, None),
            b"properties" if json.eat_word("null") => Ok(()),
            // PHP writes an empty object as an empty array.
            b"properties" if json.eat(b'[') => json.expect(b']', "`properties` to be an object"),
            b"properties" => json.members("`properties` to be an object", |json, name| read_value(json, Some(name))),
            _ => json.skip_unchecked(),
        })
    }

    /// `place` counts the values before this one in its feature. No name stands for the feature's own id.
    #[inline]
    fn key_number(&mut self, place: usize, name: Option<Quoted<'a>>) -> usize {
        let raw_name = name.map(|name| name.raw);
        if let Some(recent) = self.recent.get(place)
            && recent.raw_name == raw_name
        {
            return recent.number;
        }
        let key = match name {
            Some(name) => FieldKey::Property(self.decoder.string(name).to_owned()),
            None => FieldKey::OwnId,
        };
        let number = self.keys.number(key);
        let seen = RecentKey { raw_name, number };
        match self.recent.get_mut(place) {
            Some(recent) => *recent = seen,
            None => self.recent.push(seen),
        }
        number
    }
}

/// The names and types in a run of features.
#[derive(Default)]
pub struct PropertySurvey<'a> {
    scanner: PropertyScanner<'a>,
    /// By the number of their key.
    types: Vec<TypeSurvey>,
    /// Whether some feature has an id of its own that its property `id` does not repeat.
    has_distinct_id: bool,
}

impl<'a> PropertySurvey<'a> {
    pub fn add_feature(&mut self, json: &mut Cursor<'a>) -> Parsed {
        let feature = *json;
        self.scanner.scan_feature(json, |number, token| survey_token(survey_of(&mut self.types, number), token))?;
        if !self.has_distinct_id && self.scanner.keys.numbers.contains_key(&FieldKey::OwnId) {
            self.has_distinct_id = has_distinct_id(feature)?;
        }
        Ok(())
    }

    /// Takes in the survey of the features that come next.
    pub fn append(&mut self, later: Self) {
        self.scanner.decoder.saw_invalid_utf8 |= later.saw_invalid_utf8();
        self.has_distinct_id |= later.has_distinct_id;
        for (key, survey) in later.scanner.keys.in_order.into_iter().zip(&later.types) {
            let number = self.scanner.keys.number(key);
            survey_of(&mut self.types, number).merge(survey);
        }
    }

    pub fn saw_invalid_utf8(&self) -> bool {
        self.scanner.decoder.saw_invalid_utf8
    }

    /// If a property is named `id`, the features' own ids come last as `feature_id`, unless it repeats them.
    pub fn finish(self) -> PropertySchema {
        let keys = self.scanner.keys;
        let id_is_taken = keys.numbers.contains_key(&FieldKey::Property("id".to_owned()));
        let mut schema = PropertySchema::default();
        let mut displaced = None;
        for (key, survey) in keys.in_order.into_iter().zip(&self.types) {
            let name = match &key {
                FieldKey::OwnId if id_is_taken => {
                    displaced = Some(survey).filter(|_| self.has_distinct_id);
                    continue;
                }
                FieldKey::OwnId => "id",
                FieldKey::Property(name) => name,
            };
            schema.fields.push(survey.field(name));
            schema.keys.push(key);
        }
        if let Some(survey) = displaced {
            let mut names = Names::default();
            for field in &schema.fields {
                names.claim(&field.name);
            }
            schema.fields.push(survey.field(names.claim("feature_id")));
            schema.keys.push(FieldKey::OwnId);
        }
        schema
    }
}

/// Whether a feature has an id of its own, and no property `id` that is written the same.
fn has_distinct_id<'a>(mut json: Cursor<'a>) -> Parsed<bool> {
    let mut ids: [&[u8]; 2] = [b"null"; 2];
    let mut pass = |json: &mut Cursor<'a>, slot: Option<usize>| {
        let start = json.at;
        json.skip_unchecked()?;
        if let Some(slot) = slot {
            ids[slot] = json.since(start).trim_ascii();
        }
        Ok(())
    };
    json.members("a feature", |json, name| match &*name.word() {
        b"properties" if json.peek() == Some(b'{') => {
            json.members("an object", |json, name| pass(json, (*name.word() == *b"id").then_some(1)))
        }
        name => pass(json, (name == b"id").then_some(0)),
    })?;
    Ok(ids[0] != b"null" && ids[0] != ids[1])
}

/// The survey for a key, which is blank if the key is new.
#[inline]
fn survey_of(surveys: &mut Vec<TypeSurvey>, number: usize) -> &mut TypeSurvey {
    if number >= surveys.len() {
        surveys.resize(number + 1, TypeSurvey::default());
    }
    &mut surveys[number]
}

/// Only a number can be too long for its type's array, so nothing else is decoded.
#[inline]
fn survey_token(survey: &mut TypeSurvey, token: Token) {
    match token {
        Token::Null => {}
        Token::Boolean(_) => survey.add_type(FieldType::Boolean),
        Token::Number(digits) => {
            let text = number_text(digits);
            survey.add(text.parse().map_or(Value::Written(FieldType::Decimal, text), Value::Integer));
        }
        Token::NotFinite(_) => survey.add_type(FieldType::Decimal),
        Token::String(_) => survey.add_type(FieldType::Text),
        Token::Nested(_) => survey.add_type(FieldType::Json),
    }
}

/// The cursor lets only ASCII into a number.
#[inline]
fn number_text(digits: &[u8]) -> &str {
    str::from_utf8(digits).unwrap_or_default()
}

/// A wanted field's values so far.
struct PropertyColumn {
    key_number: usize,
    kind: FieldType,
    values: ColumnBuilder,
}

impl PropertyColumn {
    /// Each value keeps its own type and spelling, though its field's type may be wider.
    #[inline]
    fn push(&mut self, token: Token, decoder: &mut TextDecoder) {
        match token {
            Token::Null => self.values.push_null(),
            Token::Boolean(flag) => self.values.push_written(FieldType::Boolean, if flag { "true" } else { "false" }),
            Token::Number(digits) => {
                let text = number_text(digits);
                // In a field of integers, the survey has already parsed every value as one.
                let is_integer = self.kind == FieldType::Integer || text.parse::<i64>().is_ok();
                self.values.push_written(if is_integer { FieldType::Integer } else { FieldType::Decimal }, text);
            }
            Token::NotFinite(number) => self.values.push(Value::Double(number)),
            Token::String(quoted) => self.values.push(Value::Text(decoder.string(quoted))),
            Token::Nested(raw) => self.values.push_written(FieldType::Json, decoder.minified(raw)),
        }
    }
}

/// Fills a column for each of some fields.
pub struct PropertyColumns<'a> {
    scanner: PropertyScanner<'a>,
    columns: Vec<PropertyColumn>,
    /// The current feature's values, by the number of their key. The wanted keys are numbered first,
    /// so any other's number is past the end.
    row: Vec<Token<'a>>,
}

impl<'a> PropertyColumns<'a> {
    /// `fields` index the schema, and may repeat. The columns have room for `rows`.
    pub fn new(schema: &PropertySchema, fields: &[usize], rows: usize) -> Self {
        let mut scanner = PropertyScanner::default();
        let mut columns = Vec::new();
        for &index in fields {
            let field = &schema.fields[index];
            let key_number = scanner.keys.number(schema.keys[index].clone());
            columns.push(PropertyColumn { key_number, kind: field.kind, values: ColumnBuilder::new(field, rows) });
        }
        let row = vec![Token::Null; scanner.keys.in_order.len()];
        Self { scanner, columns, row }
    }

    /// Of a name that a feature gives twice, the last value counts.
    pub fn add_feature(&mut self, json: &mut Cursor<'a>) -> Parsed {
        self.row.fill(Token::Null);
        self.scanner.scan_feature(json, |number, token| {
            if let Some(cell) = self.row.get_mut(number) {
                *cell = token;
            }
        })?;
        for column in &mut self.columns {
            column.push(self.row[column.key_number], &mut self.scanner.decoder);
        }
        Ok(())
    }

    pub fn saw_invalid_utf8(&self) -> bool {
        self.scanner.decoder.saw_invalid_utf8
    }

    pub fn finish(self) -> Vec<Column> {
        self.columns.into_iter().map(|column| column.values.finish()).collect()
    }
}
