//! A geometry cell: a short header, then WKB.

use crate::error::{Result, bail};
use crate::format::wkb;
use crate::geometry::{BatchBuilder, Kind, Shape};

// The header's flags.
const LITTLE_ENDIAN: u8 = 1;
const XY_ENVELOPE: u8 = 1 << 1;
const EMPTY: u8 = 1 << 4;
const EXTENDED: u8 = 1 << 5;
/// The bytes in each type of envelope: none, XY, XYZ, XYM and XYZM.
const ENVELOPE_BYTES: [usize; 5] = [0, 32, 48, 48, 64];

pub fn parse(blob: &[u8], out: &mut BatchBuilder) -> Result<()> {
    // The 0 is the version, and the four bytes after the flags are the id of the CRS.
    let [b'G', b'P', 0, flags, _, _, _, _, rest @ ..] = blob else {
        bail!("the geometry has no GeoPackage header");
    };
    if flags & EXTENDED != 0 {
        bail!("the geometry is of a type from an extension, which is not supported");
    }
    let envelope_type = usize::from(flags >> 1 & 7);
    let Some(geometry) = ENVELOPE_BYTES.get(envelope_type).and_then(|&len| rest.get(len..)) else {
        bail!("the geometry's header is corrupt");
    };
    wkb::parse(geometry, out)
}

pub fn write(shape: &Shape, srs_id: i32, out: &mut Vec<u8>) {
    let flags = match shape.kind {
        _ if shape.is_empty() => EMPTY,
        // A point is its own envelope.
        Kind::Point => 0,
        _ => XY_ENVELOPE,
    };
    out.extend([b'G', b'P', 0, flags | LITTLE_ENDIAN]);
    out.extend(srs_id.to_le_bytes());
    if flags == XY_ENVELOPE {
        let bounds = shape.bounds;
        out.extend([bounds.west, bounds.east, bounds.south, bounds.north].map(f64::to_le_bytes).as_flattened());
    }
    wkb::write(shape, out);
}
