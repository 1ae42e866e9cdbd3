//! Colouring features by a field: a colour for each of the commonest texts, or a ramp for numbers and dates.

use std::borrow::Cow;
use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::colour::{Colour, NO_VALUE, OTHER_VALUES};
use super::features::MapLayer;
use super::legend::{LegendEntry, Symbol};
use crate::error::Result;
use crate::layer::Layer;
use crate::moving::feed::DateForm;
use crate::table::{Column, FieldType, Value};

/// The texts that get a colour of their own.
const COMMONEST: usize = 10;
/// The colours of a ramp.
const STEPS: usize = 32;
/// The place in every palette of the colour for a null.
const NULL_INK: u8 = 0;
/// The place in a palette of texts of the colour for all the rarer ones.
const OTHER_INK: u8 = 1;

/// A layer's values of the field.
pub struct Themed<'a> {
    on_map: &'a mut MapLayer,
    column: Column,
    has_order: bool,
    /// The positions of the features that are in view.
    visible: Vec<usize>,
}

impl<'a> Themed<'a> {
    pub fn read(layer: &Layer, field: usize, on_map: &'a mut MapLayer) -> Result<Self> {
        let has_order = matches!(
            layer.fields()?[field].kind,
            FieldType::Integer | FieldType::Decimal | FieldType::Date | FieldType::DateTime
        );
        let column = layer.whole_columns(&[field])?.remove(0);
        Ok(Self { visible: on_map.visible_positions()?, on_map, column, has_order })
    }

    fn values(&self) -> impl Iterator<Item = Option<Value<'_>>> {
        self.visible.iter().map(|&position| self.column.get(position))
    }

    /// Each feature's place in the palette, by position.
    fn inks(&self, ink_of: impl Fn(Value) -> u8) -> Vec<u8> {
        let mut inks = vec![NULL_INK; self.column.len()];
        for (&position, value) in self.visible.iter().zip(self.values()) {
            inks[position] = value.map_or(NULL_INK, &ink_of);
        }
        inks
    }
}

/// A date counts in seconds. `None` for NaN and the infinities, which have no place on a ramp.
fn number_of(value: Value) -> Option<f64> {
    let number = match value {
        Value::Integer(integer) => integer as f64,
        Value::Double(number) => number,
        date if matches!(date.kind(), FieldType::Date | FieldType::DateTime) => {
            DateForm::Unknown.read(date)?.utc.and_utc().timestamp_micros() as f64 / 1e6
        }
        other => other.text().parse().ok()?,
    };
    number.is_finite().then_some(number)
}

/// An end of a ramp. A long fraction is rounded to where the ramp's `span` has five digits.
fn legible((number, value): (f64, Value), span: f64) -> String {
    let text = value.text();
    let decimals = (4.0 - span.log10().floor()).clamp(0.0, 20.0) as usize;
    let rounded = format!("{number:.decimals$}");
    let is_long = text.len() > 12 && value.kind() == FieldType::Decimal;
    if is_long && rounded.len() < text.len() { rounded } else { text.into_owned() }
}

/// What the colours are, and which of them each layer's features have.
struct Colouring {
    palette: Vec<Colour>,
    inks: Vec<Vec<u8>>,
    entries: Vec<LegendEntry>,
}

/// Colours the layers alike, and returns the entries for the legend.
pub fn colour_by(field_name: &str, mut layers: Vec<Themed>) -> Vec<LegendEntry> {
    let Some(first) = layers.first() else { return Vec::new() };
    let symbol = first.on_map.symbol_maker();
    let Colouring { palette, inks, mut entries } =
        if layers.iter().all(|layer| layer.has_order) { by_number(&layers) } else { by_text(&layers, symbol) };
    let has_null =
        layers.iter().zip(&inks).any(|(layer, inks)| layer.visible.iter().any(|&position| inks[position] == NULL_INK));
    entries.extend(has_null.then(|| LegendEntry { symbol: symbol(NO_VALUE), label: "no value".to_owned() }));
    entries.insert(0, LegendEntry { symbol: Symbol::Heading, label: format!("{field_name}:") });
    for (layer, inks) in layers.iter_mut().zip(inks) {
        layer.on_map.set_inks(palette.clone(), inks);
    }
    entries
}

