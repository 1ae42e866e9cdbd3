//! Creating the right writer for a format.

use super::{Format, Plan, Writer, arrow, csv, flatgeobuf, geojson, isif, shapefile, wkt};
use crate::error::{Error, Result};
use crate::message::Setting;
use crate::storage::Packing;

pub fn create(format: Format, plan: &Plan) -> Result<Box<dyn Writer>> {
    if matches!(format, Format::Shapefile | Format::GeoPackage)
        && let Some(packing) = plan.path.as_deref().and_then(Packing::of_path)
    {
        return Err(Error::usage(format_args!("a {} cannot be written with {}", format.name(), packing.name())));
    }
    match format {
        Format::Csv => csv::create(plan, b','),
        Format::Tsv => csv::create(plan, b'\t'),
        Format::Shapefile => shapefile::create(plan),
        Format::GeoJson => geojson::create(plan),
        Format::GeoJsonL => geojson::create_sequence(plan),
        Format::Isif => isif::create(plan),
        Format::Wkt => wkt::create(plan),
        Format::FlatGeobuf => flatgeobuf::create(plan),
        #[cfg(feature = "sqlite")]
        Format::GeoPackage => super::geopackage::create(plan),
        #[cfg(not(feature = "sqlite"))]
        Format::GeoPackage => Err(format.not_built()),
        #[cfg(feature = "parquet")]
        Format::GeoParquet => super::geoparquet::create(plan),
        #[cfg(not(feature = "parquet"))]
        Format::GeoParquet => Err(format.not_built()),
        Format::Arrow => arrow::create(plan),
        Format::Spreadsheet | Format::Kml | Format::Gpx => {
            Err(Error::usage(format_args!("{} is only read", format.name()))
                .advise("see {} for what rows can be written as", &[Setting::Format]))
        }
        Format::Store => Err(Error::usage("a store is written by `lssgis store load` or `lssgis store apply`")
            .advise("see {} for what rows can be written as", &[Setting::Format])),
    }
}
