//! A join's result as typed rows, with attributes and geometry.

use std::iter::repeat_n;
use std::ops::Range;

use arrow_array::{Float64Array, UInt32Array};

use super::columns::Measure;
use super::output::Output;
use super::row_geometry::RowShapes;
use super::{Emit, JoinColumns, OutputOptions, RowGeometry};
use crate::error::Result;
use crate::format::Append;
use crate::geometry::BatchBuilder;
use crate::join::{Encode, Found, Space};
use crate::layer::{Attributes, Layer};
use crate::table::{Column, Field, FieldType, Names};

const LEFT: usize = 0;
const RIGHT: usize = 1;

/// Where a column's values come from.
#[derive(Clone, Copy)]
enum ColumnOrigin {
    /// The feature's position on this side.
    Position(usize),
    /// One of the fields that were asked of this side.
    Attribute {
        side: usize,
        index: usize,
    },
    Count,
    Rank,
    Measure(Measure),
}

/// The columns of a result, as they are chosen one by one.
#[derive(Default)]
struct ColumnList {
    fields: Vec<Field>,
    origins: Vec<ColumnOrigin>,
    /// For each side, the numbers of the fields that are read.
    asked: [Vec<usize>; 2],
}

impl ColumnList {
    fn of(columns: &JoinColumns, layers: [&Layer; 2]) -> Result<Self> {
        let mut list = Self::default();
        let sides =
            if columns.emit == Emit::Pairs { &[(LEFT, "left"), (RIGHT, "right")][..] } else { &[(LEFT, "left")] };
        for &(side, prefix) in sides {
            let name = format!("{prefix}_id");
            match layers[side].id_field(columns.sides[side].id.as_deref())? {
                Some(field) => list.add_attribute(layers[side].fields()?[field].renamed(name), side, field),
                None => list.add(Field::new(name, FieldType::Integer), ColumnOrigin::Position(side)),
            }
        }
        if columns.emit == Emit::Counts {
            list.add(Field::new("count", FieldType::Integer), ColumnOrigin::Count);
        }
        if columns.measures.rank {
            list.add(Field::new("rank", FieldType::Integer), ColumnOrigin::Rank);
        }
        for measure in columns.measures.chosen() {
            list.add(Field::new(measure.name(), FieldType::Decimal), ColumnOrigin::Measure(measure));
        }
        for &(side, prefix) in sides {
            for number in layers[side].fields_named(&columns.sides[side].fields)? {
                let field = &layers[side].fields()?[number];
                list.add_attribute(field.renamed(format!("{prefix}_{}", field.name)), side, number);
            }
        }
        Ok(list)
    }

    fn add(&mut self, field: Field, origin: ColumnOrigin) {
        self.fields.push(field);
        self.origins.push(origin);
    }

    fn add_attribute(&mut self, field: Field, side: usize, number: usize) {
        self.add(field, ColumnOrigin::Attribute { side, index: self.asked[side].len() });
        self.asked[side].push(number);
    }
}

/// Turns a join's matches into rows, and hands them to an output.
pub struct JoinRows<'a> {
    columns: &'a JoinColumns,
    origins: Vec<ColumnOrigin>,
    left: Attributes<'a>,
    /// The right layer's fields that were asked for, whole.
    right: Vec<Column>,
    shapes: RowShapes,
    pub output: Output,
}

/// One left feature's rows.
struct FeatureRows {
    left: usize,
    /// Its pairs' places in the matches. A row that stands for no pair has a range of one, which is never read.
    pairs: Range<usize>,
    matches: u32,
}

