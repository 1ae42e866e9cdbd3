//! Drawing on pixels.

use noto_sans_mono_bitmap::{FontWeight, RasterHeight, get_raster};
use tiny_skia::{Color, FillRule, LineCap, LineJoin, Paint, Path, PathBuilder, Pixmap, Stroke, Transform};

use super::canvas::{Canvas, Ink, LETTER_WIDTH, Mark, Pen};
use super::colour::{Colour, TEXT};
use crate::error::{Error, Result};
use crate::geometry::Point;

pub struct Png(Pixmap);

fn paint(Colour { rgb: [red, green, blue], opacity }: Colour) -> Paint<'static> {
    let mut paint = Paint::default();
    paint.set_color_rgba8(red, green, blue, (opacity * 255.0).round() as u8);
    paint
}

impl Png {
    pub fn new(width: u32, height: u32) -> Result<Self> {
        let mut pixels = Pixmap::new(width, height).ok_or_else(|| Error::usage("too many pixels; lower --width"))?;
        pixels.fill(Color::WHITE);
        Ok(Self(pixels))
    }

    fn fill(&mut self, path: &Path, colour: Colour) {
        self.0.fill_path(path, &paint(colour), FillRule::EvenOdd, Transform::identity(), None);
    }

    fn stroke(&mut self, path: &Path, Pen { colour, width }: Pen) {
        let stroke = Stroke { width, line_cap: LineCap::Round, line_join: LineJoin::Round, ..Stroke::default() };
        self.0.stroke_path(path, &paint(colour), &stroke, Transform::identity(), None);
    }

    fn tint(&mut self, x: usize, y: usize, colour: Colour, share: f32) {
        let width = self.0.width() as usize;
        if let Some([rgb @ .., _]) = self.0.data_mut().as_chunks_mut::<4>().0.get_mut(y * width + x)
            && x < width
        {
            *rgb = Colour { rgb: *rgb, opacity: 1.0 }.towards(colour, share).rgb;
        }
    }

    fn write(&mut self, at: Point, text: &str) {
        const SIZE: RasterHeight = RasterHeight::Size16;
        let glyph = |letter| get_raster(letter, FontWeight::Regular, SIZE);
        let top = (at.y as usize).saturating_sub(SIZE.val() / 2);
        for (n, glyph) in text.chars().filter_map(|letter| glyph(letter).or_else(|| glyph('?'))).enumerate() {
            let left = (at.x + n as f64 * LETTER_WIDTH) as usize;
            for (y, row) in (top..).zip(glyph.rows()) {
                (left..).zip(row).for_each(|(x, &cover)| self.tint(x, y, TEXT, f32::from(cover) / 255.0));
            }
        }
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
            Mark::Text { at, text } => self.write(*at, text),
        }
    }

    fn shade(&mut self, ink: &Ink, colour: Colour) {
        for (n, tone) in ink.tones().into_iter().enumerate().filter(|&(_, tone)| tone > 0) {
            self.tint(n % ink.width, n / ink.width, colour, f32::from(tone) / f32::from(Ink::TONES));
        }
    }

    fn finish(self: Box<Self>) -> Result<Vec<u8>> {
        self.0.encode_png().map_err(|error| Error::data(format_args!("cannot encode the PNG: {error}")))
    }
}
