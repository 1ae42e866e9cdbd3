//! `--where`, `--left-where` and `--right-where`.

use crate::support::Town;

/// Points in no spatial order, with the fields `n` and `a`. Only those whose `a` is `wanted` are written.
fn points(count: u64, wanted: impl Fn(u64) -> bool) -> String {
    let row = |n: u64| format!("{},{},{n},{}\n", n * 7919 % 10_007, n * n * 31 % 9973, n % 5);
    "x,y,n,a\n".to_owned() + &(0..count).filter(|n| wanted(n % 5)).map(row).collect::<String>()
}

#[test]
fn a_filtered_join_is_that_of_files_without_the_other_features() {
    let scratch = Town::new();
    scratch.write("all.csv", points(40_000, |_| true));
    scratch.write("left.csv", points(40_000, |a| a < 2));
    scratch.write("right.csv", points(40_000, |a| a == 4));
    let filters = "--left-where a<2 --right-where a=4 --no-header";
    let jobs = ["buffer --d 30 --emit counts", "nearest --max-d 20"];
    let truths = jobs.map(|job| scratch.out(&format!("{job} left.csv right.csv --left-id n --right-id n --no-header")));
    for (job, truth) in jobs.iter().zip(&truths) {
        assert!(truth.lines().count() > 100);
        assert!(scratch.out(&format!("{job} all.csv {filters}")) == *truth, "{job}");
    }
    scratch.run("index all.csv");
    let shard = |number| scratch.out(&format!("{} all.csv all.csv {filters} --shard {number}/2", jobs[0]));
    assert!(shard(1) + &shard(2) == truths[0]);
}

#[test]
fn each_side_of_a_self_join_has_its_own_filter() {
    let scratch = Town::new();
    scratch.write("a.csv", "x,y,a\n500,0,1\n501,0,2\n503,0,1\n");
    for _ in 0..2 {
        assert_eq!(scratch.out("buffer a.csv --d 9 --left-where a=2 --no-header"), "1,0\n1,2\n");
        assert_eq!(scratch.out("buffer a.csv --d 9 --right-where a=2 --no-header"), "0,1\n2,1\n");
        assert_eq!(scratch.out("range a.csv --bbox 0,0,999,9 --where a=1 --no-header"), "0\n2\n");
        assert_eq!(scratch.out("convert a.csv - --format csv --geometry none --fields a --where a=2"), "a\n2\n");
        assert_eq!(scratch.out("convert a.csv - --format csv --geometry none --fields a --where a=7"), "a\n");
        scratch.run("index a.csv");
    }
    scratch.fails("nearest a.csv --right-where b=1", 2, &["a.csv", "`b=1`", "its fields are", "--right-where"]);
}
