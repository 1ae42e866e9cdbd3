//! `watch [POINTS...]`: the nearest join on generated tracks, by CFS, by TPS, and by recomputing.

mod tps;

use lssgis::internals::{Engine, Rule, Settings};
use lssgis_benches::{Result, print_header, print_row, run, timed};
use rstar::RTree;
use rstar::primitives::GeomWithData;

type Motion = lssgis::internals::Motion<2>;

const UNTIL: f64 = 3600.0;
/// Past this many points TPS takes many minutes, and is left out.
const MOST_FOR_TPS: usize = 100_000;

/// A row of generated tracks.
struct Row {
    is_left: bool,
    id: u32,
    motion: Motion,
}

fn parse(line: &str) -> Result<Row> {
    let cells: Vec<&str> = line.split(',').collect();
    let number = |column: usize| cells[column].parse::<f64>();
    let motion = Motion::new(number(0)?, [[number(3)?, number(4)?, 0.0], [number(5)?, number(6)?, 0.0]]);
    Ok(Row { is_left: cells[1] == "left", id: cells[2].parse()?, motion })
}

/// Each left point's nearest at the end, and the updates and changes handled.
fn cfs(rows: &[Row], points: usize) -> (Vec<u32>, u64) {
    let settings = Settings { rule: Rule::Nearest(1), interval: None, circle_factor: None, resolution: 0.0 };
    let mut engine = Engine::<2>::new(settings, 0.0);
    let mut nearest = vec![0; points];
    let mut changes = Vec::new();
    let mut advance = |engine: &mut Engine<2>, time: f64| {
        while engine.now() < time {
            engine.close(&|a, b| a < b, &mut changes);
            changes
                .drain(..)
                .filter(|change| change.enters)
                .for_each(|change| nearest[change.left as usize] = change.right);
            engine.open_next(time);
        }
    };
    for &Row { is_left, id, motion } in rows {
        advance(&mut engine, motion.since);
        if is_left { engine.set_left(id, Some(motion)) } else { engine.set_right(id, Some(motion), &|a, b| a < b) }
    }
    advance(&mut engine, UNTIL);
    (nearest, engine.counters.updates + engine.counters.events)
}

/// Seconds for a fresh tree and all its queries at every time unit, from every hundredth; and the last answer.
fn recompute(rows: &[Row], points: usize) -> (f64, Vec<u32>) {
    let mut latest = [vec![rows[0].motion; points], vec![rows[0].motion; points]];
    let mut rows = rows.iter().peekable();
    let mut total = 0.0;
    let mut nearest = Vec::new();
    for now in (1..=UNTIL as u32 / 100).map(|step| f64::from(100 * step)) {
        while let Some(row) = rows.next_if(|row| row.motion.since <= now) {
            latest[usize::from(!row.is_left)][row.id as usize] = row.motion;
        }
        let (seconds, ()) = timed(|| {
            let tree = RTree::bulk_load(
                (0..).zip(&latest[1]).map(|(id, motion)| GeomWithData::new(motion.at(now), id)).collect(),
            );
            nearest = latest[0].iter().filter_map(|motion| Some(tree.nearest_neighbor(motion.at(now))?.data)).collect();
        });
        total += 100.0 * seconds;
    }
    (total, nearest)
}

fn main() -> Result {
    let sizes: Vec<usize> = std::env::args().skip(1).map(|size| size.parse()).collect::<std::result::Result<_, _>>()?;
    print_header(&[
        "Points a side",
        "Updates and events",
        "CFS, s",
        "µs for each",
        "Whole process, s",
        "TPS, s",
        "Recomputing, s",
    ]);
    for points in if sizes.is_empty() { vec![10_000, 100_000] } else { sizes } {
        let folder = tempfile::tempdir()?;
        let file = folder.path().join("tracks.csv");
        run("lssgis", &[&"generate", &"tracks", &"--objects", &points.to_string(), &"-o", &file])?;
        let rows = std::fs::read_to_string(&file)?.lines().skip(1).map(parse).collect::<Result<Vec<_>>>()?;
        let (own, (nearest, handled)) = timed(|| cfs(&rows, points));
        let (whole, outcome) =
            timed(|| run("lssgis", &[&"watch", &file, &"--k", &"1", &"--until", &UNTIL.to_string()]));
        outcome?;
        let baseline = (points < MOST_FOR_TPS).then(|| timed(|| tps::run(&rows, points)));
        let (recomputing, expected) = recompute(&rows, points);
        if nearest != expected || baseline.as_ref().is_some_and(|(_, nearest)| *nearest != expected) {
            return Err("the methods disagree".into());
        }
        let tps = baseline.map(|(seconds, _)| format!("{seconds:.1}")).unwrap_or_default();
        print_row([
            points.to_string(),
            handled.to_string(),
            format!("{own:.2}"),
            format!("{:.1}", own * 1e6 / handled as f64),
            format!("{whole:.2}"),
            tps,
            format!("{recomputing:.0}"),
        ]);
    }
    Ok(())
}
