//! The strip under the map, with an entry for each thing drawn and the scale bar; and the title above it.
//! Sizes are in pixels.

use tiny_skia::PathBuilder;

use super::canvas::{Mark, Pen, TextSize};
use super::colour::{Colour, FOOTER, PAPER, TEXT};
use super::font::{cells_in, cells_of};
use super::viewport::Viewport;
use crate::geometry::{Point, Rect};

/// At the strip's left and right ends.
const PADDING: f64 = 14.0;
const ROW_HEIGHT: f64 = 22.0;
const TITLE_ROW_HEIGHT: f64 = 28.0;
const LETTER_WIDTH: f64 = TextSize::Legend.letter_width();
const SYMBOL_WIDTH: f64 = 24.0;
const STRIPES_WIDTH: f64 = 64.0;
/// Between a symbol and its label, and above and below the rows.
const GAP: f64 = 7.0;

/// The small drawing before a label.
pub enum Symbol {
    Area(Colour),
    Line(Colour),
    Outline(Colour),
    Dot(Colour),
    Link(Colour),
    Stripes(Vec<Colour>),
    /// Of so many pixels.
    ScaleBar(f64),
    /// Nothing, for a label that starts a row.
    Heading,
    None,
}

/// A symbol, and what it stands for.
pub struct LegendEntry {
    pub symbol: Symbol,
    pub label: String,
}

impl Symbol {
    fn width(&self) -> f64 {
        match self {
            Self::Stripes(_) => STRIPES_WIDTH,
            Self::ScaleBar(pixels) => *pixels,
            Self::Heading | Self::None => 0.0,
            _ => SYMBOL_WIDTH,
        }
    }

    /// From `at`, the middle of its left edge.
    fn marks(&self, at: Point) -> Vec<Mark> {
        let width = self.width();
        match *self {
            Self::Area(colour) => patch(at, width, colour.faded(0.5), colour),
            Self::Outline(colour) => patch(at, width, FOOTER, colour),
            Self::Line(colour) => vec![bar(at, 0.0, width, 1.0, colour)],
            Self::Dot(colour) => vec![dot(at, width / 2.0, 4.0, colour)],
            Self::Link(colour) => {
                let line = bar(at, 2.0, width - 2.0, 1.0, colour);
                vec![line, dot(at, 2.0, 3.0, colour), dot(at, width - 2.0, 3.0, colour)]
            }
            Self::Stripes(ref colours) => {
                let edge = |n: usize| (width * n as f64 / colours.len() as f64).round();
                colours.iter().enumerate().map(|(n, &colour)| bar(at, edge(n), edge(n + 1), 5.0, colour)).collect()
            }
            Self::ScaleBar(_) => {
                let line = bar(at, 0.0, width, 1.0, TEXT);
                let left_tick = bar(at, 0.0, 1.0, 5.0, TEXT);
                let right_tick = bar(at, width - 1.0, width, 5.0, TEXT);
                vec![line, left_tick, right_tick]
            }
            Self::Heading | Self::None => Vec::new(),
        }
    }
}

/// A filled rectangle, whose ends are `from` and `to` right of `at`.
fn bar(at: Point, from: f64, to: f64, half_height: f64, colour: Colour) -> Mark {
    let rect = Rect::new(at.x + from, at.y - half_height, at.x + to, at.y + half_height);
    Mark::Block { rect, colour }
}

/// A dot that is `offset` right of `at`.
fn dot(at: Point, offset: f64, radius: f32, colour: Colour) -> Mark {
    Mark::Dot { at: Point::new(at.x + offset, at.y), radius, colour }
}

/// An outlined rectangle. The half pixels keep its outline sharp.
fn patch(at: Point, width: f64, fill: Colour, outline: Colour) -> Vec<Mark> {
    let Some(rect) = tiny_skia::Rect::from_xywh(at.x as f32 + 0.5, at.y as f32 - 5.5, width as f32 - 1.0, 11.0) else {
        return Vec::new();
    };
    vec![Mark::Area { path: PathBuilder::from_rect(rect), fill, outline: Pen { colour: outline, width: 1.0 } }]
}

