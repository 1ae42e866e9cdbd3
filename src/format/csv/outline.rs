//! The first pass over a table: where its rows are, and whether they are as wide as its header.

use std::ops::Range;

use super::columns::GeometryColumns;
use super::header::CsvHeader;
use super::scan::RowScanner;
use crate::error::{Result, bail};
use crate::format::Chunker;
use crate::format::wkt::Srids;
use crate::parallel::map_in_order;

/// About how much text a thread scans at once.
pub const STRETCH_BYTES: usize = 1 << 20;

/// What the pass finds.
#[derive(Default)]
pub struct Outline {
    pub chunker: Chunker,
    /// Where each chunk starts in the text.
    pub starts: Vec<usize>,
    /// The most cells that a row fills.
    pub width: usize,
    /// Whether some x or y has a comma.
    pub has_decimal_comma: bool,
    pub srids: Srids,
}

/// The rows that start in one stretch of the text.
#[derive(Default)]
struct Stretch {
    rows: Vec<Range<usize>>,
    width: usize,
    has_decimal_comma: bool,
}

impl Outline {
    pub fn find(text: &[u8], header: &CsvHeader, stretch_bytes: usize) -> Result<Self> {
        match header.geometry {
            GeometryColumns::Wkt(column) => Self::of_wkt(text, header, column),
            GeometryColumns::Point { x, y, .. } => Self::of_points(text, header, [x, y], stretch_bytes),
        }
    }

    fn of_wkt(text: &[u8], header: &CsvHeader, column: usize) -> Result<Self> {
        let mut outline = Self::default();
        let mut row = RowScanner::new(text, header.delimiter, header.end);
        while row.advance()? {
            check_width(&row, header).map_err(|error| row.locate(error))?;
            outline.width = outline.width.max(row.filled_width());
            if !row.cell(column).is_empty() {
                outline.srids.add(row.cell(column)).map_err(|error| row.locate(error))?;
            }
            outline.add_row(row.span.clone());
        }
        Ok(outline)
    }

    /// Each thread takes its stretch to start with a row. Where it starts within quotes, it is scanned again.
    fn of_points(text: &[u8], header: &CsvHeader, columns: [usize; 2], stretch_bytes: usize) -> Result<Self> {
        let mut outline = Self::default();
        let mut rows_end = header.end;
        let scan = |range: Range<usize>| Stretch::scan(text, header, columns, range);
        map_in_order(
            cut_at_lines(text, header.end, stretch_bytes),
            |range| Ok((range.clone(), scan(range))),
            |(range, guessed)| {
                let stretch = if rows_end <= range.start { guessed? } else { scan(rows_end..range.end)? };
                outline.width = outline.width.max(stretch.width);
                outline.has_decimal_comma |= stretch.has_decimal_comma;
                for row in stretch.rows {
                    rows_end = row.end;
                    outline.add_row(row);
                }
                Ok(())
            },
        )?;
        Ok(outline)
    }

    #[inline]
    fn add_row(&mut self, span: Range<usize>) {
        if self.chunker.push(span.len()) {
            self.starts.push(span.start);
        }
    }
}

impl Stretch {
    /// `columns` are those of x and y.
    fn scan(text: &[u8], header: &CsvHeader, columns: [usize; 2], range: Range<usize>) -> Result<Self> {
        let mut stretch = Self::default();
        let mut row = RowScanner::new(text, header.delimiter, range.start);
        while row.span.end < range.end && row.advance()? && row.span.start < range.end {
            check_width(&row, header).map_err(|error| row.locate(error))?;
            stretch.width = stretch.width.max(row.filled_width());
            stretch.has_decimal_comma |= columns.iter().any(|&column| memchr::memchr(b',', row.cell(column)).is_some());
            stretch.rows.push(row.span.clone());
        }
        Ok(stretch)
    }
}

/// Ranges from `start` on, each of which ends with the first line that makes it longer than `len`.
fn cut_at_lines(text: &[u8], mut start: usize, len: usize) -> impl Iterator<Item = Range<usize>> {
    std::iter::from_fn(move || {
        let line_end = text.get(start + len..).and_then(|tail| memchr::memchr2(b'\n', b'\r', tail));
        let range = start..line_end.map_or(text.len(), |end| start + len + end + 1);
        start = range.end;
        (!range.is_empty()).then_some(range)
    })
}

fn check_width(row: &RowScanner, header: &CsvHeader) -> Result<()> {
    let found = row.width();
    let named = header.named_width;
    if found < named {
        bail!("the row is cut short: it has {found} of the header's {named} cells");
    }
    if row.filled_width() > header.names.len() {
        bail!("the row has {found} cells and the header {named}; a cell that holds the delimiter needs quotes");
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::super::header;
    use super::*;
    use crate::format::ReadOptions;
    use crate::testing::random;

    #[test]
    fn stretches_of_any_size_give_the_same_outline() {
        let mut random = random(4);
        let rows = ["1,2,a\n", "1,2,\r\n", "\n", ",,\r", "1,2,\"a\n3,4,b\n\n5\"\n", "\"1,5\",2,c\n", "1\n", "1,2,\"\n"];
        for kinds in [5, 6, 7, 8].repeat(10) {
            let mut text = "x,y,name\n1,2,a\n".to_owned();
            text.extend((0..12).map(|_| rows[random.whole(0..kinds) as usize]));
            let header = header::find(text.as_bytes(), false, &ReadOptions::default()).unwrap();
            let outline = |stretch_bytes| {
                let found = Outline::find(text.as_bytes(), &header, stretch_bytes).map_err(|error| error.to_string());
                found.map(|found| (found.chunker.finish(), found.starts, found.width, found.has_decimal_comma))
            };
            for stretch_bytes in [1, 7, 20] {
                assert_eq!(outline(stretch_bytes), outline(STRETCH_BYTES), "{text:?}");
            }
        }
    }
}
