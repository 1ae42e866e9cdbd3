//! A .dbf's fields and values, once its encoding and types are settled.

use std::ops::Range;
use std::sync::OnceLock;

use super::cell::{Cell, Storage};
use super::dbf::{Dbf, Descriptor};
use crate::format::encoding::Encoding;
use crate::notes::Notes;
use crate::table::{Column, Field, FieldType};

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
        self.fields.get_or_init(|| {
            let field = |field: &Descriptor| {
                let name = self.encoding().decode_clipped(&field.name).unwrap_or_default();
                Field::new(name, self.widest_type(field))
            };
            self.dbf.fields.iter().map(field).collect()
        })
    }

    pub fn column(&self, field: usize, positions: Range<usize>) -> Column {
        let (descriptor, encoding) = (&self.dbf.fields[field], self.encoding());
        let (storage, mut column, mut buffer) = (Storage::of(descriptor), Column::default(), String::new());
        if storage == Storage::Memo {
            let name = &self.fields()[field].name;
            self.notes.warn(format_args!("field {name:?} is null: its values are in a memo file, which is not read"));
        }
        for cell in self.dbf.cells(descriptor, positions) {
            match cell.map_or(Cell::Null, |cell| storage.read(cell, &mut buffer)) {
                Cell::Null => column.push_null(),
                Cell::Formatted(kind) => column.push(kind, &buffer),
                Cell::Text(text) => {
                    // Only stray text in a field of another type can fail to decode.
                    let decoded = encoding.decode_clipped(text).unwrap_or_else(|| String::from_utf8_lossy(text));
                    column.push(FieldType::Text, &decoded);
                }
            }
        }
        column
    }

    fn all_cells(&self, field: &Descriptor) -> impl Iterator<Item = &[u8]> {
        self.dbf.cells(field, 0..self.dbf.len()).flatten()
    }

    fn widest_type(&self, field: &Descriptor) -> FieldType {
        let (storage, mut buffer) = (Storage::of(field), String::new());
        if !matches!(storage, Storage::Number { .. } | Storage::Date | Storage::Logical) {
            return storage.field_type();
        }
        self.all_cells(field).fold(storage.field_type(), |widest, cell| match storage.read(cell, &mut buffer) {
            Cell::Null => widest,
            Cell::Text(_) => FieldType::Text,
            Cell::Formatted(kind) => widest.widen(kind),
        })
    }

    fn encoding(&self) -> Encoding {
        *self.encoding.get_or_init(|| self.choose_encoding())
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
        let text_fields = self.dbf.fields.iter().filter(|field| Storage::of(field) == Storage::Text);
        let cells = text_fields.flat_map(|field| self.all_cells(field)).filter(|cell| !cell.is_ascii());
        let texts = cells.filter_map(|cell| match Storage::Text.read(cell, &mut String::new()) {
            Cell::Text(text) => Some((text, cell.ends_with(text))),
            _ => None,
        });
        let (mut clipped, mut borne_out) = (false, false);
        for (text, fills_field) in names.chain(texts) {
            let whole = encoding.decode(text);
            clipped |= whole.is_none();
            match whole.or_else(|| encoding.decode_clipped(text).filter(|_| fills_field)) {
                Some(decoded) => borne_out |= !decoded.is_ascii(),
                None => return false,
            }
        }
        borne_out || !clipped
    }
}
