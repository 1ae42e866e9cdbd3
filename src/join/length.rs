//! A distance as a user gives it, and what it comes to in a join's own unit.

use std::str::FromStr;

use num_bigint::BigUint;

use super::{DistanceField, Space};
use crate::crs::Crs;
use crate::error::{Error, Result};
use crate::layer::Layer;
use crate::message::{Message, Setting};
use crate::notes::Notes;

const METRES_PER_FOOT: f64 = 0.3048;
/// A unit's exact length in metres, as a numerator and a denominator.
type Ratio = [u32; 2];
/// Each unit's suffix and length. A suffix comes before any that it ends with.
const UNITS: [(&str, Ratio); 7] = [
    ("km", [1000, 1]),
    ("m", [1, 1]),
    ("ft", [3048, 10_000]),
    ("ftus", [1200, 3937]),
    ("yd", [9144, 10_000]),
    ("nmi", [1852, 1]),
    ("mi", [1_609_344, 1000]),
];
/// No number that lies halfway between two doubles has as many significant digits as this.
const SPARE_DIGITS: usize = 800;

/// A distance, with or without a unit.
///
/// Make one from a bare number with `Length::from(50.0)`, or parse text such as `50`, `50m`, `1.5km`,
/// `100ft`, `100ftUS`, `30yd`, `2mi` or `12nmi`. One with a unit is the nearest `f64` to its exact value in metres.
///
/// # Units
///
/// A bare number is in metres when the layers' CRS is known, and otherwise in the coordinates' own unit.
/// A planar join on lon/lat measures in degrees. A length with a unit is refused there, and where the CRS is unknown.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Length {
    /// In metres, if it has a unit.
    value: f64,
    has_unit: bool,
}

impl From<f64> for Length {
    /// A bare number. If it is negative or NaN, the join that is given it fails. Infinity sets no limit.
    fn from(value: f64) -> Self {
        Self { value, has_unit: false }
    }
}

impl Length {
    /// For what is measured in true metres wherever a CRS is known. `setting` is the option that gave it.
    pub(crate) fn on_ground(self, crs: Option<&Crs>, setting: Setting, notes: &Notes) -> Result<f64> {
        match crs {
            None if self.has_unit => {
                return Err(Error::usage("the CRS is unknown")
                    .advise("{} has a unit, so give the CRS with {}", &[setting, Setting::Crs]));
            }
            Some(crs) if !self.has_unit && self.value > 0.0 => note_if_not_in_metres(crs, self.value, setting, notes),
            _ => {}
        }
        Ok(self.value)
    }
}

impl FromStr for Length {
    /// What was expected instead.
    type Err = &'static str;

    /// Reads a finite number that is 0 or more, perhaps followed by a unit in either case:
    /// `m`, `km`, `ft`, `ftUS`, `yd`, `mi` or `nmi`.
    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let text = text.trim().to_lowercase();
        let (number, unit) = split_unit(&text);
        let number = number.trim();
        let expected = "expected a number that is 0 or more, perhaps followed by m, km, ft, ftUS, yd, mi or nmi";
        let bare = number.parse::<f64>().ok().filter(|value| value.is_finite() && *value >= 0.0).ok_or(expected)?;
        match unit {
            Some(unit) => Ok(Self { value: in_metres(number, unit).ok_or(expected)?, has_unit: true }),
            None => Ok(Self::from(bare.abs())),
        }
    }
}

/// The text before the unit, and that unit's length if there is one.
fn split_unit(text: &str) -> (&str, Option<Ratio>) {
    for (suffix, metres) in UNITS {
        if let Some(number) = text.strip_suffix(suffix) {
            return (number, Some(metres));
        }
    }
    (text, None)
}

