//! Range and nearest queries, as scans of key intervals.

use std::ops::Range;

use super::state::State;
use super::table::{Table, meets};
use crate::error::Result;
use crate::lss::{Region, TOP_KEY};

pub const TOP_KEYS: Range<u64> = TOP_KEY..TOP_KEY + 1;

/// Each interval of keys, and whether all that it holds lies inside the window.
fn intervals(state: &State, window: &Region) -> Vec<(Range<u64>, bool)> {
    // The intervals along an edge multiply with each dimension.
    let (mut intervals, detail) = (vec![(TOP_KEYS, false)], if window.dimensions <= 2 { 3 } else { 1 });
    for tier in &state.tiers {
        tier.layer.intervals(window, detail, &mut |interval| {
            intervals.push((interval.first..interval.last + 1, interval.inside))
        });
    }
    intervals
}

/// The ids that meet a window, ascending.
pub fn range(state: &State, table: Option<&mut Table>, window: &Region) -> Result<Vec<i64>> {
    let (Some(table), mut ids) = (table, Vec::new()) else { return Ok(Vec::new()) };
    for (keys, is_inside) in intervals(state, window) {
        table.each_id(&keys, (!is_inside).then_some(window), |id| ids.push(id))?;
    }
    ids.sort_unstable();
    Ok(ids)
}

/// The same query for any SQLite client.
pub fn range_as_sql(state: &State, window: &Region) -> String {
    let keys: Vec<_> =
        intervals(state, window).iter().map(|(keys, _)| format!("({}, {})", keys.start, keys.end - 1)).collect();
    let numbers: Vec<f64> = window.corners().collect();
    let meets =
        if state.dimensions == 0 { "1".into() } else { meets(state.dimensions, |n| format!("{:?}", numbers[n])) };
    format!(
        "WITH keys (first, last) AS (VALUES {})\nSELECT id FROM keys CROSS JOIN regions ON key BETWEEN first AND last\nWHERE {meets}\nORDER BY id;\n",
        keys.join(", ")
    )
}

/// The `k` nearest, by distance and then id. A window grows until it holds the ball around them.
pub fn nearest(state: &State, table: Option<&mut Table>, point: &Region, k: usize) -> Result<Vec<(f64, i64)>> {
    let (Some(table), Some(world), 1..) = (table, state.world, k) else { return Ok(Vec::new()) };
    let outside = world.distance(point);
    let even_reach =
        world.longest_side() * (k as f64 / state.objects.max(1) as f64).powf(1.0 / state.dimensions as f64) / 2.0;
    let finest_cell = state.tiers.first().map_or(f64::INFINITY, |tier| tier.layer.cell_size(0));
    let (mut reach, mut found) = (even_reach.min(finest_cell).max(outside * 1e-6).max(f64::MIN_POSITIVE), Vec::new());
    let mut radius = outside + reach;
    loop {
        let window = point.grown(radius);
        found.clear();
        for (keys, _) in intervals(state, &window) {
            table.each_object(&keys, Some(&window), |id, _, region| found.push((region.distance(point), id)))?;
        }
        let order = |a: &(f64, i64), b: &(f64, i64)| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1));
        let last = (found.len() >= k).then(|| found.select_nth_unstable_by(k - 1, order).1.0);
        if last.is_some_and(|last| last <= radius) || window.contains(&world) {
            found.truncate(k);
            found.sort_unstable_by(order);
            return Ok(found);
        }
        reach *= if found.is_empty() { 4.0 } else { 2.0 };
        radius = last.unwrap_or(outside + reach);
    }
}
