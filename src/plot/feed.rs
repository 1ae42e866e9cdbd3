//! Reading moving objects from snapshots or a workload, which their first line tells apart.

use std::io::Cursor;

use super::trails::{Fix, MovingObjects, TrailRecorder};
use crate::error::{Result, bail};
use crate::moving::feed::{Lines, Snapshot, StoreOperation};
use crate::moving::tracks::source_of;
use crate::storage::Bytes;

/// Enough of a file for its comments and its first line.
const SAMPLE_BYTES: usize = 64 << 10;

/// The two forms whose lines give boxes.
#[derive(Clone, Copy)]
enum BoxForm {
    Snapshots,
    Workload,
}

/// `None` if the text does not start as either form does.
pub fn read_objects(name: &str, text: &Bytes) -> Result<Option<MovingObjects>> {
    let form = first_line(name, text)?.and_then(|line| box_form(&line));
    form.map(|form| read_boxes(name, Lines::new(name, source_of(text.clone())), form)).transpose()
}

/// The first line that is neither blank nor a comment, in lower case.
fn first_line(name: &str, text: &Bytes) -> Result<Option<String>> {
    let sample = text[..text.len().min(SAMPLE_BYTES)].to_vec();
    let mut lines = Lines::new(name, Cursor::new(sample));
    while let Some(line) = lines.next_line()? {
        let line = line.trim_ascii();
        if !line.is_empty() && !line.starts_with(b"#") {
            return Ok(Some(String::from_utf8_lossy(line).to_lowercase()));
        }
    }
    Ok(None)
}

fn box_form(first_line: &str) -> Option<BoxForm> {
    let are_numbers = |field: &str| field.trim_matches('"').split(',').all(|text| text.parse::<f64>().is_ok());
    let fields: Vec<&str> = first_line.split_whitespace().collect();
    match fields[..] {
        ["i" | "u" | "d" | "r" | "k", second, _, ..] if are_numbers(second) => Some(BoxForm::Workload),
        ["id", "time", "low", "high"] => Some(BoxForm::Snapshots),
        [id, time, _, _, ..] if id.parse::<i64>().is_ok() && are_numbers(time) => Some(BoxForm::Snapshots),
        _ => None,
    }
}

fn read_boxes(name: &str, mut lines: Lines, form: BoxForm) -> Result<MovingObjects> {
    let mut reader = BoxReader::default();
    while let Some(line) = lines.next_line()? {
        let added = match form {
            BoxForm::Snapshots => reader.add_snapshot(line),
            BoxForm::Workload => reader.add_operation(line),
        };
        if let Err(error) = added {
            return Err(error.at(format_args!("line {}", lines.number)).in_file(name));
        }
    }
    Ok(reader.recorder.finish(reader.dimensions))
}

/// Turns lines that give boxes into trails.
#[derive(Default)]
struct BoxReader {
    /// 0 until the first box.
    dimensions: usize,
    recorder: TrailRecorder<i64>,
}

impl BoxReader {
    fn add_snapshot(&mut self, line: &[u8]) -> Result<()> {
        let Some(Snapshot { id, time, corners }) = Snapshot::parse(line)? else { return Ok(()) };
        let (low, high) = corners.split_at(corners.len() / 2);
        self.add_box(id, time, low, high)
    }

    fn add_operation(&mut self, line: &[u8]) -> Result<()> {
        match StoreOperation::parse(line)? {
            Some(StoreOperation::Insert { id, time, region } | StoreOperation::Update { id, time, region }) => {
                self.add_box(id, time, &region.low[..region.dimensions], &region.high[..region.dimensions])?;
            }
            Some(StoreOperation::Delete { id }) => self.recorder.end_trail(&id),
            _ => {}
        }
        Ok(())
    }

    fn add_box(&mut self, id: i64, time: f64, low: &[f64], high: &[f64]) -> Result<()> {
        if self.dimensions != 0 && self.dimensions != low.len() {
            bail!("it has {} dimension(s), and the lines before it have {}", low.len(), self.dimensions);
        }
        self.dimensions = low.len();
        let mut centre = [0.0; 3];
        let mut half_size = [0.0; 3];
        for (axis, (&low, &high)) in low.iter().zip(high).take(3).enumerate() {
            centre[axis] = low.midpoint(high);
            // Halving first cannot overflow.
            half_size[axis] = high / 2.0 - low / 2.0;
        }
        self.recorder.add_box(id, Fix { time, at: centre }, half_size)
    }
}
