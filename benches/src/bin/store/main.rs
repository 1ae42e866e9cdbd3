//! `store [OBJECTS...]`: LSS beside SQLite's R*Tree, a canonical Hilbert index and no index.

mod baselines;
mod contender;
mod workload;

use baselines::{Baseline, BaselineKind};
use contender::Contender;
use lssgis::internals::{BATCH, Divisions, Region, StoreFile, StoreOperation, StoreWriter};
use lssgis_benches::{Result, print_header, print_row, timed};
use workload::{PHASES, WORLD_SIDE};

/// Microseconds for an operation of each of [`PHASES`], commits included.
type PhaseTimes = [f64; 6];

/// Places in [`PHASES`].
const UPDATE: usize = 1;
const RANGE: usize = 3;

/// Runs and commits a batch. Returns the ids that its queries found.
fn run_batch(contender: &mut dyn Contender, batch: &[StoreOperation]) -> Result<Vec<i64>> {
    let mut answers = Vec::new();
    for operation in batch {
        answers.extend(contender.run(operation)?);
    }
    contender.commit()?;
    Ok(answers)
}

/// The times of each contender. All must give the answers of the first.
fn race(
    contenders: &mut [(&str, Box<dyn Contender + '_>)],
    phases: &[Vec<StoreOperation>; 6],
) -> Result<Vec<PhaseTimes>> {
    let mut all_times = vec![[0.0; 6]; contenders.len()];
    for (phase, operations) in phases.iter().enumerate() {
        // They take turns, so that a busy moment slows all alike.
        for batch in operations.chunks(BATCH as usize) {
            let mut first_answers: Option<Vec<i64>> = None;
            for ((name, contender), times) in contenders.iter_mut().zip(&mut all_times) {
                let (seconds, answers) = timed(|| run_batch(&mut **contender, batch));
                let answers = answers?;
                times[phase] += seconds * 1e6 / operations.len() as f64;
                let expected = first_answers.get_or_insert_with(|| answers.clone());
                if answers != *expected {
                    return Err(format!("{name} disagrees with the R*Tree").into());
                }
            }
        }
    }
    Ok(all_times)
}

/// The updates for each range query from which a contender beats the R*Tree. It is blank if its updates are no faster.
fn break_even(times: &PhaseTimes, rstar: &PhaseTimes) -> String {
    let saved_in_update = rstar[UPDATE] - times[UPDATE];
    let lost_in_query = times[RANGE] - rstar[RANGE];
    if saved_in_update > 0.0 { format!("{:.0}", (lost_in_query / saved_in_update).max(0.0)) } else { String::new() }
}

/// The R*Tree is the first.
fn print_table(objects: usize, names: &[&str], all_times: &[PhaseTimes]) {
    let title = format!("{objects} objects, µs");
    let mut header = vec![title.as_str()];
    header.extend(PHASES);
    header.push("Break-even");
    print_header(&header);
    for (&name, times) in names.iter().zip(all_times) {
        let mut cells = vec![name.to_owned()];
        for &time in times {
            let decimals: usize = if time < 100.0 { 1 } else { 0 };
            cells.push(format!("{time:.decimals$}"));
        }
        cells.push(break_even(times, &all_times[0]));
        print_row(cells);
    }
}

fn compare(objects: usize) -> Result {
    let folder = tempfile::tempdir()?;
    let path = |name: &str| folder.path().join(name);
    let phases = workload::phases(objects, folder.path())?;

    let world = Region::from_corners(&[0.0, 0.0, WORLD_SIDE, WORLD_SIDE])?;
    let scheme = "50x3,41x3,1".parse::<Divisions>()?.over(&world)?;
    let fixed = StoreFile::open(&path("fixed"), Some(&(scheme, world)))?;
    let self_maintaining = StoreFile::open(&path("own"), None)?;
    let mut contenders: [(&str, Box<dyn Contender + '_>); 5] = [
        ("R*Tree", Box::new(Baseline::create(BaselineKind::RStar, &path("rstar"))?)),
        ("LSS, fixed", Box::new(StoreWriter::new(&fixed)?)),
        ("LSS, self-maintaining", Box::new(StoreWriter::new(&self_maintaining)?)),
        ("canonical Hilbert", Box::new(Baseline::create(BaselineKind::Hilbert, &path("hilbert"))?)),
        ("no index", Box::new(Baseline::create(BaselineKind::Unindexed, &path("plain"))?)),
    ];
    let all_times = race(&mut contenders, &phases)?;
    let names: Vec<&str> = contenders.iter().map(|(name, _)| *name).collect();
    print_table(objects, &names, &all_times);
    Ok(())
}

fn main() -> Result {
    let mut sizes: Vec<usize> = Vec::new();
    for argument in std::env::args().skip(1) {
        sizes.push(argument.parse()?);
    }
    if sizes.is_empty() {
        sizes = vec![100_000, 1_000_000];
    }
    for objects in sizes {
        compare(objects)?;
    }
    Ok(())
}
