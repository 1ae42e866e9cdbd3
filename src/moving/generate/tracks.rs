//! `generate tracks`: two sets of points that move straight on between changes of velocity.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::random::{LARGEST, RandomStream};
use super::scenario::TrackSettings;
use super::{Scenario, TextSink, pass_on, require, room_for};
use crate::error::Result;
use crate::table::number::{write_coordinate, write_integer};

/// A point as of its latest row.
#[derive(Clone, Copy, Default)]
struct TrackPoint {
    /// The time of that row.
    since: f64,
    position: [f64; 3],
    velocity: [f64; 3],
}

pub fn tracks(scenario: &Scenario, sink: TextSink) -> Result<()> {
    let TrackSettings { until, side, speed, update_interval } = &scenario.tracks;
    let dimensions = scenario.dimensions;
    require((2..=3).contains(&dimensions), "dimensions", "must be 2 or 3 for tracks")?;
    require((0.0..=LARGEST).contains(until), "until", "must be 0 or more, and finite")?;
    require(*side > 0.0 && *side <= LARGEST, "tracks.side", "must be above 0, and finite")?;
    let objects = scenario.objects.unwrap_or(10_000);
    let random = &mut RandomStream::new(scenario.seed, 0);
    let mut points = room_for(objects, 2)?;
    points.extend(
        (0..2 * objects)
            .map(|_| TrackPoint { position: [0; 3].map(|_| side * random.fraction()), ..TrackPoint::default() }),
    );

    // Times are never negative, so their bits order as they do.
    let mut due: BinaryHeap<_> = (0..points.len()).map(|number| Reverse((0f64.to_bits(), number))).collect();
    let mut text = Vec::from(if dimensions == 2 { "time,set,id,x,y,vx,vy\n" } else { "time,set,id,x,y,z,vx,vy,vz\n" });
    while let Some(Reverse((time, number))) = due.pop() {
        let time = f64::from_bits(time);
        let TrackPoint { since, position, velocity } = &mut points[number];
        for (position, velocity) in position.iter_mut().zip(*velocity) {
            *position += velocity * (time - *since);
        }
        *since = time;
        let speed = speed.draw_size(random);
        random.direction(speed, &mut velocity[..dimensions]);
        // A point outside the cube turns back.
        for (position, velocity) in position.iter().zip(&mut *velocity) {
            if !(0.0..=*side).contains(position) {
                *velocity = velocity.copysign(-position);
            }
        }

        write_coordinate(&mut text, time);
        text.extend_from_slice(if (number as u64) < objects { b",left," } else { b",right," });
        write_integer(&mut text, number as u64 % objects);
        for &value in position[..dimensions].iter().chain(&velocity[..dimensions]) {
            text.push(b',');
            write_coordinate(&mut text, value);
        }
        text.push(b'\n');
        pass_on(&mut text, sink)?;

        let next = (0..1000).map(|_| time + update_interval.draw(random)).find(|&next| next > time);
        require(next.is_some(), "tracks.update_interval", "must give times above 0")?;
        if let Some(next) = next
            && next <= *until
        {
            due.push(Reverse((next.to_bits(), number)));
        }
    }
    sink(&text)
}
