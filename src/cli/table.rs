//! `lssgis join`.

use super::Task;
use super::buffer::FeatureDistances;
use super::choices::{one_of, word};
use super::join::JoinArgs;
use crate::api::Request;
use crate::error::Result;
use crate::join::Length;
use crate::rows::{How, Pick, Summary, Table};
use crate::topology::Predicate;

/// Write the left layer with fields or totals from the right features that it meets
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lssgis join trees.csv parks.geojson -o tagged.gpkg
  lssgis join lines.shp houses.shp --d 50 --summary 'count,mean(floors)'
  lssgis join houses.shp schools.csv --nearest --max-d 1km")]
#[command(
    mut_arg("emit", |arg| arg.hide(true)),
    mut_arg("left_fields", |arg| arg.help("The left fields to write; '' is none [default: all]")),
    mut_arg("right_fields", |arg| arg.help("The right fields to write; '' is none [default: all]")),
    mut_arg("geometry", |arg| arg.help("Each row's geometry [default: none in CSV, and otherwise left]"))
)]
pub struct Args {
    /// A pair matches when "left P right" holds [default: intersects]
    #[arg(long, value_name = "P", value_parser = predicate(), conflicts_with_all = ["d", "left_d", "right_d", "nearest", "boundary"])]
    predicate: Option<Predicate>,

    /// A pair matches when it is within this distance: metres, or a number with a unit such as km
    #[arg(short, long, visible_alias = "distance", value_name = "DIST", allow_hyphen_values = true)]
    d: Option<Length>,

    #[command(flatten)]
    distances: FeatureDistances,

    /// Each left feature matches its nearest, and the column `distance` is added
    #[arg(long, conflicts_with_all = ["d", "left_d", "right_d"])]
    nearest: bool,

    /// With --nearest: how many neighbours [default: 1]
    #[arg(short, long, requires = "nearest", allow_negative_numbers = true, value_parser = clap::value_parser!(u32).range(1..))]
    k: Option<u32>,

    /// With --nearest: look no farther than this
    #[arg(long, requires = "nearest", value_name = "DIST", allow_hyphen_values = true)]
    max_d: Option<Length>,

    /// With --nearest: also match all that are as far as the K-th
    #[arg(long, requires = "nearest")]
    ties: bool,

    #[command(flatten)]
    pub(super) join: JoinArgs,

    /// Which left features are kept
    #[arg(long, default_value = "left", value_parser = how(), help_heading = "Rows")]
    how: How,

    /// Which of a feature's matches are used
    #[arg(long, default_value = "all", value_parser = pick(), help_heading = "Rows")]
    pick: Pick,

    /// One row for each left feature, with any of: count, and count, sum, mean, min, max, median, distinct, list
    /// or share of a right field, as in 'count,sum(sales)'
    #[arg(long, value_name = "LIST", help_heading = "Rows")]
    summary: Vec<String>,
}

impl Args {
    pub fn task(self) -> Result<Task> {
        let mut table = Table { how: self.how, pick: self.pick, summary: Vec::new() };
        for list in &self.summary {
            table.summary.extend(Summary::parse_list(list)?);
        }
        let (left, right) = self.join.sources();
        let mut request = if self.nearest {
            Request::nearest(left, right, self.k.unwrap_or(1) as usize)
        } else if self.d.is_some() || self.distances.is_given() || self.join.boundary {
            Request::buffer(left, right, self.d.unwrap_or(0.0.into()))
        } else {
            Request::predicate(left, right, self.predicate.unwrap_or_default())
        };
        self.distances.apply(&mut request);
        request.max_distance = self.max_d;
        request.ties = self.ties;
        request.table = Some(table);
        Ok(self.join.task(request))
    }
}

fn predicate() -> impl clap::builder::TypedValueParser<Value = Predicate> {
    one_of(vec![
        (word("intersects", "They share a point"), Predicate::Intersects),
        (word("within", "The left lies in the right, and not only on its outline"), Predicate::Within),
        (word("contains", "The right lies in the left, and not only on its outline"), Predicate::Contains),
        (
            word("contains-properly", "The right lies in the left, and nowhere on its outline")
                .alias("contains_properly"),
            Predicate::ContainsProperly,
        ),
        (word("covers", "No point of the right is outside the left"), Predicate::Covers),
        (word("covered-by", "No point of the left is outside the right").alias("covered_by"), Predicate::CoveredBy),
        (word("touches", "They share a point, but their insides do not"), Predicate::Touches),
        (word("crosses", "Their insides meet, as when a line passes through the other"), Predicate::Crosses),
        (word("overlaps", "They have one dimension, and each is partly in the other"), Predicate::Overlaps),
        (word("equals", "They are the same set of points"), Predicate::Equals),
    ])
}

fn how() -> impl clap::builder::TypedValueParser<Value = How> {
    one_of(vec![
        (word("left", "All, with null right fields for one that has no match"), How::Left),
        (word("inner", "Those with a match"), How::Inner),
        (word("semi", "Those with a match, once each and with no right fields"), How::Semi),
        (word("anti", "Those with no match"), How::Anti),
    ])
}

fn pick() -> impl clap::builder::TypedValueParser<Value = Pick> {
    one_of(vec![
        (word("all", "Every one"), Pick::All),
        (word("first", "The earliest in the right layer"), Pick::First),
        (word("largest", "The one with the greatest overlap"), Pick::Largest),
    ])
}
