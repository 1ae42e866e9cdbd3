//! `lssgis buffer`.

use super::Console;
use super::join::JoinArgs;
use crate::distance::{Filters, Refine};
use crate::error::Result;
use crate::join::{Buffer, Query};

/// Find the pairs of features within a distance of each other
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lssgis buffer houses.shp lines.shp --d 50
  lssgis buffer houses.shp lines.shp --d 50 --emit counts -o counts.csv")]
pub struct Args {
    /// The greatest distance that matches
    #[arg(short, long, visible_alias = "distance", value_name = "DIST", allow_hyphen_values = true, value_parser = distance)]
    d: f64,

    #[command(flatten)]
    join: JoinArgs,

    /// Which filters may settle a candidate before the exact step
    #[arg(long, value_enum, default_value_t, help_heading = "Method")]
    filters: Filters,

    /// How the exact step searches two features' segments
    #[arg(long, value_enum, default_value_t, help_heading = "Method")]
    refine: Refine,
}

fn distance(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|d: &f64| d.is_finite() && *d >= 0.0)
        .ok_or("expected a number that is 0 or more, such as 50")
}

impl Args {
    pub fn run(self, console: &Console) -> Result<()> {
        self.join.run(Query::Buffer(Buffer { distance: self.d, filters: self.filters, refine: self.refine }), console)
    }
}
