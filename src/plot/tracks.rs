//! Reading tracks: CSV rows that set a point's position and velocity from their time on.

use rustc_hash::FxHashMap;

use super::motion::{Fix, Motion, Recorder};
use crate::error::{Context, Error, Result, bail};
use crate::feed::Lines;

/// The dimensions, and how many numbers follow the id.
pub fn columns(header: &str) -> Option<(usize, usize)> {
    match header.trim().strip_prefix("time,set,id,")? {
        "x,y" => Some((2, 2)),
        "x,y,z" => Some((3, 3)),
        "x,y,vx,vy" => Some((2, 4)),
        "x,y,z,vx,vy,vz" => Some((3, 6)),
        _ => None,
    }
}

fn number(text: &str) -> Result<f64> {
    let number = text.trim().parse().ok().filter(|number: &f64| number.is_finite());
    number.ok_or_else(|| Error::data(format_args!("`{text:.40}` is not a finite number")))
}

/// A point as its latest row left it.
#[derive(Clone, Copy)]
struct Course {
    fix: Fix,
    velocity: [f64; 3],
}

impl Course {
    fn at(&self, time: f64) -> Fix {
        Fix { time, at: std::array::from_fn(|axis| self.fix.at[axis] + self.velocity[axis] * (time - self.fix.time)) }
    }
}

/// The time, the set and id as written, and the course, unless the row removes the point.
fn parse(row: &str, (dimensions, numbers): (usize, usize)) -> Result<(f64, &str, Option<Course>)> {
    // An id may be quoted and hold commas, so the numbers are counted from the end.
    let mut fields: Vec<_> = row.rsplitn(numbers + 1, ',').collect();
    let start = fields.pop().filter(|_| fields.len() == numbers).and_then(|start| start.split_once(','));
    let Some((time, name)) = start.filter(|(_, name)| name.contains(',')) else {
        bail!("expected {} fields, as in the header", numbers + 3);
    };
    let time = number(time)?;
    fields.reverse();
    let (position, velocity) = fields.split_at(dimensions);
    if position.iter().all(|field| field.trim().is_empty()) {
        return Ok((time, name, None));
    }
    let vector = |fields: &[&str]| -> Result<[f64; 3]> {
        let axis = |axis: usize| fields.get(axis).map_or(Ok(0.0), |field| number(field));
        Ok([axis(0)?, axis(1)?, axis(2)?])
    };
    Ok((time, name, Some(Course { fix: Fix { time, at: vector(position)? }, velocity: vector(velocity)? })))
}

/// `header` is the number of the header's line.
pub fn read(lines: &mut Lines, header: u64, columns: (usize, usize)) -> Result<Motion> {
    for _ in 0..header {
        lines.next_line()?;
    }
    let (mut recorder, mut moving) = (Recorder::default(), FxHashMap::<String, Course>::default());
    let (has_velocity, mut end) = (columns.1 > columns.0, f64::NEG_INFINITY);
    let mut follow = |row: &str| -> Result<()> {
        let (time, name, course) = parse(row, columns)?;
        end = end.max(time);
        if let Some((name, before)) = moving.remove_entry(name) {
            recorder.add(name, before.at(time), [0.0; 3])?;
        }
        match course {
            Some(course) => recorder.add(name.to_owned(), course.fix, [0.0; 3])?,
            None => recorder.end(name.to_owned()),
        }
        moving.extend(course.filter(|_| has_velocity).map(|course| (name.to_owned(), course)));
        Ok(())
    };
    while let Some(row) = lines.next_line()? {
        if !row.trim_ascii().is_empty() {
            follow(&String::from_utf8_lossy(row)).map_err(|error| error.at(lines.place()))?;
        }
    }
    moving.into_iter().try_for_each(|(name, course)| recorder.add(name, course.at(end), [0.0; 3])).at(&lines.name)?;
    Ok(recorder.finish(columns.0))
}
