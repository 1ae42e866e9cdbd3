//! `lssgis buffer`.

use super::Task;
use super::join::JoinArgs;
use crate::api::Request;
use crate::distance::{Filters, Refine};
use crate::join::Length;

/// Find the pairs of features within a distance of each other
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lssgis buffer houses.shp lines.shp --d 50
  lssgis buffer houses.shp lines.shp --d 50 --emit counts -o counts.csv")]
pub struct Args {
    /// The greatest distance that matches: metres, or a number with m, km, ft, ftUS, yd, mi or nmi
    #[arg(short, long, visible_alias = "distance", value_name = "DIST", allow_hyphen_values = true)]
    #[arg(required_unless_present_any = ["left_d", "right_d"])]
    d: Option<Length>,

    #[command(flatten)]
    distances: FeatureDistances,

    #[command(flatten)]
    pub(super) join: JoinArgs,

    /// Which filters may settle a candidate before the exact step
    #[arg(long, default_value = "all", value_parser = super::choices::filters(), help_heading = "Method")]
    filters: Filters,

    /// How the exact step searches two features' segments
    #[arg(long, default_value = "auto", value_parser = super::choices::refine(), help_heading = "Method")]
    refine: Refine,
}

/// The fields that give each feature a distance of its own.
#[derive(clap::Args)]
pub struct FeatureDistances {
    /// A left field with a distance for each feature, which is added to --d
    #[arg(long, value_name = "FIELD")]
    left_d: Option<String>,

    /// A right field with a distance for each feature, which is added to --d
    #[arg(long, value_name = "FIELD")]
    right_d: Option<String>,
}

impl FeatureDistances {
    pub fn is_given(&self) -> bool {
        self.left_d.is_some() || self.right_d.is_some()
    }

    pub fn apply(self, request: &mut Request) {
        request.left_distance = self.left_d;
        request.right_distance = self.right_d;
    }
}

impl Args {
    pub fn task(self) -> Task {
        let (left, right) = self.join.sources();
        let mut request = Request::buffer(left, right, self.d.unwrap_or(Length::from(0.0)));
        self.distances.apply(&mut request);
        request.filters = self.filters;
        request.refine = self.refine;
        self.join.task(request)
    }
}
