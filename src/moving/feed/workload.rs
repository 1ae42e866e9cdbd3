//! The lines of a workload, and of a file of snapshots.

use crate::error::{Error, Result, bail};
use crate::format::excerpt;
use crate::lss::{MOST_DIMENSIONS, Region};
use crate::table::number::{write_coordinate, write_integer};

/// One line of a workload: a modification, or a query with perhaps its answer.
#[derive(Clone, Debug, PartialEq)]
pub enum StoreOperation {
    Insert {
        id: i64,
        time: f64,
        region: Region,
    },
    Update {
        id: i64,
        time: f64,
        region: Region,
    },
    Delete {
        id: i64,
    },
    Range {
        window: Region,
        answer: Option<Vec<i64>>,
    },
    /// The answer is the ids that must be found, and those that may be.
    Nearest {
        point: Region,
        k: usize,
        answer: Option<[Vec<i64>; 2]>,
    },
}

/// An object at one time, in any number of dimensions.
#[derive(Clone, Debug, PartialEq)]
pub struct Snapshot {
    pub id: i64,
    pub time: f64,
    /// The low corner, then the high one.
    pub corners: Vec<f64>,
}

/// The fields of a line, taken from left to right.
struct Fields<'a> {
    /// What has not been taken. `None` after the last field.
    rest: Option<&'a [u8]>,
    /// Without tabs, spaces separate the fields.
    has_tabs: bool,
}

impl<'a> Fields<'a> {
    /// `None` for a blank line or a comment.
    fn of(line: &'a [u8]) -> Option<Self> {
        let line = line.trim_ascii_start();
        // A spreadsheet's `#REF!` is no comment.
        (!matches!(line, [] | [b'#'] | [b'#', b' ' | b'#', ..]))
            .then(|| Self { rest: Some(line), has_tabs: line.trim_ascii_end().contains(&b'\t') })
    }

    fn optional(&mut self) -> Option<&'a [u8]> {
        let rest = self.rest.map(|rest| if self.has_tabs { rest } else { rest.trim_ascii_start() })?;
        let end = memchr::memchr(if self.has_tabs { b'\t' } else { b' ' }, rest);
        self.rest = end.map(|end| &rest[end + 1..]);
        // A spreadsheet quotes the fields that have commas.
        match rest[..end.unwrap_or(rest.len())].trim_ascii() {
            [b'"', inner @ .., b'"'] => Some(inner),
            field => Some(field),
        }
    }

    fn next(&mut self, name: &str) -> Result<&'a [u8]> {
        self.optional()
            .filter(|field| !field.is_empty())
            .ok_or_else(|| Error::data(format_args!("{name} is missing; fields are separated by tabs")))
    }

    fn id(&mut self) -> Result<i64> {
        integer(self.next("ID")?, "ID")
    }

    fn time(&mut self) -> Result<f64> {
        number(self.next("TIME")?, "TIME")
    }

    /// Gives `each` the numbers of two corners, and counts them. One name twice means a point, in one field.
    fn corners(&mut self, names: [&str; 2], mut each: impl FnMut(f64)) -> Result<usize> {
        let mut counts = [0; 2];
        let low = self.next(names[0])?;
        let high = if names[0] == names[1] { low } else { self.next(names[1])? };
        for ((corner, name), count) in [low, high].into_iter().zip(names).zip(&mut counts) {
            for text in corner.split(|&byte| byte == b',') {
                each(number(text, name)?);
                *count += 1;
            }
        }
        if counts[0] != counts[1] {
            bail!("LOW has {} numbers and HIGH has {}", counts[0], counts[1]);
        }
        Ok(2 * counts[0])
    }

    fn region(&mut self, names: [&str; 2]) -> Result<Region> {
        let mut numbers = [0.0; 2 * MOST_DIMENSIONS];
        let mut slots = numbers.iter_mut();
        let len = self.corners(names, |number| {
            if let Some(slot) = slots.next() {
                *slot = number;
            }
        })?;
        Region::from_corners(numbers.get(..len).unwrap_or_default()).map_err(Error::data)
    }

    fn ids(&mut self) -> Result<Option<Vec<i64>>> {
        let list = |field: &[u8]| {
            field
                .split(|&byte| byte == b',')
                .filter(|id| !id.is_empty())
                .map(|id| integer(id, "an answer's id"))
                .collect()
        };
        self.optional().map(list).transpose()
    }

    fn end(self) -> Result<()> {
        match self.rest.map(<[u8]>::trim_ascii) {
            None | Some([]) => Ok(()),
            Some(extra) => bail!("{} follows the last field", excerpt(extra)),
        }
    }
}

fn number(text: &[u8], name: &str) -> Result<f64> {
    let value = fast_float2::parse(text.trim_ascii()).ok().filter(|value: &f64| value.is_finite());
    value.ok_or_else(|| Error::data(format_args!("{name} has {}, which is not a finite number", excerpt(text))))
}

