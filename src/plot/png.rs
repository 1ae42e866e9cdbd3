//! Drawing on pixels.

use noto_sans_mono_bitmap::{FontWeight, RasterHeight, get_raster};
use tiny_skia::{Color, FillRule, LineCap, LineJoin, Paint, Path, PathBuilder, Pixmap, Stroke, Transform};

use super::canvas::{Canvas, DensityGrid, LETTER_WIDTH, Mark, Pen};
use super::colour::{Colour, TEXT};
use crate::error::{Error, Result};
use crate::geometry::Point;
use crate::message::Setting;

const FONT_SIZE: RasterHeight = RasterHeight::Size16;

/// A canvas of opaque pixels.
pub struct Png(Pixmap);

fn paint(colour: Colour) -> Paint<'static> {
    let [red, green, blue] = colour.rgb;
    let alpha = (colour.opacity * 255.0).round() as u8;
    let mut paint = Paint::default();
    paint.set_color_rgba8(red, green, blue, alpha);
    paint
}

impl Png {
    pub fn new(width: u32, height: u32) -> Result<Self> {
        let Some(mut pixels) = Pixmap::new(width, height) else {
            return Err(Error::usage("too many pixels").advise("lower {}", &[Setting::Width]));
        };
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

    /// Mixes this share of a colour into a pixel, if the picture has that pixel.
    fn tint(&mut self, x: usize, y: usize, colour: Colour, share: f32) {
        let width = self.0.width() as usize;
        let (pixels, _) = self.0.data_mut().as_chunks_mut::<4>();
        if x < width
            && let Some([rgb @ .., _alpha]) = pixels.get_mut(y * width + x)
        {
            let before = Colour { rgb: *rgb, opacity: 1.0 };
            *rgb = before.towards(colour, share).rgb;
        }
    }

    /// A letter that the font lacks becomes a question mark.
    fn write(&mut self, at: Point, text: &str) {
        let glyph_of = |letter: char| get_raster(letter, FontWeight::Regular, FONT_SIZE);
        let glyphs = text.chars().filter_map(|letter| glyph_of(letter).or_else(|| glyph_of('?')));
        let top = (at.y as usize).saturating_sub(FONT_SIZE.val() / 2);
        for (n, glyph) in glyphs.enumerate() {
            let left = (at.x + n as f64 * LETTER_WIDTH) as usize;
            for (y, row) in (top..).zip(glyph.rows()) {
                for (x, &cover) in (left..).zip(row) {
                    self.tint(x, y, TEXT, f32::from(cover) / 255.0);
                }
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

    fn shade(&mut self, density: &DensityGrid, colour: Colour) {
        for (n, tone) in density.tones().into_iter().enumerate() {
            if tone > 0 {
                let share = f32::from(tone) / f32::from(DensityGrid::TONES);
                self.tint(n % density.width, n / density.width, colour, share);
            }
        }
    }

    fn finish(self: Box<Self>) -> Result<Vec<u8>> {
        self.0.encode_png().map_err(|error| Error::data(format_args!("cannot encode the PNG: {error}")))
    }
}
