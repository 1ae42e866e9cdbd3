//! A join's result as rows of any format, with attributes and geometry.

use super::{Emit, Layout, Output, OutputOptions, RowGeometry};
use crate::error::{Error, Result};
use crate::format::{Append, copy_as_polygons};
use crate::geometry::{BatchBuilder, Kind, Point, Role};
use crate::join::{Encode, Found, Space};
use crate::layer::{Attributes, Layer};
use crate::table::{Column, Field, FieldType, Names};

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
    right: Vec<Column>,
    is_in_degrees: bool,
    pub output: Output,
}

impl<'a> JoinRows<'a> {
    pub fn new(layout: &'a Layout, layers: [&'a Layer; 2], space: &Space, options: &OutputOptions) -> Result<Self> {
        let (mut columns, mut asked) = (Vec::new(), [Vec::new(), Vec::new()]);
        let mut attribute = |side: usize, field: usize, name: String| -> Result<(Field, Source)> {
            asked[side].push(field);
            let source = [Source::Left, Source::Right][side](asked[side].len() - 1);
            Ok((layers[side].fields()?[field].renamed(name), source))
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
        let crs = [if layout.geometry == RowGeometry::Right { other } else { own }, own];
        let [left, right] = asked;
        Ok(Self {
            layout,
            sources,
            left: Attributes::new(layers[0], left),
            right: layers[1].whole_columns(&right)?,
            is_in_degrees: own.is_some_and(|crs| crs.is_geographic()),
            output: Output::create(options, fields, layout.geometry != RowGeometry::None, crs)?,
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
        let lefts = groups.iter().flat_map(|(left, rows)| std::iter::repeat_n(*left, rows.len()));
        let pairs = groups.iter().flat_map(|(_, rows)| rows.clone());
        let left_columns = self.left.pick(lefts.clone())?;
        let rights = pairs.clone().map(|pair| found.right.position(found.matches.rights[pair]));
        let fill = |source: &Source| match *source {
            Source::LeftPosition => Column::integers(lefts.clone().map(|left| left as i64).collect::<Vec<_>>()),
            Source::Left(field) => left_columns[field].clone(),
            Source::RightPosition => Column::integers(rights.clone().map(i64::from).collect::<Vec<_>>()),
            Source::Right(field) => self.right[field].pick(&rights.clone().collect::<Vec<_>>().into()),
            Source::Count => Column::integers(pairs.clone().map(|count| count as i64).collect::<Vec<_>>()),
            Source::Rank => {
                Column::integers(groups.iter().flat_map(|(_, rows)| 1..=rows.len() as i64).collect::<Vec<_>>())
            }
            Source::Measure(n) => Column::doubles(
                pairs
                    .clone()
                    .map(|pair| self.layout.measures.values(found.matches, pair).nth(n).flatten())
                    .collect::<Vec<_>>(),
            ),
        };
        let columns = self.sources.iter().map(fill).collect();

        let mut geometry = BatchBuilder::new(0);
        for (left, rows) in groups.into_iter().filter(|_| self.output.has_geometry()) {
            for pair in rows {
                match self.layout.geometry {
                    RowGeometry::Link => self.link(found.matches.links[pair].points, left, &mut geometry)?,
                    RowGeometry::Right => {
                        copy_as_polygons(&found.right.own_shape(found.matches.rights[pair]), &mut geometry)
                    }
                    _ => copy_as_polygons(&found.left.shape(left - found.left.first), &mut geometry),
                }
            }
        }
        self.output.prepare(len, columns, geometry)
    }
}
