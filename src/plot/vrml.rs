//! Paths in three dimensions, as a VRML 97 scene in the data's own coordinates.

use super::colour::Colour;
use super::paths::Paths;

type Place = [f64; 3];

fn spaced(numbers: Place) -> String {
    numbers.map(|number| number.to_string()).join(" ")
}

fn rgb(colour: Colour) -> String {
    colour.rgb.map(|part| format!("{:.3}", f32::from(part) / 255.0)).join(" ")
}

pub fn scene(all: &[Paths]) -> Vec<u8> {
    let trails = || all.iter().flat_map(|paths| paths.motion.trails.iter().map(move |trail| (paths, trail)));
    let places = || trails().flat_map(|(_, trail)| &trail.fixes).map(|fix| fix.at);
    let corner = |pick: fn(f64, f64) -> f64| -> Place {
        std::array::from_fn(|axis| places().map(|place| place[axis]).reduce(pick).unwrap_or(0.0))
    };
    let (low, high) = (corner(f64::min), corner(f64::max));
    let side = (0..3).map(|axis| high[axis] - low[axis]).filter(|&side| side > 0.0).reduce(f64::max).unwrap_or(1.0);
    let eye = [low[0].midpoint(high[0]), low[1].midpoint(high[1]), high[2] + 1.5 * side];

    let mut text = format!(
        "#VRML V2.0 utf8\nNavigationInfo {{ type \"EXAMINE\" }}\nBackground {{ skyColor 1 1 1 }}\n\
         Viewpoint {{ position {} }}\n",
        spaced(eye)
    );
    text += &frame(low, high);
    for (paths, trail) in trails() {
        let Some(last) = trail.fixes.last() else { continue };
        if trail.fixes.len() > 1 {
            let places: Vec<_> = trail.fixes.iter().map(|fix| fix.at).collect();
            let colours: Vec<_> = trail.fixes.iter().map(|fix| paths.colour(trail, fix)).collect();
            text += &lines(&places, &colours, (0..places.len() as i64).chain([-1]));
        }
        // A box must have a size, also where the object is a point.
        let size = trail.reach.map(|reach| (2.0 * reach).max(side / 200.0));
        text += &format!(
            "Transform {{ translation {} children Shape {{\n  appearance Appearance {{ material Material {{ \
             diffuseColor {} }} }}\n  geometry Box {{ size {} }}\n}} }}\n",
            spaced(last.at),
            rgb(paths.colour(trail, last)),
            spaced(size)
        );
    }
    text.into_bytes()
}

/// The twelve edges of the box around the paths.
fn frame(low: Place, high: Place) -> String {
    let corner = |bits: usize| std::array::from_fn(|axis| if bits >> axis & 1 == 0 { low[axis] } else { high[axis] });
    let edges = (0..8).flat_map(|from| [1, 2, 4].map(|bit| [from, from | bit, -1])).filter(|edge| edge[0] != edge[1]);
    lines(&std::array::from_fn::<_, 8, _>(corner), &[Colour { rgb: [160; 3], opacity: 1.0 }; 8], edges.flatten())
}

/// In `order`, -1 ends a line.
fn lines(places: &[Place], colours: &[Colour], order: impl Iterator<Item = i64>) -> String {
    let list = |items: &mut dyn Iterator<Item = String>| items.collect::<Vec<_>>().join(", ");
    format!(
        "Shape {{ geometry IndexedLineSet {{\n  coord Coordinate {{ point [ {} ] }}\n  color Color {{ color [ {} ] }}\n  \
         coordIndex [ {} ]\n}} }}\n",
        list(&mut places.iter().copied().map(spaced)),
        list(&mut colours.iter().copied().map(rgb)),
        list(&mut order.map(|index| index.to_string()))
    )
}
