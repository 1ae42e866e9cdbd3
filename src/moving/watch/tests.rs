//! Events, replayed, against a scan.

use std::collections::{BTreeMap, BTreeSet};

use super::motion::Motion;
use super::track_tests::watched;
use super::{Question, Rule, Settings, WatchOptions};
use crate::testing::{Random, random};

type Row = (f64, usize, u32, Option<[[f64; 3]; 2]>);

/// Each event's time, whether it enters, and its pair.
fn events(rows: &[Row], settings: Settings, until: f64) -> Vec<(f64, bool, (u32, u32))> {
    let line = |(time, set, id, course): &Row| {
        let numbers = course.iter().flatten().flatten().map(|number| format!(",{number}")).collect::<String>();
        format!("{time},{},{id}{numbers}\n", ["left", "right"][*set])
    };
    let text =
        std::iter::once("time,set,id,x,y,z,vx,vy,vz\n".to_owned()).chain(rows.iter().map(line)).collect::<String>();
    let question = match settings.rule {
        Rule::Nearest(k) => Question::Nearest(k),
        Rule::Within(distance) => Question::Within(distance.into()),
    };
    let Settings { interval, circle_factor, .. } = settings;
    let options =
        WatchOptions { interval, circle_factor, until: Some(until.to_string()), ..WatchOptions::new(question) };
    let out = watched(&text, None, &options);
    let event = |line: &str| {
        let cells: Vec<_> = line.split(',').collect();
        (cells[0].parse().unwrap(), cells[1] == "enter", (cells[2].parse().unwrap(), cells[3].parse().unwrap()))
    };
    out.lines().map(event).collect()
}

/// `noise` is how near two distances may be for either order to pass.
fn assert_replays(rows: &[Row], settings: Settings, until: f64, noise: f64, random: &mut Random) {
    let events = events(rows, settings, until);
    assert!(events.len() > 10 && events.is_sorted_by(|a, b| a < b), "{settings:?}");
    assert_eq!(
        events.iter().map(|(time, _, pair)| (time.to_bits(), pair)).collect::<BTreeSet<_>>().len(),
        events.len()
    );
    let start = rows[0].0;
    let mut rows = rows.iter().peekable();
    let mut events = events.iter().peekable();
    let mut result = BTreeSet::new();
    let mut points = [BTreeMap::new(), BTreeMap::new()];
    for step in 0..100 {
        // A dyadic time keeps whole-numbered data exact.
        let now =
            start + ((until - start) * f64::from(step) / 100.0).floor() + (2.0 * random.whole(0..4096) + 1.0) / 8192.0;
        while let Some(&(time, set, id, course)) = rows.next_if(|row| row.0 <= now) {
            points[set].remove(&id);
            points[set].extend(course.map(|course| (id, Motion::<3>::new(time, course))));
        }
        while let Some(&(_, enters, pair)) = events.next_if(|event| event.0 <= now) {
            assert!(if enters { result.insert(pair) } else { result.remove(&pair) });
        }
        let mut expected = 0;
        for (&left, own) in &points[0] {
            let mut ranked: Vec<_> =
                points[1].iter().map(|(&right, other)| (own.squared_distance(other, now).sqrt(), right)).collect();
            ranked.sort_by(|a, b| a.partial_cmp(b).unwrap());
            let (count, edge) = match settings.rule {
                Rule::Nearest(k) => (k.min(ranked.len()), ranked.get(k - 1).map_or(f64::NAN, |kth| kth.0)),
                Rule::Within(distance) => (ranked.partition_point(|(apart, _)| *apart <= distance), distance),
            };
            for (place, &(apart, right)) in ranked.iter().enumerate() {
                assert!(
                    result.contains(&(left, right)) == (place < count) || (apart - edge).abs() < noise,
                    "{settings:?} {now} {left} {right}"
                );
            }
            expected += count;
        }
        assert!(result.len() == expected || noise > 0.0 && matches!(settings.rule, Rule::Within(_)));
    }
}

fn all_settings(distance: f64) -> impl Iterator<Item = Settings> {
    let rules = [Rule::Nearest(1), Rule::Nearest(4), Rule::Nearest(45), Rule::Within(distance)];
    rules.into_iter().flat_map(|rule| {
        [(None, None), (Some(7.0), Some(1.0))].map(|(interval, circle_factor)| Settings {
            rule,
            interval,
            circle_factor,
            resolution: 0.0,
        })
    })
}

/// Twenty left and up to sixty right points, which jump, go and come back over 100 time units.
fn rows(random: &mut Random, start: f64, mut course: impl FnMut(&mut Random) -> [[f64; 3]; 2]) -> Vec<Row> {
    let row = |n: u32| {
        let id = if n < 40 { n } else { random.whole(0..80) as u32 };
        (
            start + f64::from(n.saturating_sub(37) / 3),
            usize::from(id >= 20),
            id,
            (random.whole(0..5) > 0.0).then(|| course(random)),
        )
    };
    (0..300).map(row).collect()
}

#[test]
fn scattered_points_replay_to_a_scan() {
    let mut random = random(31);
    for (settings, (start, origin)) in
        all_settings(25.0).zip([(-50.0, 0.0), (1.7e9, 5e6), (0.0, 0.0)].into_iter().cycle())
    {
        let rows = rows(&mut random, start, |random| {
            [[0; 3].map(|_| origin + random.real(0.0..100.0)), [0; 3].map(|_| random.real(-1.0..1.0))]
        });
        assert_replays(&rows, settings, start + 100.0, 1e-5, &mut random);
    }
}

#[test]
fn points_that_tie_coincide_and_graze_replay_exactly() {
    let mut random = random(33);
    for settings in all_settings(2.0).chain(all_settings(0.0)) {
        let rows = rows(&mut random, 0.0, |random| {
            [[random.whole(0..4), random.whole(0..3), 0.0], [(random.whole(-3..4) / 3.0).trunc() / 4.0, 0.0, 0.0]]
        });
        assert_replays(&rows, settings, 100.0, 0.0, &mut random);
    }
}

#[test]
fn ties_that_rounding_blurs_give_no_flicker() {
    let mut random = random(34);
    for settings in all_settings(0.3) {
        let tenths = |random: &mut Random| {
            [[random.whole(0..5) * 0.1, 7.7 + random.whole(0..4) * 0.1, 0.0], [random.whole(-1..2) * 0.01, 0.3, 0.0]]
        };
        assert_replays(&rows(&mut random, 0.0, tenths), settings, 100.0, 1e-9, &mut random);
    }
    // Three pass through one place at a time that no float holds, and the fastest is nearest after.
    let mut rows: Vec<Row> = [0.0, 0.1, 0.2, 0.7]
        .into_iter()
        .zip(0..)
        .map(|(speed, id)| (0.0, 1, id, Some([[9.1 + speed * 0.3, 0.0, 0.0], [-speed, 0.0, 0.0]])))
        .collect();
    rows.push((0.0, 0, 9, Some([[0.0; 3]; 2])));
    let seen = events(&rows, all_settings(0.0).next().unwrap(), 1.0);
    assert_eq!(
        seen.iter().map(|&(_, enters, (_, right))| (enters, right)).collect::<Vec<_>>(),
        [(true, 0), (false, 0), (true, 3)]
    );
}
