//! Letters as pixels, from DejaVu Sans Mono. An SVG leaves its text to the viewer's own fonts.

use ab_glyph::{Font, FontRef, PxScale, point};
use unicode_width::UnicodeWidthChar;

use super::canvas::TextSize;
use crate::geometry::Point;

/// The cells that a letter takes in monospaced text: none for an accent, and two for a Chinese character.
pub fn cells_of(letter: char) -> usize {
    letter.width().unwrap_or(1)
}

pub fn cells_in(text: &str) -> usize {
    text.chars().map(cells_of).sum()
}

/// Scripts that run from right to left or join their letters would be drawn wrongly one letter at a time.
fn needs_shaping(letter: char) -> bool {
    matches!(letter, '\u{590}'..='\u{109f}' | '\u{fb1d}'..='\u{fdff}' | '\u{fe70}'..='\u{fefe}')
}

/// Calls `cover` with each pixel of a line of text and how much of it is inked. `at` is the middle of the line's left
/// edge. Returns the letters that cannot be drawn, each of which is shown as an empty box.
pub fn rasterise(text: &str, at: Point, size: TextSize, mut cover: impl FnMut(usize, usize, f32)) -> Vec<char> {
    let Ok(font) = FontRef::try_from_slice(dejavu::sans_mono::regular()) else { return text.chars().collect() };
    let em = font.units_per_em().unwrap_or(1.0);
    let scale = PxScale::from(size.font_size() as f32 * font.height_unscaled() / em);
    let baseline = size.baseline(at.y) as f32;
    let mut lacking = Vec::new();
    let mut cell: usize = 0;
    for letter in text.chars().map(|letter| if letter.is_control() { ' ' } else { letter }) {
        let mut id = font.glyph_id(letter);
        if id.0 == 0 || needs_shaping(letter) {
            lacking.push(letter);
            id = font.glyph_id('\u{25a1}');
        }
        // An accent goes over the letter before it.
        let own_cell = if cells_of(letter) == 0 { cell.saturating_sub(1) } else { cell };
        let left = (at.x + own_cell as f64 * size.letter_width()).round() as f32;
        cell += cells_of(letter);
        let Some(outline) = font.outline_glyph(id.with_scale_and_position(scale, point(left, baseline))) else {
            continue;
        };
        let corner = outline.px_bounds().min;
        outline.draw(|x, y, share| {
            let [x, y] = [corner.x + x as f32, corner.y + y as f32];
            if x >= 0.0 && y >= 0.0 {
                cover(x as usize, y as usize, share.min(1.0));
            }
        });
    }
    lacking
}
