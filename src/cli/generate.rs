//! `lssgis generate`.

use std::path::PathBuf;

use crate::error::Result;
use crate::moving::generate::{self, COMMENTED, Mix, Scenario, TextSink};
use crate::storage::Destination;

/// Make repeatable moving data
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  lssgis generate regions --objects 100 --snapshots 50 -o regions.tsv")]
pub struct Args {
    #[command(subcommand)]
    generator: Generator,
}

// What to generate. This and `Common` have plain comments, as clap would print doc comments as help.
#[derive(clap::Subcommand)]
enum Generator {
    /// Snapshots of moving regions: ID, TIME, LOW and HIGH, with tabs between
    #[command(after_help = "\
Example:
  lssgis generate regions --config scenarios/rooms.toml --snapshots 20")]
    Regions {
        /// Snapshots of each object [default: 100]
        #[arg(long, value_name = "N")]
        snapshots: Option<u64>,
        #[command(flatten)]
        common: Common,
    },

    /// Modifications, and queries with their answers, for `store apply`
    #[command(after_help = "\
Example:
  lssgis generate workload --objects 2000 --loads 30 --mix 5,100,4,2,1 -o workload.tsv")]
    Workload {
        /// Loads after the first inserts [default: 100]
        #[arg(long, value_name = "N")]
        loads: Option<u64>,
        /// Inserts, updates, deletes, range and k-NN queries in each load [default: 5,100,5,2,1]
        #[arg(long, value_name = "I,U,D,R,K", value_parser = mix)]
        mix: Option<Mix>,
        #[command(flatten)]
        common: Common,
    },

    /// Moving points with changes of velocity, for `watch`
    #[command(after_help = "\
Example:
  lssgis generate tracks --objects 300 --until 1000 -o tracks.csv")]
    Tracks {
        /// When the tracks end [default: 3600]
        #[arg(long, value_name = "TIME", allow_negative_numbers = true)]
        until: Option<f64>,
        #[command(flatten)]
        common: Common,
    },
}

// The flags that all three generators take.
#[derive(clap::Args)]
struct Common {
    /// Objects; in a workload, the first inserts; for tracks, the points a side [default: 1000, or 10000 for tracks]
    #[arg(long, value_name = "N")]
    objects: Option<u64>,

    /// Dimensions of space [default: 2]
    #[arg(long, value_name = "N")]
    dimensions: Option<usize>,

    /// The same seed gives the same bytes [default: 1]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,

    /// A TOML scenario; flags override it
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,

    /// Print a commented scenario with every default, and stop
    #[arg(long)]
    print_config: bool,

    /// Write to this file, which is replaced only on success
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

fn mix(text: &str) -> Result<Mix, &'static str> {
    let counts: Option<Vec<u32>> = text.split(',').map(|count| count.trim().parse().ok()).collect();
    counts.and_then(|counts| counts.try_into().ok()).ok_or("expected five counts, as in 5,100,5,2,1")
}

impl Args {
    pub fn run(self) -> Result<()> {
        match self.generator {
            Generator::Regions { snapshots, common } => common.run(generate::regions, |scenario| {
                scenario.snapshots = snapshots.unwrap_or(scenario.snapshots);
            }),
            Generator::Workload { loads, mix, common } => {
                common.run(generate::workload, |Scenario { workload, .. }| {
                    if let Some(loads) = loads {
                        workload.loads = loads;
                        workload.modifications = None;
                        workload.population = None;
                    }
                    workload.mix = mix.unwrap_or(workload.mix);
                })
            }
            Generator::Tracks { until, common } => common.run(generate::tracks, |scenario| {
                scenario.tracks.until = until.unwrap_or(scenario.tracks.until);
            }),
        }
    }
}

impl Common {
    fn run(self, generate: fn(&Scenario, TextSink) -> Result<()>, adjust: impl FnOnce(&mut Scenario)) -> Result<()> {
        let mut scenario = self.config.as_deref().map(Scenario::read).transpose()?.unwrap_or_default();
        scenario.objects = self.objects.or(scenario.objects);
        scenario.dimensions = self.dimensions.unwrap_or(scenario.dimensions);
        scenario.seed = self.seed.unwrap_or(scenario.seed);
        adjust(&mut scenario);
        let inputs: Vec<PathBuf> = self.config.into_iter().chain(scenario.workload.source.clone()).collect();
        let mut out = Destination::open(self.output.as_deref(), &inputs)?;
        if self.print_config {
            return out.put_all(COMMENTED.as_bytes());
        }
        generate(&scenario, &mut |text| out.put(text))?;
        out.finish()
    }
}
