//! A Parquet column, read as a field and its values.

use std::ops::Range;

use super::decode::PhysicalValue;
use super::file::ParquetFile;
use super::logical::Annotation;
use super::pages::{ColumnPages, PageSlice};
use super::{bulk, statistics};
use crate::error::Result;
use crate::table::{Column, ColumnBuilder, Field, FieldType, TypeSurvey, Value};

/// A column that is neither nested nor geometry.
pub struct AttributeColumn {
    pub field: Field,
    annotation: Annotation,
    pages: ColumnPages,
}

impl AttributeColumn {
    /// Reads the column's values, if its schema does not settle their type.
    pub fn open(file: &ParquetFile, index: usize) -> Result<Self> {
        let descriptor = file.metadata.file_metadata().schema_descr().column(index);
        let physical = descriptor.physical_type();
        let annotation = Annotation::of(&descriptor);
        let field = annotation.field(descriptor.name(), physical);
        let mut column = Self { field, annotation, pages: ColumnPages::find(file, index)? };
        if annotation.needs_survey(physical) {
            column.field = column.survey(file)?;
        }
        Ok(column)
    }

    fn survey(&self, file: &ParquetFile) -> Result<Field> {
        let mut survey = TypeSurvey::default();
        survey.add_type(self.field.kind);
        let mut buffer = String::new();
        for slice in self.pages.slices(file, 0..self.pages.row_count()) {
            slice?.each_value(|physical| {
                // A value that is out of range is an error only for a caller that reads it.
                if let Some(physical) = physical
                    && let Ok(value) = self.annotation.value(physical, &mut buffer)
                {
                    survey.add(value);
                }
                Ok(())
            })?;
        }
        Ok(survey.field(&self.field.name))
    }

    /// Its place among the schema's columns.
    pub fn index(&self) -> usize {
        self.pages.column
    }

    /// See [`Reader::value_range`](crate::format::Reader::value_range).
    pub fn value_range(&self, file: &ParquetFile, group: usize) -> Option<Column> {
        // These are compared as the text that they print as, which has another order.
        if matches!(self.field.kind, FieldType::Json | FieldType::Binary) || self.field.is_held_as_text() {
            return None;
        }
        let mut column = ColumnBuilder::new(&self.field, 2);
        let mut buffer = String::new();
        for end in statistics::value_range(file, group, self.index())? {
            let is_text = matches!(end, Some(PhysicalValue::Bytes(_)));
            let value = end.map(|end| self.annotation.value(end, &mut buffer)).transpose().ok()?;
            if value.is_some_and(|value| is_text != (value.kind() == FieldType::Text)) {
                return None;
            }
            column.push_option(value);
        }
        Some(column.finish())
    }

    pub fn read(&self, file: &ParquetFile, rows: Range<usize>) -> Result<Column> {
        let slices: Vec<PageSlice> = self.pages.slices(file, rows.clone()).collect::<Result<_>>()?;
        match bulk::to_array(&slices, self.annotation, self.field.array_type) {
            Some(array) => Ok(Column::new(self.field.kind, array)),
            None => self.read_each(&slices, rows.len()),
        }
    }

    fn read_each(&self, slices: &[PageSlice], row_count: usize) -> Result<Column> {
        let mut column = ColumnBuilder::new(&self.field, row_count);
        let mut buffer = String::new();
        for slice in slices {
            slice.each_value(|physical| {
                let value = physical.map(|physical| self.annotation.value(physical, &mut buffer)).transpose()?;
                match value {
                    Some(Value::Written(FieldType::Json, json)) => column.push_json(json),
                    _ => column.push_option(value),
                }
                Ok(())
            })?;
        }
        Ok(column.finish())
    }
}
