//! A typed table with no geometry of its own, which gets one from its fields as a CSV file would.

use std::ops::Range;

use super::{CandidateColumns, CellCrs, CellForm, CoordinateSurvey, GeometryColumns, Ordinates, not_found};
use crate::error::{Context, Result};
use crate::format::{DeclaredCrs, ReadOptions, Reader};
use crate::geometry::{BatchBuilder, Kind, Point};
use crate::notes::Notes;
use crate::parallel::map_in_order;
use crate::table::{Column, Field, FieldType, TypedArray, Value};

/// How many rows are looked at to see what a column holds.
const ROWS_SEARCHED: usize = 100;

struct FromFields {
    table: Box<dyn Reader>,
    geometry: GeometryColumns,
    /// For coordinates that are text.
    ordinates: [Ordinates; 2],
    crs: DeclaredCrs,
    fields: Vec<Field>,
    /// Each field's number in the table.
    numbers: Vec<usize>,
}

/// `table` is asked only for its fields and values.
pub fn with_geometry_from_fields(
    table: Box<dyn Reader>,
    options: &ReadOptions,
    notes: &Notes,
) -> Result<Box<dyn Reader>> {
    let all = table.fields()?.to_vec();
    let names: Vec<String> = all.iter().map(|field| field.name.clone()).collect();
    let candidates = CandidateColumns::among(&names, options);
    if !candidates.has_geometry() {
        return Err(not_found(&names, options));
    }
    let first_cells = |field: usize| {
        // Damage shows when the column is read in earnest.
        let columns =
            if table.chunks().is_empty() { Vec::new() } else { table.read_values(0, &[field]).unwrap_or_default() };
        let values = columns.iter().flat_map(Column::values).take(ROWS_SEARCHED);
        values.map(|value| value.map_or(Vec::new(), |value| value.text().as_bytes().to_vec())).collect()
    };
    let geometry = candidates.choose(&names, &first_cells, notes)?;
    let mut ordinates = [Ordinates::default(); 2];
    let crs = match geometry {
        GeometryColumns::Cells { column, is_lon_lat } => {
            match survey_cells(&*table, column, options.cell_column().is_some())?.finish(notes) {
                DeclaredCrs::Unknown if is_lon_lat => DeclaredCrs::wgs84(),
                crs => crs,
            }
        }
        GeometryColumns::Point { x, y, is_lon_lat } => {
            let mut survey = CoordinateSurvey::new(is_lon_lat);
            if is_lon_lat || all[x].kind == FieldType::Text || all[y].kind == FieldType::Text {
                survey_coordinates(&*table, [x, y], &mut survey)?;
            }
            ordinates = survey.ordinates(options.decimal, [&names[x], &names[y]])?;
            survey.finish(ordinates, options, notes)
        }
    };
    let numbers: Vec<usize> = (0..all.len()).filter(|&number| !geometry.takes_up(number)).collect();
    let fields = numbers.iter().map(|&number| all[number].clone()).collect();
    Ok(Box::new(FromFields { table, geometry, ordinates, crs, fields, numbers }))
}

fn survey_cells(table: &dyn Reader, field: usize, is_chosen: bool) -> Result<CellCrs> {
    let mut crs = CellCrs::default();
    let read = |(chunk, positions): (usize, &Range<usize>)| Ok((positions.start, table.read_values(chunk, &[field])?));
    map_in_order(table.chunks().iter().enumerate(), read, |(first, columns)| {
        for (position, value) in (first..).zip(columns[0].values()) {
            let Some(value) = value else { continue };
            crs.add(value.text().as_bytes(), is_chosen).at(format_args!("feature {position}"))?;
        }
        Ok(())
    })?;
    Ok(crs)
}

