//! Tests that the formats with typed columns share.

use std::path::Path;

use super::testing::{features, features_of, values};
use super::write_testing::{table, write_rows};
use super::{DeclaredCrs, Plan, Reader, Writer};
use crate::crs::Crs;
use crate::error::Result;
use crate::geometry::{Batch, BatchBuilder, Kind};
use crate::notes::Notes;
use crate::table::FieldType;
use crate::testing::awkward_batch;

/// A field's name, its type, and its values as `a|null|c`.
pub type Sample<'a> = (&'a str, FieldType, &'a str);

pub const EVERY_TYPE: [Sample; 9] = [
    ("flag", FieldType::Boolean, "true|null|false"),
    ("count", FieldType::Integer, "-9223372036854775808|null|9007199254740993"),
    ("size", FieldType::Decimal, "0.1|-inf|null"),
    ("x`\"; drop table a; --", FieldType::Text, "007||東京"),
    ("day", FieldType::Date, "1969-12-31|null|2024-02-29"),
    ("utc", FieldType::DateTime, "1969-12-31T23:59:59.250Z|null|2024-02-29T01:02:03Z"),
    ("local", FieldType::DateTime, "2024-02-29T01:02:03.000000001|null|null"),
    ("tags", FieldType::Json, "[1,2]|{\"a\":null}|null"),
    ("raw", FieldType::Binary, "00FF||null"),
];

pub struct Codec {
    pub create: fn(&Plan) -> Result<Box<dyn Writer>>,
    pub open: fn(&Path) -> Result<Box<dyn Reader>>,
}

impl Codec {
    /// Returns the notes made.
    pub fn write(&self, path: &Path, geometry: Batch, samples: &[Sample]) -> String {
        let (notes, made) = Notes::recording();
        let (fields, columns) = table(samples);
        let crs = Crs::parse("EPSG:32632").ok();
        let plan = Plan { path: Some(path.into()), fields, has_geometry: true, crs, notes, ..Plan::default() };
        write_rows((self.create)(&plan).unwrap(), columns, Some(geometry)).unwrap();
        made()
    }

    pub fn read_all(&self, path: &Path) -> Result<()> {
        let reader = (self.open)(path)?;
        features(&*reader)?;
        (0..reader.fields()?.len()).try_for_each(|field| values(&*reader, field).map(drop))
    }

    pub fn assert_round_trips(&self, path: &Path) {
        let hollow = || {
            let mut builder = BatchBuilder::new(0);
            Kind::ALL[..8].iter().for_each(|&kind| builder.end_feature(kind));
            builder.finish()
        };
        for batch in [awkward_batch(5000, 3), awkward_batch(0, 3), hollow()] {
            let (expected, bounds) = (features_of(&batch), batch.bounds);
            self.write(path, batch, &[]);
            let reader = (self.open)(path).unwrap();
            assert!(features(&*reader).unwrap() == expected);
            assert_eq!(reader.claimed_bounds().and_then(|bounds| bounds.to_array()), bounds.to_array());
            assert!(
                matches!(reader.crs(), DeclaredCrs::Text(text) if Crs::parse(&text).unwrap().epsg() == Some(32632))
            );
        }
        assert_eq!(self.write(path, awkward_batch(3, 1), &EVERY_TYPE), "");
        self.assert_holds(path, &EVERY_TYPE);

        let long = "1.5|9007199254740993|0.12345678901234567890";
        assert!(self.write(path, awkward_batch(3, 1), &[("long", FieldType::Decimal, long)]).contains("as text"));
        self.assert_holds(path, &[("long", FieldType::Text, long)]);
    }

    pub fn assert_holds(&self, path: &Path, samples: &[Sample]) {
        let reader = (self.open)(path).unwrap();
        for &(name, kind, texts) in samples {
            let field = reader.fields().unwrap().iter().position(|field| field.name == name && field.kind == kind);
            assert_eq!(values(&*reader, field.expect(name)).unwrap(), texts);
        }
    }

    /// Cutting the file is an error, and spoiling every `step`th byte in turn is at worst an error.
    pub fn assert_survives_damage(&self, path: &Path, step: usize) {
        let whole = std::fs::read(path).unwrap();
        for len in (0..whole.len()).step_by(512).chain([whole.len() - 1]) {
            std::fs::write(path, &whole[..len]).unwrap();
            assert!(self.read_all(path).is_err(), "cut to {len}");
        }
        for at in (0..whole.len()).step_by(step) {
            let mut spoiled = whole.clone();
            spoiled[at] ^= [0xFF, 1, 0x10][at % 3];
            std::fs::write(path, spoiled).unwrap();
            let _ = self.read_all(path);
        }
    }
}
