//! A distance as a user gives it, and what it comes to in a join's own unit.

use std::str::FromStr;

use super::Space;
use crate::crs::Crs;
use crate::error::{Error, Result};
use crate::message::{Message, Setting};
use crate::notes::Notes;

const METRES_PER_FOOT: f64 = 0.3048;
/// Each unit's suffix and its length in metres. `km` comes before `m`, which it ends with.
const UNITS: [(&str, f64); 4] = [("km", 1000.0), ("m", 1.0), ("ft", METRES_PER_FOOT), ("mi", 1609.344)];

/// A distance, with or without a unit.
///
/// Make one from a bare number with `Length::from(50.0)`, or parse text such as `50`, `50m`, `1.5km`,
/// `100ft` or `2mi`.
///
/// # Units
///
/// A bare number is in metres when the layers' CRS is known, and otherwise in the coordinates' own unit.
/// A planar join on lon/lat measures in degrees. A length with a unit is refused there, and where the CRS is unknown.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Length {
    value: f64,
    /// `None` for a bare number.
    metres_per_unit: Option<f64>,
}

impl Length {
    /// The number as it was given, without its unit.
    pub(crate) fn value(self) -> f64 {
        self.value
    }
}

impl From<f64> for Length {
    /// A bare number. If it is negative or NaN, the join that is given it fails. Infinity sets no limit.
    fn from(value: f64) -> Self {
        Self { value, metres_per_unit: None }
    }
}

impl FromStr for Length {
    /// What was expected instead.
    type Err = &'static str;

    /// Reads a finite number that is 0 or more, perhaps followed by `m`, `km`, `ft` or `mi` in either case.
    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let text = text.trim().to_lowercase();
        let (number, metres_per_unit) = split_unit(&text);
        match number.trim().parse::<f64>() {
            Ok(value) if value.is_finite() && value >= 0.0 => Ok(Self { value: value.abs(), metres_per_unit }),
            _ => Err("expected a number that is 0 or more, perhaps followed by m, km, ft or mi"),
        }
    }
}

/// The text before the unit, and that unit's length in metres if there is one.
fn split_unit(text: &str) -> (&str, Option<f64>) {
    for (suffix, metres) in UNITS {
        if let Some(number) = text.strip_suffix(suffix) {
            return (number, Some(metres));
        }
    }
    (text, None)
}

impl Space {
    /// A length in the unit that the join measures in: finite, and 0 or more. `setting` is the option that gave it.
    pub fn length(&self, length: Length, setting: Setting, notes: &Notes) -> Result<f64> {
        let value = length.value();
        if value.is_nan() || value < 0.0 {
            return Err(Error::usage(format_args!("{value} is not a distance")));
        }
        // The searches order distances by their bits, where -0 would come last.
        let value = value.abs();
        let [left_crs, _] = &self.crs;

        let Some(metres_per_unit) = length.metres_per_unit else {
            if let Some(crs) = left_crs {
                note_if_not_in_metres(crs, value, setting, notes);
            }
            return Ok(value.min(f64::MAX));
        };
        let Some(crs) = left_crs else {
            return Err(Error::usage("the layers' CRS is unknown")
                .advise("{} has a unit, so give the CRS with {}", &[setting, Setting::Crs]));
        };
        if !self.metric.is_geodesic() && crs.is_geographic() {
            return Err(Error::usage("a planar distance on lon/lat is in degrees")
                .advise("{} can have no unit with {=planar}", &[setting, Setting::Metric]));
        }
        Ok((value * metres_per_unit).min(f64::MAX))
    }
}

/// A bare number is in metres, which someone whose grid is in feet may not expect.
fn note_if_not_in_metres(crs: &Crs, value: f64, setting: Setting, notes: &Notes) {
    if crs.is_geographic() || crs.unit() == 1.0 {
        return;
    }
    let unit = if (crs.unit() - METRES_PER_FOOT).abs() < 1e-4 { "feet" } else { "another unit" };
    let cause = format!("{crs} is in {unit}, but the distance {value} is in metres");
    notes.note(Message::new(cause).advise("a unit may follow {}, as in 50ft", &[setting]));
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
        for text in ["", "km", "-1", "nan", "inf", "5yd"] {
            assert!(text.parse::<Length>().is_err(), "{text}");
        }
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
