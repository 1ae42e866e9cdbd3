//! `generate`, as a user runs it.

use crate::support::Town;

#[test]
fn every_scenario_runs_and_flags_override_it() {
    let town = Town::new();
    town.run("generate tracks --print-config -o scenarios/defaults.toml");
    for name in ["lss", "cities", "rooms", "defaults"] {
        let job = format!("generate regions --config scenarios/{name}.toml --objects 12 --snapshots 5");
        assert_eq!(town.out(&job).lines().count(), 60);
        assert_eq!(town.out(&format!("{job} --threads 1")), town.out(&job));
        assert_ne!(town.out(&format!("{job} --seed 2")), town.out(&job));
    }
}

#[test]
fn a_workload_can_follow_recorded_snapshots() {
    let town = Town::new();
    town.write("scenarios/walk.tsv", "7\t2\t5\t6\n7\t1\t3\t4\n7\t0\t1\t2\n");
    town.write("scenarios/walk.toml", "workload.source = 'walk.tsv'");
    let job = "generate workload --config scenarios/walk.toml --loads 3 --mix 0,1,0,0,0 --objects";
    assert_eq!(town.out(&format!("{job} 1")), "i\t7\t0.5\t1\t2\nu\t7\t1.5\t3\t4\nu\t7\t2.5\t5\t6\nu\t7\t3.5\t3\t4\n");
    town.fails(&format!("{job} 2"), 2, &["walk.tsv", "has 1 objects"]);
}

#[test]
fn tracks_are_in_time_order_and_unbroken() {
    let (text, mut last, mut clock) =
        (Town::new().out("generate tracks --objects 50"), std::collections::HashMap::new(), 0.0);
    for row in text.lines().skip(1).map(|line| line.split(',').collect::<Vec<_>>()) {
        let [time, x, vx] = [0, 3, 5].map(|column| row[column].parse::<f64>().unwrap());
        assert!(std::mem::replace(&mut clock, time) <= time && time <= 3600.0 && vx.abs() <= 0.05);
        if let Some((since, from, speed)) = last.insert((row[1], row[2]), (time, x, vx)) {
            assert_eq!(x, from + speed * (time - since));
        }
    }
    assert!(last.len() == 100 && (600..750).contains(&text.lines().count()));
}
