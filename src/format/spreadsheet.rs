//! Excel and OpenDocument workbooks. The `calamine` crate reads a sheet, which is then read on as CSV.

use std::io::{Cursor, Write};

use calamine::{Data, Reader as _, SheetType, SheetVisible, Sheets};

use super::csv::{self, Dialect, TextCells};
use super::tabular::position_of;
use super::unwind::catch_decoder_panic;
use super::xml::Elements;
use super::{ReadOptions, Reader};
use crate::error::{Context, Error, Result, bail};
use crate::input::unpack::Allowance;
use crate::input::zip::Archive;
use crate::message::Setting;
use crate::notes::Notes;
use crate::storage::{Bytes, Spool};

/// An OpenDocument workbook is held whole, and a few bytes can say that a cell is repeated any number of times.
const MOST_OPEN_DOCUMENT_CELLS: u64 = 20_000_000;
const MOST_OPEN_DOCUMENT_TEXT: u64 = 512 << 20;

type Workbook<'a> = Sheets<Cursor<&'a [u8]>>;

pub fn open(bytes: Bytes, allowance: Allowance, options: &ReadOptions, notes: &Notes) -> Result<Box<dyn Reader>> {
    let mut workbook = catch_decoder_panic("", || open_workbook(&bytes, allowance))?;
    let options = ReadOptions { raw_text: true, encoding: None, ..options.clone() };
    let sheets = workbook.sheets_metadata().to_vec();
    let mut as_text = |name: &str| {
        catch_decoder_panic("", || sheet_as_csv(&mut workbook, name, allowance)).at(format_args!("sheet {name}"))
    };
    let all: Vec<&str> = sheets.iter().map(|sheet| sheet.name.as_str()).collect();
    let choose = |cause: String| Error::data(cause).advise("choose one with {}", &[Setting::Layer]);

    let (name, text) = match (&options.layer, &all[..]) {
        (Some(wanted), _) => match position_of(wanted, &all) {
            Some(sheet) => (all[sheet], as_text(all[sheet])?),
            None => return Err(choose(format!("there is no sheet `{wanted}`; the sheets are: {}", all.join(", ")))),
        },
        (None, [only]) => (*only, as_text(only)?),
        (None, _) => {
            let mut with_geometry = Vec::new();
            for sheet in sheets
                .iter()
                .filter(|sheet| sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible)
            {
                let text = as_text(&sheet.name)?;
                if csv::names_geometry(&text, Dialect::Sheet, &options) {
                    with_geometry.push((sheet.name.as_str(), text));
                }
            }
            if with_geometry.len() != 1 {
                let count = with_geometry.len();
                return Err(choose(format!(
                    "{count} of its sheets have columns of geometry; the sheets are: {}",
                    all.join(", ")
                )));
            }
            with_geometry.remove(0)
        }
    };
    csv::open(text, Dialect::Sheet, &options, notes).at(format_args!("sheet {name}"))
}

fn damaged(error: impl std::fmt::Display) -> Error {
    Error::data(format_args!("the workbook is corrupt, cut short or encrypted ({error})"))
}

fn open_workbook(bytes: &[u8], allowance: Allowance) -> Result<Workbook<'_>> {
    let cursor = Cursor::new(bytes);
    if bytes.starts_with(b"\xd0\xcf") {
        // The file is whole sectors, and the crate would read one that lacks a part of its last.
        if !bytes.len().is_multiple_of(64) {
            return Err(damaged("it ends within a sector"));
        }
        return calamine::Xls::new(cursor).map(Sheets::Xls).map_err(damaged);
    }
    if !bytes.starts_with(b"PK") {
        bail!("it is not an Excel or OpenDocument workbook; if it is text, give it the extension .csv");
    }
    let mut archive = Archive::new(bytes, allowance)?;
    archive.verify()?;
    let members = archive.members();
    let Some(content) = members.iter().find(|member| member.path == "content.xml") else {
        return calamine::Xlsx::new(cursor).map(Sheets::Xlsx).map_err(damaged);
    };
    let content = archive.expand([content].into_iter())?.remove(0);
    Elements::read_document(&content, "document-content", |xml| Extent::default().measure(xml))
        .in_file("content.xml")?;
    calamine::Ods::new(cursor).map(Sheets::Ods).map_err(damaged)
}

/// How much of an OpenDocument workbook is filled, once its repeats are written out.
#[derive(Default)]
struct Extent {
    rows: u64,
    widest: u64,
    text_bytes: u64,
}

