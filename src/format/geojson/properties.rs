//! Features' properties and ids, as fields and columns.

use std::collections::HashMap;

use super::cursor::{Cursor, Parsed, Token};
use super::text::{Decoder, Quoted};
use crate::table::{Column, ColumnBuilder, Field, FieldType};

/// Where in a feature a value comes from.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Source {
    OwnId,
    Property(String),
}

/// Numbers the sources in the order they are first seen.
#[derive(Default)]
struct Sources {
    in_order: Vec<Source>,
    numbers: HashMap<Source, usize>,
}

impl Sources {
    fn number(&mut self, source: Source) -> usize {
        *self.numbers.entry(source).or_insert_with_key(|source| {
            self.in_order.push(source.clone());
            self.in_order.len() - 1
        })
    }
}

/// Reads features' values, and tells their sources by number.
#[derive(Default)]
struct Scanner<'a> {
    sources: Sources,
    /// The last name as written, and its number, at each place in a feature. Most features repeat them.
    recent: Vec<(Option<&'a [u8]>, usize)>,
    decoder: Decoder,
}

impl<'a> Scanner<'a> {
    fn feature(&mut self, json: &mut Cursor<'a>, mut visit: impl FnMut(usize, Token<'a>)) -> Parsed {
        let mut place = 0;
        let mut value = |json: &mut Cursor<'a>, name| {
            visit(self.number(place, name), json.value()?);
            place += 1;
            Ok(())
        };
        json.members("a feature", |json, name| match &*name.word() {
            b"id" => value(json, None),
            b"properties" if json.eat_word("null") => Ok(()),
            // PHP writes an empty object as an empty array.
            b"properties" if json.eat(b'[') => json.expect(b']', "`properties` to be an object"),
            b"properties" => json.members("`properties` to be an object", |json, name| value(json, Some(name))),
            _ => json.leap(),
        })
    }

    /// No name stands for the feature's own id.
    #[inline]
    fn number(&mut self, place: usize, name: Option<Quoted<'a>>) -> usize {
        let raw = name.map(|name| name.raw);
        if let Some(&(recent, number)) = self.recent.get(place)
            && recent == raw
        {
            return number;
        }
        let source = name.map_or(Source::OwnId, |name| Source::Property(self.decoder.string(name).to_owned()));
        let number = self.sources.number(source);
        match self.recent.get_mut(place) {
            Some(recent) => *recent = (raw, number),
            None => self.recent.push((raw, number)),
        }
        number
    }
}

fn type_of(token: Token) -> Option<FieldType> {
    let fits_i64 = |digits| str::from_utf8(digits).is_ok_and(|digits| digits.parse::<i64>().is_ok());
    Some(match token {
        Token::Null => return None,
        Token::Boolean(_) => FieldType::Boolean,
        Token::Number(digits) if fits_i64(digits) => FieldType::Integer,
        Token::Number(_) | Token::NotFinite(_) => FieldType::Decimal,
        Token::String(_) => FieldType::Text,
        Token::Nested(_) => FieldType::Json,
    })
}

/// The names and types in a run of features.
#[derive(Default)]
pub struct Survey<'a> {
    scanner: Scanner<'a>,
    /// `None` while every value has been null.
    types: Vec<Option<FieldType>>,
}

impl<'a> Survey<'a> {
    pub fn feature(&mut self, json: &mut Cursor<'a>) -> Parsed {
        self.scanner.feature(json, |number, token| widen(&mut self.types, number, type_of(token)))
    }

    /// Takes in the survey of the features that come next.
    pub fn append(&mut self, later: Self) {
        self.scanner.decoder.saw_invalid_utf8 |= later.saw_invalid_utf8();
        for (source, kind) in later.scanner.sources.in_order.into_iter().zip(later.types) {
            widen(&mut self.types, self.scanner.sources.number(source), kind);
        }
    }

    pub fn saw_invalid_utf8(&self) -> bool {
        self.scanner.decoder.saw_invalid_utf8
    }

    pub fn finish(self) -> (Vec<Field>, Vec<Source>) {
        let Sources { in_order, numbers } = self.scanner.sources;
        let id_is_taken = numbers.contains_key(&Source::Property("id".to_owned()));
        let field = |(source, kind): (Source, Option<FieldType>)| {
            let name = match &source {
                Source::OwnId if id_is_taken => return None,
                Source::OwnId => "id",
                Source::Property(name) => name,
            };
            Some((Field::new(name, kind.unwrap_or(FieldType::Text)), source))
        };
        in_order.into_iter().zip(self.types).filter_map(field).unzip()
    }
}

fn widen(types: &mut Vec<Option<FieldType>>, number: usize, kind: Option<FieldType>) {
    match types.get_mut(number) {
        Some(known) => *known = known.iter().copied().chain(kind).reduce(FieldType::widen),
        None => types.push(kind),
    }
}

/// Fills a column for each of some sources.
pub struct Columns<'a> {
    scanner: Scanner<'a>,
    columns: Vec<(usize, ColumnBuilder)>,
    /// The open feature's values, by the number of their source.
    row: Vec<Token<'a>>,
}

impl<'a> Columns<'a> {
    pub fn new<'f>(wanted: impl Iterator<Item = (Source, &'f Field)>) -> Self {
        let mut scanner = Scanner::default();
        let columns =
            wanted.map(|(source, field)| (scanner.sources.number(source), ColumnBuilder::new(field, 0))).collect();
        Self { row: vec![Token::Null; scanner.sources.in_order.len()], scanner, columns }
    }

    pub fn feature(&mut self, json: &mut Cursor<'a>) -> Parsed {
        self.row.fill(Token::Null);
        self.scanner.feature(json, |number, token| {
            if let Some(cell) = self.row.get_mut(number) {
                *cell = token;
            }
        })?;
        for (number, column) in &mut self.columns {
            let token = self.row[*number];
            match type_of(token) {
                Some(kind) => column.push_written(kind, text_of(token, &mut self.scanner.decoder)),
                None => column.push_null(),
            }
        }
        Ok(())
    }

    pub fn saw_invalid_utf8(&self) -> bool {
        self.scanner.decoder.saw_invalid_utf8
    }

    pub fn finish(self) -> Vec<Column> {
        self.columns.into_iter().map(|(_, column)| column.finish()).collect()
    }
}

fn text_of<'a>(token: Token<'a>, decoder: &'a mut Decoder) -> &'a str {
    match token {
        Token::Null => "",
        Token::Boolean(true) => "true",
        Token::Boolean(false) => "false",
        Token::Number(digits) => str::from_utf8(digits).unwrap_or_default(),
        Token::NotFinite(f64::INFINITY) => "inf",
        Token::NotFinite(f64::NEG_INFINITY) => "-inf",
        Token::NotFinite(_) => "NaN",
        Token::String(quoted) => decoder.string(quoted),
        Token::Nested(raw) => decoder.minified(raw),
    }
}