/// The nearest double to a decimal number of some unit. The product is worked out in decimal, and rounded only once.
fn in_metres(number: &str, [numerator, denominator]: Ratio) -> Option<f64> {
    let number = number.trim_start_matches(['+', '-']);
    let (mantissa, exponent) = number.split_once('e').unwrap_or((number, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let scaled: BigUint = format!("{whole}{fraction}{}", "0".repeat(SPARE_DIGITS)).parse().ok()?;
    let product = scaled * numerator;
    let quotient = (&product / denominator).to_string();
    // A last digit stands for any remainder, which could break a tie.
    let last_digit = u8::from(product % denominator != BigUint::ZERO);
    let places = fraction.len() + SPARE_DIGITS;
    let digits = "0".repeat(places.saturating_sub(quotient.len())) + &quotient;
    let (whole, fraction) = digits.split_at(digits.len() - places);
    format!("{whole}.{fraction}{last_digit}e{exponent}").parse().ok()
}

impl Space {
    /// The distances in a layer's field, which are bare numbers.
    pub fn distance_field(&self, layer: &Layer, name: &str, notes: &Notes) -> Result<DistanceField> {
        let distances = DistanceField::read(layer, name, notes)?;
        if let [Some(crs), _] = &self.crs
            && let Some(unit) = unit_other_than_metres(crs)
        {
            notes.note(format!("{crs} is in {unit}, but the distances in `{name}` are taken as metres"));
        }
        Ok(distances)
    }

    /// A length in the unit that the join measures in: finite, and 0 or more. `setting` is the option that gave it.
    pub fn length(&self, length: Length, setting: Setting, notes: &Notes) -> Result<f64> {
        let value = length.value;
        if value.is_nan() || value < 0.0 {
            return Err(Error::usage(format_args!("{value} is not a distance")));
        }
        // The searches order distances by their bits, where -0 would come last.
        let value = value.abs();
        let [left_crs, _] = &self.crs;

        if !length.has_unit {
            if let Some(crs) = left_crs {
                note_if_not_in_metres(crs, value, setting, notes);
            }
            return Ok(value.min(f64::MAX));
        }
        let Some(crs) = left_crs else {
            return Err(Error::usage("the layers' CRS is unknown")
                .advise("{} has a unit, so give the CRS with {}", &[setting, Setting::Crs]));
        };
        if !self.metric.is_geodesic() && crs.is_geographic() {
            return Err(Error::usage("a planar distance on lon/lat is in degrees")
                .advise("{} can have no unit with {=planar}", &[setting, Setting::Metric]));
        }
        Ok(value.min(f64::MAX))
    }
}

/// A bare number is in metres, which someone whose grid is in feet may not expect.
fn note_if_not_in_metres(crs: &Crs, value: f64, setting: Setting, notes: &Notes) {
    let Some(unit) = unit_other_than_metres(crs) else { return };
    let cause = format!("{crs} is in {unit}, but the distance {value} is in metres");
    notes.note(Message::new(cause).advise("a unit may follow {}, as in 50ft", &[setting]));
}

fn unit_other_than_metres(crs: &Crs) -> Option<&'static str> {
    if crs.is_geographic() || crs.unit() == 1.0 {
        return None;
    }
    Some(if (crs.unit() - METRES_PER_FOOT).abs() < 1e-4 { "feet" } else { "another unit" })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::crs::Repeat;
    use crate::error::ErrorKind;
    use crate::join::space::{Conversion, Converter};

    fn in_geodesic_join(length: Length) -> Result<f64> {
        let converter =
            || Converter { name: String::new(), crs_setting: Setting::Crs, conversion: Conversion::CheckDegrees };
        let space = Space {
            metric: crate::distance::Metric::GEODESIC,
            ruler: crate::topology::Ruler::Degrees,
            boundary: false,
            left: converter(),
            right: converter(),
            crs: [Some(Crs::wgs84()), Some(Crs::wgs84())],
            back: None,
            repeat: Repeat::Never,
        };
        space.length(length, Setting::Distance, &Notes::default())
    }

    #[test]
    fn text_is_read_with_its_unit() {
        for (text, metres) in [("50", 50.0), ("50m", 50.0), (" 1.5 KM ", 1500.0), ("1ft", 0.3048), ("1mi", 1609.344)] {
            assert_eq!(in_geodesic_join(text.parse().unwrap()).unwrap(), metres, "{text}");
        }
        for text in ["", "km", "-1", "nan", "inf", "5in"] {
            assert!(text.parse::<Length>().is_err(), "{text}");
        }
    }

    #[test]
    fn a_length_with_a_unit_is_rounded_once() {
        let metres = |text: &str| in_geodesic_join(text.parse().unwrap()).unwrap();
        for (suffix, [numerator, denominator]) in UNITS {
            for hundredths in 0..300 {
                // Both products are exact, so the quotient is the nearest double.
                let exact = f64::from(hundredths * numerator) / f64::from(100 * denominator);
                assert_eq!(metres(&format!("{}.{:02}{suffix}", hundredths / 100, hundredths % 100)), exact);
                assert_eq!(metres(&format!("+{hundredths}E-2 {suffix}")), exact);
            }
        }
        for (text, exact) in [("2.01km", 2010.0), ("3937ftUS", 1200.0), (".5nmi", 926.0), ("1.yd", 0.9144)] {
            assert_eq!(metres(text), exact, "{text}");
        }
        assert_eq!(metres("-0mi").to_bits(), 0);
        assert_eq!(metres("1e308km"), f64::MAX);
    }

    #[test]
    fn a_bare_number_comes_out_finite_and_not_negative() {
        assert_eq!(in_geodesic_join(Length::from(2.5)).unwrap(), 2.5);
        assert_eq!(in_geodesic_join(Length::from(-0.0)).unwrap().to_bits(), 0);
        assert_eq!(in_geodesic_join(Length::from(f64::INFINITY)).unwrap(), f64::MAX);
        for value in [-1.0, f64::NEG_INFINITY, f64::NAN] {
            let error = in_geodesic_join(Length::from(value)).unwrap_err();
            assert_eq!(error.kind(), ErrorKind::Usage);
            assert_eq!(error.to_string(), format!("{value} is not a distance"));
        }
    }
}
