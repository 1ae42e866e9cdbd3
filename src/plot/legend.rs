//! The strip under the map: a key for each thing drawn, and the scale bar.

use tiny_skia::PathBuilder;

use super::canvas::{LETTER_WIDTH, Mark, Pen};
use super::colour::{Colour, FOOTER, TEXT};
use super::view::View;
use crate::geometry::{Point, Rect};

const PADDING: f64 = 14.0;
const ROW: f64 = 22.0;
const SYMBOL: f64 = 24.0;
const STRIPES: f64 = 64.0;
const GAP: f64 = 7.0;

pub enum Symbol {
    Area(Colour),
    Line(Colour),
    Outline(Colour),
    Dot(Colour),
    Link(Colour),
    Stripes(Vec<Colour>),
    /// Of so many pixels.
    ScaleBar(f64),
    None,
}

pub struct Key {
    pub symbol: Symbol,
    pub label: String,
}

impl Symbol {
    fn width(&self) -> f64 {
        match self {
            Self::Stripes(_) => STRIPES,
            Self::ScaleBar(pixels) => *pixels,
            Self::None => 0.0,
            _ => SYMBOL,
        }
    }

    /// From `at`, the middle of its left edge.
    fn marks(&self, at: Point) -> Vec<Mark> {
        let end = self.width();
        let block = |from: f64, to: f64, reach: f64, colour| Mark::Block {
            rect: Rect::new(at.x + from, at.y - reach, at.x + to, at.y + reach),
            colour,
        };
        let dot = |along: f64, radius, colour| Mark::Dot { at: Point::new(at.x + along, at.y), radius, colour };
        let patch = |fill, colour| {
            let rect = tiny_skia::Rect::from_xywh(at.x as f32 + 0.5, at.y as f32 - 5.5, end as f32 - 1.0, 11.0);
            let outline = Pen { colour, width: 1.0 };
            Vec::from_iter(rect.map(|rect| Mark::Area { path: PathBuilder::from_rect(rect), fill, outline }))
        };
        match *self {
            Self::Area(colour) => patch(colour.faded(0.5), colour),
            Self::Outline(colour) => patch(FOOTER, colour),
            Self::Line(colour) => vec![block(0.0, end, 1.0, colour)],
            Self::Dot(colour) => vec![dot(end / 2.0, 4.0, colour)],
            Self::Link(colour) => {
                vec![block(2.0, end - 2.0, 1.0, colour), dot(2.0, 3.0, colour), dot(end - 2.0, 3.0, colour)]
            }
            Self::Stripes(ref colours) => {
                let edge = |n: usize| (end * n as f64 / colours.len() as f64).round();
                colours.iter().enumerate().map(|(n, &colour)| block(edge(n), edge(n + 1), 5.0, colour)).collect()
            }
            Self::ScaleBar(_) => {
                vec![block(0.0, end, 1.0, TEXT), block(0.0, 1.0, 5.0, TEXT), block(end - 1.0, end, 5.0, TEXT)]
            }
            Self::None => Vec::new(),
        }
    }
}

/// Keeps the end, where file names differ.
fn shortened(label: &str, letters: usize) -> String {
    match label.chars().count() {
        count if count <= letters => label.to_owned(),
        count => "...".chars().chain(label.chars().skip(count - letters + 3)).collect(),
    }
}

/// The keys in rows, the last of them flush right, and the height of the whole picture.
pub fn lay_out(keys: &[Key], view: &View) -> (Vec<Mark>, u32) {
    let (top, width) = (f64::from(view.height), f64::from(view.width));
    let (mut marks, mut at) = (Vec::new(), Point::new(PADDING, top + GAP + ROW / 2.0));
    for (n, Key { symbol, label }) in keys.iter().enumerate() {
        let indent = symbol.width() + GAP;
        let text = shortened(label, ((width - 2.0 * PADDING - indent) / LETTER_WIDTH) as usize);
        let length = indent + text.chars().count() as f64 * LETTER_WIDTH;
        if at.x > PADDING && at.x + length > width - PADDING {
            at = Point::new(PADDING, at.y + ROW);
        }
        if n + 1 == keys.len() {
            at.x = (width - PADDING - length).floor();
        }
        marks.extend(symbol.marks(at));
        marks.push(Mark::Text { at: Point::new(at.x + indent, at.y), text });
        at.x += length + 3.0 * GAP;
    }
    let bottom = at.y + ROW / 2.0 + GAP;
    marks.insert(0, Mark::Block { rect: Rect::new(0.0, top, width, bottom), colour: FOOTER });
    (marks, bottom as u32)
}