/// Keeps the end, where file names differ.
fn shortened(label: &str, most_cells: usize) -> String {
    const ELLIPSIS: &str = "...";
    if cells_in(label) <= most_cells {
        return label.to_owned();
    }
    let mut cells = ELLIPSIS.len();
    let fits = |&(_, letter): &(usize, char)| {
        cells += cells_of(letter);
        cells <= most_cells
    };
    let start = label.char_indices().rev().take_while(fits).last().map_or(label.len(), |(start, _)| start);
    format!("{ELLIPSIS}{}", &label[start..])
}

/// Lines of at most so many cells, broken between words where that is possible.
fn wrapped(text: &str, most_cells: usize) -> Vec<String> {
    let mut lines = Vec::new();
    let mut line = String::new();
    for letter in text.chars() {
        if letter == '\n' {
            lines.push(std::mem::take(&mut line));
            continue;
        }
        if cells_in(&line) + cells_of(letter) > most_cells {
            let rest = line.split_off(line.rfind(' ').map_or(line.len(), |blank| blank + 1));
            lines.push(std::mem::replace(&mut line, rest));
        }
        line.push(letter);
    }
    lines.extend(Some(line).filter(|line| !line.is_empty()));
    lines
}

/// A title's marks, which lie above the map, and their height. An empty one has none.
pub fn lay_out_title(title: &str, viewport: &Viewport) -> (Vec<Mark>, u32) {
    let width = f64::from(viewport.width);
    let lines = wrapped(title, ((width - 2.0 * PADDING) / TextSize::Title.letter_width()) as usize);
    if lines.is_empty() {
        return (Vec::new(), 0);
    }
    let height = 2.0 * GAP + lines.len() as f64 * TITLE_ROW_HEIGHT;
    let mut marks = vec![Mark::Block { rect: Rect::new(0.0, -height, width, 0.0), colour: PAPER }];
    for (row, text) in (0..).zip(lines) {
        let at = Point::new(PADDING, -height + GAP + (f64::from(row) + 0.5) * TITLE_ROW_HEIGHT);
        marks.push(Mark::Text { at, text, size: TextSize::Title });
    }
    (marks, height as u32)
}

/// The entries in rows, the last of them flush right, and the height of the whole picture.
pub fn lay_out(entries: &[LegendEntry], viewport: &Viewport) -> (Vec<Mark>, u32) {
    let top = f64::from(viewport.height);
    let width = f64::from(viewport.width);
    let mut marks = Vec::new();
    // The middle of the next entry's left edge.
    let mut at = Point::new(PADDING, top + GAP + ROW_HEIGHT / 2.0);
    for (n, entry) in entries.iter().enumerate() {
        let indent = if entry.symbol.width() > 0.0 { entry.symbol.width() + GAP } else { 0.0 };
        let most_letters = ((width - 2.0 * PADDING - indent) / LETTER_WIDTH) as usize;
        let text = shortened(&entry.label, most_letters);
        let entry_width = indent + cells_in(&text) as f64 * LETTER_WIDTH;
        let is_heading = matches!(entry.symbol, Symbol::Heading);
        let needs_new_row = at.x > PADDING && (is_heading || at.x + entry_width > width - PADDING);
        if needs_new_row {
            at = Point::new(PADDING, at.y + ROW_HEIGHT);
        }
        if n + 1 == entries.len() {
            at.x = (width - PADDING - entry_width).floor();
        }
        marks.extend(entry.symbol.marks(at));
        marks.push(Mark::Text { at: Point::new(at.x + indent, at.y), text, size: TextSize::Legend });
        at.x += entry_width + 3.0 * GAP;
    }
    let bottom = at.y + ROW_HEIGHT / 2.0 + GAP;
    let background = Mark::Block { rect: Rect::new(0.0, top, width, bottom), colour: FOOTER };
    marks.insert(0, background);
    (marks, bottom as u32)
}
