//! Writing a GeoPackage 1.3 with one layer.

use std::fs;
use std::path::{Path, PathBuf};

use rusqlite::Connection;

use super::database::journals;
use super::output_table::OutputTable;
use super::srs::Srs;
use super::staging::Staging;
use crate::error::{Context, Error, Result, bail};
use crate::format::{Append, Plan, Rows, Writer};
use crate::storage::remote::is_url;
use crate::storage::{AtomicFile, Bytes, Destination, ScratchName, refuse_inputs};

/// SQLite's limit, less the key and the geometry.
const MAX_FIELDS: usize = 1998;

/// A GeoPackage in the making.
struct GeoPackageWriter {
    plan: Plan,
    /// Where the file goes once it is whole.
    path: PathBuf,
    draft: Draft,
    /// The name that it has until then, by which SQLite opens it.
    scratch_path: PathBuf,
    srs: Srs,
    staging: Staging,
}

/// The file, until it is whole.
enum Draft {
    BesideTarget(AtomicFile),
    /// In the temporary folder.
    ForUpload(ScratchName, Destination),
}

impl Draft {
    fn create(plan: &Plan, path: &Path) -> Result<(Self, PathBuf)> {
        if !is_url(path) {
            let (file, scratch_path) = AtomicFile::create_with_path(path)?;
            return Ok((Self::BesideTarget(file), scratch_path));
        }
        let destination = plan.destination()?;
        let (_, name) = ScratchName::make(&std::env::temp_dir(), |path| fs::File::create_new(path))?;
        let scratch_path = name.path().to_owned();
        Ok((Self::ForUpload(name, destination), scratch_path))
    }

    fn commit(self) -> Result<()> {
        match self {
            Self::BesideTarget(file) => Ok(file.commit()?),
            Self::ForUpload(name, destination) => destination.put_all(&Bytes::open(name.path())?),
        }
    }
}

pub fn create(plan: &Plan) -> Result<Box<dyn Writer>> {
    let Some(path) = plan.path.clone().filter(|path| !is_stream(path)) else {
        return Err(Error::usage("a GeoPackage cannot go to stdout or a pipe; name a .gpkg file to write"));
    };
    refuse_inputs(&path, &plan.inputs)?;
    if plan.fields.len() > MAX_FIELDS {
        bail!("a GeoPackage holds at most {MAX_FIELDS} fields, not {}", plan.fields.len());
    }
    let srs = plan.crs.as_ref().and_then(Srs::of);
    if plan.crs.is_some() && srs.is_none() {
        plan.notes.note("the CRS cannot be put as WKT, so the file names none");
    }
    let srs = srs.unwrap_or_else(Srs::unknown);
    let staging = Staging::new(&plan.fields, plan.has_geometry, srs.id);
    let (draft, scratch_path) = Draft::create(plan, &path)?;
    Ok(Box::new(GeoPackageWriter { plan: plan.clone(), path, draft, scratch_path, srs, staging }))
}

fn is_stream(path: &Path) -> bool {
    let is_stdout = path == Path::new("-") || path == Path::new("/dev/stdout");
    is_stdout || fs::metadata(path).is_ok_and(|found| !found.is_file() && !found.is_dir())
}

impl Writer for GeoPackageWriter {
    fn prepare(&self, rows: Rows) -> Result<Append<'_>> {
        self.staging.prepare(rows)
    }

    fn finish(self: Box<Self>) -> Result<()> {
        let rows = self.staging.finish()?;
        let table = OutputTable::new(&self.plan, &self.path, &rows)?;
        let connection = Connection::open(std::path::absolute(&self.scratch_path)?)?;
        // A write that fails leaves no file, so there is nothing to roll back.
        connection.execute_batch("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; BEGIN")?;
        table.create(&connection, &self.srs, &rows.findings)?;
        table.fill(&connection, &rows)?;
        connection.execute_batch("COMMIT")?;
        connection.close().map_err(|(_, error)| error)?;
        self.draft.commit()?;
        // SQLite would apply the old file's journal to the new one.
        for journal in journals(&self.path) {
            if journal.exists() {
                fs::remove_file(&journal).in_file(journal.display())?;
            }
        }
        Ok(())
    }
}
