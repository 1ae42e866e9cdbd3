//! A .dbf's fields, and its values as typed columns.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::OnceLock;

use rayon::prelude::*;

use super::cell::{CellContent, Storage};
use super::dbf::{Dbf, Descriptor};
use super::dbf_encoding::{EncodingHints, choose_encoding};
use super::dbf_number::{PlainDecimal, short_integer};
use crate::format::encoding::{Encoding, mended_utf8};
use crate::notes::Notes;
use crate::table::{Column, ColumnBuilder, Field, FieldType, TypeSurvey, Value};

/// A .dbf whose encoding and types are worked out when they are first needed, as each costs a pass over the file.
pub struct DbfAttributes {
    pub dbf: Dbf,
    hints: EncodingHints,
    notes: Notes,
    encoding: OnceLock<Encoding>,
    fields: OnceLock<Vec<Field>>,
}

impl DbfAttributes {
    pub fn new(dbf: Dbf, hints: EncodingHints, notes: &Notes) -> Self {
        Self { dbf, hints, notes: notes.clone(), encoding: OnceLock::new(), fields: OnceLock::new() }
    }

    fn encoding(&self) -> Encoding {
        *get_or_init_unlocked(&self.encoding, || choose_encoding(&self.dbf, &self.hints, &self.notes))
    }

    pub fn fields(&self) -> &[Field] {
        get_or_init_unlocked::<Vec<Field>>(&self.fields, || self.find_fields())
    }

    fn find_fields(&self) -> Vec<Field> {
        let encoding = self.encoding();
        let descriptors = &self.dbf.fields;
        let survey_rows = |rows: Range<usize>| -> Vec<TypeSurvey> {
            descriptors.iter().map(|descriptor| self.survey(descriptor, rows.clone())).collect()
        };
        let surveys = self.dbf.row_ranges().map(survey_rows).reduce(|| survey_rows(0..0), merge_surveys);
        let names = descriptors.iter().map(|descriptor| decode(&descriptor.name, encoding));
        names.zip(surveys).map(|(name, survey)| survey.field(name)).collect()
    }

    /// The declared type, widened for what these rows really hold.
    fn survey(&self, descriptor: &Descriptor, rows: Range<usize>) -> TypeSurvey {
        let storage = Storage::of(descriptor);
        let mut survey = TypeSurvey::default();
        survey.add_type(storage.declared_type());
        if !storage.needs_survey() {
            return survey;
        }
        let has_decimals = storage == Storage::Number { has_decimals: true };
        let has_integers = storage == Storage::Number { has_decimals: false };
        let mut buffer = String::new();
        for cell in self.dbf.cells(descriptor, rows).flatten() {
            if has_integers && short_integer(cell).is_some() {
                continue;
            }
            // A decimal that fits a double adds nothing to the declared type.
            if has_decimals && PlainDecimal::new(cell).is_some_and(|decimal| decimal.surely_fits_double()) {
                continue;
            }
            match storage.read(cell, &mut buffer) {
                CellContent::Null => {}
                CellContent::Text(_) => survey.add_type(FieldType::Text),
                CellContent::Typed(value) => survey.add(value),
            }
        }
        survey
    }

    /// The values of the field with this number.
    pub fn column(&self, number: usize, positions: Range<usize>) -> Column {
        let field = &self.fields()[number];
        let descriptor = &self.dbf.fields[number];
        let storage = Storage::of(descriptor);
        if storage == Storage::Memo {
            let name = &field.name;
            self.notes.warn(format_args!("field {name:?} is null: its values are in a memo file, which is not read"));
        }
        if field.kind == FieldType::Integer
            && matches!(storage, Storage::Number { .. })
            && let Some(integers) = self.short_integers(descriptor, positions.clone())
        {
            return Column::integers(integers);
        }
        let encoding = self.encoding();
        let mut column = ColumnBuilder::new(field, positions.len());
        let mut buffer = String::new();
        for cell in self.dbf.cells(descriptor, positions) {
            match cell.map_or(CellContent::Null, |cell| storage.read(cell, &mut buffer)) {
                CellContent::Null => column.push_null(),
                CellContent::Text(text) => column.push(Value::Text(&decode(text, encoding))),
                // The builder would allocate to spell an integer in a field that other values have widened.
                CellContent::Typed(Value::Integer(integer)) if field.kind != FieldType::Integer => {
                    column.push_written(FieldType::Integer, itoa::Buffer::new().format(integer));
                }
                CellContent::Typed(value) => column.push(value),
            }
        }
        column.finish()
    }

    /// The values at these positions, if each is a [`short_integer`].
    fn short_integers(&self, descriptor: &Descriptor, positions: Range<usize>) -> Option<Vec<i64>> {
        let mut integers = Vec::with_capacity(positions.len());
        for cell in self.dbf.cells(descriptor, positions) {
            integers.push(short_integer(cell?)?);
        }
        Some(integers)
    }
}

#[inline]
fn decode(text: &[u8], encoding: Encoding) -> Cow<'_, str> {
    if text.is_ascii()
        && let Ok(ascii) = str::from_utf8(text)
    {
        return ascii.into();
    }
    // Only UTF-8 with stray bytes, or text in a field of another type, can fail to decode.
    encoding.decode_clipped(text).unwrap_or_else(|| mended_utf8(text).into())
}

fn merge_surveys(mut surveys: Vec<TypeSurvey>, others: Vec<TypeSurvey>) -> Vec<TypeSurvey> {
    for (survey, other) in surveys.iter_mut().zip(&others) {
        survey.merge(other);
    }
    surveys
}

/// Holds no lock while it works: a thread that waits for parallel work may take up a task that asks again.
fn get_or_init_unlocked<T>(cell: &OnceLock<T>, work: impl FnOnce() -> T) -> &T {
    if let Some(value) = cell.get() {
        return value;
    }
    let value = work();
    cell.get_or_init(|| value)
}
