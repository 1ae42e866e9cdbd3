//! The writer that puts a Shapefile's files in place together.
//!
//! Workers encode runs of rows (`records`, `cells`). The type of shape and the widths of fields are known only
//! at the end, so the runs are spooled until then (`shp`, `dbf`).

mod cells;
mod dbf;
mod limits;
mod records;
mod shp;
#[cfg(test)]
mod tests;

use std::fs;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use self::cells::DbfCells;
use self::dbf::DbfSpool;
use self::records::ShpRecords;
use self::shp::ShpSpool;
use super::files::{own_spelling, spellings};
use crate::error::{Context, Error, Result, bail};
use crate::format::{Append, Plan, Rows, Writer};
use crate::notes::Notes;
use crate::parallel::lock;
use crate::storage::remote::{Address, is_url};
use crate::storage::{Destination, refuse_inputs};
use crate::table::Field;

/// The files that describe one version of a layer, and would mislead beside another.
const REPLACED_COMPANIONS: [&str; 8] = ["shx", "dbf", "cpg", "prj", "qpj", "qix", "sbn", "sbx"];

struct ShapefileWriter {
    fields: Vec<Field>,
    notes: Notes,
    spools: Mutex<(ShpSpool, DbfSpool)>,
    shp: Destination,
    shx: Destination,
    dbf: Destination,
    /// The .cpg and .prj, already written.
    text_files: Vec<Destination>,
    /// The old layer's files that no new one replaces.
    stale: Vec<PathBuf>,
}

pub fn create(plan: &Plan) -> Result<Box<dyn Writer>> {
    let path = shp_path(plan)?;
    let dbf_spool = DbfSpool::new(&plan.fields, &plan.notes)?;
    let shp = plan.destination()?;

    let mut stale = old_companions(path);
    for old in &stale {
        refuse_inputs(old, &plan.inputs)?;
    }
    let mut open = |extension| {
        let path = own_spelling(path, extension);
        stale.retain(|old| *old != path);
        Destination::open(Some(&path), &plan.inputs)
    };
    let shx = open("shx")?;
    let dbf = open("dbf")?;
    let mut text_files = Vec::new();
    for (extension, text) in [("cpg", Some("UTF-8")), ("prj", prj_text(plan).as_deref())] {
        let Some(text) = text else { continue };
        let mut file = open(extension)?;
        file.put(text.as_bytes())?;
        text_files.push(file);
    }
    if let Some(folder) = stale.iter().find(|old| old.is_dir()) {
        bail!("{} is a folder, and is in the way", folder.display());
    }
    Ok(Box::new(ShapefileWriter {
        fields: plan.fields.clone(),
        notes: plan.notes.clone(),
        spools: Mutex::new((ShpSpool::new(), dbf_spool)),
        shp,
        shx,
        dbf,
        text_files,
        stale,
    }))
}

fn shp_path(plan: &Plan) -> Result<&Path> {
    let is_stdout = |path: &Path| path == "-" || path == "/dev/stdout";
    let Some(path) = plan.path.as_deref().filter(|path| !is_stdout(path)) else {
        let error = Error::usage("a Shapefile is several files, so it cannot go to stdout");
        return Err(error.advise("give a path that ends in .shp", &[]));
    };
    if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("shp")) {
        return Err(Error::usage("a Shapefile's name must end in .shp"));
    }
    Ok(path)
}

fn prj_text(plan: &Plan) -> Option<String> {
    let crs = plan.crs.as_ref()?;
    let text = crs.prj();
    if text.is_none() {
        plan.notes.note(format_args!("no .prj is written, as {crs} has no WKT form"));
    }
    text
}

/// In any letter case, unless a second .shp that differs only in case has a claim on those.
fn old_companions(shp: &Path) -> Vec<PathBuf> {
    // On S3 the only one that is read and may not be replaced is the .prj.
    if is_url(shp) {
        return vec![own_spelling(shp, "prj")];
    }
    let real = fs::canonicalize(shp).ok();
    let has_twin = spellings(shp, "shp").any(|other| other.exists() && fs::canonicalize(other).ok() != real);
    let letter_cases = if has_twin { 1 } else { usize::MAX };
    let candidates = REPLACED_COMPANIONS.iter().flat_map(|extension| spellings(shp, extension).take(letter_cases));
    candidates.filter(|path| path.exists()).collect()
}

impl Writer for ShapefileWriter {
    fn prepare(&self, rows: Rows) -> Result<Append<'_>> {
        let records = ShpRecords::new(&rows);
        let cells = DbfCells::new(&self.fields, &rows, &self.notes);
        Ok(Box::new(move || {
            let (shp, dbf) = &mut *lock(&self.spools);
            let earlier_rows = dbf.len();
            shp.append(&records.map_err(|error| error.after(earlier_rows))?, &self.notes)?;
            dbf.append(&cells.map_err(|error| error.after(earlier_rows))?, &self.notes)
        }))
    }

    fn finish(mut self: Box<Self>) -> Result<()> {
        let (shp_spool, dbf_spool) = self.spools.into_inner().unwrap_or_else(PoisonError::into_inner);
        {
            let [mut shp, mut shx, mut dbf] =
                [&mut self.shp, &mut self.shx, &mut self.dbf].map(|file| BufWriter::with_capacity(256 << 10, file));
            let (shapes_written, table_written) =
                rayon::join(|| shp_spool.write(&mut shp, &mut shx), || dbf_spool.write(&mut dbf, &self.notes));
            shapes_written?;
            table_written?;
            for mut file in [dbf, shx, shp] {
                file.flush()?;
            }
        }
        // Only now is the old layer touched. Removal comes first because, where letter case is
        // ignored, a stale name is also a new file's.
        for old in &self.stale {
            match Address::of(old) {
                Some(address) => address.delete().in_file(&address)?,
                None if old.exists() => fs::remove_file(old).in_file(old.display())?,
                None => {}
            }
        }
        for file in self.text_files.into_iter().chain([self.dbf, self.shx, self.shp]) {
            file.finish()?;
        }
        Ok(())
    }
}
