//! Choosing the encoding of a .dbf's text.

use std::ops::Range;

use rayon::prelude::*;

use super::cell::{Storage, unpadded};
use super::dbf::Dbf;
use crate::format::encoding::{Encoding, Utf8Tally};
use crate::message::{Message, Setting};
use crate::notes::Notes;

/// A field's name of this many bytes may have been cut to fit.
const FULL_NAME: usize = 10;

/// What is said of the encoding outside the .dbf itself.
pub struct EncodingHints {
    /// The user's choice.
    pub requested: Option<Encoding>,
    /// The content of the .cpg.
    pub cpg: Option<String>,
}

/// The first encoding that decodes all the text. There is a warning for each that was declared and does not.
pub fn choose_encoding(dbf: &Dbf, hints: &EncodingHints, notes: &Notes) -> Encoding {
    let in_cpg = hints.cpg.as_deref().and_then(Encoding::named);
    let declared = [
        (hints.requested, "was asked for"),
        (in_cpg, "the .cpg says"),
        (Encoding::language_driver(dbf.language), "its language byte says"),
    ];
    let mut chosen = None;
    let mut failures = Vec::new();
    for (encoding, claim) in declared {
        let Some(encoding) = encoding else { continue };
        // Text in an Asian code page has some UTF-8 by chance, but far more that is not.
        let is_mostly_utf8 = || is_utf8_with_strays(dbf, notes, |tally| tally.characters >= tally.strays);
        if decodes(dbf, encoding) || (encoding == Encoding::UTF_8 && is_mostly_utf8()) {
            chosen = Some(encoding);
            break;
        }
        failures.push(format!("the .dbf's text is not {encoding}, as {claim}"));
    }
    let is_utf8 = || decodes(dbf, Encoding::UTF_8) || is_utf8_with_strays(dbf, notes, |tally| tally.characters > 0);
    let chosen = chosen.unwrap_or_else(|| if is_utf8() { Encoding::UTF_8 } else { Encoding::WINDOWS_1252 });

    if let Some(name) = &hints.cpg
        && in_cpg.is_none()
        && hints.requested.is_none()
    {
        failures.push(format!("the .cpg names an unknown encoding, {name:.40}"));
    }
    for failure in failures {
        let message = Message::new(format_args!("{failure}; it is read as {chosen}"));
        notes.warn(message.advise("{} sets another", &[Setting::Encoding]));
    }
    chosen
}

/// Whether the text has enough UTF-8 to pass for that. If so, this warns of the bytes that are not.
fn is_utf8_with_strays(dbf: &Dbf, notes: &Notes, is_enough: fn(Utf8Tally) -> bool) -> bool {
    let tally_rows = |rows: Range<usize>| {
        let texts = dbf.fields.iter().filter(|field| Storage::of(field) == Storage::Text);
        let cells = texts.flat_map(|field| dbf.cells(field, rows.clone())).flatten();
        cells.map(|cell| Utf8Tally::of(unpadded(cell))).fold(Utf8Tally::default(), Utf8Tally::plus)
    };
    let in_rows = dbf.row_ranges().map(tally_rows).reduce(Utf8Tally::default, Utf8Tally::plus);
    let tally = dbf.fields.iter().map(|field| Utf8Tally::of(&field.name)).fold(in_rows, Utf8Tally::plus);
    if is_enough(tally) {
        notes.warn(Message::new(tally.warning()).advise("{} names another encoding", &[Setting::Encoding]));
    }
    is_enough(tally)
}

/// Writers clip text to a field's width in bytes, even in mid-character. That is forgiven
/// where other characters beyond ASCII bear the encoding out.
fn decodes(dbf: &Dbf, encoding: Encoding) -> bool {
    let in_rows = dbf.row_ranges().map(|rows| Evidence::in_rows(dbf, rows, encoding));
    let everywhere = in_rows.chain([Evidence::in_names(dbf, encoding)]);
    let evidence = everywhere.try_reduce(Evidence::default, |a, b| Some(a.merge(b)));
    evidence.is_some_and(|evidence| evidence.has_non_ascii || !evidence.has_clipped)
}

/// What some texts say for an encoding. Where one of them rules it out, the functions give `None`.
#[derive(Default)]
struct Evidence {
    /// A text ends in mid-character.
    has_clipped: bool,
    /// A whole character beyond ASCII was decoded.
    has_non_ascii: bool,
}

impl Evidence {
    fn in_names(dbf: &Dbf, encoding: Encoding) -> Option<Self> {
        let mut evidence = Self::default();
        for field in &dbf.fields {
            evidence = evidence.merge(Self::in_text(&field.name, field.name.len() >= FULL_NAME, encoding)?);
        }
        Some(evidence)
    }

    fn in_rows(dbf: &Dbf, rows: Range<usize>, encoding: Encoding) -> Option<Self> {
        let mut evidence = Self::default();
        for field in dbf.fields.iter().filter(|field| Storage::of(field) == Storage::Text) {
            // ASCII is the same in every encoding, so it says nothing.
            for cell in dbf.cells(field, rows.clone()).flatten().filter(|cell| !cell.is_ascii()) {
                let text = unpadded(cell);
                evidence = evidence.merge(Self::in_text(text, cell.ends_with(text), encoding)?);
            }
        }
        Some(evidence)
    }

    fn in_text(text: &[u8], fills_field: bool, encoding: Encoding) -> Option<Self> {
        if let Some(whole) = encoding.decode(text) {
            return Some(Self { has_clipped: false, has_non_ascii: !whole.is_ascii() });
        }
        if !fills_field {
            return None;
        }
        let clipped = encoding.decode_clipped(text)?;
        Some(Self { has_clipped: true, has_non_ascii: !clipped.is_ascii() })
    }

    fn merge(self, other: Self) -> Self {
        Self {
            has_clipped: self.has_clipped || other.has_clipped,
            has_non_ascii: self.has_non_ascii || other.has_non_ascii,
        }
    }
}
