//! What a store knows besides its regions: the `store` and `layers` tables.

use rusqlite::{Connection, Row, params};

use crate::error::{Error, Result, bail};
use crate::lss::{LssLayer, MOST_DIMENSIONS, Region, Scheme};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Phase {
    /// Filling up, and safe from removal.
    SetUp,
    Normal,
    /// Still searched, but given no more objects.
    TearDown,
}

impl Phase {
    pub fn name(self) -> &'static str {
        match self {
            Self::SetUp => "set-up",
            Self::Normal => "normal",
            Self::TearDown => "tear-down",
        }
    }
}

#[derive(Clone, Debug)]
pub struct Tier {
    pub layer: LssLayer,
    pub phase: Phase,
    pub due: i64,
}

/// `schema.sql` describes each field.
#[derive(Clone, Debug)]
pub struct State {
    pub dimensions: usize,
    pub is_self_maintaining: bool,
    pub objects: i64,
    pub modifications: i64,
    pub world: Option<Region>,
    pub examined: i64,
    pub wait: i64,
    pub strays: i64,
    pub stray_limit: i64,
    /// Finest first.
    pub tiers: Vec<Tier>,
}

fn to_json(region: &Region) -> String {
    serde_json::json!(region.corners().collect::<Vec<_>>()).to_string()
}

fn from_json(text: &str) -> Option<Region> {
    Region::from_corners(&serde_json::from_str::<Vec<f64>>(text).ok()?).ok()
}

fn read_tier(row: &Row) -> rusqlite::Result<Option<Tier>> {
    let (first_key, divisions, shifts, world, phase, due): (i64, _, _, String, String, _) = row.try_into()?;
    let phase = [Phase::SetUp, Phase::Normal, Phase::TearDown].into_iter().find(|each| each.name() == phase);
    let layer = from_json(&world).map(|world| LssLayer { divisions, shifts, world, first_key: first_key as u64 });
    Ok(layer.filter(|layer| layer.keys().is_some()).zip(phase).map(|(layer, phase)| Tier { layer, phase, due }))
}

impl State {
    pub fn load(connection: &Connection) -> Result<Self> {
        let mut layers = connection
            .prepare_cached("SELECT first_key, divisions, shifts, world, phase, due FROM layers ORDER BY rank")?;
        let tiers: Option<Vec<Tier>> = layers.query_map([], read_tier)?.collect::<rusqlite::Result<_>>()?;
        let tiers = tiers.ok_or_else(|| Error::data("the store's `layers` table is damaged"))?;
        let mut store = connection.prepare_cached("SELECT dimensions, self_maintaining, objects, modifications, world, examined, wait, strays, stray_limit FROM store")?;
        let (dimensions, is_self_maintaining, objects, modifications, world, examined, wait, strays, stray_limit): (
            u8,
            _,
            _,
            _,
            Option<String>,
            _,
            _,
            _,
            _,
        ) = store.query_row([], |row| row.try_into())?;
        let (dimensions, world) = (usize::from(dimensions), world.as_deref().and_then(from_json));
        let mut worlds = tiers.iter().map(|tier| &tier.layer.world).chain(&world);
        if dimensions > MOST_DIMENSIONS
            || worlds.any(|world| world.dimensions != dimensions)
            || objects > 0 && world.is_none()
        {
            bail!("the store's `store` table is damaged");
        }
        Ok(Self {
            dimensions,
            is_self_maintaining,
            objects,
            modifications,
            world,
            examined,
            wait,
            strays,
            stray_limit,
            tiers,
        })
    }

    pub fn save(&self, connection: &Connection) -> Result<()> {
        connection.execute(
            "UPDATE store SET (dimensions, self_maintaining, objects, modifications, world, examined, wait, strays, stray_limit) = (?, ?, ?, ?, ?, ?, ?, ?, ?)",
            params![self.dimensions as i64, self.is_self_maintaining, self.objects, self.modifications, self.world.as_ref().map(to_json), self.examined, self.wait, self.strays, self.stray_limit],
        )?;
        connection.execute("DELETE FROM layers", [])?;
        for (rank, Tier { layer, phase, due }) in (0i64..).zip(&self.tiers) {
            let values = params![
                layer.first_key as i64,
                rank,
                layer.divisions,
                layer.shifts,
                to_json(&layer.world),
                phase.name(),
                due
            ];
            connection.execute("INSERT INTO layers VALUES (?, ?, ?, ?, ?, ?, ?)", values)?;
        }
        Ok(())
    }

    pub fn all_layers(&self) -> Scheme {
        Scheme { layers: self.tiers.iter().map(|tier| tier.layer.clone()).collect() }
    }

    /// The layers that take objects.
    pub fn open_layers(&self) -> Scheme {
        Scheme {
            layers: self
                .tiers
                .iter()
                .filter(|tier| tier.phase != Phase::TearDown)
                .map(|tier| tier.layer.clone())
                .collect(),
        }
    }

    pub fn check_dimensions(&self, region: &Region) -> Result<()> {
        if ![0, region.dimensions].contains(&self.dimensions) {
            bail!("a corner has {} numbers here, and the store is {}D", region.dimensions, self.dimensions);
        }
        Ok(())
    }
}
