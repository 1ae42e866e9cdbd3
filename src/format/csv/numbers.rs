//! Finding how a field writes its numbers, from all its cells.

use super::cell::infer_type;
use crate::format::tabular::{DecimalMark, is_in_doubt};
use crate::table::{Field, FieldType, TypeSurvey, Value};

/// What a point and a comma mean in a field.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum NumberStyle {
    /// `1,234.5`.
    Point,
    /// `1.234,5`.
    Comma,
    /// `1234.5` in one row and `1234,5` in another.
    Mixed,
}

impl NumberStyle {
    const ALL: [Self; 3] = [Self::Point, Self::Comma, Self::Mixed];

    /// See [`DecimalMark::respell`].
    pub fn respell(self, text: &str, out: &mut String) -> bool {
        match self {
            Self::Point => DecimalMark::Point.respell(text, out),
            Self::Comma => DecimalMark::Comma.respell(text, out),
            Self::Mixed => !text.contains('.') && DecimalMark::Comma.respell(text, out),
        }
    }
}

/// What a table as a whole says about its fields' numbers.
#[derive(Clone, Copy)]
pub struct TableHabits {
    /// The decimal mark for a field whose own values could have either.
    pub mark: Option<DecimalMark>,
    /// Whether `1.340` in such a field has a decimal point, though nothing says what `1,340` has.
    pub leans_to_point: bool,
    /// Whether `1,5` is a number. In a table that shows no decimal comma, it is more likely a list.
    pub has_decimal_comma: bool,
    /// Whether a point can separate thousands. In a sheet, a real number's cannot.
    pub has_point_separators: bool,
}

/// A field's type under each style.
#[derive(Clone, Copy, Default)]
pub struct FieldSurvey {
    types: [TypeSurvey; 3],
    has_point_in_doubt: bool,
    has_comma_in_doubt: bool,
}

impl FieldSurvey {
    /// No type is wider than text, so no further cell can change that.
    #[inline]
    pub fn is_text(&self) -> bool {
        self.types.iter().all(|survey| survey.kind() == Some(FieldType::Text))
    }

    /// `buffer` is working memory.
    #[inline]
    pub fn add(&mut self, cell: &str, buffer: &mut String) {
        let has_comma = cell.contains(',');
        let has_point = cell.contains('.');
        if is_in_doubt(cell.as_bytes()) {
            self.has_comma_in_doubt |= has_comma;
            self.has_point_in_doubt |= has_point;
        }
        let mut under_point = TypeSurvey::default();
        for (survey, style) in self.types.iter_mut().zip(NumberStyle::ALL) {
            let reads_as_under_point = !has_comma && (!has_point || style == NumberStyle::Mixed);
            if style != NumberStyle::Point && reads_as_under_point && under_point.kind().is_some() {
                survey.merge(&under_point);
            } else if survey.kind() != Some(FieldType::Text) {
                let (kind, text) = infer_type(cell, style, buffer);
                let mut own = TypeSurvey::default();
                own.add(Value::Written(kind, text));
                survey.merge(&own);
                if style == NumberStyle::Point {
                    under_point = own;
                }
            }
        }
    }

    pub fn merge(&mut self, other: &Self) {
        for (survey, other) in self.types.iter_mut().zip(&other.types) {
            survey.merge(other);
        }
        self.has_point_in_doubt |= other.has_point_in_doubt;
        self.has_comma_in_doubt |= other.has_comma_in_doubt;
    }

    /// The field, and the style to read it in.
    pub fn field(&self, name: &str, habits: TableHabits) -> (Field, NumberStyle) {
        match self.style(habits) {
            Some(style) => (self.types[style as usize].field(name), style),
            None => (Field::new(name, FieldType::Text), NumberStyle::Point),
        }
    }

    /// Whether it could be numbers in two ways, and nothing tells which.
    pub fn stays_in_doubt(&self, habits: TableHabits) -> bool {
        self.style(habits).is_none() && self.fits(NumberStyle::Point) && self.fits(NumberStyle::Comma)
    }

    fn fits(&self, style: NumberStyle) -> bool {
        self.types[style as usize].kind() != Some(FieldType::Text)
    }

    /// `None` for text.
    fn style(&self, habits: TableHabits) -> Option<NumberStyle> {
        let has_doubt = self.has_point_in_doubt || self.has_comma_in_doubt;
        let fits_comma = self.fits(NumberStyle::Comma) && (habits.has_point_separators || !self.has_point_in_doubt);
        match (self.fits(NumberStyle::Point), fits_comma, habits.mark) {
            (true, true, Some(DecimalMark::Comma)) if has_doubt => Some(NumberStyle::Comma),
            (true, true, None) if self.has_comma_in_doubt || (has_doubt && !habits.leans_to_point) => None,
            (true, ..) => Some(NumberStyle::Point),
            (false, true, _) if has_doubt || habits.has_decimal_comma => Some(NumberStyle::Comma),
            _ => (habits.has_decimal_comma && self.fits(NumberStyle::Mixed)).then_some(NumberStyle::Mixed),
        }
    }
}
