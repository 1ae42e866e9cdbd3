//! A made-up harbour over three hours: an export of AIS positions, and the berths.

use serde_json::json;

/// The harbour's south-west corner, and the metres in a degree there.
const ORIGIN: [f64; 2] = [4.0, 51.94];
const DEGREE: [f64; 2] = [68_770.0, 111_270.0];

/// A minute after 06:00, and the metres east and north of the corner.
type Waypoint = (u32, [f64; 2]);

/// Each ship's number, its name, the seconds between its reports, and its route.
#[rustfmt::skip]
const SHIPS: [(u32, &str, u32, &[Waypoint]); 6] = [
    (999_000_001, "Tanker", 120, &[(0, [0., 3600.]), (25, [1900., 2900.]), (110, [1960., 2930.]), (140, [5200., 1900.]), (155, [6100., 900.]), (180, [6100., 900.])]),
    (999_000_002, "Bunker barge", 90, &[(0, [3300., 400.]), (10, [3300., 400.]), (30, [2500., 1900.]), (45, [1930., 2870.]), (95, [1970., 2890.]), (115, [2900., 1700.]), (130, [3320., 410.]), (180, [3320., 410.])]),
    (999_000_003, "Tug", 60, &[(90, [4700., 500.]), (100, [4700., 500.]), (118, [3900., 2000.]), (130, [4130., 2200.]), (140, [5190., 1860.]), (155, [6060., 890.]), (162, [6060., 890.]), (178, [4720., 520.])]),
    (999_000_004, "Ferry", 60, &[(0, [1500., 400.]), (20, [1500., 400.]), (34, [3600., 2200.]), (48, [4400., 4100.]), (70, [4400., 4100.]), (84, [3450., 2300.]), (98, [1520., 420.]), (180, [1520., 420.])]),
    (999_000_005, "Pilot", 60, &[(0, [1700., 450.]), (8, [900., 2200.]), (12, [920., 3230.]), (19, [1440., 3040.]), (32, [1690., 460.]), (60, [1690., 460.])]),
    (999_000_006, "Coaster", 150, &[(60, [7000., 3300.]), (84, [3480., 2340.]), (120, [0., 1700.])]),
];

/// Each berth's name, and its box in metres.
const BERTHS: [(&str, [f64; 4]); 5] = [
    ("Ferry quay", [1300., 200., 1900., 650.]),
    ("Bunker quay", [3100., 200., 3550., 650.]),
    ("Tug basin", [4500., 300., 4950., 700.]),
    ("Oil terminal", [5800., 600., 6500., 1100.]),
    ("Anchorage", [1600., 2550., 2350., 3200.]),
];

fn degrees(metres: [f64; 2]) -> [f64; 2] {
    [0, 1].map(|axis| ((ORIGIN[axis] + metres[axis] / DEGREE[axis]) * 1e5).round() / 1e5)
}

fn place_at(route: &[Waypoint], second: u32) -> [f64; 2] {
    let next = route.iter().position(|(minute, _)| 60 * minute >= second).unwrap_or(0).max(1);
    let [(start, from), (end, to)] = [route[next - 1], route[next]];
    let share = f64::from(second - 60 * start) / f64::from(60 * (end - start));
    [0, 1].map(|axis| from[axis] + share * (to[axis] - from[axis]))
}

/// Ship by ship, as exports often are. The coaster twice has no position.
pub fn positions() -> String {
    let mut text = "MMSI,BaseDateTime,LAT,LON,VesselName\n".to_owned();
    for (mmsi, name, step, route) in SHIPS {
        for second in (60 * route[0].0..=60 * route[route.len() - 1].0).step_by(step as usize) {
            let is_lost = name == "Coaster" && (6000..6300).contains(&second);
            let [lon, lat] = if is_lost { [181.0, 91.0] } else { degrees(place_at(route, second)) };
            let time = format!("2026-03-04T{:02}:{:02}:{:02}", 6 + second / 3600, second / 60 % 60, second % 60);
            text += &format!("{mmsi},{time},{lat:.5},{lon:.5},{name}\n");
        }
    }
    text
}

pub fn berths() -> String {
    let feature = |(name, [west, south, east, north]): (&str, [f64; 4])| {
        let ring = [[west, south], [east, south], [east, north], [west, north], [west, south]].map(degrees);
        json!({"type": "Feature", "properties": {"name": name}, "geometry": {"type": "Polygon", "coordinates": [ring]}})
    };
    let features: Vec<String> = BERTHS.map(|berth| feature(berth).to_string()).into();
    format!("{{\"type\":\"FeatureCollection\",\"features\":[\n{}\n]}}\n", features.join(",\n"))
}
