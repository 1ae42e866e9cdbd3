//! What PNG and SVG both draw, in pixels from the top left corner.

use tiny_skia::Path;

use super::colour::Colour;
use crate::error::Result;
use crate::geometry::{Point, Rect};

/// Text is monospaced, with letters of so many pixels.
pub const LETTER_WIDTH: f64 = 7.0;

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

    /// Tints each pixel by its tone in the grid.
    fn shade(&mut self, density: &DensityGrid, colour: Colour);

    /// The file's bytes.
    fn finish(self: Box<Self>) -> Result<Vec<u8>>;
}

/// How much of each pixel is covered by features too small to have a shape.
pub struct DensityGrid {
    pub width: usize,
    /// Row by row. It passes 1 where features pile up.
    cover: Vec<f32>,
}

impl DensityGrid {
    /// The strengths that a pixel can have, besides none.
    pub const TONES: u8 = 12;

    pub fn new(width: usize, height: usize) -> Self {
        Self { width, cover: vec![0.0; width * height] }
    }

    /// A point outside the grid adds nothing.
    pub fn add(&mut self, at: Point, amount: f32) {
        let Point { x, y } = at;
        if (0.0..self.width as f64).contains(&x)
            && y >= 0.0
            && let Some(cover) = self.cover.get_mut(y as usize * self.width + x as usize)
        {
            *cover += amount;
        }
    }

    /// Each pixel's strength, row by row.
    pub fn tones(&self) -> Vec<u8> {
        self.cover.iter().map(|&cover| if cover > 0.0 { Self::tone(cover) } else { 0 }).collect()
    }

    /// Even the least cover has a fifth of the full strength, so that a lone feature is not lost.
    fn tone(cover: f32) -> u8 {
        let strength = 1.0 - 0.8 * (-cover).exp();
        (f32::from(Self::TONES) * strength).round() as u8
    }
}
