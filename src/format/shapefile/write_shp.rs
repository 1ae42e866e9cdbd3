//! Features as the records of a .shp, and its .shx.

use std::io::Write;

use super::index::{FILE_CODE, HEADER, RECORD_HEADER};
use super::write::{cannot_hold, check_size};
use crate::error::{Error, Result};
use crate::format::Rows;
use crate::format::rings::signed_area;
use crate::geometry::{Kind, Rect, Role, Shape};
use crate::notes::Notes;
use crate::storage::Spool;

const NULL: u32 = 0;
const POINT: u32 = 1;
const LINE: u32 = 3;
const POLYGON: u32 = 5;
const MULTIPOINT: u32 = 8;
const VERSION: u32 = 1000;
/// What a point gains as a multipoint: a box and a count.
const PROMOTION: u64 = 32 + 4;

/// The one shape type that holds both.
fn common_type(a: u32, b: u32) -> Result<u32> {
    let name = |code| match code {
        LINE => "lines",
        POLYGON => "polygons",
        _ => "points",
    };
    match (a.min(b), a.max(b)) {
        (NULL, only) | (POINT, only @ MULTIPOINT) => Ok(only),
        _ if a == b => Ok(a),
        _ => Err(cannot_hold(format_args!("both {} and {}", name(a), name(b)))),
    }
}

fn type_of(shape: &Shape) -> Result<u32> {
    (0..shape.parts.len()).try_fold(NULL, |so_far, part| {
        let code = match shape.role(part) {
            Role::Point if shape.parts.len() == 1 && shape.kind != Kind::MultiPoint => POINT,
            Role::Point => MULTIPOINT,
            Role::Line => LINE,
            Role::Shell | Role::Hole => POLYGON,
        };
        common_type(so_far, code)
    })
}

fn put(out: &mut Vec<u8>, number: usize) {
    out.extend((number as u32).to_le_bytes());
}

fn encode(shape: &Shape, code: u32, out: &mut Vec<u8>) {
    out.extend(code.to_le_bytes());
    if code > POINT {
        out.extend_from_slice(bytemuck::bytes_of(&shape.bounds));
    }
    if code == MULTIPOINT {
        put(out, shape.vertices.len());
    }
    if !matches!(code, LINE | POLYGON) {
        return out.extend_from_slice(bytemuck::cast_slice(shape.vertices));
    }
    put(out, shape.parts.len());
    put(out, shape.vertices.len());
    shape.paths().fold(0, |start, (_, path)| {
        put(out, start);
        start + path.len()
    });
    for (role, path) in shape.paths() {
        if (role == Role::Shell && signed_area(path) > 0.0) || (role == Role::Hole && signed_area(path) < 0.0) {
            path.iter().rev().for_each(|vertex| out.extend_from_slice(bytemuck::bytes_of(vertex)));
        } else {
            out.extend_from_slice(bytemuck::cast_slice(path));
        }
    }
}

/// The content of consecutive records, each after its length in the place of its header.
pub struct Records {
    bytes: Vec<u8>,
    types: Vec<u32>,
    bounds: Rect,
}

impl Records {
    /// An error comes with its row.
    pub fn new(rows: &Rows) -> Result<Self, (usize, Error)> {
        let (mut bytes, mut types, mut bounds) = (Vec::new(), Vec::with_capacity(rows.len), Rect::EMPTY);
        for row in 0..rows.len {
            let shape = rows.geometry.as_ref().map_or(Shape::NULL, |batch| batch.shape(row));
            let code = type_of(&shape).map_err(|error| (row, error))?;
            bytes.extend([0; RECORD_HEADER]);
            let start = bytes.len();
            encode(&shape, code, &mut bytes);
            let length = (bytes.len() - start) as u64;
            bytes[start - RECORD_HEADER..start].copy_from_slice(&length.to_le_bytes());
            types.push(code);
            bounds = bounds.union(&shape.bounds);
        }
        Ok(Self { bytes, types, bounds })
    }
}

#[derive(Default)]
pub struct Shapes {
    spool: Spool,
    spooled_bytes: u64,
    code: u32,
    records: u64,
    points: u64,
    bounds: Option<Rect>,
}

impl Shapes {
    pub fn append(&mut self, records: &Records, notes: &Notes) -> Result<()> {
        for &code in &records.types {
            self.code = common_type(self.code, code).map_err(|error| error.at(format_args!("row {}", self.records)))?;
            self.points += u64::from(code == POINT);
            self.records += 1;
        }
        if !records.bounds.is_empty() {
            self.bounds = Some(self.bounds.unwrap_or(Rect::EMPTY).union(&records.bounds));
        }
        if self.code == MULTIPOINT && self.points > 0 {
            notes.note("points are written as multipoints, since a Shapefile has one type of shape");
        }
        self.spooled_bytes += records.bytes.len() as u64;
        check_size("shp", self.size(), notes)?;
        Ok(self.spool.write_all(&records.bytes)?)
    }

    fn size(&self) -> u64 {
        HEADER as u64 + self.spooled_bytes + if self.code == MULTIPOINT { self.points * PROMOTION } else { 0 }
    }

    fn header(&self, file_size: u64) -> [u8; HEADER] {
        let mut header = [0; HEADER];
        header[..4].copy_from_slice(&FILE_CODE);
        header[24..28].copy_from_slice(&words(file_size));
        header[28..32].copy_from_slice(&VERSION.to_le_bytes());
        header[32..36].copy_from_slice(&self.code.to_le_bytes());
        if let Some(bounds) = &self.bounds {
            header[36..68].copy_from_slice(bytemuck::bytes_of(bounds));
        }
        header
    }

    pub fn write(self, shp: &mut impl Write, shx: &mut impl Write) -> Result<()> {
        shp.write_all(&self.header(self.size()))?;
        shx.write_all(&self.header(HEADER as u64 + 8 * self.records))?;
        let spooled = self.spool.finish()?;
        let (mut rest, mut offset, mut number, mut promoted) = (&spooled[..], HEADER as u64, 0u32, Vec::new());
        while let Some((length, after)) = rest.split_first_chunk::<RECORD_HEADER>() {
            let mut content;
            (content, rest) = after.split_at(u64::from_le_bytes(*length) as usize);
            if self.code == MULTIPOINT
                && let Some(point) = content.strip_prefix(&POINT.to_le_bytes())
            {
                promoted.clear();
                promoted.extend(
                    [&MULTIPOINT.to_le_bytes(), point, point, &1u32.to_le_bytes(), point].into_iter().flatten(),
                );
                content = &promoted;
            }
            number += 1;
            let length = words(content.len() as u64);
            shx.write_all([words(offset), length].as_flattened())?;
            shp.write_all([number.to_be_bytes(), length].as_flattened())?;
            shp.write_all(content)?;
            offset += (RECORD_HEADER + content.len()) as u64;
        }
        Ok(())
    }
}

fn words(bytes: u64) -> [u8; 4] {
    ((bytes / 2) as u32).to_be_bytes()
}
