//! Layers as a user writes them: `50x3,41x3,1`.

use super::{Region, Scheme};
use crate::error::{Error, Result};

const EXAMPLE: &str = "as in 50x3,41x3,1, where x3 asks for three shifted sub-layers";

/// Each layer's divisions and sub-layers, without the top layer, which is always there.
#[derive(Clone, Debug, PartialEq)]
pub struct Divisions(Vec<(u32, u32)>);

impl std::str::FromStr for Divisions {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let layer = |text: &str| {
            let (divisions, shifts) = text.trim().split_once(['x', 'X']).unwrap_or((text.trim(), "1"));
            Some((divisions.parse().ok().filter(|&count| count > 0)?, shifts.parse().ok()?))
        };
        let layers: Option<Vec<(u32, u32)>> = text.split(',').map(layer).collect();
        let mut layers = layers.ok_or(format!("expected each layer's divisions, from 1 to {}, {EXAMPLE}", u32::MAX))?;
        layers.retain(|&layer| layer != (1, 1));
        layers.sort_unstable_by(|a, b| b.cmp(a));
        layers.dedup();
        Ok(Self(layers))
    }
}

impl Divisions {
    pub fn over(&self, world: &Region) -> Result<Scheme> {
        let (mut scheme, usual) = (Scheme::default(), world.dimensions as u32 + 1);
        for &(divisions, shifts) in &self.0 {
            if ![1, 3, usual].contains(&shifts) {
                return Err(Error::usage(format_args!(
                    "--divisions: a shifted layer here has {usual} sub-layers, {EXAMPLE}"
                )));
            }
            let overflow = || {
                Error::usage(format_args!("--divisions: {divisions} overflows the 63-bit key; use fewer, {EXAMPLE}"))
            };
            scheme.add(divisions, shifts, *world).ok_or_else(overflow)?;
        }
        Ok(scheme)
    }
}