fn survey_coordinates(table: &dyn Reader, fields: [usize; 2], whole: &mut CoordinateSurvey) -> Result<()> {
    let blank = whole.clone();
    let survey_chunk = |chunk| {
        let mut survey = blank.clone();
        let columns = table.read_values(chunk, &fields)?;
        for row in 0..columns[0].len() {
            let mut cells: [&[u8]; 2] = [b""; 2];
            for (axis, column) in columns.iter().enumerate() {
                match column.typed(row) {
                    Some(Value::Double(number)) => survey.add_number(axis, number),
                    Some(Value::Integer(integer)) => survey.add_number(axis, integer as f64),
                    Some(Value::Text(text)) => cells[axis] = text.trim().as_bytes(),
                    _ => {}
                }
            }
            if cells.iter().any(|cell| !cell.is_empty()) {
                survey.add(cells);
            }
        }
        Ok(survey)
    };
    map_in_order(0..table.chunks().len(), survey_chunk, |survey| {
        whole.merge(survey);
        Ok(())
    })
}

/// `None` for a null. A NaN is one too, as that is how pandas marks a missing number.
#[inline]
fn ordinate(column: &Column, row: usize, ordinates: Ordinates) -> Result<Option<f64>> {
    match column.typed(row) {
        None => Ok(None),
        Some(Value::Double(number)) => Ok(Some(number).filter(|number| !number.is_nan())),
        Some(Value::Integer(integer)) => Ok(Some(integer as f64)),
        Some(other) => ordinates.read(other.text().as_bytes()),
    }
}

/// The values, if all are doubles.
fn plain_doubles(column: &Column) -> Option<&[f64]> {
    match column.array() {
        TypedArray::Float64(array) if column.picks().is_none() && column.array().as_array().null_count() == 0 => {
            Some(array.values())
        }
        _ => None,
    }
}

impl FromFields {
    fn add_points(&self, columns: &[Column], first: usize, out: &mut BatchBuilder) -> Result<()> {
        if let (Some(xs), Some(ys)) = (plain_doubles(&columns[0]), plain_doubles(&columns[1]))
            && out.try_points(xs.iter().zip(ys).map(|(&x, &y)| Point::new(x, y)))
        {
            return Ok(());
        }
        for row in 0..columns[0].len() {
            let position = first + row;
            let read = |axis: usize| {
                ordinate(&columns[axis], row, self.ordinates[axis]).at(format_args!("feature {position}"))
            };
            match (read(0)?, read(1)?) {
                (Some(x), Some(y)) => out.point(Point::new(x, y)),
                _ => out.end_feature(Kind::Null),
            }
        }
        Ok(())
    }
}

impl Reader for FromFields {
    fn chunks(&self) -> &[Range<usize>] {
        self.table.chunks()
    }

    fn read_geometry(&self, chunk: usize, out: &mut BatchBuilder) -> Result<()> {
        let first = self.chunks()[chunk].start;
        let column = match self.geometry {
            GeometryColumns::Point { x, y, .. } => {
                return self.add_points(&self.table.read_values(chunk, &[x, y])?, first, out);
            }
            GeometryColumns::Cells { column, .. } => column,
        };
        let mut buffer = Vec::new();
        for (position, value) in (first..).zip(self.table.read_values(chunk, &[column])?[0].values()) {
            let text = value.map(Value::text).unwrap_or_default();
            CellForm::parse(text.as_bytes(), &mut buffer, out).at(format_args!("feature {position}"))?;
        }
        Ok(())
    }

    fn crs(&self) -> DeclaredCrs {
        self.crs.clone()
    }

    fn is_table(&self) -> bool {
        true
    }

    fn fields(&self) -> Result<&[Field]> {
        Ok(&self.fields)
    }

    fn read_values(&self, chunk: usize, fields: &[usize]) -> Result<Vec<Column>> {
        let numbers: Vec<usize> = fields.iter().map(|&field| self.numbers[field]).collect();
        self.table.read_values(chunk, &numbers)
    }

    fn value_range(&self, chunk: usize, field: usize) -> Option<Column> {
        self.table.value_range(chunk, self.numbers[field])
    }

    fn expect(&self, chunks: &[usize]) {
        self.table.expect(chunks);
    }

    fn bytes_read(&self) -> Option<u64> {
        self.table.bytes_read()
    }
}
