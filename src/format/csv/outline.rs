//! The first pass over a table: where its rows are, and whether they are as wide as its header.

use std::ops::Range;

use super::header::CsvHeader;
use super::scan::RowScanner;
use crate::error::{Error, Result, bail};
use crate::format::Chunker;
use crate::format::lines::{line_at, without_dos_end};
use crate::format::tabular::{CellCrs, CoordinateSurvey, GeometryColumns};
use crate::parallel::map_in_order;

/// About how much text a thread scans at once.
pub const STRETCH_BYTES: usize = 1 << 20;

/// What the pass finds.
#[derive(Default)]
pub struct Outline {
    pub chunker: Chunker,
    /// Where each chunk starts in the text.
    pub starts: Vec<usize>,
    pub widths: Widths,
    /// Only one of these two is filled.
    pub coordinates: CoordinateSurvey,
    pub cells: CellCrs,
}

/// How many cells some rows have.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Widths {
    /// The most cells that a row fills.
    pub most_filled: usize,
    /// How many rows lack some of the header's cells.
    short_rows: usize,
    /// Where the last row starts and how many cells it has, if it is one of those.
    short_last: Option<(usize, usize)>,
}

/// The rows that start in one stretch of the text.
struct Stretch {
    rows: Vec<Range<usize>>,
    widths: Widths,
    coordinates: CoordinateSurvey,
}

impl Outline {
    /// `is_chosen` is whether the user has named the geometry's column.
    pub fn find(text: &[u8], header: &CsvHeader, is_chosen: bool, stretch_bytes: usize) -> Result<Self> {
        let outline = match header.geometry {
            GeometryColumns::Cells { column, .. } => Self::of_cells(text, header, column, is_chosen)?,
            GeometryColumns::Point { x, y, is_lon_lat } => {
                Self::of_points(text, header, [x, y], CoordinateSurvey::new(is_lon_lat), stretch_bytes)?
            }
        };
        // Some programs leave off the empty cells at a row's end. If only the last row does, the file has been cut.
        if let Widths { short_rows: 1, short_last: Some((start, found)), .. } = outline.widths
            && !matches!(without_dos_end(text), [.., b'\n' | b'\r'])
        {
            let cause = format!("the row is cut short: it has {found} of the header's {} cells", header.named_width);
            return Err(Error::data(cause).at(line_at(text, start)));
        }
        Ok(outline)
    }

    fn of_cells(text: &[u8], header: &CsvHeader, column: usize, is_chosen: bool) -> Result<Self> {
        let mut outline = Self::default();
        let mut row = RowScanner::new(text, header.delimiter, header.end);
        while row.advance()? {
            outline.widths.add(&row, header).map_err(|error| row.locate(error))?;
            outline.cells.add(row.cell(column), is_chosen).map_err(|error| row.locate(error))?;
            outline.add_row(row.span.clone());
        }
        Ok(outline)
    }

    /// Each thread takes its stretch to start with a row. Where it starts within quotes, it is scanned again.
    fn of_points(
        text: &[u8],
        header: &CsvHeader,
        columns: [usize; 2],
        blank: CoordinateSurvey,
        stretch_bytes: usize,
    ) -> Result<Self> {
        let mut outline = Self { coordinates: blank.clone(), ..Self::default() };
        let mut rows_end = header.end;
        let scan = |range: Range<usize>| Stretch::scan(text, header, columns, blank.clone(), range);
        map_in_order(
            cut_at_lines(text, header.end, stretch_bytes),
            |range| Ok((range.clone(), scan(range))),
            |(range, guessed)| {
                let stretch = if rows_end <= range.start { guessed? } else { scan(rows_end..range.end)? };
                if !stretch.rows.is_empty() {
                    outline.widths.merge(stretch.widths);
                }
                outline.coordinates.merge(stretch.coordinates);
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
    fn scan(
        text: &[u8],
        header: &CsvHeader,
        columns: [usize; 2],
        coordinates: CoordinateSurvey,
        range: Range<usize>,
    ) -> Result<Self> {
        let mut stretch = Self { rows: Vec::new(), widths: Widths::default(), coordinates };
        let mut row = RowScanner::new(text, header.delimiter, range.start);
        while row.span.end < range.end && row.advance()? && row.span.start < range.end {
            stretch.widths.add(&row, header).map_err(|error| row.locate(error))?;
            stretch.coordinates.add(columns.map(|column| row.cell(column)));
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

impl Widths {
    #[inline]
    fn add(&mut self, row: &RowScanner, header: &CsvHeader) -> Result<()> {
        let (found, named) = (row.width(), header.named_width);
        if row.filled_width() > header.names.len() {
            bail!("the row has {found} cells and the header {named}; a cell that holds the delimiter needs quotes");
        }
        self.most_filled = self.most_filled.max(row.filled_width());
        self.short_rows += usize::from(found < named);
        self.short_last = (found < named).then_some((row.span.start, found));
        Ok(())
    }

    fn merge(&mut self, later: Self) {
        self.most_filled = self.most_filled.max(later.most_filled);
        self.short_rows += later.short_rows;
        self.short_last = later.short_last;
    }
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
            let header =
                header::find(text.as_bytes(), header::Dialect::Csv, &ReadOptions::default(), &Default::default())
                    .unwrap();
            let outline = |stretch_bytes| {
                let found =
                    Outline::find(text.as_bytes(), &header, false, stretch_bytes).map_err(|error| error.to_string());
                found.map(|found| (found.chunker.finish(), found.starts, found.widths, found.coordinates))
            };
            for stretch_bytes in [1, 7, 20] {
                assert_eq!(outline(stretch_bytes), outline(STRETCH_BYTES), "{text:?}");
            }
        }
    }
}
