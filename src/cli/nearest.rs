//! `lssgis nearest`.

use super::Task;
use super::join::JoinArgs;
use crate::api::Request;
use crate::join::Length;

/// Find, for each left feature, the nearest features on the right
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lssgis nearest houses.shp hydrants.geojson
  lssgis nearest houses.shp roads.shp --k 3 --max-d 100 --with points,bearing")]
pub struct Args {
    /// How many neighbours each left feature gets
    #[arg(short, long, default_value_t = 1, allow_negative_numbers = true, value_parser = clap::value_parser!(u32).range(1..))]
    k: u32,

    /// Look no farther than this: metres, or a number with m, km, ft, ftUS, yd, mi or nmi
    #[arg(long, value_name = "DIST", allow_hyphen_values = true)]
    max_d: Option<Length>,

    /// Also print all that are as far as the K-th
    #[arg(long)]
    ties: bool,

    #[command(flatten)]
    pub(super) join: JoinArgs,
}

impl Args {
    pub fn task(self) -> Task {
        let (left, right) = self.join.sources();
        let mut request = Request::nearest(left, right, self.k as usize);
        request.max_distance = self.max_d;
        request.ties = self.ties;
        self.join.task(request)
    }
}
