//! Paths in three dimensions, as a VRML 97 scene in the data's own coordinates.

use super::colour::Colour;
use super::paths::ObjectPaths;
use super::trails::Trail;

/// A position or a size.
type Xyz = [f64; 3];

/// In a list of the positions that lines run through, this ends a line.
const END_OF_LINE: i64 = -1;
const GREY: Colour = Colour { rgb: [160; 3], opacity: 1.0 };

pub fn scene(all_paths: &[ObjectPaths]) -> Vec<u8> {
    let low = corner(all_paths, f64::min);
    let high = corner(all_paths, f64::max);
    let longest_side = (0..3).map(|axis| high[axis] - low[axis]).fold(0.0, f64::max);
    let scene_size = if longest_side > 0.0 { longest_side } else { 1.0 };
    let eye = [low[0].midpoint(high[0]), low[1].midpoint(high[1]), high[2] + 1.5 * scene_size];

    let mut text = format!(
        "#VRML V2.0 utf8\nNavigationInfo {{ type \"EXAMINE\" }}\nBackground {{ skyColor 1 1 1 }}\n\
         Viewpoint {{ position {} }}\n",
        xyz_text(eye)
    );
    text += &frame(low, high);
    for paths in all_paths {
        for trail in &paths.objects.trails {
            text += &trail_nodes(paths, trail, scene_size);
        }
    }
    text.into_bytes()
}

/// A corner of the box around the paths: on each axis, the coordinate that `pick` prefers.
fn corner(all_paths: &[ObjectPaths], pick: fn(f64, f64) -> f64) -> Xyz {
    std::array::from_fn(|axis| {
        let trails = all_paths.iter().flat_map(|paths| &paths.objects.trails);
        let fixes = trails.flat_map(|trail| &trail.fixes);
        fixes.map(|fix| fix.at[axis]).reduce(pick).unwrap_or(0.0)
    })
}

/// A trail's line, and its object as a box where it ends.
fn trail_nodes(paths: &ObjectPaths, trail: &Trail, scene_size: f64) -> String {
    let mut text = String::new();
    let Some(last) = trail.fixes.last() else { return text };
    if trail.fixes.len() > 1 {
        let positions: Vec<Xyz> = trail.fixes.iter().map(|fix| fix.at).collect();
        let colours: Vec<Colour> = trail.fixes.iter().map(|fix| paths.colour(trail, fix)).collect();
        let order: Vec<i64> = (0..positions.len() as i64).chain([END_OF_LINE]).collect();
        text += &line_set(&positions, &colours, &order);
    }
    // A box must have a size, also where the object is a point.
    let size = trail.half_size.map(|half| (2.0 * half).max(scene_size / 200.0));
    text += &format!(
        "Transform {{ translation {} children Shape {{\n  appearance Appearance {{ material Material {{ \
         diffuseColor {} }} }}\n  geometry Box {{ size {} }}\n}} }}\n",
        xyz_text(last.at),
        rgb_text(paths.colour(trail, last)),
        xyz_text(size)
    );
    text
}

/// The twelve edges of the box around the paths.
fn frame(low: Xyz, high: Xyz) -> String {
    let mut corners: Vec<Xyz> = Vec::new();
    let mut order: Vec<i64> = Vec::new();
    // A corner's number has a bit for each axis along which it is at the high end.
    for number in 0..8i64 {
        let mut position = low;
        for (axis, bit) in [1, 2, 4].into_iter().enumerate() {
            if number & bit == 0 {
                order.extend([number, number | bit, END_OF_LINE]);
            } else {
                position[axis] = high[axis];
            }
        }
        corners.push(position);
    }
    line_set(&corners, &[GREY; 8], &order)
}

/// Lines through `positions`, which `order` lists by number. Each position has a colour.
fn line_set(positions: &[Xyz], colours: &[Colour], order: &[i64]) -> String {
    let positions: Vec<String> = positions.iter().copied().map(xyz_text).collect();
    let colours: Vec<String> = colours.iter().copied().map(rgb_text).collect();
    let order: Vec<String> = order.iter().map(i64::to_string).collect();
    format!(
        "Shape {{ geometry IndexedLineSet {{\n  coord Coordinate {{ point [ {} ] }}\n  color Color {{ color [ {} ] }}\n  \
         coordIndex [ {} ]\n}} }}\n",
        positions.join(", "),
        colours.join(", "),
        order.join(", ")
    )
}

fn xyz_text([x, y, z]: Xyz) -> String {
    format!("{x} {y} {z}")
}

fn rgb_text(colour: Colour) -> String {
    let [red, green, blue] = colour.rgb.map(|channel| f32::from(channel) / 255.0);
    format!("{red:.3} {green:.3} {blue:.3}")
}
