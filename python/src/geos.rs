//! Reading geometries through the C interface of the GEOS that shapely has loaded. Nothing is computed by it.
#![allow(unsafe_code)]

use std::ffi::{OsStr, c_int, c_uint, c_void};

use libloading::Library;

type Handle = *const c_void;
type Part = unsafe extern "C" fn(Handle, Handle) -> Handle;
type NthPart = unsafe extern "C" fn(Handle, Handle, c_int) -> Handle;
type Number = unsafe extern "C" fn(Handle, Handle) -> c_int;

/// Deeper collections are left to shapely.
const MAX_DEPTH: usize = 16;

/// A `GEOSGeometry`, or null for a missing one.
#[derive(Clone, Copy)]
pub struct Geometry(Handle);

// SAFETY: Shapely never changes a geometry, and GEOS allows one to be read from several threads.
unsafe impl Send for Geometry {}
// SAFETY: As above.
unsafe impl Sync for Geometry {}

impl Geometry {
    /// # Safety
    ///
    /// The pointer is null, or is a geometry of the loaded GEOS that outlives every use of this.
    pub unsafe fn new(pointer: Handle) -> Self {
        Self(pointer)
    }

    pub fn is_missing(self) -> bool {
        self.0.is_null()
    }
}

/// The functions that are needed, all of which GEOS has had since 3.10.
pub struct Geos {
    init: unsafe extern "C" fn() -> Handle,
    finish: unsafe extern "C" fn(Handle),
    type_id: Number,
    members: Number,
    member: NthPart,
    shell: Part,
    holes: Number,
    hole: NthPart,
    sequence: Part,
    sequence_len: unsafe extern "C" fn(Handle, Handle, *mut c_uint) -> c_int,
    copy_sequence: unsafe extern "C" fn(Handle, Handle, *mut f64, c_int, c_int) -> c_int,
    _library: Library,
}

impl Geos {
    /// Finds the functions by way of shapely's own extension module. `None` where the system cannot, as on Windows.
    pub fn linked_to(extension: &OsStr) -> Option<Self> {
        // SAFETY: Python has loaded the module already, so none of its code runs. Each field's type is the
        // signature that `geos_c.h` gives its name, and the library is held for as long as they are.
        unsafe {
            let library = Library::new(extension).ok()?;
            Some(Self {
                init: *library.get(b"GEOS_init_r").ok()?,
                finish: *library.get(b"GEOS_finish_r").ok()?,
                type_id: *library.get(b"GEOSGeomTypeId_r").ok()?,
                members: *library.get(b"GEOSGetNumGeometries_r").ok()?,
                member: *library.get(b"GEOSGetGeometryN_r").ok()?,
                shell: *library.get(b"GEOSGetExteriorRing_r").ok()?,
                holes: *library.get(b"GEOSGetNumInteriorRings_r").ok()?,
                hole: *library.get(b"GEOSGetInteriorRingN_r").ok()?,
                sequence: *library.get(b"GEOSGeom_getCoordSeq_r").ok()?,
                sequence_len: *library.get(b"GEOSCoordSeq_getSize_r").ok()?,
                copy_sequence: *library.get(b"GEOSCoordSeq_copyToBuffer_r").ok()?,
                _library: library,
            })
        }
    }
}

/// Writes WKB in two dimensions, on one thread. Its methods give `None` for what they cannot write, such as a curve.
///
/// The safety argument is the same for each call to GEOS here. The context is this writer's own. Every handle is
/// a live [`Geometry`] or a part of one, is checked for null, and goes only to functions that suit its type.
pub struct WkbWriter<'a> {
    geos: &'a Geos,
    context: Handle,
    coordinates: Vec<f64>,
    pub bytes: Vec<u8>,
}

impl<'a> WkbWriter<'a> {
    pub fn new(geos: &'a Geos) -> Option<Self> {
        // SAFETY: It takes no arguments.
        let context = present(unsafe { (geos.init)() })?;
        Some(Self { geos, context, coordinates: Vec::new(), bytes: Vec::new() })
    }

    pub fn write(&mut self, geometry: Geometry) -> Option<()> {
        self.geometry(present(geometry.0)?, 0)
    }

    fn geometry(&mut self, geometry: Handle, depth: usize) -> Option<()> {
        let Self { geos, context, .. } = *self;
        // SAFETY: See the type.
        unsafe {
            match (geos.type_id)(context, geometry) {
                0 => self.point(geometry),
                // A ring by itself is a line.
                1 | 2 => {
                    self.header(2);
                    self.path(geometry).map(drop)
                }
                3 => self.polygon(geometry),
                // GEOS and WKB give the collections the same numbers.
                kind @ 4..=7 if depth < MAX_DEPTH => {
                    let members = (geos.members)(context, geometry);
                    self.header(kind as u32);
                    self.count(members.try_into().ok()?);
                    (0..members)
                        .try_for_each(|n| self.geometry(present((geos.member)(context, geometry, n))?, depth + 1))
                }
                _ => None,
            }
        }
    }

    fn point(&mut self, point: Handle) -> Option<()> {
        self.header(1);
        if self.load(point)? == 0 {
            self.coordinates.extend([f64::NAN; 2]);
        }
        self.put_coordinates();
        Some(())
    }

    fn polygon(&mut self, polygon: Handle) -> Option<()> {
        let Self { geos, context, .. } = *self;
        self.header(3);
        let start = self.bytes.len();
        // SAFETY: See the type.
        unsafe {
            let holes = (geos.holes)(context, polygon);
            self.count((holes + 1).try_into().ok()?);
            if self.path(present((geos.shell)(context, polygon))?)? == 0 {
                self.bytes.truncate(start);
                self.count(0);
                return Some(());
            }
            (0..holes).try_for_each(|n| self.path(present((geos.hole)(context, polygon, n))?).map(drop))
        }
    }

    /// Writes a line or a ring, and gives the number of its vertices.
    fn path(&mut self, path: Handle) -> Option<u32> {
        let len = self.load(path)?;
        self.count(len);
        self.put_coordinates();
        Some(len)
    }

    /// Fills `coordinates` from a point, a line or a ring, and gives the number of its vertices.
    fn load(&mut self, path: Handle) -> Option<u32> {
        let Self { geos, context, .. } = *self;
        let mut len = 0;
        // SAFETY: See the type. With neither Z nor M, GEOS writes two numbers a vertex, for which there is room.
        unsafe {
            let sequence = present((geos.sequence)(context, path))?;
            if (geos.sequence_len)(context, sequence, &raw mut len) == 0 {
                return None;
            }
            self.coordinates.resize(2 * len as usize, 0.0);
            if len > 0 && (geos.copy_sequence)(context, sequence, self.coordinates.as_mut_ptr(), 0, 0) == 0 {
                return None;
            }
        }
        Some(len)
    }

    fn header(&mut self, kind: u32) {
        self.bytes.push(1);
        self.count(kind);
    }

    fn count(&mut self, count: u32) {
        self.bytes.extend(count.to_le_bytes());
    }

    fn put_coordinates(&mut self) {
        // The engine builds only where numbers are little-endian, as the header says.
        self.bytes.extend_from_slice(arrow_buffer::ToByteSlice::to_byte_slice(&self.coordinates[..]));
    }
}

impl Drop for WkbWriter<'_> {
    fn drop(&mut self) {
        // SAFETY: The context came from `init`, and is not used again.
        unsafe { (self.geos.finish)(self.context) }
    }
}

fn present(handle: Handle) -> Option<Handle> {
    (!handle.is_null()).then_some(handle)
}
