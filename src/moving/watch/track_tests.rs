//! Tracks on the globe and at fences, against dense sampling with the `geo` crate.

use geo::{Destination, Distance, Euclidean, Geodesic, InterpolatePoint};

use super::{Emit, FenceLayer, Question, TextReporter, Watch, WatchOptions};
use crate::format::csv::TextCells;
use crate::input::Input;
use crate::layer::{Layer, LayerOptions};
use crate::moving::tracks::{TrackFile, TrackOptions};
use crate::notes::Notes;
use crate::testing::{Random, random};

/// The rows of a run on CSV text, perhaps with WKT for a fence.
pub fn watched(text: &str, fence: Option<&str>, options: &WatchOptions) -> String {
    let input = Input::Piped("tracks".to_owned(), text.as_bytes().to_vec().into());
    let file = TrackFile::open(input, &TrackOptions::default()).unwrap();
    let open = |wkt: &str| Layer::open(Input::Literal(wkt.to_owned()), &LayerOptions::default()).unwrap();
    let fence = fence.map(|wkt| FenceLayer { layer: open(wkt), id_field: None });
    let watch = Watch::new(vec![file], fence, options, &Notes::default()).unwrap();
    let mut out = Vec::new();
    let clock = watch.clock();
    watch.run(&mut TextReporter::new(clock, None, &TextCells::new(b',', false), &mut out)).unwrap();
    String::from_utf8(out).unwrap()
}

/// Each sample's time and place, in order.
type Track = Vec<(f64, geo::Point)>;

/// A pair, and its start, end, duration and least distance.
type Episode = ([usize; 2], [f64; 4]);

fn tracks(random: &mut Random, count: usize, mut place: impl FnMut(&mut Random) -> geo::Point) -> Vec<Track> {
    let mut track = || {
        let mut time = random.whole(0..500);
        let mut sample = || {
            time += random.whole(20..300);
            (time, place(random))
        };
        (0..40).map(|_| sample()).collect()
    };
    (0..count).map(|_| track()).collect()
}

fn episodes(tracks: &[Track], axes: &str, fence: Option<&str>, options: &WatchOptions) -> Vec<Episode> {
    let mut text = format!("id,time,{axes}\n");
    for (id, track) in tracks.iter().enumerate() {
        text.extend(track.iter().rev().map(|(time, at)| format!("{id},{time},{},{}\n", at.x(), at.y())));
    }
    let episode = |line: &str| {
        let cells: Vec<f64> = line.split(',').map(|cell| cell.parse().unwrap()).collect();
        ([cells[0] as usize, cells[1] as usize], [cells[2], cells[3], cells[4], cells[5]])
    };
    let found: Vec<Episode> =
        watched(&text, fence, &WatchOptions { emit: Emit::Episodes, ..options.clone() }).lines().map(episode).collect();
    assert!(found.len() > 10 && found.is_sorted_by(|a, b| a.1[1] <= b.1[1]));
    found
}

fn place_at(track: &Track, time: f64, space: &impl InterpolatePoint<f64>) -> Option<geo::Point> {
    let next = track.partition_point(|sample| sample.0 <= time);
    let (&(start, from), &(end, to)) = (track.get(next.checked_sub(1)?)?, track.get(next)?);
    Some(space.point_at_ratio_between(from, to, (time - start) / (end - start)))
}

/// Holds one pair's episodes against its distance at many moments. `apart` is `None` while a point is absent.
fn assert_agrees(found: &[Episode], pair: [usize; 2], limit: f64, slack: f64, apart: impl Fn(f64) -> Option<f64>) {
    for step in 0..300 {
        let time = 23.7 * f64::from(step) + 0.123;
        let episode = found.iter().find(|(own, [start, end, ..])| *own == pair && (*start..*end).contains(&time));
        match (episode, apart(time)) {
            (Some((_, [.., least])), Some(apart)) => {
                assert!(apart <= limit + slack && *least <= apart + slack, "{pair:?} {time}")
            }
            (Some(_), None) => panic!("{pair:?} is absent at {time}"),
            (None, apart) => assert!(apart.is_none_or(|apart| apart > limit - slack && apart > 0.0), "{pair:?} {time}"),
        }
    }
    for (_, [start, end, ..]) in found.iter().filter(|(own, _)| *own == pair) {
        for time in [start, end] {
            let is_at_limit = |moment: f64| apart(moment).is_none_or(|apart| (apart - limit).abs() <= slack);
            assert!(is_at_limit(time - 1e-7) || is_at_limit(time + 1e-7), "{pair:?} {time}");
        }
    }
}

