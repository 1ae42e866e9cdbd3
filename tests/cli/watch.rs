//! `watch`, as a user runs it.

use std::io::{BufRead, BufReader, Write};

use crate::support::Town;

const SHIP: &str = "time,set,id,x,y,vx,vy\n0,left,ship,0,0,1,0\n0,right,a,0,1,0,0\n0,right,b,10,1,0,0\n";
const EVENTS: &str = "time,event,left_id,right_id\n0,enter,ship,a\n5,leave,ship,a\n5,enter,ship,b\n";

fn watch(options: &str, text: &str) -> String {
    let run = Town::new().feed(&format!("watch {options}"), text.as_bytes());
    assert_eq!(run.code, Some(0), "{}", run.err);
    run.out
}

#[test]
fn changes_come_at_their_exact_times() {
    assert_eq!(watch("--k 1 --until 10", SHIP), EVENTS);
    assert_eq!(watch("--k 1 --until 1e15", SHIP), EVENTS);
    assert_eq!(watch("--d 1 --until 20", SHIP).lines().count(), 1);
    assert_eq!(
        watch("--d 1.25 --until 20 --no-header", SHIP),
        "0,enter,ship,a\n0.75,leave,ship,a\n9.25,enter,ship,b\n10.75,leave,ship,b\n"
    );
    assert!(Town::new().stats("watch harbour.csv --k 1")["events"].as_u64().unwrap() > 0);
}

#[test]
fn a_file_from_a_spreadsheet_reads_like_a_clean_one() {
    let saved = "\u{feff}Harbour log\r\nID;Set;Time;X;Y;VX;VY;note\r\nship;Left;0;0;0;1,0;0;\"two\r\nlines\"\r\n;;;\r\n\"a\"; right;0;0;1;0;0\r\nb;right;0;10;1;0;0";
    assert_eq!(watch("--k 1 --until 10", saved), EVENTS);
    assert!(watch("--k 1", &SHIP.replace("ship", "\"=x,y\"")).ends_with("0,enter,\"'=x,y\",a\n"));
}

#[test]
fn samples_are_joined_by_lines_and_dates_stay_dates() {
    let rows = [
        (0, "left,ship,0,0"),
        (0, "right,a,0,1"),
        (0, "right,b,10,1"),
        (2, "left,ship,2.5,0"),
        (10, "left,ship,10,0"),
        (10, "right,a,0,1"),
        (10, "right,b,10,1"),
    ];
    let text = rows.iter().fold("time,set,id,x,y\n".to_owned(), |text, (second, row)| {
        text + &format!("2026-05-01T12:00:{second:02}+02:00,{row}\n")
    });
    assert!(watch("--k 1", &text).ends_with("2026-05-01T12:00:04.666667+02:00,enter,ship,b\n"));
    assert!(watch("--k 1 --tolerance 0.6", &text).ends_with("2026-05-01T12:00:05+02:00,enter,ship,b\n"));
    assert!(watch("--k 1 --until 2026-05-01T11:00:00Z", &text).ends_with("2026-05-01T12:00:10+02:00,leave,ship,b\n"));
}

#[test]
fn a_live_feed_is_answered_before_it_ends() {
    let town = Town::new();
    let mut child = town.command("watch --k 1").spawn().unwrap();
    write!(child.stdin.as_mut().unwrap(), "{SHIP}8,right,c,99,99,0,0\n\n").unwrap();
    assert!(BufReader::new(child.stdout.as_mut().unwrap()).lines().take(4).map(Result::unwrap).eq(EVENTS.lines()));
    assert!(child.wait().unwrap().success());
}

#[test]
fn a_bad_row_is_named_after_what_is_certain() {
    let town = Town::new();
    for (rows, fault) in [
        ("8,left,x,1,1,0,0\n7,left,x,1,1,0,0", "line 6: the time 7 is before"),
        ("8,middle,x,1,1,0,0", "line 5: the set"),
        ("8,left,x,inf,1,0,0", "line 5: x is"),
        ("8,left,x,1,1,0", "line 5: vy is"),
    ] {
        let run = town.feed("watch --k 1", format!("{SHIP}{rows}\n").as_bytes());
        assert!(run.code == Some(1) && run.out == EVENTS && run.err.contains(fault), "{}", run.err);
    }
    town.fails("watch harbour.csv", 2, &["--k"]);
    town.fails("watch harbour.csv --k 1 --until 2026-03-01", 2, &["--until", "a number, as in the first row"]);
}

#[test]
fn rounded_times_do_not_break_a_tie() {
    let abreast = "time,set,id,x,y,vx,vy\n1700000000,right,a,0,0,0,10\n1700000000.1,right,b,0,1,0,10\n";
    let seen = watch("--k 1 --until 1700000009 --no-header", &format!("{abreast}1700000000.1,left,s,0,30,0,0\n"));
    assert_eq!(seen, "1700000000.1,enter,s,a\n");
    for start in ["1700000000.1,left,s,0,2", "1700000000.3,left,s,0,4", "1700000000.7,left,s,0,6"] {
        let rows = format!("time,set,id,x,y,vx,vy\n1700000000,right,a,0,0,0,10\n{start},0,10\n");
        assert_eq!(watch("--d 1 --until 1700000009 --no-header", &rows).matches("enter").count(), 1, "{start}");
    }
}

#[test]
fn samples_of_one_course_at_different_times_stay_tied() {
    let sample = |step: u32| {
        let (time, x) = (1_700_000_000.0 + f64::from(step) / 10.0, 500_000.0 + f64::from(step) * 0.7);
        let ids = [(1, "left,s", 40), (2, "right,a", 0), (5, "right,b", 0)].into_iter();
        let due = ids.filter(move |(every, ..)| step.is_multiple_of(*every));
        due.map(move |(_, id, ahead)| format!("{time:.1},{id},{:.1},4000000\n", x + f64::from(ahead)))
    };
    let rows: String = std::iter::once("time,set,id,x,y\n".to_owned()).chain((0..=100).flat_map(sample)).collect();
    assert_eq!(watch("--k 1 --no-header", &rows), "1700000000,enter,s,a\n");
}

#[test]
fn a_brief_pass_after_a_long_approach_is_seen() {
    let rows = "time,set,id,x,y,vx,vy\n0,left,s,500000,4000000,0,0\n0,right,a,400000,4000000,10,0\n";
    let seen = watch("--d 0.02 --until 20000 --no-header", rows);
    let times: Vec<f64> = seen.lines().map(|line| line.split(',').next().unwrap().parse().unwrap()).collect();
    assert!(
        matches!(times[..], [enter, leave] if (enter - 9999.998).abs() < 1e-8 && (leave - 10000.002).abs() < 1e-8),
        "{seen}"
    );
}

#[test]
fn a_row_cut_short_removes_its_point_with_one_warning() {
    let run = |rows: &str| Town::new().feed("watch --k 1 --until 10", format!("{SHIP}{rows}").as_bytes());
    let (whole, short) = (run("2,right,a,,,,\n3,right,b,,,,\n"), run("2,right,a\n3,right,b"));
    assert_eq!((&whole.out, &*whole.err), (&short.out, ""));
    assert!(short.err.contains("line 5 ends before its position") && short.err.lines().count() == 1, "{}", short.err);
}
