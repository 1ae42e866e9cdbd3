//! A .dbf's fields and values, once its encoding and types are settled.

use std::ops::Range;
use std::sync::OnceLock;

use rayon::prelude::*;

use super::cell::{Cell, Storage};
use super::dbf::{Dbf, Descriptor};
use crate::format::encoding::Encoding;
use crate::notes::Notes;
use crate::table::{Column, ColumnBuilder, Field, FieldType};

/// Rows that a thread surveys at a time: few enough to stay in its cache from field to field.
const BLOCK_ROWS: usize = 1024;

/// Holds no lock while it works: a thread that waits for parallel work may take up a task that asks again.
fn settled<T>(cell: &OnceLock<T>, work: impl FnOnce() -> T) -> &T {
    cell.get().unwrap_or_else(|| {
        let value = work();
        cell.get_or_init(|| value)
    })
}

pub struct Attributes {
    pub dbf: Dbf,
    requested: Option<Encoding>,
    cpg: Option<String>,
    notes: Notes,
    /// Each of these costs a pass over the file.
    encoding: OnceLock<Encoding>,
    fields: OnceLock<Vec<Field>>,
}

impl Attributes {
    pub fn new(dbf: Dbf, requested: Option<Encoding>, cpg: Option<String>, notes: &Notes) -> Self {
        Self { dbf, requested, cpg, notes: notes.clone(), encoding: OnceLock::new(), fields: OnceLock::new() }
    }

    pub fn fields(&self) -> &[Field] {
        settled::<Vec<Field>>(&self.fields, || {
            let encoding = self.encoding();
            let declared = || self.dbf.fields.iter().map(|field| Storage::of(field).field_type()).collect::<Vec<_>>();
            let in_block = |rows: Range<usize>| {
                self.dbf.fields.iter().map(|field| self.widest_type(field, rows.clone())).collect()
            };
            let kinds =
                self.blocks().map(in_block).reduce(declared, |a, b| a.iter().zip(b).map(|(a, b)| a.widen(b)).collect());
            let names = self.dbf.fields.iter().map(|field| encoding.decode_clipped(&field.name).unwrap_or_default());
            names.zip(kinds).map(|(name, kind)| Field::new(name, kind)).collect()
        })
    }

    pub fn column(&self, field: usize, positions: Range<usize>) -> Column {
        let (descriptor, encoding) = (&self.dbf.fields[field], self.encoding());
        let (storage, mut column, mut buffer) =
            (Storage::of(descriptor), ColumnBuilder::new(&self.fields()[field], positions.len()), String::new());
        if storage == Storage::Memo {
            let name = &self.fields()[field].name;
            self.notes.warn(format_args!("field {name:?} is null: its values are in a memo file, which is not read"));
        }
        for cell in self.dbf.cells(descriptor, positions) {
            if let Some(text) = cell.and_then(|cell| storage.verbatim(cell)) {
                column.push_written(storage.field_type(), text);
                continue;
            }
            match cell.map_or(Cell::Null, |cell| storage.read(cell, &mut buffer)) {
                Cell::Null => column.push_null(),
                Cell::Formatted(kind) => column.push_written(kind, &buffer),
                Cell::Text(text) => {
                    // Only stray text in a field of another type can fail to decode.
                    let decoded = encoding.decode_clipped(text).unwrap_or_else(|| String::from_utf8_lossy(text));
                    column.push_written(FieldType::Text, &decoded);
                }
            }
        }
        column.finish()
    }

    fn blocks(&self) -> impl ParallelIterator<Item = Range<usize>> {
        let rows = self.dbf.len();
        (0..rows).into_par_iter().step_by(BLOCK_ROWS).map(move |start| start..rows.min(start + BLOCK_ROWS))
    }

    fn widest_type(&self, field: &Descriptor, rows: Range<usize>) -> FieldType {
        let (storage, mut buffer) = (Storage::of(field), String::new());
        if !matches!(storage, Storage::Number { .. } | Storage::Date | Storage::Logical) {
            return storage.field_type();
        }
        let unusual = self.dbf.cells(field, rows).flatten().filter(|cell| !storage.is_plain_number(cell));
        unusual.fold(storage.field_type(), |widest, cell| match storage.read(cell, &mut buffer) {
            Cell::Null => widest,
            Cell::Text(_) => FieldType::Text,
            Cell::Formatted(kind) => widest.widen(kind),
        })
    }

    fn encoding(&self) -> Encoding {
        *settled(&self.encoding, || self.choose_encoding())
    }

    fn choose_encoding(&self) -> Encoding {
        let in_cpg = self.cpg.as_deref().and_then(Encoding::named);
        let candidates = [
            (self.requested, Some("--encoding")),
            (in_cpg, Some("the .cpg")),
            (Encoding::language_driver(self.dbf.language), Some("its language byte")),
            (Some(Encoding::UTF_8), None),
        ];
        let (mut chosen, mut failed) = (Encoding::WINDOWS_1252, Vec::new());
        for (encoding, source) in candidates {
            let Some(encoding) = encoding else { continue };
            if self.decodes(encoding) {
                chosen = encoding;
                break;
            }
            failed.extend(source.map(|source| format!("the .dbf's text is not {encoding}, as {source} says")));
        }
        if let (Some(name), None, None) = (&self.cpg, in_cpg, self.requested) {
            failed.push(format!("the .cpg names an unknown encoding, {name:.40}"));
        }
        for failure in failed {
            self.notes.warn(format_args!("{failure}; it is read as {chosen} (--encoding sets another)"));
        }
        chosen
    }

    /// Writers clip text to a field's width in bytes, even in mid-character. That is forgiven
    /// where other characters beyond ASCII bear the encoding out.
    fn decodes(&self, encoding: Encoding) -> bool {
        let names = self.dbf.fields.iter().map(|field| (&field.name[..], field.name.len() >= 10));
        let in_block = |rows: Range<usize>| {
            let text_fields = self.dbf.fields.iter().filter(|field| Storage::of(field) == Storage::Text);
            let cells = text_fields.flat_map(|field| self.dbf.cells(field, rows.clone())).flatten();
            let texts = cells.filter(|cell| !cell.is_ascii()).filter_map(|cell| {
                match Storage::Text.read(cell, &mut String::new()) {
                    Cell::Text(text) => Some((text, cell.ends_with(text))),
                    _ => None,
                }
            });
            Evidence::of(encoding, texts)
        };
        let all = self.blocks().map(in_block).chain([Evidence::of(encoding, names)]);
        let all = all.try_reduce(Evidence::default, |a, b| {
            Some(Evidence { clipped: a.clipped || b.clipped, borne_out: a.borne_out || b.borne_out })
        });
        all.is_some_and(|all| all.borne_out || !all.clipped)
    }
}

/// What some texts say for an encoding that none of them rules out.
#[derive(Default)]
struct Evidence {
    clipped: bool,
    borne_out: bool,
}

impl Evidence {
    /// Each text comes with whether it fills its field.
    fn of<'a>(encoding: Encoding, texts: impl Iterator<Item = (&'a [u8], bool)>) -> Option<Self> {
        let mut evidence = Self::default();
        for (text, fills_field) in texts {
            let whole = encoding.decode(text);
            evidence.clipped |= whole.is_none();
            evidence.borne_out |= !whole.or_else(|| encoding.decode_clipped(text).filter(|_| fills_field))?.is_ascii();
        }
        Some(evidence)
    }
}