#[test]
fn meetings_on_the_globe_agree_with_geodesics_by_either_method() {
    let mut random = random(41);
    for (lon, lat, size, limit) in
        [(180.0, -17.0, 2000.0, 300.0), (0.0, 90.0, 4000.0, 500.0), (40.0, 75.0, 50_000.0, 9000.0)]
    {
        let scatter = |random: &mut Random| {
            Geodesic.destination((lon, lat).into(), random.real(0.0..360.0), random.real(0.0..size))
        };
        let tracks = tracks(&mut random, 5, scatter);
        for interval in [None, Some(50.0)] {
            let options = WatchOptions { interval, ..WatchOptions::new(Question::Within(limit.into())) };
            let found = episodes(&tracks, "lon,lat", None, &options);
            assert!(found.iter().all(|([left, right], _)| left < right));
            for [left, right] in (0..5).flat_map(|right| (0..right).map(move |left| [left, right])) {
                let apart = |time| {
                    Some(Geodesic.distance(
                        place_at(&tracks[left], time, &Geodesic)?,
                        place_at(&tracks[right], time, &Geodesic)?,
                    ))
                };
                assert_agrees(&found, [left, right], limit, 0.2, apart);
            }
        }
    }
}

#[test]
fn a_crowd_gives_the_same_episodes_by_either_method() {
    let tracks = tracks(&mut random(42), 60, |random| (random.real(0.0..1000.0), random.real(0.0..1000.0)).into());
    let options =
        WatchOptions { max_gap: 280.0, until: Some("3000".into()), ..WatchOptions::new(Question::Within(12.0.into())) };
    let ahead = episodes(&tracks, "x,y", None, &options);
    let by_engine = episodes(&tracks, "x,y", None, &WatchOptions { interval: Some(20.0), ..options });
    assert_eq!(ahead.len(), by_engine.len());
    for (one, other) in ahead.iter().zip(&by_engine) {
        assert!(one.0 == other.0 && one.1.iter().zip(other.1).all(|(a, b)| (a - b).abs() < 1e-6), "{one:?} {other:?}");
    }
}

#[test]
fn spells_at_a_fence_agree_with_geo() {
    let wkt = "GEOMETRYCOLLECTION(POLYGON((200 200,700 300,400 400,600 700,200 600,200 200),(250 300,350 400,250 500,250 300)),\
               LINESTRING(800 100,900 500,750 900),POINT(100 900))";
    let shape: geo::Geometry = wkt::TryFromWkt::try_from_wkt_str(wkt).unwrap();
    let tracks =
        tracks(&mut random(43), 8, |random| (50.0 * random.whole(0..20) + 1.0, random.real(0.0..1000.0)).into());
    for limit in [0.0, 35.0] {
        let found = episodes(&tracks, "x,y", Some(wkt), &WatchOptions::new(Question::Within(limit.into())));
        for (point, track) in tracks.iter().enumerate() {
            let apart = |time| Some(Euclidean.distance(&place_at(track, time, &Euclidean)?, &shape));
            assert_agrees(&found, [point, 0], limit, 1e-4, apart);
        }
    }
}

#[test]
fn a_fence_round_the_pole_is_as_far_as_its_parallel() {
    let scatter = |random: &mut Random| {
        Geodesic.destination((0.0, 90.0).into(), random.real(0.0..360.0), random.real(0.0..5000.0))
    };
    let tracks = tracks(&mut random(44), 3, scatter);
    for limit in [0.0, 400.0] {
        let cap = "POLYGON((-180 89.99,180 89.99,180 90,-180 90,-180 89.99))";
        let found = episodes(&tracks, "lon,lat", Some(cap), &WatchOptions::new(Question::Within(limit.into())));
        for (point, track) in tracks.iter().enumerate() {
            let to_cap = |at: geo::Point| Geodesic.distance(at, (at.x(), at.y().max(89.99)).into());
            assert_agrees(&found, [point, 0], limit, 0.3, |time| place_at(track, time, &Geodesic).map(to_cap));
        }
    }
}
