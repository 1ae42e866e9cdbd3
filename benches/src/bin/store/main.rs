//! `store [OBJECTS...]`: LSS beside SQLite's R*Tree, a canonical Hilbert index and no index.
//!
//! The data is the generator's default, which is the setting that LSS was first tested in.

mod baselines;

use std::fmt::Write;

use baselines::{Baseline, Kind};
use lssgis::internals::{BATCH, Database, Divisions, Operation, Outcome, Region, Writer};
use lssgis_benches::{Result, print_header, print_row, run, timed};

const SIDE: f64 = 50_000.0;
const PHASES: [&str; 6] = ["Insert", "Update", "Mix", "Range", "10-NN", "Delete"];

trait Contender {
    fn run(&mut self, operation: &Operation) -> Result<Vec<i64>>;
    fn commit(&mut self) -> Result;
}

impl Contender for Writer<'_> {
    fn run(&mut self, operation: &Operation) -> Result<Vec<i64>> {
        match Writer::run(self, operation)? {
            Outcome::Modified => Ok(Vec::new()),
            Outcome::Found(ids) => Ok(ids),
            Outcome::Refused(error) => Err(error.into()),
        }
    }

    fn commit(&mut self) -> Result {
        Ok(Writer::commit(self)?)
    }
}

/// The operations of each of [`PHASES`], from loads of 10% inserts, 80% updates and 10% deletes.
fn workload(objects: usize, folder: &std::path::Path) -> Result<[Vec<Operation>; 6]> {
    let (scenario, file, mut text) = (folder.join("scenario.toml"), folder.join("workload.tsv"), String::new());
    writeln!(
        text,
        "objects = {objects}\n[workload]\nloads = 1000\nmix = [100, 800, 100, 0, 0]\nend_queries = [200, 200]\nanswers = false"
    )?;
    std::fs::write(&scenario, text)?;
    run("lssgis", &[&"generate", &"workload", &"--config", &scenario, &"-o", &file])?;
    let parsed = std::fs::read(file)?
        .split(|&byte| byte == b'\n')
        .filter_map(|line| Operation::parse(line).transpose())
        .collect::<lssgis::Result<Vec<_>>>()?;
    let (inserts, rest) = parsed.split_at(objects);
    let ((early, late), queries) = (rest[..1_000_000].split_at(600_000), &rest[1_000_000..]);
    // Updates alone are those of objects that live through the early loads; the rest join the mix.
    let unsteady: std::collections::HashSet<i64> = early
        .iter()
        .filter_map(|operation| match *operation {
            Operation::Insert { id, .. } | Operation::Delete { id } => Some(id),
            _ => None,
        })
        .collect();
    let (updates, others): (Vec<_>, Vec<_>) = early
        .iter()
        .cloned()
        .partition(|operation| matches!(operation, Operation::Update { id, .. } if !unsteady.contains(id)));
    Ok([
        inserts.to_vec(),
        updates,
        [&others, late].concat(),
        queries[..200].to_vec(),
        queries[200..].to_vec(),
        survivors(&parsed).into_iter().take(50_000).map(|id| Operation::Delete { id }).collect(),
    ])
}

/// The ids alive at the end, in a scattered order.
fn survivors(operations: &[Operation]) -> Vec<i64> {
    let mut alive = std::collections::BTreeSet::new();
    for operation in operations {
        match *operation {
            Operation::Insert { id, .. } => _ = alive.insert(id),
            Operation::Delete { id } => _ = alive.remove(&id),
            _ => {}
        }
    }
    let mut ids = Vec::from_iter(alive);
    ids.sort_by_key(|id| id.wrapping_mul(0x5851_f42d_4c95_7f2d));
    ids
}

/// For each contender, microseconds for an operation of each phase, commits included.
fn race(contenders: &mut [(&str, Box<dyn Contender + '_>)], phases: &[Vec<Operation>; 6]) -> Result<Vec<[f64; 6]>> {
    let mut times = vec![[0.0; 6]; contenders.len()];
    for (phase, operations) in phases.iter().enumerate() {
        // They take turns, so that a busy moment slows all alike.
        for batch in operations.chunks(BATCH as usize) {
            let mut expected = None;
            for ((name, contender), times) in contenders.iter_mut().zip(&mut times) {
                let mut answers = Vec::new();
                let (seconds, outcome) = timed(|| {
                    batch.iter().try_for_each(|operation| contender.run(operation).map(|ids| answers.extend(ids)))?;
                    contender.commit()
                });
                times[phase] += outcome.map(|()| seconds * 1e6 / operations.len() as f64)?;
                if *expected.get_or_insert_with(|| answers.clone()) != answers {
                    return Err(format!("{name} disagrees with the R*Tree").into());
                }
            }
        }
    }
    Ok(times)
}

fn main() -> Result {
    let sizes: Vec<usize> = std::env::args().skip(1).map(|size| size.parse()).collect::<std::result::Result<_, _>>()?;
    let world = Region::from_corners(&[0.0, 0.0, SIDE, SIDE])?;
    let fixed = ("50x3,41x3,1".parse::<Divisions>()?.over(&world)?, world);
    for objects in if sizes.is_empty() { vec![100_000, 1_000_000] } else { sizes } {
        let folder = tempfile::tempdir()?;
        let (phases, path) = (workload(objects, folder.path())?, |name: &str| folder.path().join(name));
        let stores = [Database::open(&path("fixed"), Some(&fixed))?, Database::open(&path("own"), None)?];
        let mut contenders: [(_, Box<dyn Contender>); 5] = [
            ("R*Tree", Box::new(Baseline::create(Kind::RStar, &path("rstar"))?)),
            ("LSS, fixed", Box::new(Writer::new(&stores[0])?)),
            ("LSS, self-maintaining", Box::new(Writer::new(&stores[1])?)),
            ("canonical Hilbert", Box::new(Baseline::create(Kind::Hilbert, &path("hilbert"))?)),
            ("no index", Box::new(Baseline::create(Kind::Unindexed, &path("plain"))?)),
        ];
        let rows = race(&mut contenders, &phases)?;
        print_header(&[&[&*format!("{objects} objects, µs")][..], &PHASES, &["Break-even"]].concat());
        let tree = rows[0];
        for ((name, _), times) in contenders.iter().zip(rows) {
            let ratio =
                (times[1] < tree[1]).then(|| format!("{:.0}", ((times[3] - tree[3]) / (tree[1] - times[1])).max(0.0)));
            let cells = times.iter().map(|time| format!("{time:.*}", usize::from(*time < 100.0)));
            print_row(std::iter::once(name.to_string()).chain(cells).chain([ratio.unwrap_or_default()]));
        }
    }
    Ok(())
}
