//! Layers as a user writes them: `50x3,41x3,1`.

use super::region::Region;
use super::scheme::Scheme;
use crate::error::{Error, Result};
use crate::message::Setting;

/// Each layer's divisions and sub-layers, without the top layer, which is always there.
#[derive(Clone, Debug, PartialEq)]
pub struct Divisions(Vec<(u32, u32)>);

/// Reads `50x3`, or `50` for a layer that is not shifted.
fn parse_layer(text: &str) -> Option<(u32, u32)> {
    let text = text.trim();
    let (divisions, shifts) = text.split_once(['x', 'X']).unwrap_or((text, "1"));
    let divisions: u32 = divisions.parse().ok()?;
    let shifts: u32 = shifts.parse().ok()?;
    (divisions > 0).then_some((divisions, shifts))
}

impl std::str::FromStr for Divisions {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let layers: Option<Vec<(u32, u32)>> = text.split(',').map(parse_layer).collect();
        let Some(mut layers) = layers else {
            return Err(format!(
                "expected each layer's divisions, from 1 to {}, as in 50x3,41x3,1, \
                 where x3 asks for three shifted sub-layers",
                u32::MAX
            ));
        };
        let top_layer = (1, 1);
        layers.retain(|&layer| layer != top_layer);
        layers.sort_unstable_by(|a, b| b.cmp(a));
        layers.dedup();
        Ok(Self(layers))
    }
}

impl Divisions {
    /// These layers, laid over a world.
    pub fn over(&self, world: &Region) -> Result<Scheme> {
        let usual_shifts = world.dimensions as u32 + 1;
        let mut scheme = Scheme::default();
        for &(divisions, shifts) in &self.0 {
            if ![1, 3, usual_shifts].contains(&shifts) {
                let cause = format!("a shifted layer here has {usual_shifts} sub-layers");
                let advice = "write them as in {=50x3,41x3,1}, where x3 asks for three shifted sub-layers";
                return Err(Error::usage(cause).advise(advice, &[Setting::Divisions]));
            }
            if scheme.add(divisions, shifts, *world).is_none() {
                let cause = format!("a layer of {divisions} divisions overflows the 63-bit key");
                let advice = "use fewer, as in {=50x3,41x3,1}, where x3 asks for three shifted sub-layers";
                return Err(Error::usage(cause).advise(advice, &[Setting::Divisions]));
            }
        }
        Ok(scheme)
    }
}
