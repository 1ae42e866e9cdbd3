//! Range and nearest queries, as scans of key intervals. A store that has had no insert has no table yet.

use std::cmp::Ordering;
use std::ops::Range;

use super::state::StoreState;
use super::table::{RegionTable, meets_window_sql};
use crate::error::Result;
use crate::lss::{Region, TOP_KEY};

/// The top layer's one key, as a range.
pub const TOP_KEYS: Range<u64> = TOP_KEY..TOP_KEY + 1;

/// Each interval of keys, and whether all that it holds lies inside the window.
pub fn intervals(state: &StoreState, window: &Region) -> Vec<(Range<u64>, bool)> {
    // The intervals along an edge multiply with each dimension.
    let detail = if window.dimensions <= 2 { 3 } else { 1 };
    let mut intervals = vec![(TOP_KEYS, false)];
    for stored in &state.layers {
        stored.layer.intervals(window, detail, &mut |interval| {
            intervals.push((interval.first..interval.last + 1, interval.inside));
        });
    }
    intervals
}

/// The ids that meet a window, ascending.
pub fn range(state: &StoreState, table: Option<&mut RegionTable>, window: &Region) -> Result<Vec<i64>> {
    let Some(table) = table else { return Ok(Vec::new()) };
    let mut ids = Vec::new();
    for (keys, is_inside) in intervals(state, window) {
        let test_against = if is_inside { None } else { Some(window) };
        table.each_id(&keys, test_against, |id| ids.push(id))?;
    }
    ids.sort_unstable();
    Ok(ids)
}

/// The same query for any SQLite client, without its semicolon.
pub fn range_as_sql(state: &StoreState, window: &Region) -> String {
    let rows: Vec<String> =
        intervals(state, window).iter().map(|(keys, _)| format!("({}, {})", keys.start, keys.end - 1)).collect();
    let rows = rows.join(", ");
    let numbers: Vec<f64> = window.corners().collect();
    let condition = if state.dimensions == 0 {
        "1".to_owned()
    } else {
        meets_window_sql(state.dimensions, |n| format!("{:?}", numbers[n]))
    };
    format!(
        "WITH keys (first, last) AS (VALUES {rows})\n\
         SELECT id FROM keys CROSS JOIN regions ON key BETWEEN first AND last\n\
         WHERE {condition}\n\
         ORDER BY id"
    )
}

fn by_distance_and_id(a: &(f64, i64), b: &(f64, i64)) -> Ordering {
    a.0.total_cmp(&b.0).then(a.1.cmp(&b.1))
}

/// How far to look at first: as far as `k` evenly spread objects would reach, but no further than one finest cell.
fn first_reach(state: &StoreState, world: &Region, k: usize) -> f64 {
    let share_of_objects = k as f64 / state.objects.max(1) as f64;
    let if_even = world.longest_side() * share_of_objects.powf(1.0 / state.dimensions as f64) / 2.0;
    let finest_cell = state.layers.first().map_or(f64::INFINITY, |stored| stored.layer.cell_size(0));
    if_even.min(finest_cell)
}

/// The `k` nearest, by distance and then id. A window grows until it holds the ball around them.
pub fn nearest(
    state: &StoreState,
    table: Option<&mut RegionTable>,
    point: &Region,
    k: usize,
) -> Result<Vec<(f64, i64)>> {
    let Some(table) = table else { return Ok(Vec::new()) };
    let Some(world) = state.world else { return Ok(Vec::new()) };
    if k == 0 {
        return Ok(Vec::new());
    }
    // The reach counts from the world's edge. It must be enough to change the radius when added.
    let distance_to_world = world.distance(point);
    let mut reach = first_reach(state, &world, k).max(distance_to_world * 1e-6).max(f64::MIN_POSITIVE);
    let mut radius = distance_to_world + reach;
    let mut found: Vec<(f64, i64)> = Vec::new();
    loop {
        let window = point.grown(radius);
        found.clear();
        for (keys, _) in intervals(state, &window) {
            table.each_object(&keys, Some(&window), |id, _, region| found.push((region.distance(point), id)))?;
        }
        let mut kth_distance = None;
        if found.len() >= k {
            found.select_nth_unstable_by(k - 1, by_distance_and_id);
            kth_distance = Some(found[k - 1].0);
        }
        // What the window misses is further than the radius, so it cannot displace any of these.
        let is_complete = kth_distance.is_some_and(|distance| distance <= radius);
        if is_complete || window.contains(&world) {
            found.truncate(k);
            found.sort_unstable_by(by_distance_and_id);
            return Ok(found);
        }
        reach *= if found.is_empty() { 4.0 } else { 2.0 };
        radius = kth_distance.unwrap_or(distance_to_world + reach);
    }
}
