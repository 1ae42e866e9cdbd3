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

/// Microseconds for an operation of each phase, commits included, and every answer.
fn race(contender: &mut dyn Contender, phases: &[Vec<Operation>; 6]) -> Result<(Vec<f64>, Vec<i64>)> {
    let (mut times, mut answers) = (Vec::new(), Vec::new());
    for operations in phases {
        let (seconds, outcome) = timed(|| {
            operations.chunks(BATCH as usize).try_for_each(|batch| {
                batch.iter().try_for_each(|operation| contender.run(operation).map(|ids| answers.extend(ids)))?;
                contender.commit()
            })
        });
        times.push(outcome.map(|()| seconds * 1e6 / operations.len() as f64)?);
    }
    Ok((times, answers))
}

fn main() -> Result {
    let sizes: Vec<usize> = std::env::args().skip(1).map(|size| size.parse()).collect::<std::result::Result<_, _>>()?;
    let world = Region::from_corners(&[0.0, 0.0, SIDE, SIDE])?;
    let fixed = ("50x3,41x3,1".parse::<Divisions>()?.over(&world)?, world);
    for objects in if sizes.is_empty() { vec![100_000, 1_000_000] } else { sizes } {
        let folder = tempfile::tempdir()?;
        let (phases, mut rows) = (workload(objects, folder.path())?, Vec::new());
        for (name, kind) in
            [("R*Tree", Kind::RStar), ("canonical Hilbert", Kind::Hilbert), ("no index", Kind::Unindexed)]
        {
            rows.push((
                name,
                race(&mut Baseline::create(kind, &folder.path().join(rows.len().to_string()))?, &phases)?,
            ));
        }
        for (name, layers) in [("LSS, fixed 50x3,41x3,1", Some(&fixed)), ("LSS, self-maintaining", None)] {
            let database = Database::open(&folder.path().join(rows.len().to_string()), layers)?;
            rows.push((name, race(&mut Writer::new(&database)?, &phases)?));
        }
        print_header(
            &[&[&*format!("{objects} objects, µs")][..], &PHASES, &["Beats R*Tree from, updates a range query"]]
                .concat(),
        );
        let (tree, expected) = &rows[0].1;
        for (name, (times, answers)) in &rows {
            if answers != expected {
                return Err(format!("{name} disagrees with the R*Tree").into());
            }
            let ratio =
                (times[1] < tree[1]).then(|| format!("{:.0}", ((times[3] - tree[3]) / (tree[1] - times[1])).max(0.0)));
            let cells = times.iter().map(|time| format!("{time:.*}", usize::from(*time < 100.0)));
            print_row(std::iter::once(name.to_string()).chain(cells).chain([ratio.unwrap_or_default()]));
        }
    }
    Ok(())
}
