//! A request's result in a file.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::job::{Job, Unobserved};
use super::{Observer, Operation, Report, Request};
use crate::error::{Error, Result};
use crate::format::Format;
use crate::message::{Message, Setting};
use crate::notes::Notes;
use crate::parallel::Stop;
use crate::rows::{FileSink, Sink};
use crate::storage::{Packing, refuse_unwritable_url};

/// Where and how a result is written. Start from [`WriteOptions::to`], or from the default, which is stdout.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct WriteOptions {
    /// The file or `s3://` object, which is replaced only on success. `None`, or `-`, is stdout.
    pub path: Option<PathBuf>,
    /// The default goes by the file's extension. Failing that it is CSV, or GeoJSON for `convert`.
    pub format: Option<Format>,
    /// Leave out the header of CSV and TSV.
    pub no_header: bool,
    /// In CSV, add no `'` to text that a spreadsheet would run as a formula.
    pub raw_text: bool,
}

impl WriteOptions {
    /// To this file, in the format that its extension names.
    pub fn to(path: impl Into<PathBuf>) -> Self {
        Self { path: Some(path.into()), ..Self::default() }
    }
}

impl Request {
    /// Runs the request on as many threads as the current `rayon` pool has, and writes its rows.
    ///
    /// # Errors
    ///
    /// If the options make no sense, an input is corrupt, or a file cannot be read or written. An old file
    /// at the path then stays whole.
    pub fn write(&self, options: &WriteOptions) -> Result<Report> {
        self.write_observed(options, Arc::new(Unobserved))
    }

    /// As [`write`](Self::write), telling `observer` of notes and progress as they come.
    pub fn write_observed(&self, options: &WriteOptions, observer: Arc<dyn Observer>) -> Result<Report> {
        self.write_until(options, observer, Stop::default())
    }

    pub(crate) fn write_until(
        &self,
        options: &WriteOptions,
        observer: Arc<dyn Observer>,
        stop: Stop,
    ) -> Result<Report> {
        options.path.as_deref().map_or(Ok(()), refuse_unwritable_url)?;
        let job = Job::open(self, observer, stop)?;
        let path = options.path.clone().filter(|path| path.as_os_str() != "-");
        let usual = if matches!(self.operation, Operation::Convert) { Format::GeoJson } else { Format::Csv };
        let format = match (options.format, &path) {
            (Some(format), _) => format,
            (None, Some(path)) => format_of(path, usual, &job.notes)?,
            (None, None) => usual,
        };
        let WriteOptions { no_header, raw_text, .. } = *options;
        job.run(Sink::File(FileSink { format, path, inputs: job.inputs(), no_header, raw_text }))
    }
}

/// The format that a file's name asks for, or else `usual`.
pub fn format_of(path: &Path, usual: Format, notes: &Notes) -> Result<Format> {
    if let Some(format) = Format::of_path(path).filter(|&format| format.is_written() || format == Format::Store) {
        return Ok(format);
    }
    let inner = Packing::inner_path(path);
    let Some(extension) = inner.extension() else { return Ok(usual) };
    let extension = extension.to_string_lossy().to_ascii_lowercase();
    if ["zip", "lssidx", "shx", "dbf"].contains(&extension.as_str()) {
        let error = Error::usage(format_args!("rows cannot be written as .{extension}"));
        return Err(error.advise("see {} for what can", &[Setting::Format]));
    }
    let say = |fault: &str| {
        let cause = format!(".{extension} {fault}, so {} is written", usual.name());
        Message::new(cause).advise("see {}", &[Setting::Format])
    };
    if Format::named(&extension).is_some() || OTHER_FORMATS.contains(&extension.as_str()) {
        notes.warn(say("is a format that lssgis does not write"));
    } else if let Some(meant) = nearest_extension(&extension) {
        notes.warn(say(&format!("names no format, though .{meant} does")));
    } else {
        notes.note(say("names no format"));
    }
    Ok(usual)
}

/// Extensions that promise another program something else than a table of text.
const OTHER_FORMATS: [&str; 22] = [
    "png", "svg", "pdf", "jpg", "jpeg", "tif", "tiff", "gml", "xml", "html", "dxf", "dwg", "tab", "mif", "gdb",
    "sqlite", "db", "topojson", "mbtiles", "pmtiles", "xlsb", "wkb",
];

/// The extension of a written format that this one is a letter or two from.
fn nearest_extension(typed: &str) -> Option<&'static str> {
    if ["txt", "dat", "out"].contains(&typed) {
        return None;
    }
    let written = Format::ALL.into_iter().filter(|format| format.is_written());
    let known = written.flat_map(|format| format.other_names().iter().copied().chain([format.name()]));
    known
        .map(|name| (strsim::osa_distance(typed, name), name))
        .filter(|&(edits, _)| edits <= 2)
        .min()
        .map(|(_, name)| name)
}