impl Extent {
    fn measure(&mut self, xml: &mut Elements) -> Result<()> {
        let repeats = |text: Option<String>| u64::from(text.and_then(|text| text.parse::<u32>().ok()).unwrap_or(1));
        let mut blank_rows = 0;
        while let Some(tag) = xml.next_child()? {
            if tag.name() != "table-row" {
                self.measure(xml)?;
                continue;
            }
            let rows = repeats(tag.attribute("number-rows-repeated")?);
            let (mut columns, mut filled_columns) = (0, 0);
            while let Some(cell) = xml.next_child()? {
                let copies = repeats(cell.attribute("number-columns-repeated")?);
                let text_len = xml.text()?.len() as u64;
                columns += copies;
                self.text_bytes = self.text_bytes.saturating_add(text_len.saturating_mul(copies * rows));
                if text_len > 0 || cell.attribute("value-type")?.is_some() {
                    filled_columns = columns;
                }
            }
            // Blank rows cost nothing unless a filled one follows.
            blank_rows += rows;
            if filled_columns > 0 {
                self.rows += std::mem::take(&mut blank_rows);
                self.widest = self.widest.max(filled_columns);
            }
            if self.rows.saturating_mul(self.widest) > MOST_OPEN_DOCUMENT_CELLS
                || self.text_bytes > MOST_OPEN_DOCUMENT_TEXT
            {
                bail!(
                    "it is past the limit of {MOST_OPEN_DOCUMENT_CELLS} cells or 512 MiB of text; save the sheet as CSV"
                );
            }
        }
        Ok(())
    }
}

/// Each row is on the line of its number, but for cells of several lines. Blank columns on the left are dropped.
fn sheet_as_csv(workbook: &mut Workbook, name: &str, allowance: Allowance) -> Result<Bytes> {
    let Sheets::Xlsx(workbook) = workbook else {
        let range = workbook.worksheet_range(name).map_err(damaged)?;
        let first_row = range.start().map_or(0, |(row, _)| row);
        let mut text = SheetText::new(allowance);
        for (row, column, value) in range.used_cells() {
            text.add(first_row + row as u32, column as u32, value)?;
        }
        return text.finish();
    };
    // This format is read as a stream, so the first column that is used is known only after one pass.
    let mut first_column = 0;
    loop {
        let mut text = SheetText::new(allowance);
        let mut cells = workbook.worksheet_cells_reader(name).map_err(damaged)?;
        let mut leftmost = None;
        while let Some(cell) = cells.next_cell().map_err(damaged)? {
            let (row, column) = cell.get_position();
            let value = Data::from(cell.get_value().clone());
            if value != Data::Empty {
                leftmost = Some(leftmost.map_or(column, |least: u32| least.min(column)));
                text.add(row, column - first_column, &value)?;
            }
        }
        match leftmost {
            Some(column) if column > first_column => first_column = column,
            _ => return text.finish(),
        }
    }
}

/// A sheet as CSV, so far.
struct SheetText {
    spool: Spool,
    cells: TextCells,
    /// The row and column that the text has reached.
    at: (u32, u32),
    len: u64,
    allowance: Allowance,
}

impl SheetText {
    fn new(allowance: Allowance) -> Self {
        Self { spool: Spool::default(), cells: TextCells::new(b',', true), at: (0, 0), len: 0, allowance }
    }

    fn add(&mut self, row: u32, column: u32, value: &Data) -> Result<()> {
        if self.len > 0 && (row, column) <= self.at {
            return Err(damaged(format_args!("the cells of row {} are out of order", u64::from(row) + 1)));
        }
        let line_ends = row - self.at.0;
        let commas = if line_ends > 0 { column } else { column - self.at.1 };
        let text = printed(value);
        self.len += u64::from(line_ends) + u64::from(commas) + text.len() as u64 + 1;
        self.allowance.check(self.len)?;
        let mut bytes = vec![b'\n'; line_ends as usize];
        bytes.resize(bytes.len() + commas as usize, b',');
        self.cells.write(text.trim(), &mut bytes);
        self.at = (row, column);
        Ok(self.spool.write_all(&bytes)?)
    }

    fn finish(mut self) -> Result<Bytes> {
        self.spool.write_all(b"\n")?;
        Ok(self.spool.finish()?)
    }
}

fn printed(value: &Data) -> String {
    let Data::DateTime(time) = value else { return value.to_string() };
    let (year, month, day, hour, minute, second, milli) = time.to_ymd_hms_milli();
    let fraction = if milli > 0 { format!(".{milli:03}") } else { String::new() };
    let date = format!("{year:04}-{month:02}-{day:02}");
    if time.is_duration() {
        let seconds = (time.as_f64() * 86_400.0).round() as i64;
        let sign = if seconds < 0 { "-" } else { "" };
        let seconds = seconds.unsigned_abs();
        format!("{sign}{}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)
    } else if time.as_f64() < 1.0 {
        format!("{hour:02}:{minute:02}:{second:02}{fraction}")
    } else if time.as_f64().fract() == 0.0 {
        date
    } else {
        format!("{date}T{hour:02}:{minute:02}:{second:02}{fraction}")
    }
}
