//! What PNG and SVG both draw, in pixels from the map's top left corner. A title lies above that.

use tiny_skia::Path;

use super::colour::Colour;
use crate::error::Result;
use crate::geometry::{Point, Rect};

/// Text is monospaced.
#[derive(Clone, Copy)]
pub enum TextSize {
    Legend,
    Title,
}

impl TextSize {
    pub const fn letter_width(self) -> f64 {
        match self {
            Self::Legend => 8.0,
            Self::Title => 12.0,
        }
    }

    /// Monospaced letters are 0.6 of their size across.
    pub fn font_size(self) -> f64 {
        self.letter_width() / 0.6
    }

    /// Of a line whose middle is at this height.
    pub fn baseline(self, middle: f64) -> f64 {
        (middle + self.font_size() / 3.0).round()
    }
}

/// One thing to draw.
pub enum Mark {
    /// Filled by the even-odd rule, and outlined.
    Area {
        path: Path,
        fill: Colour,
        outline: Pen,
    },
    Line {
        path: Path,
        pen: Pen,
    },
    Dot {
        at: Point,
        radius: f32,
        colour: Colour,
    },
    /// A filled rectangle.
    Block {
        rect: Rect,
        colour: Colour,
    },
    /// One line, given by the middle of its left edge.
    Text {
        at: Point,
        text: String,
        size: TextSize,
    },
}

/// How a line is stroked.
#[derive(Clone, Copy)]
pub struct Pen {
    pub colour: Colour,
    pub width: f32,
}

/// A picture in the making. What is drawn later lies on top.
pub trait Canvas: Send {
    fn draw(&mut self, mark: &Mark);

    /// Tints each pixel by its tone, from 0 to [`DensityGrid::TONES`]. The tones are in rows of `width`.
    fn shade(&mut self, tones: &[u8], width: usize, colour: Colour);

    /// The file's bytes.
    fn finish(self: Box<Self>) -> Result<Vec<u8>>;
}

/// How much of each pixel is covered by features too small to have a shape.
pub struct DensityGrid {
    pub width: usize,
    /// Row by row. It passes 1 where features pile up.
    cover: Vec<f32>,
    /// For each pixel, the place in the layer's palette of the last feature there.
    inks: Vec<u8>,
}

impl DensityGrid {
    /// The strengths that a pixel can have, besides none.
    pub const TONES: u8 = 12;

    pub fn new(width: usize, height: usize) -> Self {
        Self { width, cover: vec![0.0; width * height], inks: vec![0; width * height] }
    }

    /// A point outside the grid adds nothing.
    pub fn add(&mut self, at: Point, amount: f32, ink: u8) {
        let Point { x, y } = at;
        if (0.0..self.width as f64).contains(&x)
            && y >= 0.0
            && let Some(cover) = self.cover.get_mut(y as usize * self.width + x as usize)
        {
            *cover += amount;
            self.inks[y as usize * self.width + x as usize] = ink;
        }
    }

    /// The strength of each pixel that has this ink, row by row.
    pub fn tones(&self, ink: u8) -> Vec<u8> {
        let tone = |(&cover, &own): (&f32, &u8)| if cover > 0.0 && own == ink { Self::tone(cover) } else { 0 };
        self.cover.iter().zip(&self.inks).map(tone).collect()
    }

    /// Even the least cover has a fifth of the full strength, so that a lone feature is not lost.
    fn tone(cover: f32) -> u8 {
        let strength = 1.0 - 0.8 * (-cover).exp();
        (f32::from(Self::TONES) * strength).round() as u8
    }
}
