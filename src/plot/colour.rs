//! The colours of layers, objects, index levels and time.

use std::fmt;

/// A colour in sRGB. It prints as `#rrggbb`, without its opacity.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Colour {
    pub rgb: [u8; 3],
    /// From 0 to 1.
    pub opacity: f32,
}

const fn hex(code: u32) -> Colour {
    Colour { rgb: [(code >> 16) as u8, (code >> 8) as u8, code as u8], opacity: 1.0 }
}

pub const PAPER: Colour = hex(0xffffff);
/// Behind the legend.
pub const FOOTER: Colour = hex(0xf2f3f5);
pub const TEXT: Colour = hex(0x1c2128);
/// When features are coloured by a field: for its rarer values, and for a null.
pub const OTHER_VALUES: Colour = hex(0xa3a9b1);
pub const NO_VALUE: Colour = hex(0xd3d6da);

/// The n-th of these colours, which repeat.
fn cycle(codes: &[u32], n: usize) -> Colour {
    hex(codes[n % codes.len()])
}

impl Colour {
    /// There is no red here: that is kept for links.
    pub fn of_layer(n: usize) -> Self {
        cycle(&[0x3b75af, 0xe09100, 0x2a9465, 0x8a5fbf, 0x1aa7b8, 0x8c5a44, 0xd670b5, 0x8f9a1c, 0x5c6570, 0x24357a], n)
    }

    /// For the n-th layer that lacks the field by which others are coloured. No value has these.
    pub fn of_backdrop(n: usize) -> Self {
        cycle(&[0x30343b, 0xb5a68a, 0x8fa9b8], n)
    }

    /// For the n-th result of a join.
    pub fn of_links(n: usize) -> Self {
        cycle(&[0xd7191c, 0x111111, 0xc4009b], n)
    }

    /// For the outlines of a level of an index.
    pub fn of_level(level: usize) -> Self {
        cycle(&[0xe4572e, 0x14866d, 0x6a3d9a, 0x222222, 0xb8860b, 0xc2185b, 0x0b4f9c], level)
    }

    /// From purple at 0, through blue and green, to amber at 1.
    pub fn of_time(share: f64) -> Self {
        let stops = [0x440154, 0x3b528b, 0x21918c, 0x5ec962, 0xf2b705].map(hex);
        let position = share.clamp(0.0, 1.0) * (stops.len() - 1) as f64;
        let before = (position as usize).min(stops.len() - 2);
        let share_of_next = (position - before as f64) as f32;
        stops[before].towards(stops[before + 1], share_of_next)
    }

    /// A mix with this share of the other colour, and the same opacity.
    pub fn towards(self, other: Self, share: f32) -> Self {
        let rgb = std::array::from_fn(|channel| {
            let from = f32::from(self.rgb[channel]);
            let to = f32::from(other.rgb[channel]);
            (from * (1.0 - share) + to * share).round() as u8
        });
        Self { rgb, ..self }
    }

    pub fn faded(self, opacity: f32) -> Self {
        Self { opacity, ..self }
    }
}

impl fmt::Display for Colour {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [red, green, blue] = self.rgb;
        write!(f, "#{red:02x}{green:02x}{blue:02x}")
    }
}
