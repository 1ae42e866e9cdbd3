//! Reading a store at one moment, perhaps while a writer goes on.

use std::path::Path;

use rusqlite::Connection;
use serde_json::{Value, json};

use super::query::{intervals, nearest, range, range_as_sql};
use super::reach::{Reach, distance_to_box};
use super::state::StoreState;
use super::table::RegionTable;
use crate::crs::Crs;
use crate::distance::{HALF_WAY_ROUND, Metric};
use crate::error::{Error, Result};
use crate::format::lssdb::{TrackHeading, read_store};
use crate::geometry::Point;
use crate::join::Length;
use crate::lss::{Quality, Region, Survey};
use crate::message::Setting;
use crate::moving::tracks::Ground;
use crate::notes::Notes;
use crate::table::IdRank;

/// In metres: how far a search for the nearest looks at first.
const FIRST_REACH: f64 = 100.0;

/// A store as it was last committed.
pub struct StoreReader<'c> {
    connection: &'c Connection,
    state: StoreState,
    /// `None` for a store of workloads.
    heading: Option<TrackHeading>,
    ground: Option<Ground>,
    notes: Notes,
}

/// An object's distance, and its id as it is printed.
pub type Found = (f64, String);

impl StoreReader<'_> {
    /// Runs one query, for which the layers and the keys are of the same commit.
    pub fn read<T>(path: &Path, notes: &Notes, query: impl FnOnce(&StoreReader) -> Result<T>) -> Result<T> {
        read_store(path, |connection| {
            let heading = TrackHeading::load(connection)?;
            let crs = heading.as_ref().and_then(|heading| heading.crs.as_deref()).map(Crs::parse).transpose()?;
            let ground = crs.map(|crs| Ground::new(&crs, notes)).transpose()?;
            query(&StoreReader {
                connection,
                state: StoreState::load(connection)?,
                heading,
                ground,
                notes: notes.clone(),
            })
        })
    }

    fn table(&self) -> Result<Option<RegionTable<'_>>> {
        RegionTable::prepare(self.connection, self.state.dimensions)
    }

    /// Whether its ids are any text, and not only numbers.
    pub fn has_text_ids(&self) -> bool {
        self.heading.is_some()
    }

    /// Gives objects their ids, and orders them by distance and then by those.
    fn named(&self, objects: Vec<(f64, i64)>) -> Result<Vec<Found>> {
        let mut found = Vec::new();
        for (distance, object) in objects {
            let id: String = match self.heading {
                Some(_) => self
                    .connection
                    .prepare_cached("SELECT name FROM names WHERE id = ?")?
                    .query_row([object], |row| row.get(0))?,
                None => object.to_string(),
            };
            found.push((distance, IdRank::of(&id), id));
        }
        found.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then_with(|| (a.1, &a.2).cmp(&(b.1, &b.2))));
        Ok(found.into_iter().map(|(distance, _, id)| (distance, id)).collect())
    }

    /// In lon/lat, a window is also wherever it is a whole turn away.
    fn copies_of(&self, window: &Region) -> Vec<Region> {
        let is_lon_lat = self.ground.as_ref().is_some_and(Ground::is_lon_lat);
        let Some(world) = self.state.world.filter(|_| is_lon_lat && window.to_rect().width() < 360.0) else {
            return vec![*window];
        };
        let turned = |turns: i32| {
            let mut copy = *window;
            copy.low[0] += 360.0 * f64::from(turns);
            copy.high[0] += 360.0 * f64::from(turns);
            copy
        };
        let copies: Vec<Region> = Metric::GEODESIC.turns(&window.to_rect(), &world.to_rect()).map(turned).collect();
        if copies.is_empty() { vec![*window] } else { copies }
    }

    /// The ids that meet a window, in order.
    pub fn range(&self, window: &Region) -> Result<Vec<String>> {
        self.state.check_dimensions(window)?;
        let mut table = self.table()?;
        let mut objects = Vec::new();
        for copy in self.copies_of(window) {
            objects.extend(range(&self.state, table.as_mut(), &copy)?);
        }
        objects.sort_unstable();
        objects.dedup();
        let found = self.named(objects.into_iter().map(|object| (0.0, object)).collect())?;
        Ok(found.into_iter().map(|(_, id)| id).collect())
    }

    /// The same query for any SQLite client.
    pub fn range_as_sql(&self, window: &Region) -> Result<String> {
        self.state.check_dimensions(window)?;
        if self.heading.is_none() {
            return Ok(range_as_sql(&self.state, window) + ";\n");
        }
        let is_found = |copy: &Region| format!("names.id IN (\n{})", range_as_sql(&self.state, copy));
        let conditions: Vec<String> = self.copies_of(window).iter().map(is_found).collect();
        Ok(format!("SELECT name AS id FROM names WHERE {};\n", conditions.join(" OR ")))
    }

    /// All within a distance, the nearest first.
    pub fn near(&self, point: &Region, distance: Length) -> Result<Vec<Found>> {
        self.state.check_dimensions(point)?;
        let crs = self.ground.as_ref().map(|ground| &ground.crs);
        self.named(self.within(point, distance.on_ground(crs, Setting::Distance, &self.notes)?)?)
    }

    /// The `k` nearest.
    pub fn nearest(&self, point: &Region, k: usize) -> Result<Vec<Found>> {
        self.state.check_dimensions(point)?;
        let mut objects = match self.ground {
            Some(_) => self.at_least(k, point)?,
            None => nearest(&self.state, self.table()?.as_mut(), point, k)?,
        };
        objects.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        if let Some(&(kth_distance, _)) = objects.get(k - 1).filter(|_| self.has_text_ids()) {
            // All that tie for the last place are wanted, as their ids rank otherwise than their objects' numbers.
            objects = self.within(point, kth_distance)?;
        }
        let mut found = self.named(objects)?;
        found.truncate(k);
        Ok(found)
    }

    /// All within a radius on the globe that holds `k`, or the whole store.
    fn at_least(&self, k: usize, point: &Region) -> Result<Vec<(f64, i64)>> {
        let mut radius = FIRST_REACH;
        loop {
            let objects = self.within(point, radius)?;
            if objects.len() >= k || radius >= HALF_WAY_ROUND {
                return Ok(objects);
            }
            radius *= 3.0;
        }
    }

    /// The distances and numbers of the objects within `radius`, in any order.
    fn within(&self, point: &Region, radius: f64) -> Result<Vec<(f64, i64)>> {
        let (Some(mut table), Some(world)) = (self.table()?, self.state.world) else { return Ok(Vec::new()) };
        let own = Point::new(point.low[0], point.low[1]);
        let on_ground = self.ground.as_ref().map(|ground| place_on(ground, own)).transpose()?;
        let window = match on_ground {
            None => point.grown(radius * (1.0 + 1e-12)),
            Some((ground, degrees)) => {
                // The margin covers another ellipsoid, and the bends between a projected circle's points.
                let reach = Reach::of(own, degrees, 1.02 * radius.min(HALF_WAY_ROUND) + 0.01, ground);
                let corners = reach.bounds.to_array().filter(|_| reach.is_sure && reach.bounds.width() != 360.0);
                match corners.and_then(|corners| Region::from_corners(&corners).ok()) {
                    Some(window) => window,
                    None if reach.is_sure => Region {
                        low: [world.low[0], reach.bounds.south, 0.0, 0.0],
                        high: [world.high[0], reach.bounds.north, 0.0, 0.0],
                        ..world
                    },
                    None => world,
                }
            }
        };
        let mut objects = Vec::new();
        for copy in self.copies_of(&window) {
            for (keys, _) in intervals(&self.state, &copy) {
                table.each_object(&keys, Some(&copy), |object, _, region| {
                    let distance = match on_ground {
                        Some((ground, degrees)) => distance_to_box(degrees, &region.to_rect(), ground),
                        None => Some(region.distance(point)),
                    };
                    objects.extend(distance.filter(|&distance| distance <= radius).map(|distance| (distance, object)));
                })?;
            }
        }
        objects.sort_unstable_by_key(|&(_, object)| object);
        objects.dedup();
        Ok(objects)
    }

    /// What the store holds, and how well its layers fit.
    pub fn summary(&self) -> Result<Value> {
        let state = &self.state;
        let quality = self.quality()?;
        let mut layers = json!(quality.layers);
        for (n, stored) in state.layers.iter().enumerate() {
            layers[n]["phase"] = stored.phase.name().into();
        }
        let mode = if state.is_self_maintaining { "self-maintaining" } else { "fixed" };
        let world: Option<Vec<f64>> = state.world.map(|world| world.corners().collect());
        let mut summary = json!({
            "dimensions": state.dimensions,
            "mode": mode,
            "objects": state.objects,
            "modifications": state.modifications,
            "world": world,
            "layers": layers,
            "dead_space": quality.dead_space,
            "selectivity": quality.selectivity,
        });
        if self.heading.is_some() {
            summary["crs"] = self.ground.as_ref().map(|ground| ground.crs.to_string()).into();
        }
        Ok(summary)
    }

    /// This reads every object.
    fn quality(&self) -> Result<Quality> {
        let scheme = self.state.all_layers();
        let mut survey = Survey::new(&scheme, self.state.world.unwrap_or_default());
        if let Some(mut table) = self.table()? {
            let all_keys = 0..i64::MAX as u64;
            table.each_object(&all_keys, None, |_, key, region| {
                survey.add(&region, key);
            })?;
        }
        Ok(survey.finish())
    }
}

/// The ground, with a point of its CRS in degrees.
fn place_on(ground: &Ground, own: Point) -> Result<(&Ground, Point)> {
    let cause = format!(
        "({}, {}) has no place on the globe in {}; x or longitude comes first",
        { own.x },
        { own.y },
        ground.crs
    );
    Ok((ground, ground.to_degrees(own).ok_or_else(|| Error::usage(cause))?))
}
