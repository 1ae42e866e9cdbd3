//! The writer that puts a Shapefile's files in place together.

use std::fs;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use super::files::{own_spelling, spellings};
use super::write_dbf::{Table, TableRows};
use super::write_shp::{Records, Shapes};
use crate::error::{Context, Error, Result, bail};
use crate::format::{Append, Plan, Rows, Writer};
use crate::notes::Notes;
use crate::parallel::lock;
use crate::storage::{Destination, refuse_inputs};
use crate::table::Field;

/// A .shp counts its 16-bit words in a signed 32-bit number.
const MAX_FILE: u64 = 2 * i32::MAX as u64;
/// What describes one version of a layer, and would mislead beside another.
const COMPANIONS: [&str; 8] = ["shx", "dbf", "cpg", "prj", "qpj", "qix", "sbn", "sbx"];

struct ShapefileWriter {
    fields: Vec<Field>,
    notes: Notes,
    /// The type of shape and the widths of fields are known only at the end.
    spooled: Mutex<(Shapes, Table)>,
    shp: Destination,
    shx: Destination,
    dbf: Destination,
    /// The .cpg and .prj, already written.
    labels: Vec<Destination>,
    stale: Vec<PathBuf>,
}

/// The error for anything that the format has no room for.
pub fn cannot_hold(what: impl std::fmt::Display) -> Error {
    Error::data(format_args!("a Shapefile cannot hold {what}; write a .gpkg instead"))
}

pub fn check_size(extension: &str, bytes: u64, notes: &Notes) -> Result<()> {
    if bytes > MAX_FILE {
        return Err(cannot_hold(format_args!("more than 4 GiB in its .{extension}")));
    }
    if bytes > MAX_FILE / 2 {
        notes.note(format_args!("the .{extension} is over 2 GiB, which some programs cannot read; a .gpkg is safer"));
    }
    Ok(())
}

pub fn create(plan: &Plan) -> Result<Box<dyn Writer>> {
    let Some(path) = plan.path.as_deref().filter(|path| !["-", "/dev/stdout"].map(Path::new).contains(path)) else {
        return Err(Error::usage(
            "a Shapefile is several files, so it cannot go to stdout; give a path that ends in .shp",
        ));
    };
    if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("shp")) {
        return Err(Error::usage("a Shapefile's name must end in .shp"));
    }
    let table = Table::new(&plan.fields, &plan.notes)?;
    let shp = plan.destination()?;
    let mut stale = old_companions(path);
    stale.iter().try_for_each(|old| refuse_inputs(old, &plan.inputs))?;
    let mut open = |extension| {
        let path = own_spelling(path, extension);
        stale.retain(|old| *old != path);
        Destination::open(Some(&path), &plan.inputs)
    };
    let (shx, dbf, mut labels) = (open("shx")?, open("dbf")?, Vec::new());
    let prj = plan.crs.as_ref().and_then(|crs| crs.prj());
    if let (Some(crs), None) = (&plan.crs, &prj) {
        plan.notes.note(format_args!("no .prj is written, as {crs} has no WKT form"));
    }
    for (extension, text) in [("cpg", Some("UTF-8")), ("prj", prj.as_deref())] {
        let Some(text) = text else { continue };
        let mut label = open(extension)?;
        label.put(text.as_bytes())?;
        labels.push(label);
    }
    if let Some(folder) = stale.iter().find(|old| old.is_dir()) {
        bail!("{} is a folder, and is in the way", folder.display());
    }
    let (fields, notes, spooled) = (plan.fields.clone(), plan.notes.clone(), Mutex::new((Shapes::default(), table)));
    Ok(Box::new(ShapefileWriter { fields, notes, spooled, shp, shx, dbf, labels, stale }))
}

/// In any letter case, unless a second .shp that differs only in case has a claim on those.
fn old_companions(shp: &Path) -> Vec<PathBuf> {
    let real = fs::canonicalize(shp).ok();
    let has_twin = spellings(shp, "shp").any(|other| other.exists() && fs::canonicalize(other).ok() != real);
    let candidates =
        COMPANIONS.iter().flat_map(|extension| spellings(shp, extension).take(if has_twin { 1 } else { 8 }));
    candidates.filter(|path| path.exists()).collect()
}

impl Writer for ShapefileWriter {
    fn prepare(&self, rows: Rows) -> Result<Append<'_>> {
        let (records, cells) = (Records::new(&rows), TableRows::new(&self.fields, &rows, &self.notes));
        Ok(Box::new(move || {
            let (shapes, table) = &mut *lock(&self.spooled);
            let first = table.len();
            let numbered = |(row, error): (usize, Error)| error.at(format_args!("row {}", first + row));
            shapes.append(&records.map_err(numbered)?, &self.notes)?;
            table.append(&cells.map_err(numbered)?, &self.notes)
        }))
    }

    fn finish(self: Box<Self>) -> Result<()> {
        let (shapes, table) = self.spooled.into_inner().unwrap_or_else(|poisoned| poisoned.into_inner());
        let mut files = [self.dbf, self.shx, self.shp];
        {
            let [mut dbf, mut shx, mut shp] = files.each_mut().map(|file| BufWriter::with_capacity(256 << 10, file));
            let (shapes, table) =
                rayon::join(|| shapes.write(&mut shp, &mut shx), || table.write(&mut dbf, &self.notes));
            shapes.and(table)?;
            [dbf, shx, shp].iter_mut().try_for_each(Write::flush)?;
        }
        // Only now is the old layer touched. Removal comes first because, where letter case is
        // ignored, a stale name is also a new file's.
        for old in self.stale.iter().filter(|old| old.exists()) {
            fs::remove_file(old).in_file(old.display())?;
        }
        self.labels.into_iter().chain(files).try_for_each(Destination::finish)
    }
}
