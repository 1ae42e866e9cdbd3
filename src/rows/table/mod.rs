//! A joined table: the left layer, whole, with fields or totals from the right one.

mod layout;
mod options;
mod order;
mod summary;

use std::ops::Range;

use arrow_array::{Float64Array, Int64Array, UInt32Array};
pub use layout::TableLayout;
pub use options::{How, Pick, Summary, Table};

use self::layout::Origin;
use self::summary::Group;
use super::columns::Measure;
use super::output::Output;
use super::row_geometry::RowShapes;
use super::{Emit, OutputOptions, Progress};
use crate::error::Result;
use crate::format::Append;
use crate::geometry::BatchBuilder;
use crate::join::{Encode, Found, Join, Matches, Stats, Tally};
use crate::layer::Attributes;
use crate::table::Column;

/// Runs a join and writes its table. `progress` is told the left position reached.
pub fn write_table(join: &Join, layout: &TableLayout, options: &OutputOptions, progress: Progress) -> Result<Stats> {
    let [left, right] = join.layers();
    let shapes = RowShapes::new(layout.needs.geometry, join.space, options)?;
    let rows = TableRows {
        layout,
        left: Attributes::new(left, layout.left_fields.clone()),
        right: right.whole_columns(&layout.right_fields)?,
        output: Output::create(options, layout.fields.clone(), shapes.crs(join.space))?,
        shapes,
    };
    let mut total = Tally::default();
    let mut stats = join.run(&&rows, |(append, tally), done| {
        progress(done)?;
        total.rows += tally.rows;
        total.matched += tally.matched;
        append()
    })?;
    rows.output.finish()?;
    stats.tally = Some(total);
    Ok(stats)
}

/// Turns a join's matches into a table's rows, and hands them to an output.
struct TableRows<'a> {
    layout: &'a TableLayout,
    left: Attributes<'a>,
    /// The right fields that are read, whole.
    right: Vec<Column>,
    shapes: RowShapes,
    output: Output,
}

/// The left features of one piece that the table keeps.
#[derive(Default)]
struct Kept {
    groups: Vec<Group>,
    /// For each, the matches that are used. Their pairs are not stored if they are only counted.
    counts: Vec<i64>,
    /// How many features have a match, whether they are kept or not.
    matched: u64,
}

impl TableRows<'_> {
    fn kept(&self, found: &Found) -> Kept {
        let TableLayout { how, pick, needs, .. } = self.layout;
        let mut kept = Kept::default();
        for (left, count) in found.counts() {
            kept.matched += u64::from(count > 0);
            if how.keeps(count > 0) {
                let pairs =
                    if needs.emit == Emit::Pairs { picked(*pick, found.pairs_of(left), found.matches) } else { 0..0 };
                kept.groups.push(Group { left, pairs });
                kept.counts.push(if *pick == Pick::All { count } else { count.min(1) }.into());
            }
        }
        kept
    }

    /// The pair that each of a feature's rows stands for.
    #[inline]
    fn rows_of(&self, group: &Group) -> impl Iterator<Item = Option<usize>> + use<> {
        let has_pairs = self.layout.has_pair_rows && !group.pairs.is_empty();
        let start = group.pairs.start;
        (0..if has_pairs { group.pairs.len() } else { 1 }).map(move |row| has_pairs.then_some(start + row))
    }

    fn values(&self, found: &Found, kept: &Kept, pairs: &[Option<usize>]) -> Result<Vec<Column>> {
        let runs = kept.groups.iter().map(|group| (group.left, self.rows_of(group).count()));
        let left = self.left.pick_runs(runs.clone())?;
        let position_of = |pair: &Option<usize>| pair.map(|pair| found.right.position(found.matches.rights[pair]));
        let rights: UInt32Array =
            if self.layout.has_pair_rows { pairs.iter().map(position_of).collect() } else { UInt32Array::new_null(0) };
        let column = |origin: &Origin| {
            Ok(match origin {
                Origin::LeftPosition => {
                    let positions = runs.clone().flat_map(|(left, rows)| std::iter::repeat_n(left as i64, rows));
                    Column::integers(positions.collect::<Vec<i64>>())
                }
                Origin::RightPosition => {
                    let positions: Int64Array = rights.unary(i64::from);
                    Column::integers(positions)
                }
                Origin::Left(index) => left[*index].clone(),
                Origin::Right(index) => self.right[*index].pick(&rights),
                Origin::Measure(measure) => Column::doubles(
                    pairs.iter().map(|&pair| measure.of(found.matches, pair?)).collect::<Float64Array>(),
                ),
                Origin::Count => Column::integers(kept.counts.clone()),
                Origin::Summary(fold) => fold.column(found, &kept.groups, &self.right)?,
            })
        };
        self.layout.origins.iter().map(column).collect()
    }
}

/// Those of a feature's pairs that are used.
#[inline]
fn picked(pick: Pick, pairs: Range<usize>, matches: &Matches) -> Range<usize> {
    let earlier = |a: &usize, b: &usize| matches.rights[*a].cmp(&matches.rights[*b]);
    let overlap = |pair: usize| Measure::Overlap.of(matches, pair).unwrap_or(0.0);
    let best = match pick {
        _ if pairs.len() < 2 => return pairs,
        Pick::All => return pairs,
        Pick::First => pairs.min_by(earlier),
        Pick::Largest => pairs.min_by(|a, b| overlap(*b).total_cmp(&overlap(*a)).then(earlier(a, b))),
    };
    best.map_or(0..0, |pair| pair..pair + 1)
}

impl<'a> Encode for &'a TableRows<'a> {
    type Piece = (Append<'a>, Tally);

    fn rows_in_piece(&self) -> usize {
        if !self.layout.has_pair_rows {
            // This counts pairs, and many of those make one row.
            1 << 20
        } else if self.output.has_geometry() {
            1 << 12
        } else {
            (1 << 16) / self.layout.origins.len() + 1
        }
    }

    fn encode(&self, found: &Found) -> Result<Self::Piece> {
        let kept = self.kept(found);
        let mut pairs = Vec::with_capacity(kept.groups.len());
        let mut geometry = BatchBuilder::new(0);
        geometry.reserve(if self.output.has_geometry() { kept.groups.len() } else { 0 });
        for group in &kept.groups {
            for pair in self.rows_of(group) {
                pairs.push(pair);
                self.shapes.add(found, group.left, pair, &mut geometry)?;
            }
        }
        let values = self.values(found, &kept, &pairs)?;
        let tally = Tally { rows: pairs.len() as u64, matched: kept.matched };
        Ok((self.output.prepare(pairs.len(), values, geometry)?, tally))
    }
}
