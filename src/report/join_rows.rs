//! A join's result as rows of any format, with attributes and geometry.

use super::{Emit, Geometry, Layout, Output, OutputOptions};
use crate::error::{Error, Result};
use crate::format::{Append, copy_as_polygons};
use crate::geometry::{BatchBuilder, Kind, Point, Role};
use crate::join::{Encode, Found, Space};
use crate::layer::{Attributes, Layer, Lookup};
use crate::table::{Column, Field, FieldType, Names, Value};

/// Where a column's values come from.
#[derive(Clone, Copy)]
enum Source {
    LeftPosition,
    RightPosition,
    /// Among the fields asked of that layer.
    Left(usize),
    Right(usize),
    Count,
    Rank,
    Measure(usize),
}

pub struct JoinRows<'a> {
    layout: &'a Layout,
    sources: Vec<Source>,
    left: Attributes<'a>,
    right: Lookup,
    is_in_degrees: bool,
    pub output: Output,
}

impl<'a> JoinRows<'a> {
    pub fn new(layout: &'a Layout, layers: [&'a Layer; 2], space: &Space, options: &OutputOptions) -> Result<Self> {
        let (mut columns, mut asked) = (Vec::new(), [Vec::new(), Vec::new()]);
        let mut attribute = |side: usize, field: usize, name: String| -> Result<(Field, Source)> {
            asked[side].push(field);
            let source = [Source::Left, Source::Right][side](asked[side].len() - 1);
            Ok((Field::new(name, layers[side].fields()?[field].kind), source))
        };
        let sides = &["left", "right"][..if layout.emit == Emit::Pairs { 2 } else { 1 }];
        for (side, prefix) in sides.iter().enumerate() {
            let name = format!("{prefix}_id");
            columns.push(match layers[side].id_field(layout.ids[side].as_deref())? {
                Some(field) => attribute(side, field, name)?,
                None => (Field::new(name, FieldType::Integer), [Source::LeftPosition, Source::RightPosition][side]),
            });
        }
        columns.extend((layout.emit == Emit::Counts).then(|| (Field::new("count", FieldType::Integer), Source::Count)));
        columns.extend(layout.measures.rank.then(|| (Field::new("rank", FieldType::Integer), Source::Rank)));
        columns.extend(
            layout
                .measures
                .names()
                .enumerate()
                .map(|(n, name)| (Field::new(name, FieldType::Decimal), Source::Measure(n))),
        );
        for (side, prefix) in sides.iter().enumerate() {
            for field in layers[side].fields_named(&layout.fields[side])? {
                columns.push(attribute(side, field, format!("{prefix}_{}", layers[side].fields()?[field].name))?);
            }
        }
        let (mut fields, sources): (Vec<Field>, _) = columns.into_iter().unzip();
        Names::make_distinct(&mut fields, &options.notes);

        let [own, other] = space.crs.each_ref().map(Option::as_ref);
        let crs = [if layout.geometry == Geometry::Right { other } else { own }, own];
        let [left, right] = asked;
        Ok(Self {
            layout,
            sources,
            left: Attributes::new(layers[0], left),
            right: Lookup::new(layers[1], &right)?,
            is_in_degrees: own.is_some_and(|crs| crs.is_geographic()),
            output: Output::create(options, fields, layout.geometry != Geometry::None, crs)?,
        })
    }

    fn link(&self, points: [Option<Point>; 2], left: usize, out: &mut BatchBuilder) -> Result<()> {
        let [Some(from), Some(mut to)] = points else {
            return Err(Error::data(format_args!(
                "the link from left feature {left} leaves the domain of that layer's CRS"
            )));
        };
        if self.is_in_degrees && (to.x - from.x).abs() > 180.0 {
            // The short way crosses the antimeridian, and so must the line that is drawn.
            to.x -= 360.0 * ((to.x - from.x) / 360.0).round();
        }
        out.path(Role::Line, &[from, to]);
        out.end_feature(Kind::Line);
        Ok(())
    }
}

impl<'a> Encode for &'a JoinRows<'a> {
    type Piece = Append<'a>;

    fn rows_in_piece(&self) -> usize {
        if self.output.has_geometry() { 1 << 10 } else { (1 << 15) / self.sources.len() + 1 }
    }

    fn encode(&self, found: &Found) -> Result<Append<'a>> {
        // Each left feature's rows: its pairs' places in the matches, or one row that has no pair.
        let groups: Vec<_> = match self.layout.emit {
            Emit::Pairs => found.pairs().collect(),
            emit => found
                .counts()
                .filter(|&(_, count)| emit.shows(count))
                .map(|(left, count)| (left, count as usize..count as usize + 1))
                .collect(),
        };
        let len = groups.iter().map(|(_, rows)| rows.len()).sum();
        let window = self.left.window(if len > 0 { found.positions() } else { 0..0 })?;
        let right = |pair: usize| found.right.position(found.matches.rights[pair]);
        let fill = |source: &Source| {
            let mut column = Column::with_capacity(len);
            for (left, rows) in groups.iter().cloned() {
                match *source {
                    Source::LeftPosition => column.repeat(
                        Some(Value { kind: FieldType::Integer, text: itoa::Buffer::new().format(left) }),
                        rows.len(),
                    ),
                    Source::Left(field) => column.repeat(window.get(left, field), rows.len()),
                    Source::RightPosition => rows.for_each(|pair| column.push_integer(right(pair).into())),
                    Source::Right(field) => {
                        rows.for_each(|pair| column.push_value(self.right.get(right(pair) as usize, field)))
                    }
                    Source::Count => column.push_integer(rows.start as i64),
                    Source::Rank => (1..=rows.len() as i64).for_each(|rank| column.push_integer(rank)),
                    Source::Measure(n) => {
                        rows.for_each(|pair| match self.layout.measures.values(found.matches, pair).nth(n).flatten() {
                            Some(value) => column.push_decimal(value),
                            None => column.push_null(),
                        })
                    }
                }
            }
            column
        };
        let columns = self.sources.iter().map(fill).collect();

        let mut geometry = BatchBuilder::new(0);
        for (left, rows) in groups.into_iter().filter(|_| self.output.has_geometry()) {
            for pair in rows {
                match self.layout.geometry {
                    Geometry::Link => self.link(found.matches.links[pair].points, left, &mut geometry)?,
                    Geometry::Right => {
                        copy_as_polygons(&found.right.own_shape(found.matches.rights[pair]), &mut geometry)
                    }
                    _ => copy_as_polygons(&found.left.shape(left - found.left.first), &mut geometry),
                }
            }
        }
        self.output.prepare(len, columns, geometry)
    }
}