fn by_number(layers: &[Themed]) -> Colouring {
    let numbers =
        || layers.iter().flat_map(Themed::values).flatten().filter_map(|value| Some((number_of(value)?, value)));
    let ends = numbers().min_by(|a, b| a.0.total_cmp(&b.0)).zip(numbers().max_by(|a, b| a.0.total_cmp(&b.0)));
    let [least, greatest] = ends.map_or([0.0; 2], |(least, greatest)| [least.0, greatest.0]);
    let ramp: Vec<Colour> = (0..STEPS).map(|step| Colour::of_time(step as f64 / (STEPS - 1) as f64)).collect();
    // Halving first cannot overflow. If all are equal, the share is NaN and the step is 0.
    let share = |number: f64| (number / 2.0 - least / 2.0) / (greatest / 2.0 - least / 2.0);
    let ink_of = |value: Value| {
        number_of(value).map_or(NULL_INK, |number| 1 + (share(number) * (STEPS - 1) as f64).round() as u8)
    };
    let entry = |(least, greatest): ((f64, Value), (f64, Value))| LegendEntry {
        symbol: Symbol::Stripes(ramp.clone()),
        label: format!("{} to {}", legible(least, greatest.0 - least.0), legible(greatest, greatest.0 - least.0)),
    };
    Colouring {
        inks: layers.iter().map(|layer| layer.inks(ink_of)).collect(),
        entries: ends.map(entry).into_iter().collect(),
        palette: [NO_VALUE].into_iter().chain(ramp).collect(),
    }
}

fn by_text(layers: &[Themed], symbol: fn(Colour) -> Symbol) -> Colouring {
    let mut counts: FxHashMap<Cow<str>, usize> = FxHashMap::default();
    for value in layers.iter().flat_map(Themed::values).flatten() {
        *counts.entry(value.text()).or_default() += 1;
    }
    let mut ranked: Vec<(Reverse<usize>, Cow<str>)> =
        counts.into_iter().map(|(text, count)| (Reverse(count), text)).collect();
    ranked.sort_unstable();
    let rarer = ranked.len().saturating_sub(COMMONEST);
    ranked.truncate(COMMONEST);

    let ink_of = |value: Value| {
        let text = value.text();
        ranked.iter().position(|(_, own)| *own == text).map_or(OTHER_INK, |rank| 2 + rank as u8)
    };
    let entry = |(rank, (_, text)): (usize, &(_, Cow<str>))| LegendEntry {
        symbol: symbol(Colour::of_layer(rank)),
        label: text.to_string(),
    };
    let mut entries: Vec<LegendEntry> = ranked.iter().enumerate().map(entry).collect();
    entries.extend(
        (rarer > 0).then(|| LegendEntry { symbol: symbol(OTHER_VALUES), label: format!("{rarer} other value(s)") }),
    );
    Colouring {
        palette: [NO_VALUE, OTHER_VALUES].into_iter().chain((0..COMMONEST).map(Colour::of_layer)).collect(),
        inks: layers.iter().map(|layer| layer.inks(ink_of)).collect(),
        entries,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_long_fractions_are_rounded() {
        let shown = |number: f64, span: f64| legible((number, Value::Double(number)), span);
        assert_eq!(shown(35.023788697371444, 1108.85), "35.0");
        assert_eq!(shown(0.123456789012345, 0.01), "0.123457");
        assert_eq!(shown(0.123456789012345, 0.0), "0.123456789012345");
        assert_eq!(shown(12.125, 90_000.0), "12.125");
    }
}
