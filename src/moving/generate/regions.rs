//! `generate regions`: every object at every time.

use super::motion::MovingRegions;
use super::{Scenario, TextSink, pass_on};
use crate::error::Result;
use crate::moving::feed::write_snapshot;

pub fn regions(scenario: &Scenario, sink: TextSink) -> Result<()> {
    let objects = scenario.regions();
    let mut regions = MovingRegions::new(scenario, objects)?;
    for _ in 0..objects {
        regions.add()?;
    }
    let mut text = Vec::new();
    let mut corners = Vec::new();
    for time in (0..scenario.snapshots).take_while(|_| objects > 0) {
        for object in 0..objects as usize {
            if time > 0 {
                regions.step(object);
            }
            regions.corners(object, &mut corners);
            write_snapshot(&mut text, object as i64, time as f64, &corners);
            pass_on(&mut text, sink)?;
        }
    }
    sink(&text)
}
