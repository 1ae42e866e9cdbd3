//! Shapely's geometries as WKB, on all threads. Shapely's own ways hold the GIL, and take several times as long
//! as the join that follows.

use std::ffi::{OsString, c_char, c_void};
use std::sync::Arc;

use arrow_array::{ArrayRef, LargeBinaryArray, RecordBatch};
use arrow_buffer::{NullBuffer, OffsetBuffer};
use arrow_schema::{DataType, Field, Schema};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pyo3::types::PyCapsule;
use rayon::prelude::*;

use crate::errors::without_panic;
use crate::geos::{Geometry, Geos, WkbWriter};
use crate::stream::ArrowStream;

/// The most geometries in one array.
const CHUNK: usize = 1 << 13;
/// So many chunks are written between two looks at Python's signals.
const CHUNKS_IN_ROUND: usize = 64;

/// One column of two-dimensional WKB, or `None` if this shapely or one of the geometries cannot be read directly.
#[pyfunction]
pub fn to_wkb(py: Python, geometries: &Bound<PyAny>, threads: usize) -> PyResult<Option<ArrowStream>> {
    without_panic(|| {
        let Some(shapely) = Shapely::find(py) else { return Ok(None) };
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
        let pool = pool.map_err(|error| PyRuntimeError::new_err(error.to_string()))?;
        // A few large geometries are shared among the threads too.
        let chunk_len = (geometries.len()? / (8 * pool.current_num_threads())).clamp(16, CHUNK);
        let schema = Arc::new(Schema::new(vec![Field::new("geometry", DataType::LargeBinary, true)]));
        let batch_of =
            |chunk: &[Geometry]| RecordBatch::try_new(schema.clone(), vec![array_of(&shapely.geos, chunk)?]).ok();

        let mut batches = Vec::new();
        let mut objects = geometries.try_iter()?;
        loop {
            // These references keep the geometries alive, whatever other threads do to the array.
            let held: Vec<_> = objects.by_ref().take(CHUNKS_IN_ROUND * chunk_len).collect::<PyResult<_>>()?;
            if held.is_empty() {
                return Ok(Some(ArrowStream::of_batches(schema, batches)));
            }
            let Some(round) = shapely.geometries_of(&held) else { return Ok(None) };
            let write = || round.par_chunks(chunk_len).map(batch_of).collect::<Option<Vec<_>>>();
            let Some(written) = py.detach(|| pool.install(write)) else { return Ok(None) };
            batches.extend(written);
            py.check_signals()?;
        }
    })
}

fn array_of(geos: &Geos, geometries: &[Geometry]) -> Option<ArrayRef> {
    let mut writer = WkbWriter::new(geos)?;
    let mut offsets = Vec::with_capacity(geometries.len() + 1);
    offsets.push(0);
    for &geometry in geometries {
        if !geometry.is_missing() {
            writer.write(geometry)?;
        }
        offsets.push(writer.bytes.len() as i64);
    }
    let nulls: NullBuffer = geometries.iter().map(|geometry| !geometry.is_missing()).collect();
    let mut bytes = std::mem::take(&mut writer.bytes);
    bytes.shrink_to_fit();
    Some(Arc::new(LargeBinaryArray::new(OffsetBuffer::new(offsets.into()), bytes.into(), Some(nulls))))
}

/// `PyGEOS_GetGEOSGeometry`, which gives 0 for an object that is neither a geometry nor `None`.
type GetGeometry = unsafe extern "C" fn(*mut pyo3::ffi::PyObject, *mut *const c_void) -> c_char;

struct Shapely {
    geos: Geos,
    get_geometry: GetGeometry,
}

#[allow(unsafe_code)]
impl Shapely {
    fn find(py: Python) -> Option<Self> {
        let version: String = py.import("shapely").ok()?.getattr("__version__").ok()?.extract().ok()?;
        // These are the versions whose table of C functions is known.
        if !["2.0.", "2.1.", "2.2."].iter().any(|known| version.starts_with(known)) {
            return None;
        }
        let extension = py.import("shapely.lib").ok()?;
        let geos = Geos::linked_to(&extension.getattr("__file__").ok()?.extract::<OsString>().ok()?)?;
        let capsule = extension.getattr("_C_API").ok()?;
        let table = capsule.cast::<PyCapsule>().ok()?.pointer_checked(Some(c"shapely.lib._C_API")).ok()?;
        // SAFETY: The capsule points to a static array of functions, and shapely's `c_api.h` puts this one second.
        let get_geometry = unsafe { table.cast::<GetGeometry>().add(1).read() };
        Some(Self { geos, get_geometry })
    }

    /// The result must not be used once `objects` are dropped.
    fn geometries_of(&self, objects: &[Bound<PyAny>]) -> Option<Vec<Geometry>> {
        let geometry_of = |object: &Bound<PyAny>| {
            let mut pointer = std::ptr::null();
            // SAFETY: The GIL is held, and the function checks the object's type. The object owns the geometry,
            // and `to_wkb` holds the object until the geometry has been written.
            unsafe { ((self.get_geometry)(object.as_ptr(), &raw mut pointer) != 0).then(|| Geometry::new(pointer)) }
        };
        objects.iter().map(geometry_of).collect()
    }
}
