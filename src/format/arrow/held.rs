//! A table in memory as a layer. Nothing is copied.

use arrow_array::{Array, ArrayRef, RecordBatch};
use arrow_schema::SchemaRef;

use super::read::{BatchSource, open_batches};
use crate::error::Result;
use crate::format::{ReadOptions, Reader};
use crate::input::HeldTable;
use crate::notes::Notes;

struct HeldBatches {
    table: HeldTable,
    lens: Vec<usize>,
}

pub fn open_held(table: &HeldTable, options: &ReadOptions, notes: &Notes) -> Result<Box<dyn Reader>> {
    let lens = table.batches.iter().map(RecordBatch::num_rows).collect();
    open_batches(Box::new(HeldBatches { table: table.clone(), lens }), options, notes)
}

impl BatchSource for HeldBatches {
    fn schema(&self) -> &SchemaRef {
        &self.table.schema
    }

    fn lens(&self) -> &[usize] {
        &self.lens
    }

    fn mean_row_bytes(&self) -> usize {
        // A batch is often a slice of larger buffers, which must not count once for each slice.
        let columns = self.table.batches.iter().flat_map(RecordBatch::columns);
        let bytes: usize = columns.map(|column| column.to_data().get_slice_memory_size().unwrap_or(0)).sum();
        bytes / self.lens.iter().sum::<usize>().max(1)
    }

    fn column(&self, batch: usize, column: usize) -> Result<ArrayRef> {
        Ok(self.table.batches[batch].column(column).clone())
    }
}
