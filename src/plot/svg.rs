//! Drawing as SVG text.

use tiny_skia::{Path, PathSegment};

use super::canvas::{Canvas, DensityGrid, Mark, Pen};
use super::colour::{Colour, PAPER, TEXT};
use crate::error::Result;
use crate::geometry::Point;

/// The document so far, without its closing tag.
pub struct Svg(String);

impl Svg {
    /// `top` rows for a title come above the `height`.
    pub fn new(width: u32, top: u32, height: u32) -> Self {
        let height = top + height;
        let y = -i64::from(top);
        Self(format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 {y} {width} {height}\" fill=\"none\" fill-rule=\"evenodd\" stroke-linecap=\"round\" \
             stroke-linejoin=\"round\" font-family=\"monospace\">\n\
             <rect y=\"{y}\" width=\"{width}\" height=\"{height}\" fill=\"{PAPER}\"/>\n"
        ))
    }
}

/// The attributes that give the `property`, which is fill or stroke, a colour.
fn paint_attributes(property: &str, colour: Colour) -> String {
    if colour.opacity == 1.0 {
        format!("{property}=\"{colour}\"")
    } else {
        format!("{property}=\"{colour}\" {property}-opacity=\"{:.2}\"", colour.opacity)
    }
}

/// Paths have no curves here, so a curve's end stands for it.
fn path_command(segment: PathSegment) -> String {
    match segment {
        PathSegment::MoveTo(to) => format!("M{:.2} {:.2}", to.x, to.y),
        PathSegment::LineTo(to) | PathSegment::QuadTo(_, to) | PathSegment::CubicTo(_, _, to) => {
            format!("L{:.2} {:.2}", to.x, to.y)
        }
        PathSegment::Close => "Z".into(),
    }
}

/// The attributes for a path's shape and its stroke.
fn path_attributes(path: &Path, pen: Pen) -> String {
    let commands: String = path.segments().map(path_command).collect();
    let stroke = paint_attributes("stroke", pen.colour);
    format!("d=\"{commands}\" {stroke} stroke-width=\"{}\"", pen.width)
}

/// XML has no way to write most control characters.
fn escaped(text: &str) -> String {
    let is_barred = |letter: char| letter.is_control() || matches!(letter, '\u{fffe}' | '\u{ffff}');
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace(is_barred, "?")
}

fn element(mark: &Mark) -> String {
    match mark {
        Mark::Area { path, fill, outline } => {
            format!("<path {} {}/>\n", path_attributes(path, *outline), paint_attributes("fill", *fill))
        }
        Mark::Line { path, pen } => format!("<path {}/>\n", path_attributes(path, *pen)),
        Mark::Dot { at, radius, colour } => {
            let Point { x, y } = *at;
            let fill = paint_attributes("fill", *colour);
            format!("<circle cx=\"{x:.2}\" cy=\"{y:.2}\" r=\"{radius}\" {fill}/>\n")
        }
        Mark::Block { rect, colour } => {
            let x = rect.west;
            let y = rect.south;
            let width = rect.width();
            let height = rect.height();
            let fill = paint_attributes("fill", *colour);
            format!("<rect x=\"{x:.2}\" y=\"{y:.2}\" width=\"{width:.2}\" height=\"{height:.2}\" {fill}/>\n")
        }
        Mark::Text { at, text, size } => {
            let x = at.x;
            let baseline = size.baseline(at.y);
            let font_size = size.font_size();
            format!(
                "<text x=\"{x:.0}\" y=\"{baseline}\" font-size=\"{font_size:.2}\" fill=\"{TEXT}\">{}</text>\n",
                escaped(text)
            )
        }
    }
}

impl Canvas for Svg {
    fn draw(&mut self, mark: &Mark) {
        self.0 += &element(mark);
    }

    /// Runs of pixels, in a path for each tone and row: XML parsers limit an attribute's length.
    fn shade(&mut self, tones: &[u8], width: usize, colour: Colour) {
        for (y, row) in tones.chunks(width).enumerate() {
            let mut commands_by_tone = vec![String::new(); usize::from(DensityGrid::TONES) + 1];
            let mut x = 0;
            for run in row.chunk_by(|a, b| a == b) {
                commands_by_tone[usize::from(run[0])] += &format!("M{x} {y}h{}v1H{x}", run.len());
                x += run.len();
            }
            for (tone, commands) in (0u8..).zip(commands_by_tone) {
                if tone > 0 && !commands.is_empty() {
                    let opacity = f32::from(tone) / f32::from(DensityGrid::TONES);
                    let fill = paint_attributes("fill", colour.faded(opacity));
                    self.0 += &format!("<path d=\"{commands}\" {fill}/>\n");
                }
            }
        }
    }

    fn finish(self: Box<Self>) -> Result<Vec<u8>> {
        Ok((self.0 + "</svg>\n").into_bytes())
    }
}
