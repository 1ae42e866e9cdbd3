//! Drawing as SVG text.

use tiny_skia::{Path, PathSegment};

use super::canvas::{Canvas, Ink, LETTER_WIDTH, Mark, Pen};
use super::colour::{Colour, PAPER, TEXT};
use crate::error::Result;
use crate::geometry::{Point, Rect};

/// Monospaced letters are 0.6 of their size across.
const FONT_SIZE: f64 = LETTER_WIDTH / 0.6;

pub struct Svg(String);

impl Svg {
    pub fn new(width: u32, height: u32) -> Self {
        Self(format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {width} {height}\" fill=\"none\" fill-rule=\"evenodd\" stroke-linecap=\"round\" \
             stroke-linejoin=\"round\" font-family=\"monospace\" font-size=\"{FONT_SIZE:.2}\">\n\
             <rect width=\"{width}\" height=\"{height}\" fill=\"{PAPER}\"/>\n"
        ))
    }
}

fn painted(what: &str, colour: Colour) -> String {
    match colour.opacity {
        1.0 => format!("{what}=\"{colour}\""),
        opacity => format!("{what}=\"{colour}\" {what}-opacity=\"{opacity:.2}\""),
    }
}

fn stroked(path: &Path, pen: Pen) -> String {
    let step = |segment| match segment {
        PathSegment::MoveTo(to) => format!("M{:.2} {:.2}", to.x, to.y),
        PathSegment::LineTo(to) | PathSegment::QuadTo(_, to) | PathSegment::CubicTo(_, _, to) => {
            format!("L{:.2} {:.2}", to.x, to.y)
        }
        PathSegment::Close => "Z".into(),
    };
    let steps: String = path.segments().map(step).collect();
    format!("d=\"{steps}\" {} stroke-width=\"{}\"", painted("stroke", pen.colour), pen.width)
}

/// XML has no way to write most control characters.
fn escaped(text: &str) -> String {
    let is_barred = |letter: char| letter.is_control() || matches!(letter, '\u{fffe}' | '\u{ffff}');
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace(is_barred, "?")
}

impl Canvas for Svg {
    fn draw(&mut self, mark: &Mark) {
        self.0 += &match *mark {
            Mark::Area { ref path, fill, outline } => {
                format!("<path {} {}/>\n", stroked(path, outline), painted("fill", fill))
            }
            Mark::Line { ref path, pen } => format!("<path {}/>\n", stroked(path, pen)),
            Mark::Dot { at: Point { x, y }, radius, colour } => {
                format!("<circle cx=\"{x:.2}\" cy=\"{y:.2}\" r=\"{radius}\" {}/>\n", painted("fill", colour))
            }
            Mark::Block { rect: rect @ Rect { west, south, .. }, colour } => format!(
                "<rect x=\"{west:.2}\" y=\"{south:.2}\" width=\"{:.2}\" height=\"{:.2}\" {}/>\n",
                rect.width(),
                rect.height(),
                painted("fill", colour)
            ),
            Mark::Text { at: Point { x, y }, ref text } => {
                format!(
                    "<text x=\"{x:.0}\" y=\"{:.0}\" fill=\"{TEXT}\">{}</text>\n",
                    y + FONT_SIZE / 3.0,
                    escaped(text)
                )
            }
        };
    }

    /// Runs of pixels, in a path for each tone and row: XML parsers limit an attribute's length.
    fn shade(&mut self, ink: &Ink, colour: Colour) {
        for (y, row) in ink.tones().chunks(ink.width).enumerate() {
            let (mut x, mut paths) = (0, vec![String::new(); usize::from(Ink::TONES) + 1]);
            for run in row.chunk_by(|a, b| a == b) {
                paths[usize::from(run[0])] += &format!("M{x} {y}h{}v1H{x}", run.len());
                x += run.len();
            }
            for (tone, steps) in (0u8..).zip(paths).filter(|(tone, steps)| *tone > 0 && !steps.is_empty()) {
                let fill = painted("fill", colour.faded(f32::from(tone) / f32::from(Ink::TONES)));
                self.0 += &format!("<path d=\"{steps}\" {fill}/>\n");
            }
        }
    }

    fn finish(self: Box<Self>) -> Result<Vec<u8>> {
        Ok((self.0 + "</svg>\n").into_bytes())
    }
}
