//! Ending a file with a footer whose statistics every reader takes.
//!
//! The `parquet` crate declares floating-point columns to be in IEEE 754's total order, and has no other setting.
//! A reader that does not know that order, such as pyarrow, ignores their statistics and so skips no row group.
//! The statistics written here keep the rules of the older order too, so that one is declared instead.

use std::io::{self, BufWriter, Write};

use parquet::file::FOOTER_SIZE;
use parquet::file::writer::SerializedFileWriter;

use super::write_failure;
use crate::error::Result;
use crate::storage::Destination;

/// Each order, as Thrift's compact form has it.
const TOTAL_ORDER: [u8; 3] = [0x2C, 0, 0];
const TYPE_DEFINED_ORDER: [u8; 3] = [0x1C, 0, 0];

/// Where the file's bytes go.
pub struct Outlet {
    out: BufWriter<Destination>,
    /// It is held back once it has begun.
    footer: Option<Vec<u8>>,
}

impl Outlet {
    pub fn new(destination: Destination) -> Self {
        Self { out: BufWriter::with_capacity(256 << 10, destination), footer: None }
    }
}

impl Write for Outlet {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match &mut self.footer {
            Some(footer) => footer.write(bytes),
            None => self.out.write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

pub fn finish(mut file: SerializedFileWriter<Outlet>) -> Result<()> {
    let columns = file.schema_descr().num_columns();
    file.inner_mut().footer = Some(Vec::new());
    let Outlet { out, footer } = file.into_inner().map_err(write_failure)?;
    let mut footer = footer.unwrap_or_default();
    // The list of the columns' orders comes last, before the byte that ends the metadata.
    let end = footer.len().saturating_sub(FOOTER_SIZE + 1);
    let (_, orders) = footer[..end].as_rchunks_mut();
    let first = orders.len().saturating_sub(columns);
    if orders[first..].iter().all(|order| [TOTAL_ORDER, TYPE_DEFINED_ORDER].contains(order)) {
        orders[first..].fill(TYPE_DEFINED_ORDER);
    }
    out.into_inner().map_err(|error| error.into_error())?.put_all(&footer)
}
