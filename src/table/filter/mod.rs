//! Choosing rows by an expression in the syntax of SQL's `WHERE`.
//!
//! [`syntax`] parses the text, [`check`] turns its tree into typed [`node`]s, and those are evaluated row by row.

mod check;
mod like;
mod node;
mod operand;
mod ranges;
mod scalar;
mod syntax;
#[cfg(test)]
mod tests;

use arrow_buffer::BooleanBuffer;
use sqlparser::tokenizer::Location;

use self::check::Checker;
use self::node::{Node, Row};
use super::{Column, FieldType};
use crate::error::{Error, Result};

/// The most bytes in an expression.
const MAX_LEN: usize = 1 << 18;
/// How deep an expression may nest. A chain such as `a OR b OR c` is one level, however long.
const MAX_DEPTH: usize = 100;
/// The stack for parsing an expression of the greatest depth, in an unoptimised build.
const PARSER_STACK: usize = 64 << 20;
/// The parser's tree has a level for each link of a chain, and dropping it recurses through them all.
const STACK_FOR_BYTE: usize = 256;

/// Gives the number and the type of the field with a name.
pub type FindField<'a> = &'a (dyn Fn(&str) -> Result<(usize, FieldType)> + Sync);

/// An expression that has been checked against a layer's fields.
pub struct Filter {
    root: Node,
    /// The numbers of the fields that it reads.
    pub fields: Vec<usize>,
}

/// What is wrong with an expression.
struct Fault {
    cause: String,
    /// `None` is the end of the text.
    place: Option<Location>,
}

impl Filter {
    /// Every error is one of usage, and shows its place in the text.
    pub fn new(text: &str, find_field: FindField) -> Result<Self> {
        if text.len() > MAX_LEN {
            return Err(Error::usage(format_args!("the expression is longer than {MAX_LEN} bytes")));
        }
        let compile = || Checker::filter(&syntax::parse(text)?, find_field);
        // The caller's stack may be small. Only the pages of this one that are touched take memory.
        let thread = std::thread::Builder::new().stack_size(PARSER_STACK + STACK_FOR_BYTE * text.len());
        std::thread::scope(|scope| match thread.spawn_scoped(scope, compile)?.join() {
            Ok(compiled) => compiled.map_err(|fault| fault.in_text(text)),
            Err(panic) => std::panic::resume_unwind(panic),
        })
    }

    /// Whether it is true of each of these rows. There is a column for each of [`fields`](Self::fields).
    pub fn select(&self, columns: &[Column], rows: std::ops::Range<usize>) -> BooleanBuffer {
        let holds = |offset| self.root.truth(Row { columns, index: rows.start + offset }) == Some(true);
        BooleanBuffer::collect_bool(rows.len(), holds)
    }

    /// False only if it is true of none of some rows. For each of [`fields`](Self::fields), `ranges` has the least
    /// and the greatest of their values, if those are known.
    pub fn may_select(&self, ranges: &[Option<Column>]) -> bool {
        self.root.may_be(true, ranges)
    }
}

impl Fault {
    fn at(place: Location, cause: impl ToString) -> Self {
        Self { cause: cause.to_string(), place: Some(place).filter(|place| place.line > 0) }
    }

    fn in_text(self, text: &str) -> Error {
        const SHOWN: usize = 24;
        let letters: Vec<char> = text.chars().map(|letter| if letter.is_control() { ' ' } else { letter }).collect();
        let offset = self.place.map_or(letters.len(), |place| {
            let earlier_lines = text.split_inclusive('\n').take(place.line as usize - 1);
            earlier_lines.flat_map(str::chars).count() + (place.column as usize).saturating_sub(1)
        });
        let place = if offset < letters.len() {
            let shown: String = letters[offset..].iter().take(SHOWN).collect();
            format!("character {} of the expression, at `{shown}`", offset + 1)
        } else {
            let shown: String = letters[letters.len().saturating_sub(SHOWN)..].iter().collect();
            format!("the end of the expression, after `{shown}`")
        };
        Error::usage(self.cause).at(place)
    }
}
