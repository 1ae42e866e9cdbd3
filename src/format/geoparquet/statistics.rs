//! What a footer promises about each row group: its bounds, and the least and greatest of its values.

use parquet::basic::{ColumnOrder, SortOrder};
use parquet::file::statistics::{Statistics, ValueStatistics};

use super::decode::PhysicalValue;
use super::file::ParquetFile;
use crate::geometry::Rect;

/// Where the bounds of a geometry column's row groups are found.
pub enum BoundsSource {
    /// In the statistics of the columns that hold each row's west, south, east and north.
    Sides([usize; 4]),
    /// In those of a column of Parquet's own geometry types, if it is one.
    Own(usize),
    Nowhere,
}

impl BoundsSource {
    /// `covering` has the paths of a `bbox` covering's four columns.
    pub fn of_wkb(file: &ParquetFile, column: usize, covering: Option<&[Vec<String>; 4]>) -> Self {
        let columns = file.metadata.file_metadata().schema_descr().columns();
        let find = |path: &Vec<String>| columns.iter().position(|column| column.path().parts() == &path[..]);
        match covering.map(|paths| paths.each_ref().map(find)) {
            Some([Some(west), Some(south), Some(east), Some(north)]) => Self::Sides([west, south, east, north]),
            _ => Self::Own(column),
        }
    }

    pub fn bounds(&self, file: &ParquetFile, group: usize) -> Option<Rect> {
        let rect = match *self {
            Self::Sides(columns) => {
                let [west, south, east, north] = columns.map(|column| coordinate_range(file, group, column));
                // A row's box that crosses the antimeridian has its sides swapped.
                (west?[0] <= east?[0] && west?[1] <= east?[1]).then_some(())?;
                Rect::new(west?[0], south?[0], east?[1], north?[1])
            }
            Self::Own(column) => {
                let own = file.column_chunk(group, column).ok()?.geo_statistics()?.bounding_box()?;
                Rect::new(own.get_xmin(), own.get_ymin(), own.get_xmax(), own.get_ymax())
            }
            Self::Nowhere => return None,
        };
        // Some writers round a box to the nearest single-precision number, and not outwards.
        let slack = rect.magnitude() * f64::from(f32::EPSILON);
        (rect.width() >= 0.0 && rect.height() >= 0.0 && slack.is_finite()).then(|| rect.grown(slack, slack))
    }
}

fn coordinate_range(file: &ParquetFile, group: usize, column: usize) -> Option<[f64; 2]> {
    match file.column_chunk(group, column).ok()?.statistics()? {
        Statistics::Double(statistics) => ends(statistics, |&number| number),
        Statistics::Float(statistics) => ends(statistics, |&number| number.into()),
        _ => None,
    }
}

fn ends<'a, T, V>(statistics: &'a ValueStatistics<T>, value: impl Fn(&'a T) -> V) -> Option<[V; 2]> {
    Some([value(statistics.min_opt()?), value(statistics.max_opt()?)])
}

/// The least and the greatest value of a flat column in a row group, which are both `None` if all are null.
pub fn value_range(file: &ParquetFile, group: usize, column: usize) -> Option<[Option<PhysicalValue<'_>>; 2]> {
    let statistics = file.column_chunk(group, column).ok()?.statistics()?;
    if statistics.null_count_opt() == Some(file.metadata.row_group(group).num_rows() as u64) {
        return Some([None, None]);
    }
    let metadata = file.metadata.file_metadata();
    let order = metadata.schema_descr().column(column).sort_order();
    // Older writers sorted everything as signed, which is right for plain numbers alone.
    let has_own_order = !statistics.is_min_max_deprecated() && metadata.column_order(column) != ColumnOrder::UNDEFINED;
    let is_number = !matches!(statistics, Statistics::ByteArray(_)) && order != SortOrder::UNSIGNED;
    if order == SortOrder::UNDEFINED || !(has_own_order || is_number) {
        return None;
    }
    let range = match statistics {
        Statistics::Boolean(statistics) => ends(statistics, |&flag| PhysicalValue::Boolean(flag)),
        Statistics::Int32(statistics) => ends(statistics, |&number| PhysicalValue::Int32(number)),
        Statistics::Int64(statistics) => ends(statistics, |&number| PhysicalValue::Int64(number)),
        Statistics::Float(statistics) => ends(statistics, |&number| PhysicalValue::Float(number)),
        Statistics::Double(statistics) => ends(statistics, |&number| PhysicalValue::Double(number)),
        // A bound that was cut short may end within a character.
        Statistics::ByteArray(statistics) if order == SortOrder::UNSIGNED => ends(statistics, |text| text.data())
            .filter(|ends| ends.iter().all(|end| str::from_utf8(end).is_ok()))
            .map(|ends| ends.map(PhysicalValue::Bytes)),
        _ => None,
    };
    range.map(|range| range.map(Some))
}
