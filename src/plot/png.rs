//! Drawing on pixels.

use std::collections::BTreeSet;

use tiny_skia::{Color, FillRule, LineCap, LineJoin, Paint, Path, PathBuilder, Pixmap, Stroke, Transform};

use super::canvas::{Canvas, DensityGrid, Mark, Pen, TextSize};
use super::colour::{Colour, TEXT};
use super::font::rasterise;
use crate::error::{Error, Result};
use crate::geometry::Point;
use crate::message::Setting;
use crate::notes::Notes;

/// A canvas of opaque pixels.
pub struct Png {
    pixels: Pixmap,
    /// The rows above the map.
    top: u32,
    /// The letters that could not be drawn.
    lacking: BTreeSet<char>,
    notes: Notes,
}

fn paint(colour: Colour) -> Paint<'static> {
    let [red, green, blue] = colour.rgb;
    let alpha = (colour.opacity * 255.0).round() as u8;
    let mut paint = Paint::default();
    paint.set_color_rgba8(red, green, blue, alpha);
    paint
}

impl Png {
    /// `top` rows for a title come above the `height`.
    pub fn new(width: u32, top: u32, height: u32, notes: &Notes) -> Result<Self> {
        let Some(mut pixels) = Pixmap::new(width, top + height) else {
            return Err(Error::usage("too many pixels").advise("lower {}", &[Setting::Width]));
        };
        pixels.fill(Color::WHITE);
        Ok(Self { pixels, top, lacking: BTreeSet::new(), notes: notes.clone() })
    }

    fn below_title(&self) -> Transform {
        Transform::from_translate(0.0, self.top as f32)
    }

    fn fill(&mut self, path: &Path, colour: Colour) {
        self.pixels.fill_path(path, &paint(colour), FillRule::EvenOdd, self.below_title(), None);
    }

    fn stroke(&mut self, path: &Path, Pen { colour, width }: Pen) {
        let stroke = Stroke { width, line_cap: LineCap::Round, line_join: LineJoin::Round, ..Stroke::default() };
        self.pixels.stroke_path(path, &paint(colour), &stroke, self.below_title(), None);
    }

    /// Mixes this share of a colour into a pixel, if the picture has that pixel.
    fn tint(&mut self, x: usize, y: usize, colour: Colour, share: f32) {
        let width = self.pixels.width() as usize;
        let (pixels, _) = self.pixels.data_mut().as_chunks_mut::<4>();
        if x < width
            && let Some([rgb @ .., _alpha]) = pixels.get_mut(y * width + x)
        {
            let before = Colour { rgb: *rgb, opacity: 1.0 };
            *rgb = before.towards(colour, share).rgb;
        }
    }

    fn write(&mut self, at: Point, text: &str, size: TextSize) {
        let at = Point::new(at.x, at.y + f64::from(self.top));
        let lacking = rasterise(text, at, size, |x, y, share| self.tint(x, y, TEXT, share));
        self.lacking.extend(lacking);
    }
}

impl Canvas for Png {
    fn draw(&mut self, mark: &Mark) {
        match mark {
            Mark::Area { path, fill, outline } => {
                self.fill(path, *fill);
                self.stroke(path, *outline);
            }
            Mark::Line { path, pen } => self.stroke(path, *pen),
            Mark::Dot { at, radius, colour } => {
                if let Some(circle) = PathBuilder::from_circle(at.x as f32, at.y as f32, *radius) {
                    self.fill(&circle, *colour);
                }
            }
            Mark::Block { rect, colour } => {
                let [left, top, right, bottom] = [rect.west, rect.south, rect.east, rect.north].map(|side| side as f32);
                if let Some(rect) = tiny_skia::Rect::from_ltrb(left, top, right, bottom) {
                    self.fill(&PathBuilder::from_rect(rect), *colour);
                }
            }
            Mark::Text { at, text, size } => self.write(*at, text, *size),
        }
    }

    fn shade(&mut self, tones: &[u8], width: usize, colour: Colour) {
        for (n, &tone) in tones.iter().enumerate() {
            if tone > 0 {
                let share = f32::from(tone) / f32::from(DensityGrid::TONES);
                self.tint(n % width, n / width + self.top as usize, colour, share);
            }
        }
    }

    fn finish(self: Box<Self>) -> Result<Vec<u8>> {
        if !self.lacking.is_empty() {
            let some: String = self.lacking.iter().take(10).collect();
            self.notes
                .warn(format_args!("a PNG cannot draw letters such as {some}; write a .svg, which shows any script"));
        }
        self.pixels.encode_png().map_err(|error| Error::data(format_args!("cannot encode the PNG: {error}")))
    }
}
