//! What PNG and SVG both draw, in pixels from the top left corner.

use tiny_skia::Path;

use super::colour::Colour;
use crate::error::Result;
use crate::geometry::{Point, Rect};

pub const LETTER_WIDTH: f64 = 7.0;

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

#[derive(Clone, Copy)]
pub struct Pen {
    pub colour: Colour,
    pub width: f32,
}

pub trait Canvas: Send {
    fn draw(&mut self, mark: &Mark);

    fn shade(&mut self, ink: &Ink, colour: Colour);

    fn finish(self: Box<Self>) -> Result<Vec<u8>>;
}

/// How much of each pixel is covered by features too small to have a shape.
pub struct Ink {
    pub width: usize,
    cover: Vec<f32>,
}

impl Ink {
    /// The strengths that a pixel can have, besides none.
    pub const TONES: u8 = 12;

    pub fn new(width: usize, height: usize) -> Self {
        Self { width, cover: vec![0.0; width * height] }
    }

    pub fn add(&mut self, at: Point, amount: f32) {
        if (0.0..self.width as f64).contains(&{ at.x })
            && at.y >= 0.0
            && let Some(cover) = self.cover.get_mut(at.y as usize * self.width + at.x as usize)
        {
            *cover += amount;
        }
    }

    /// Row by row. Even the least ink shows, so that a lone feature is not lost.
    pub fn tones(&self) -> Vec<u8> {
        let tone = |cover: f32| (f32::from(Self::TONES) * (1.0 - 0.8 * (-cover).exp())).round() as u8;
        self.cover.iter().map(|&cover| if cover > 0.0 { tone(cover) } else { 0 }).collect()
    }
}
