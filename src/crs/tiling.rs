//! A transform of many vertices, by polynomials on a fixed grid of tiles.
//!
//! A tile's polynomial depends only on where the tile is. So a vertex gets the same bits whatever the thread,
//! the batch or the state of the caches.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::Transform;
use super::tile::Polynomial;
use crate::geometry::{Point, Rect};

/// About how wide a tile is, in metres. At this size, polynomials fit to about 80 degrees of latitude.
const TILE_WIDTH: f64 = 32_768.0;
/// The cache that threads share holds a square of this many tiles each way, which is 10 MB at most.
const SHARED_SIDE: usize = 128;
/// The same, for the cache of one [`TiledTransform`].
const OWN_SIDE: usize = 8;

/// One square of the source CRS. It holds its west and south sides, but not the others.
struct Tile {
    square: Rect,
    /// `None` where only the exact transform will do.
    polynomial: Option<Polynomial>,
}

impl Tile {
    #[inline(always)]
    fn holds(&self, rect: &Rect) -> bool {
        let square = &self.square;
        square.west <= rect.west && rect.east < square.east && square.south <= rect.south && rect.north < square.north
    }
}

/// A place in the shared cache.
type SharedSlot = Mutex<Option<Arc<Tile>>>;

/// The tiles that have been fitted for one transform.
#[derive(Default)]
pub struct TileCache(OnceLock<Box<[SharedSlot]>>);

/// One thread's way to apply a transform to many vertices, to within a few micrometres.
pub struct TiledTransform<'a> {
    pub exact: &'a Transform,
    /// A tile's width in the source's units. As a power of two, it divides coordinates with no rounding.
    width: f64,
    tiles: [Option<Arc<Tile>>; OWN_SIDE * OWN_SIDE],
    /// Where in `tiles` the last search ended.
    latest: usize,
}

impl<'a> TiledTransform<'a> {
    pub fn new(exact: &'a Transform) -> Self {
        let width = 2f64.powi((TILE_WIDTH / exact.source_unit()).log2().round() as i32);
        Self { exact, width, tiles: [const { None }; _], latest: 0 }
    }

    /// As [`Transform::apply`].
    #[inline]
    pub fn apply(&mut self, point: Point) -> Option<Point> {
        match self.polynomial_over(&Rect::at(point)) {
            Some(polynomial) => Some(polynomial.apply(point)),
            None => self.exact.apply(point),
        }
    }

    /// What [`Self::apply`] uses throughout a box, if that is one polynomial.
    #[inline(always)]
    pub fn polynomial_over(&mut self, rect: &Rect) -> Option<&Polynomial> {
        if !self.tiles[self.latest].as_ref().is_some_and(|tile| tile.holds(rect)) {
            self.find(rect)?;
        }
        self.tiles[self.latest].as_ref()?.polynomial.as_ref()
    }

    /// Makes the tile that holds a box the latest, if there is one.
    fn find(&mut self, rect: &Rect) -> Option<()> {
        let column = (rect.west / self.width).floor();
        let row = (rect.south / self.width).floor();
        let square =
            Rect::new(column * self.width, row * self.width, (column + 1.0) * self.width, (row + 1.0) * self.width);
        let is_in_one_tile = !rect.is_empty() && rect.east < square.east && rect.north < square.north;
        if !is_in_one_tile {
            return None;
        }
        let slot = |side: usize| (row as i64 as usize % side) * side + column as i64 as usize % side;
        let is_missing = |tile: &Option<Arc<Tile>>| tile.as_ref().is_none_or(|tile| tile.square != square);
        self.latest = slot(OWN_SIDE);
        if is_missing(&self.tiles[self.latest]) {
            let empty_slots = || (0..SHARED_SIDE * SHARED_SIDE).map(|_| SharedSlot::default()).collect();
            let slots = self.exact.tiles.0.get_or_init(empty_slots);
            let mut shared = slots[slot(SHARED_SIDE)].lock().unwrap_or_else(PoisonError::into_inner);
            if is_missing(&shared) {
                *shared = Some(Arc::new(Tile { square, polynomial: Polynomial::fit(self.exact, &square) }));
            }
            self.tiles[self.latest].clone_from(&shared);
        }
        Some(())
    }
}
