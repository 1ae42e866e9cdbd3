//! Notes about where the layers lie. They come once a job is done, when its layers have been read anyway.

use crate::crs::Crs;
use crate::error::Result;
use crate::geometry::Rect;
use crate::input::Input;
use crate::join::Space;
use crate::layer::Layer;
use crate::message::{Message, Setting};
use crate::notes::Notes;

fn is_literal(layer: &Layer) -> bool {
    matches!(layer.input, Some(Input::Literal(_)))
}

/// Warns if layers with no CRS look like lon/lat, as degrees have then passed for the unit of distance.
pub fn warn_of_degrees(layers: [&Layer; 2], notes: &Notes) -> Result<()> {
    let has_file = layers.iter().any(|layer| layer.input.is_some() && !is_literal(layer));
    if !has_file || layers.iter().any(|layer| layer.is_said_to_have_no_crs()) {
        return Ok(());
    }
    let [left_fits, left_has_fraction] = layers[0].features().resembles_degrees()?;
    if !left_fits {
        return Ok(());
    }
    let [right_fits, right_has_fraction] = layers[1].features().resembles_degrees()?;
    if right_fits && (left_has_fraction || right_has_fraction) {
        let cause = "the coordinates look like lon/lat but have no CRS, so distances are in coordinate units";
        let advice = "for metres add {=EPSG:4326}, or if they are not lon/lat, {=none}";
        notes.warn(Message::new(cause).advise(advice, &[Setting::Crs; 2]));
    }
    Ok(())
}

/// Notes a literal that lies wholly outside the layer that it is joined with.
pub fn note_literal_outside(layers: [&Layer; 2], space: &Space) {
    for (literal, layer) in [(0, 1), (1, 0)] {
        if !is_literal(layers[literal]) || is_literal(layers[layer]) {
            continue;
        }
        let Some(own) = layers[literal].known_bounds().filter(|bounds| !bounds.is_empty()) else { continue };
        let moved = match (&space.crs[literal], &space.crs[layer]) {
            (Some(from), Some(to)) => Crs::bounds_in(&own, from, to),
            _ => Some(own),
        };
        if let Some(message) =
            moved.and_then(|moved| outside(layers[layer], &[moved], "the literal", space.crs[layer].as_ref()))
        {
            layers[layer].notes.note(message);
        }
    }
}

/// Notes a layer in lon/lat that lies far from the other, and would lie on it with x and y swapped.
pub fn note_swapped_axes(layers: [&Layer; 2], space: &Space) {
    let in_degrees =
        |side: usize| Crs::bounds_in(&layers[side].known_bounds()?, space.crs[side].as_ref()?, &Crs::wgs84());
    // Tables and literals are typed by hand, so they are the ones to doubt.
    let is_typed = |side: &usize| {
        let is_table = layers[*side].opened_reader().is_some_and(|reader| reader.is_table());
        (is_table || is_literal(layers[*side])) && space.crs[*side].as_ref().is_some_and(Crs::is_geographic)
    };
    let Some(side) = (0..2).find(is_typed) else { return };
    let (Some(own), Some(other)) = (in_degrees(side), in_degrees(1 - side)) else { return };
    let swapped = Rect::new(own.south, own.west, own.north, own.east);
    if !own.meets(&other.grown(2.0, 2.0)) && swapped.meets(&other.grown(0.01, 0.01)) {
        layers[side]
            .notes
            .note("it lies far from the other layer, and would meet it with x and y swapped; x is the longitude");
    }
}

/// Notes windows that all lie wholly outside their layer. `boxes` are in the layer's coordinates.
pub fn note_windows_outside(layer: &Layer, boxes: &[Rect]) {
    let subject = if boxes.len() == 1 { "the window" } else { "every window" };
    // The CRS is looked up only for the note, as that may take a pass over the layer.
    if outside(layer, boxes, subject, None).is_some()
        && let Some(message) = outside(layer, boxes, subject, layer.crs(Setting::Crs).ok().flatten().as_ref())
    {
        layer.notes.note(message.advise("{} gives a window a CRS of its own", &[Setting::BboxCrs]));
    }
}

fn outside(layer: &Layer, boxes: &[Rect], subject: &str, crs: Option<&Crs>) -> Option<Message> {
    let bounds = layer.known_bounds()?;
    let [west, south, east, north] = bounds.to_array()?;
    let turns = if layer.has_short_edges() { -1..=1 } else { 0..=0 };
    if boxes.is_empty() || boxes.iter().any(|rect| turns.clone().any(|turn| rect.turned(turn).meets(&bounds))) {
        return None;
    }
    let crs = crs.map_or("no known CRS".to_owned(), Crs::to_string);
    Some(Message::new(format_args!(
        "{subject} lies outside this layer, whose bounds are {west}, {south}, {east}, {north} in {crs}"
    )))
}