impl<'a> JoinRows<'a> {
    pub fn new(
        columns: &'a JoinColumns,
        layers: [&'a Layer; 2],
        space: &Space,
        options: &OutputOptions,
    ) -> Result<Self> {
        let ColumnList { mut fields, origins, asked: [left_fields, right_fields] } = ColumnList::of(columns, layers)?;
        Names::make_distinct(&mut fields, &options.notes);
        let shapes = RowShapes::new(columns.geometry, space, options)?;
        Ok(Self {
            columns,
            origins,
            left: Attributes::new(layers[LEFT], left_fields),
            right: layers[RIGHT].whole_columns(&right_fields)?,
            output: Output::create(options, fields, shapes.crs(space))?,
            shapes,
        })
    }

    fn rows_of(&self, found: &Found) -> Vec<FeatureRows> {
        let emit = self.columns.emit;
        if emit == Emit::Pairs {
            return found
                .pairs()
                .map(|(left, pairs)| FeatureRows { left, matches: pairs.len() as u32, pairs })
                .collect();
        }
        let shown = found.counts().filter(|&(_, matches)| emit.shows(matches));
        shown.map(|(left, matches)| FeatureRows { left, pairs: 0..1, matches }).collect()
    }

    fn values(&self, found: &Found, features: &[FeatureRows], len: usize) -> Result<Vec<Column>> {
        let mut rights = Vec::new();
        if self.columns.emit == Emit::Pairs {
            rights.reserve(len);
            for feature in features {
                rights.extend(found.matches.rights[feature.pairs.clone()].iter().map(|&id| found.right.position(id)));
            }
        }
        let rights = UInt32Array::from(rights);
        let left_values = self.left.pick_runs(features.iter().map(|feature| (feature.left, feature.pairs.len())))?;
        let column = |origin: &ColumnOrigin| match *origin {
            ColumnOrigin::Position(LEFT) => integers(features, len, |it| repeat_n(it.left as i64, it.pairs.len())),
            ColumnOrigin::Position(_) => {
                Column::integers(rights.values().iter().map(|&right| i64::from(right)).collect::<Vec<_>>())
            }
            ColumnOrigin::Attribute { side: LEFT, index } => left_values[index].clone(),
            ColumnOrigin::Attribute { index, .. } => self.right[index].pick(&rights),
            ColumnOrigin::Count => integers(features, len, |it| [i64::from(it.matches)]),
            ColumnOrigin::Rank => integers(features, len, |it| 1..i64::from(it.matches) + 1),
            ColumnOrigin::Measure(measure) => {
                let pairs = features.iter().flat_map(|feature| feature.pairs.clone());
                Column::doubles(pairs.map(|pair| measure.of(found.matches, pair)).collect::<Float64Array>())
            }
        };
        Ok(self.origins.iter().map(column).collect())
    }

    fn geometry(&self, found: &Found, features: &[FeatureRows]) -> Result<BatchBuilder> {
        let mut out = BatchBuilder::new(0);
        if self.columns.geometry == RowGeometry::None {
            return Ok(out);
        }
        for &FeatureRows { left, ref pairs, .. } in features {
            for pair in pairs.clone() {
                self.shapes.add(found, left, Some(pair), &mut out)?;
            }
        }
        Ok(out)
    }
}

/// A column of `len` rows, from each feature's values.
fn integers<I: IntoIterator<Item = i64>>(
    features: &[FeatureRows],
    len: usize,
    of: impl Fn(&FeatureRows) -> I,
) -> Column {
    let mut values = Vec::with_capacity(len);
    for feature in features {
        values.extend(of(feature));
    }
    Column::integers(values)
}

impl<'a> Encode for &'a JoinRows<'a> {
    type Piece = Append<'a>;

    fn rows_in_piece(&self) -> usize {
        if self.output.has_geometry() { 1 << 10 } else { (1 << 16) / self.origins.len() + 1 }
    }

    fn encode(&self, found: &Found) -> Result<Append<'a>> {
        let features = self.rows_of(found);
        let len = features.iter().map(|feature| feature.pairs.len()).sum();
        let values = self.values(found, &features, len)?;
        self.output.prepare(len, values, self.geometry(found, &features)?)
    }
}
