//! A .shp and its .shx: the headers, and each record's number and place.
//!
//! The `shapefile` crate's own `ShapeWriter` takes no null shape, and needs the file's type from the first record.

use std::io::Write;

use ::shapefile::ShapeType;

use super::limits::check_size;
use super::records::{RecordEncoder, ShpRecords, common_type, type_code};
use crate::error::{Context, Result};
use crate::format::shapefile::index::{BOUNDS, FILE_CODE, FILE_SIZE, HEADER, RECORD_HEADER, SHAPE_TYPE, ShxEntry};
use crate::geometry::Rect;
use crate::notes::Notes;
use crate::storage::Spool;

const VERSION: u32 = 1000;
/// What a point gains as a multipoint: a box and a count.
const MULTIPOINT_EXTRA: u64 = 32 + 4;

/// The records so far.
pub struct ShpSpool {
    spool: Spool,
    spooled_bytes: u64,
    /// The type that holds them all.
    shape_type: ShapeType,
    records: u64,
    /// The records that are single points, which must become multipoints if any other is one.
    points: u64,
    bounds: Rect,
}

impl ShpSpool {
    pub fn new() -> Self {
        Self {
            spool: Spool::default(),
            spooled_bytes: 0,
            shape_type: ShapeType::NullShape,
            records: 0,
            points: 0,
            bounds: Rect::EMPTY,
        }
    }

    pub fn append(&mut self, records: &ShpRecords, notes: &Notes) -> Result<()> {
        for &shape_type in &records.types {
            self.shape_type = common_type(self.shape_type, shape_type).at(format_args!("row {}", self.records))?;
            self.points += u64::from(shape_type == ShapeType::Point);
            self.records += 1;
        }
        self.bounds = self.bounds.union(&records.bounds);
        if self.promoted_points() > 0 {
            notes.note("points are written as multipoints, since a Shapefile has one type of shape");
        }
        self.spooled_bytes += records.bytes.len() as u64;
        check_size("shp", self.shp_size(), notes)?;
        Ok(self.spool.write_all(&records.bytes)?)
    }

    fn promoted_points(&self) -> u64 {
        if self.shape_type == ShapeType::Multipoint { self.points } else { 0 }
    }

    fn shp_size(&self) -> u64 {
        HEADER as u64 + self.spooled_bytes + self.promoted_points() * MULTIPOINT_EXTRA
    }

    fn shx_size(&self) -> u64 {
        HEADER as u64 + self.records * size_of::<ShxEntry>() as u64
    }

    fn header(&self, file_size: u64) -> [u8; HEADER] {
        let mut header = [0; HEADER];
        header[..FILE_CODE.len()].copy_from_slice(&FILE_CODE);
        header[FILE_SIZE].copy_from_slice(&words(file_size));
        header[FILE_SIZE.end..SHAPE_TYPE.start].copy_from_slice(&VERSION.to_le_bytes());
        header[SHAPE_TYPE].copy_from_slice(&type_code(self.shape_type));
        if !self.bounds.is_empty() {
            header[BOUNDS].copy_from_slice(bytemuck::bytes_of(&self.bounds));
        }
        header
    }

    pub fn write(self, shp: &mut impl Write, shx: &mut impl Write) -> Result<()> {
        shp.write_all(&self.header(self.shp_size()))?;
        shx.write_all(&self.header(self.shx_size()))?;
        let promotes_points = self.promoted_points() > 0;
        let mut encoder = RecordEncoder::default();
        let mut promoted = Vec::new();
        let mut offset = HEADER as u64;
        let spooled = self.spool.finish()?;
        for (number, mut content) in (1u32..).zip(ShpRecords::contents(&spooled)) {
            if promotes_points && let Some(point) = content.strip_prefix(&type_code(ShapeType::Point)) {
                promoted.clear();
                encoder.multipoint(bytemuck::cast_slice(point), &mut promoted)?;
                content = &promoted;
            }
            let length = words(content.len() as u64);
            shx.write_all([words(offset), length].as_flattened())?;
            shp.write_all([number.to_be_bytes(), length].as_flattened())?;
            shp.write_all(content)?;
            offset += (RECORD_HEADER + content.len()) as u64;
        }
        Ok(())
    }
}

/// Sizes and offsets are counted in 16-bit words, and are big-endian.
fn words(bytes: u64) -> [u8; 4] {
    ((bytes / 2) as u32).to_be_bytes()
}
