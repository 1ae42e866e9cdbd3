//! `generate regions`: every object at every time.

use super::motion::Herd;
use super::{Scenario, Sink, pass_on};
use crate::error::Result;
use crate::moving::feed::write_snapshot;

pub fn regions(scenario: &Scenario, sink: Sink) -> Result<()> {
    let objects = scenario.regions();
    let mut herd = Herd::new(scenario, objects)?;
    (0..objects).try_for_each(|_| herd.add())?;
    let (mut text, mut corners) = (Vec::new(), Vec::new());
    for time in (0..scenario.snapshots).take_while(|_| objects > 0) {
        for object in 0..objects as usize {
            (time > 0).then(|| herd.step(object));
            herd.corners(object, &mut corners);
            write_snapshot(&mut text, object as i64, time as f64, &corners);
            pass_on(&mut text, sink)?;
        }
    }
    sink(&text)
}
