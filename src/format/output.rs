//! Creating the right writer for a format.

use super::{Format, Plan, Writer, csv, flatgeobuf, geojson, geopackage, geoparquet, isif, shapefile, wkt};
use crate::error::{Error, Result};

impl Format {
    pub fn create(self, plan: &Plan) -> Result<Box<dyn Writer>> {
        match self {
            Self::Csv => csv::create(plan, b','),
            Self::Tsv => csv::create(plan, b'\t'),
            Self::Shapefile => shapefile::create(plan),
            Self::GeoJson => geojson::create(plan),
            Self::GeoJsonL => geojson::create_sequence(plan),
            Self::Isif => isif::create(plan),
            Self::Wkt => wkt::create(plan),
            Self::GeoPackage => geopackage::create(plan),
            Self::FlatGeobuf => flatgeobuf::create(plan),
            Self::GeoParquet => geoparquet::create(plan),
            Self::Store => Err(Error::usage(
                "a store is written by `lssgis store apply`; see --format for what rows can be written as",
            )),
        }
    }
}
