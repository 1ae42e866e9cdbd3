//! The operations that are timed. The data is the generator's default, the setting that LSS was first tested in.

use std::collections::{BTreeSet, HashSet};
use std::path::Path;

use lssgis::internals::StoreOperation;
use lssgis_benches::{Result, run};

/// The side of the generator's world.
pub const WORLD_SIDE: f64 = 50_000.0;
pub const PHASES: [&str; 6] = ["Insert", "Update", "Mix", "Range", "10-NN", "Delete"];

/// A thousand loads of a thousand.
const MODIFICATIONS: usize = 1_000_000;
/// The phase of updates alone is taken from so many of the first modifications.
const EARLY_MODIFICATIONS: usize = 600_000;
const QUERIES_OF_A_KIND: usize = 200;
const DELETES: usize = 50_000;

/// The operations of each of [`PHASES`].
pub fn phases(objects: usize, folder: &Path) -> Result<[Vec<StoreOperation>; 6]> {
    let operations = generate(objects, folder)?;
    let (inserts, rest) = operations.split_at(objects);
    let (modifications, queries) = rest.split_at(MODIFICATIONS);
    let (early, late) = modifications.split_at(EARLY_MODIFICATIONS);
    let (range_queries, nearest_queries) = queries.split_at(QUERIES_OF_A_KIND);

    let (updates, mut mix) = separate_updates(early);
    mix.extend_from_slice(late);
    let deletes = survivors(&operations).into_iter().take(DELETES).map(|id| StoreOperation::Delete { id }).collect();
    Ok([inserts.to_vec(), updates, mix, range_queries.to_vec(), nearest_queries.to_vec(), deletes])
}

/// The first inserts, then loads of 10% inserts, 80% updates and 10% deletes, and then the queries.
fn generate(objects: usize, folder: &Path) -> Result<Vec<StoreOperation>> {
    let scenario = folder.join("scenario.toml");
    let file = folder.join("workload.tsv");
    let settings = format!(
        "objects = {objects}\n\
         [workload]\n\
         loads = 1000\n\
         mix = [100, 800, 100, 0, 0]\n\
         end_queries = [{QUERIES_OF_A_KIND}, {QUERIES_OF_A_KIND}]\n\
         answers = false\n"
    );
    std::fs::write(&scenario, settings)?;
    run("lssgis", &[&"generate", &"workload", &"--config", &scenario, &"-o", &file])?;

    let text = std::fs::read(file)?;
    let mut operations = Vec::new();
    for line in text.split(|&byte| byte == b'\n') {
        if let Some(operation) = StoreOperation::parse(line)? {
            operations.push(operation);
        }
    }
    Ok(operations)
}

/// The updates of objects that live through all of these operations, and the other operations.
fn separate_updates(operations: &[StoreOperation]) -> (Vec<StoreOperation>, Vec<StoreOperation>) {
    let mut short_lived = HashSet::new();
    for operation in operations {
        if let StoreOperation::Insert { id, .. } | StoreOperation::Delete { id } = *operation {
            short_lived.insert(id);
        }
    }
    operations
        .iter()
        .cloned()
        .partition(|operation| matches!(operation, StoreOperation::Update { id, .. } if !short_lived.contains(id)))
}

/// The ids alive at the end, in a scattered order.
fn survivors(operations: &[StoreOperation]) -> Vec<i64> {
    let mut alive = BTreeSet::new();
    for operation in operations {
        match *operation {
            StoreOperation::Insert { id, .. } => {
                alive.insert(id);
            }
            StoreOperation::Delete { id } => {
                alive.remove(&id);
            }
            _ => {}
        }
    }
    let mut ids: Vec<i64> = alive.into_iter().collect();
    ids.sort_by_key(|id| id.wrapping_mul(0x5851_f42d_4c95_7f2d));
    ids
}
