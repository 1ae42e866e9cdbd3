//! The settings, as `scenario.toml` describes them. That file explains each field and gives its unit.

use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::random::Distribution::{self, Always, Gaussian, Uniform};
use super::require;
use crate::error::{Context, Error, Result};
use crate::input::text::read_text;

/// A scenario with every default, and a comment on each.
pub const COMMENTED: &str = include_str!("scenario.toml");

/// All the settings of the three generators.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Scenario {
    pub seed: u64,
    pub dimensions: usize,
    pub objects: Option<u64>,
    pub snapshots: u64,
    pub universe: EachAxis<f64>,
    pub worlds: Vec<World>,
    pub blocked: Vec<Blocked>,
    pub workload: Workload,
    pub tracks: TrackSettings,
}

/// A box that objects are born in, and how they move there.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct World {
    pub low: EachAxis<f64>,
    pub high: EachAxis<f64>,
    pub share: f64,
    pub may_leave: bool,
    pub may_enter: bool,
    pub start_position: EachAxis<Distribution>,
    pub destination: EachAxis<Distribution>,
    pub start_size: EachAxis<Distribution>,
    pub target_size: Option<EachAxis<Distribution>>,
    pub growth: f64,
    pub velocity: Distribution,
    pub turn_rate: f64,
    pub patience: u32,
}

/// A box that nothing enters.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Blocked {
    pub low: EachAxis<f64>,
    pub high: EachAxis<f64>,
}

/// The settings of `generate workload`.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Workload {
    pub loads: u64,
    pub mix: Mix,
    pub modifications: Option<u32>,
    pub population: Option<u64>,
    pub end_queries: [u32; 2],
    pub range_size: EachAxis<Distribution>,
    pub k: Distribution,
    pub answers: bool,
    pub noise_radius: f64,
    pub noise: Distribution,
    pub load_length: Distribution,
    pub time_in_slot: Distribution,
    pub source: Option<PathBuf>,
}

/// Inserts, updates, deletes, range queries and k-NN queries.
pub type Mix = [u32; 5];

/// The settings of `generate tracks`.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "struct Tracks")]
pub struct TrackSettings {
    pub until: f64,
    pub side: f64,
    pub speed: Distribution,
    pub update_interval: Distribution,
}

/// One value for all axes, or one for each.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(try_from = "toml::Value", bound = "T: serde::de::DeserializeOwned")]
pub struct EachAxis<T>(Vec<T>);

impl<T: serde::de::DeserializeOwned> TryFrom<toml::Value> for EachAxis<T> {
    type Error = String;

    fn try_from(value: toml::Value) -> Result<Self, String> {
        let each = if value.is_array() { value.try_into() } else { value.try_into().map(|one| vec![one]) };
        each.map(Self).map_err(|error: toml::de::Error| error.message().to_owned())
    }
}

impl<T> EachAxis<T> {
    #[inline]
    pub fn on(&self, axis: usize) -> &T {
        &self.0[axis.min(self.0.len() - 1)]
    }

    pub fn check(&self, dimensions: usize, setting: &str) -> Result<()> {
        require(
            [1, dimensions].contains(&self.0.len()),
            setting,
            format_args!("has {} values for {dimensions} dimensions", self.0.len()),
        )
    }
}

fn all<T>(value: T) -> EachAxis<T> {
    EachAxis(vec![value])
}

impl Default for Scenario {
    fn default() -> Self {
        Self {
            seed: 1,
            dimensions: 2,
            objects: None,
            snapshots: 100,
            universe: all(50_000.0),
            worlds: vec![World::default()],
            blocked: Vec::new(),
            workload: Workload::default(),
            tracks: TrackSettings::default(),
        }
    }
}

impl Default for World {
    fn default() -> Self {
        Self {
            low: all(0.0),
            high: all(100.0),
            share: 1.0,
            may_leave: true,
            may_enter: true,
            start_position: all(Uniform(0.0, 100.0)),
            destination: all(Uniform(0.0, 100.0)),
            start_size: all(Gaussian(0.707, 0.08)),
            target_size: None,
            growth: 0.005,
            velocity: Uniform(0.05, 0.4),
            turn_rate: 0.3,
            patience: 20,
        }
    }
}

impl Default for Workload {
    fn default() -> Self {
        Self {
            loads: 100,
            mix: [5, 100, 5, 2, 1],
            modifications: None,
            population: None,
            end_queries: [0, 0],
            range_size: all(Uniform(1.0, 5.0)),
            k: Always(10.0),
            answers: true,
            noise_radius: 0.0,
            noise: Gaussian(0.0, 33.0),
            load_length: Always(1.0),
            time_in_slot: Always(50.0),
            source: None,
        }
    }
}

impl Default for TrackSettings {
    fn default() -> Self {
        Self { until: 3600.0, side: 1000.0, speed: Uniform(0.0, 0.05), update_interval: Uniform(0.0, 1200.0) }
    }
}

impl Scenario {
    pub fn read(path: &Path) -> Result<Self> {
        let text = read_text(path).in_file(path.display())?;
        let text = String::from_utf8_lossy(&text).replace("\r\n", "\n").replace('\r', "\n");
        let mut scenario = Self::parse(&text).in_file(path.display())?;
        scenario.workload.source = scenario.workload.source.map(|source| path.with_file_name("").join(source));
        Ok(scenario)
    }

    pub fn parse(text: &str) -> Result<Self> {
        toml::from_str(text).map_err(|error| Error::usage(error.to_string().trim_end()))
    }

    /// How many regions there are at the start.
    pub(super) fn regions(&self) -> u64 {
        self.objects.unwrap_or(1000)
    }
}
