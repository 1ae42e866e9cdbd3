//! Moving objects, read from snapshots, a workload or tracks.

use std::hash::Hash;
use std::io::Cursor;

use rustc_hash::FxHashMap;

use super::tracks;
use crate::error::{Result, bail};
use crate::layer::LayerOptions;
use crate::moving::feed::{Lines, Operation, Snapshot, Tracks};
use crate::storage::Bytes;

/// Where an object's centre was, on the first three axes.
#[derive(Clone, Copy)]
pub struct Fix {
    pub time: f64,
    pub at: [f64; 3],
}

/// An object from its coming to its going.
pub struct Trail {
    /// Objects are numbered as they first appear.
    pub object: usize,
    /// In time order.
    pub fixes: Vec<Fix>,
    /// Half the sides of its last box.
    pub reach: [f64; 3],
}

pub struct Motion {
    pub dimensions: usize,
    pub trails: Vec<Trail>,
    pub objects: usize,
    /// The first and the last.
    pub times: (f64, f64),
}

/// Gathers fixes into trails.
#[derive(Default)]
pub struct Recorder<Id> {
    dimensions: usize,
    trails: Vec<Trail>,
    /// Each object's number, and its trail unless that has ended.
    objects: FxHashMap<Id, (usize, Option<usize>)>,
}

impl<Id: Hash + Eq> Recorder<Id> {
    pub fn add(&mut self, id: Id, fix: Fix, reach: [f64; 3]) -> Result<()> {
        if !fix.at.iter().all(|coordinate| coordinate.is_finite()) {
            bail!("a position is too large for a number");
        }
        let newcomer = self.objects.len();
        let (object, trail) = self.objects.entry(id).or_insert((newcomer, None));
        let trail = *trail.get_or_insert_with(|| {
            self.trails.push(Trail { object: *object, fixes: Vec::new(), reach });
            self.trails.len() - 1
        });
        let trail = &mut self.trails[trail];
        if let Some(last) = trail.fixes.last().filter(|last| last.time > fix.time) {
            bail!("this object's time goes back from {} to {}; sort the lines by time", last.time, fix.time);
        }
        trail.fixes.push(fix);
        trail.reach = reach;
        Ok(())
    }

    fn add_box(&mut self, id: Id, time: f64, low: &[f64], high: &[f64]) -> Result<()> {
        let earlier = std::mem::replace(&mut self.dimensions, low.len());
        if earlier != 0 && earlier != low.len() {
            bail!("it has {} dimension(s), and the lines before it have {earlier}", low.len());
        }
        let each_axis = |of: fn(f64, f64) -> f64| {
            std::array::from_fn(|axis| low.get(axis).zip(high.get(axis)).map_or(0.0, |(&low, &high)| of(low, high)))
        };
        self.add(id, Fix { time, at: each_axis(f64::midpoint) }, each_axis(|low, high| high / 2.0 - low / 2.0))
    }

    pub fn end(&mut self, id: Id) {
        self.objects.entry(id).and_modify(|(_, trail)| *trail = None);
    }

    pub fn finish(self, dimensions: usize) -> Motion {
        let times = || self.trails.iter().flat_map(|trail| &trail.fixes).map(|fix| fix.time);
        let times = (times().reduce(f64::min).unwrap_or(0.0), times().reduce(f64::max).unwrap_or(0.0));
        Motion { dimensions, objects: self.objects.len(), trails: self.trails, times }
    }
}

/// Enough of a file for its comments and its first line.
const SAMPLE: usize = 64 << 10;

/// Lets [`Lines`] read shared bytes.
struct Text(Bytes);

impl AsRef<[u8]> for Text {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

type Follow = fn(&mut Recorder<i64>, &[u8]) -> Result<()>;

impl Motion {
    /// `None` if the text does not start as any of the three forms does.
    pub fn read(name: &str, text: &Bytes, options: &LayerOptions) -> Result<Option<Self>> {
        let mut sample = Lines::new(name, Cursor::new(text[..text.len().min(SAMPLE)].to_vec()));
        let first = loop {
            match sample.next_line()?.map(<[u8]>::trim_ascii) {
                Some([] | [b'#', ..]) => {}
                Some(line) => break String::from_utf8_lossy(line).to_lowercase(),
                None => return Ok(None),
            }
        };
        let all_lines = || Lines::new(name, Cursor::new(Text(text.clone())));
        if first.contains("set")
            && first.contains("time")
            && let Ok(Some(found)) = Tracks::find(all_lines(), &options.read, &options.notes)
        {
            return tracks::read(found).map(Some);
        }
        let are_numbers = |field: &str| field.trim_matches('"').split(',').all(|text| text.parse::<f64>().is_ok());
        let follow: Follow = match first.split_whitespace().collect::<Vec<_>>()[..] {
            ["i" | "u" | "d" | "r" | "k", second, _, ..] if are_numbers(second) => follow_operation,
            ["id", "time", "low", "high"] => follow_snapshot,
            [id, time, _, _, ..] if id.parse::<i64>().is_ok() && are_numbers(time) => follow_snapshot,
            _ => return Ok(None),
        };
        let (mut recorder, mut lines) = (Recorder::default(), all_lines());
        while let Some(line) = lines.next_line()? {
            follow(&mut recorder, line).map_err(|error| error.at(lines.place()))?;
        }
        let dimensions = recorder.dimensions;
        Ok(Some(recorder.finish(dimensions)))
    }
}

fn follow_snapshot(recorder: &mut Recorder<i64>, line: &[u8]) -> Result<()> {
    let Some(Snapshot { id, time, corners }) = Snapshot::parse(line)? else { return Ok(()) };
    let (low, high) = corners.split_at(corners.len() / 2);
    recorder.add_box(id, time, low, high)
}

fn follow_operation(recorder: &mut Recorder<i64>, line: &[u8]) -> Result<()> {
    match Operation::parse(line)? {
        Some(Operation::Insert { id, time, region } | Operation::Update { id, time, region }) => {
            recorder.add_box(id, time, &region.low[..region.dimensions], &region.high[..region.dimensions])?;
        }
        Some(Operation::Delete { id }) => recorder.end(id),
        _ => {}
    }
    Ok(())
}