fn integer<T: std::str::FromStr>(text: &[u8], name: &str) -> Result<T> {
    let value =
        str::from_utf8(text.trim_ascii()).ok().and_then(|text| text.strip_suffix(".0").unwrap_or(text).parse().ok());
    value.ok_or_else(|| Error::data(format_args!("{name} is {}, which is not a whole number in range", excerpt(text))))
}

const CORNERS: [&str; 2] = ["LOW", "HIGH"];

impl StoreOperation {
    pub fn region(&self) -> Option<&Region> {
        match self {
            Self::Insert { region, .. }
            | Self::Update { region, .. }
            | Self::Range { window: region, .. }
            | Self::Nearest { point: region, .. } => Some(region),
            Self::Delete { .. } => None,
        }
    }

    /// `None` for a blank line or a comment.
    pub fn parse(line: &[u8]) -> Result<Option<Self>> {
        let Some(mut fields) = Fields::of(line) else { return Ok(None) };
        let operation = match fields.next("the operation")? {
            b"i" | b"I" => Self::Insert { id: fields.id()?, time: fields.time()?, region: fields.region(CORNERS)? },
            b"u" | b"U" => Self::Update { id: fields.id()?, time: fields.time()?, region: fields.region(CORNERS)? },
            b"d" | b"D" => {
                let id = fields.id()?;
                // The time must be valid, though a delete has no use for it.
                fields.time()?;
                Self::Delete { id }
            }
            b"r" | b"R" => Self::Range { window: fields.region(CORNERS)?, answer: fields.ids()? },
            b"k" | b"K" => {
                let point = fields.region(["POINT"; 2])?;
                let k = integer(fields.next("K")?, "K")?;
                let must = fields.ids()?;
                let may = fields.ids()?;
                Self::Nearest { point, k, answer: must.map(|must| [must, may.unwrap_or_default()]) }
            }
            other => bail!("{} is not an operation; a line starts with i, u, d, r or k and a tab", excerpt(other)),
        };
        fields.end()?;
        Ok(Some(operation))
    }
}

impl Snapshot {
    /// `None` for a blank line, a comment or a header.
    pub fn parse(line: &[u8]) -> Result<Option<Self>> {
        let is_header = line.get(..3).is_some_and(|start| start.eq_ignore_ascii_case(b"id\t"));
        let Some(mut fields) = Fields::of(line).filter(|_| !is_header) else { return Ok(None) };
        let id = fields.id()?;
        let time = fields.time()?;
        let mut corners = Vec::new();
        let len = fields.corners(CORNERS, |number| corners.push(number))?;
        if corners.iter().zip(&corners[len / 2..]).any(|(low, high)| low > high) {
            bail!("the low corner lies above the high one");
        }
        fields.end()?;
        Ok(Some(Self { id, time, corners }))
    }
}

fn write_list<T: Copy>(out: &mut Vec<u8>, items: &[T], write: impl Fn(&mut Vec<u8>, T)) {
    out.push(b'\t');
    for (n, &item) in items.iter().enumerate() {
        if n > 0 {
            out.push(b',');
        }
        write(out, item);
    }
}

/// Each corner as a field, after a tab.
pub fn write_corners<'a>(out: &mut Vec<u8>, corners: impl IntoIterator<Item = &'a [f64]>) {
    for corner in corners {
        write_list(out, corner, write_coordinate);
    }
}

/// One field, after a tab.
pub fn write_ids(out: &mut Vec<u8>, ids: &[i64]) {
    write_list(out, ids, write_integer);
}

/// A whole line. With no corners it is the rest of a delete's.
pub fn write_snapshot(out: &mut Vec<u8>, id: i64, time: f64, corners: &[f64]) {
    write_integer(out, id);
    out.push(b'\t');
    write_coordinate(out, time);
    write_corners(out, corners.chunks((corners.len() / 2).max(1)));
    out.push(b'\n');
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_reads_the_same_as_editors_and_spreadsheets_leave_it() {
        let clean = StoreOperation::parse(b"u\t-7\t1.5\t0,1\t2,3").unwrap();
        assert_eq!(clean, Some(StoreOperation::Update { id: -7, time: 1.5, region: "0,1,2,3".parse().unwrap() }));
        for line in ["u -7  1.5 0,1 2,3 ", " U\t-7\t1.5\t\"0,1\"\t\"2, 3\"\t\t"] {
            assert_eq!(StoreOperation::parse(line.as_bytes()).unwrap(), clean);
        }
    }

    #[test]
    fn a_bad_line_names_its_fault() {
        for (line, fault) in [
            ("#REF!\t1", "not an operation"),
            ("i\t1\t0\t0,0", "HIGH is missing"),
            ("i\t1.5\t0\t0\t0", "ID is"),
            ("i\t1\t0\tinf\t1", "not a finite"),
            ("i\t1\t0\t0\t1,1,1", "LOW has 1"),
            ("r\t2\t1", "low corner"),
            ("k\t1,1,1,1,1\t1", "1 to 4"),
            ("d\t1\t0\t5", "follows"),
        ] {
            assert!(StoreOperation::parse(line.as_bytes()).unwrap_err().to_string().contains(fault), "{line}");
        }
    }
}
