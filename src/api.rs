//! What a Rust caller needs: open a layer, run a join, read its rows.

use std::fmt;
use std::path::Path;

use crate::crs::Crs;
use crate::error::{Error, Result};
use crate::format::ReadOptions;
use crate::input::Input;
use crate::join::{Buffer, Encode, Found, Join, MetricChoice, Nearest, Query, Space, Want};
use crate::layer::{self, LayerOptions};
use crate::notes::Notes;

/// How a layer is read. Start from `OpenOptions::default()`, and set fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct OpenOptions {
    /// The layer's CRS, whatever its file says: `EPSG:n`, WKT, or a `.prj`'s path.
    pub crs: Option<String>,
    /// The layer to read from a GeoPackage or zip that has several.
    pub layer: Option<String>,
    /// Ignore any sidecar.
    pub no_index: bool,
}

/// Features, each known by its position from 0.
pub struct Layer {
    inner: layer::Layer,
    notes: Notes,
}

impl Layer {
    /// Opens a file in any format that the command line reads, by way of its sidecar if that is fresh.
    ///
    /// The file is mapped, so it must not be rewritten while the layer lives.
    pub fn open(path: impl AsRef<Path>, options: &OpenOptions) -> Result<Self> {
        let options = internal(options)?;
        Ok(Self { inner: layer::Layer::open(Input::File(path.as_ref().to_owned()), &options)?, notes: options.notes })
    }

    /// Copies geometries that are held in memory. With no CRS, distances are in coordinate units.
    pub fn from_geometries<'a>(
        geometries: impl IntoIterator<Item = &'a geo_types::Geometry>,
        options: &OpenOptions,
    ) -> Result<Self> {
        let options = internal(options)?;
        Ok(Self { inner: layer::Layer::from_geometries(geometries, &options), notes: options.notes })
    }

    /// The number of positions, null and empty features included.
    pub fn len(&self) -> usize {
        self.inner.features().len()
    }

    /// Whether there are no features at all.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The notes and warnings that the command line would have printed about this layer so far.
    pub fn notes(&self) -> Vec<String> {
        self.notes.made().iter().map(ToString::to_string).collect()
    }
}

#[cfg(feature = "internals")]
impl Layer {
    pub(crate) fn wrap(inner: layer::Layer) -> Self {
        Self { notes: inner.notes.clone(), inner }
    }
}

impl fmt::Debug for Layer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Layer").field("name", &self.inner.name).field("len", &self.len()).finish()
    }
}

fn internal(options: &OpenOptions) -> Result<LayerOptions> {
    Ok(LayerOptions {
        read: ReadOptions { layer: options.layer.clone(), ..ReadOptions::default() },
        crs: options.crs.as_deref().map(Crs::parse).transpose()?,
        no_index: options.no_index,
        ..LayerOptions::default()
    })
}

/// How a join measures. Start from `JoinOptions::default()`, and set fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct JoinOptions {
    /// On the ground, or on the grid.
    pub metric: MetricChoice,
    /// Measure to polygons' outlines, also from inside.
    pub boundary: bool,
    /// For [`buffer`]: fill in [`Pair::distance`], which takes longer than only matching.
    pub distances: bool,
    /// For [`nearest`]: look no farther than this.
    pub max_distance: Option<f64>,
    /// For [`nearest`]: also give all that are as far as the k-th.
    pub ties: bool,
}

/// Two features that match.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Pair {
    /// The position in the left layer.
    pub left: usize,
    /// The position in the right layer.
    pub right: usize,
    /// From [`nearest`] always; from [`buffer`] when asked for.
    pub distance: Option<f64>,
}

/// Calls `each` on every pair of features within `distance`, by left position and then right.
///
/// With no right layer, the left one is joined with itself, and no feature pairs with itself.
/// The work runs on as many threads as the current `rayon` pool has.
///
/// # Units
///
/// Metres when a CRS is known, and otherwise coordinate units. [`MetricChoice::Planar`] on lon/lat is in degrees.
///
/// # Errors
///
/// If the distance is negative or NaN, the layers cannot be brought to one CRS, or a record is corrupt.
/// The left layer streams, so `each` may have had some pairs by then.
pub fn buffer(
    left: &Layer,
    right: Option<&Layer>,
    distance: f64,
    options: &JoinOptions,
    each: impl FnMut(Pair) + Send,
) -> Result<()> {
    let query = Buffer { distance: checked(distance)?, filters: Default::default(), refine: Default::default() };
    run(left, right, Query::Buffer(query), options, each)
}

/// Calls `each` on the `k` nearest right features of every left one, by left position, then
/// distance, then right position. `k` must be at least 1. Otherwise it is as [`buffer`].
pub fn nearest(
    left: &Layer,
    right: Option<&Layer>,
    k: usize,
    options: &JoinOptions,
    each: impl FnMut(Pair) + Send,
) -> Result<()> {
    if k == 0 {
        return Err(Error::usage("k must be at least 1"));
    }
    let query = Nearest { k, max_distance: checked(options.max_distance.unwrap_or(f64::MAX))?, ties: options.ties };
    run(left, right, Query::Nearest(query), options, each)
}

fn checked(distance: f64) -> Result<f64> {
    if distance >= 0.0 {
        Ok(distance.abs().min(f64::MAX))
    } else {
        Err(Error::usage(format_args!("{distance} is not a distance")))
    }
}

struct Pairs;

impl Encode for Pairs {
    type Piece = Vec<Pair>;

    fn rows_in_piece(&self) -> usize {
        1 << 16
    }

    fn encode(&self, found: &Found) -> Result<Vec<Pair>> {
        let pair = |left, at: usize| Pair {
            left,
            right: found.right.position(found.matches.rights[at]) as usize,
            distance: found.matches.distances.get(at).copied(),
        };
        Ok(found.pairs().flat_map(|(left, pairs)| pairs.map(move |at| pair(left, at))).collect())
    }
}

fn run(
    left: &Layer,
    right: Option<&Layer>,
    query: Query,
    options: &JoinOptions,
    mut each: impl FnMut(Pair) + Send,
) -> Result<()> {
    let (left, right) = (&left.inner, right.map(|layer| &layer.inner));
    let space = &Space::new(left, right, options.metric, options.boundary)?;
    let want = if options.distances { Want::Distances } else { Want::Pairs };
    let join =
        Join { left, right, space, query, on: None, want, needs_right_shapes: false, shard: layer::Shard::WHOLE };
    join.run(&Pairs, |pairs, _| {
        pairs.into_iter().for_each(&mut each);
        Ok(())
    })?;
    Ok(())
}
