//! What a CRS and its unit are called.

use super::{Crs, registry};

/// EPSG's names, and each unit's length in metres.
const LENGTHS: [(&str, f64); 14] = [
    ("metre", 1.0),
    ("kilometre", 1000.0),
    ("foot", 0.3048),
    ("US survey foot", 1200.0 / 3937.0),
    ("Clarke's foot", 0.304_797_265_4),
    ("Gold Coast foot", 0.304_799_710_181_509),
    ("British foot (Sears 1922)", 0.304_799_471_538_676),
    ("British yard (Sears 1922)", 0.914_398_414_616_029),
    ("British chain (Sears 1922)", 20.116_765_121_552_6),
    ("British chain (Sears 1922 truncated)", 20.116_756),
    ("Indian yard", 0.914_398_530_744_441),
    ("Clarke's link", 0.201_166_195_164),
    ("link", 0.201_168),
    ("German legal metre", 1.000_013_596_5),
];
/// The same in degrees.
const ANGLES: [(&str, f64); 3] = [("degree", 1.0), ("grad", 0.9), ("radian", 180.0 / std::f64::consts::PI)];

impl Crs {
    /// EPSG's name where a code matches, and otherwise the one that it was given.
    pub fn name(&self) -> String {
        match self.epsg().and_then(|code| registry::definition(code).ok()) {
            Some(registered) => registered.name,
            None => self.definition().name.clone(),
        }
    }

    /// A unit with no name is given by its size.
    pub fn unit_name(&self) -> String {
        let (known, base) = if self.is_geographic() { (&ANGLES[..], "degrees") } else { (&LENGTHS[..], "metres") };
        let is_own = |(_, size): &&(&str, f64)| (size / self.unit() - 1.0).abs() < 3e-8;
        known.iter().find(is_own).map_or_else(|| format!("{} {base}", self.unit()), |(name, _)| (*name).to_owned())
    }
}
