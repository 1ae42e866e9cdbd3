//! What a store knows besides its regions: the `store` and `layers` tables.

use rusqlite::{Connection, Row, params};

use crate::error::{Error, Result, bail};
use crate::lss::{LssLayer, MOST_DIMENSIONS, Region, Scheme};

/// Where a layer is in its life.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Phase {
    /// Filling up, and safe from removal.
    SetUp,
    Normal,
    /// Still searched, but given no more objects.
    TearDown,
}

impl Phase {
    /// As the `layers` table has it.
    pub fn name(self) -> &'static str {
        match self {
            Self::SetUp => "set-up",
            Self::Normal => "normal",
            Self::TearDown => "tear-down",
        }
    }

    fn named(name: &str) -> Option<Self> {
        [Self::SetUp, Self::Normal, Self::TearDown].into_iter().find(|phase| phase.name() == name)
    }
}

/// A row of the `layers` table.
#[derive(Clone, Debug)]
pub struct StoredLayer {
    pub layer: LssLayer,
    pub phase: Phase,
    /// The count of modifications at which the phase ends.
    pub due: i64,
}

/// The one row of the `store` table, with the layers.
#[derive(Clone, Debug)]
pub struct StoreState {
    /// 0 until the first insert, unless the layers are fixed.
    pub dimensions: usize,
    pub is_self_maintaining: bool,
    pub objects: i64,
    /// Every insert, update and delete so far. This is the clock of self-maintenance.
    pub modifications: i64,
    /// The box around every region ever stored.
    pub world: Option<Region>,
    /// The count of modifications when the layers were last examined.
    pub examined: i64,
    /// The modifications from then to the next examination.
    pub wait: i64,
    /// The objects that have arrived on the top layer since then, as they fit no other.
    pub strays: i64,
    /// So many strays bring the examination on early.
    pub stray_limit: i64,
    /// Finest first.
    pub layers: Vec<StoredLayer>,
}

const SELECT_STORE: &str = "SELECT dimensions, self_maintaining, objects, modifications, world, examined, wait, \
                            strays, stray_limit FROM store";
const UPDATE_STORE: &str = "UPDATE store SET (dimensions, self_maintaining, objects, modifications, world, examined, \
                            wait, strays, stray_limit) = (?, ?, ?, ?, ?, ?, ?, ?, ?)";
const SELECT_LAYERS: &str = "SELECT first_key, divisions, shifts, world, phase, due FROM layers ORDER BY rank";

fn region_to_json(region: &Region) -> String {
    let corners: Vec<f64> = region.corners().collect();
    serde_json::json!(corners).to_string()
}

fn region_from_json(text: &str) -> Option<Region> {
    let corners: Vec<f64> = serde_json::from_str(text).ok()?;
    Region::from_corners(&corners).ok()
}

/// `None` if the row makes no sense.
fn read_layer(row: &Row) -> rusqlite::Result<Option<StoredLayer>> {
    let first_key: i64 = row.get("first_key")?;
    let divisions: u32 = row.get("divisions")?;
    let shifts: u32 = row.get("shifts")?;
    let world: String = row.get("world")?;
    let phase: String = row.get("phase")?;
    let due: i64 = row.get("due")?;

    let Some(world) = region_from_json(&world) else { return Ok(None) };
    let Some(phase) = Phase::named(&phase) else { return Ok(None) };
    let layer = LssLayer { divisions, shifts, world, first_key: first_key as u64 };
    if layer.keys().is_none() {
        return Ok(None);
    }
    Ok(Some(StoredLayer { layer, phase, due }))
}

fn load_layers(connection: &Connection) -> Result<Vec<StoredLayer>> {
    let mut statement = connection.prepare_cached(SELECT_LAYERS)?;
    let layers: Option<Vec<StoredLayer>> = statement.query_map([], read_layer)?.collect::<rusqlite::Result<_>>()?;
    layers.ok_or_else(|| Error::data("the store's `layers` table is damaged"))
}

fn read_state(row: &Row, layers: Vec<StoredLayer>) -> rusqlite::Result<StoreState> {
    let dimensions: u8 = row.get("dimensions")?;
    let world: Option<String> = row.get("world")?;
    Ok(StoreState {
        dimensions: usize::from(dimensions),
        is_self_maintaining: row.get("self_maintaining")?,
        objects: row.get("objects")?,
        modifications: row.get("modifications")?,
        world: world.as_deref().and_then(region_from_json),
        examined: row.get("examined")?,
        wait: row.get("wait")?,
        strays: row.get("strays")?,
        stray_limit: row.get("stray_limit")?,
        layers,
    })
}

impl StoreState {
    pub fn load(connection: &Connection) -> Result<Self> {
        let layers = load_layers(connection)?;
        let mut statement = connection.prepare_cached(SELECT_STORE)?;
        let state = statement.query_row([], |row| read_state(row, layers))?;
        if !state.is_consistent() {
            bail!("the store's `store` table is damaged");
        }
        Ok(state)
    }

    fn is_consistent(&self) -> bool {
        let mut worlds = self.layers.iter().map(|stored| &stored.layer.world).chain(&self.world);
        let dimensions_agree = worlds.all(|world| world.dimensions == self.dimensions);
        let lacks_world = self.objects > 0 && self.world.is_none();
        self.dimensions <= MOST_DIMENSIONS && dimensions_agree && !lacks_world
    }

    pub fn save(&self, connection: &Connection) -> Result<()> {
        let world = self.world.as_ref().map(region_to_json);
        connection.execute(
            UPDATE_STORE,
            params![
                self.dimensions as i64,
                self.is_self_maintaining,
                self.objects,
                self.modifications,
                world,
                self.examined,
                self.wait,
                self.strays,
                self.stray_limit
            ],
        )?;
        connection.execute("DELETE FROM layers", [])?;
        for (rank, StoredLayer { layer, phase, due }) in (0i64..).zip(&self.layers) {
            let world = region_to_json(&layer.world);
            connection.execute(
                "INSERT INTO layers VALUES (?, ?, ?, ?, ?, ?, ?)",
                params![layer.first_key as i64, rank, layer.divisions, layer.shifts, world, phase.name(), due],
            )?;
        }
        Ok(())
    }

    /// The layers that may hold objects.
    pub fn all_layers(&self) -> Scheme {
        Scheme { layers: self.layers.iter().map(|stored| stored.layer.clone()).collect() }
    }

    /// The layers that take objects.
    pub fn open_layers(&self) -> Scheme {
        let open = self.layers.iter().filter(|stored| stored.phase != Phase::TearDown);
        Scheme { layers: open.map(|stored| stored.layer.clone()).collect() }
    }

    pub fn check_dimensions(&self, region: &Region) -> Result<()> {
        if self.dimensions != 0 && self.dimensions != region.dimensions {
            bail!("a corner has {} numbers here, and the store is {}D", region.dimensions, self.dimensions);
        }
        Ok(())
    }
}
