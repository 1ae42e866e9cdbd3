//! Random numbers, and the distributions that a scenario can ask for.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde::Deserialize;

/// A seeded stream of random numbers, the same on every platform.
pub struct RandomStream(ChaCha8Rng);

impl RandomStream {
    /// Streams of one seed are independent of each other.
    pub fn new(seed: u64, stream: u64) -> Self {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        random.set_stream(stream);
        Self(random)
    }

    /// From 0 up to, and never, 1.
    #[inline]
    pub fn fraction(&mut self) -> f64 {
        (self.0.next_u64() >> 11) as f64 / (1u64 << 53) as f64
    }

    /// A whole number from 0 up to, and never, `count`.
    pub fn below(&mut self, count: usize) -> usize {
        ((u128::from(self.0.next_u64()) * count as u128) >> 64) as usize
    }

    /// By Box and Muller. `rand_distr` would take its logarithms from the platform.
    fn normal(&mut self) -> f64 {
        let radius = (-2.0 * libm::log(1.0 - self.fraction())).sqrt();
        let angle = std::f64::consts::TAU * self.fraction();
        radius * libm::cos(angle)
    }

    /// A vector of this length that points anywhere.
    pub fn direction(&mut self, length: f64, out: &mut [f64]) {
        out.fill_with(|| self.normal());
        scale_to(length, out);
    }
}

/// Leaves a vector of no length as it is. Returns the length that it had.
#[inline]
pub fn scale_to(length: f64, vector: &mut [f64]) -> f64 {
    let own = vector.iter().map(|part| part * part).sum::<f64>().sqrt();
    let factor = if own > 0.0 { length / own } else { 0.0 };
    for part in vector {
        *part *= factor;
    }
    own
}

/// How the values of a setting are drawn.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(try_from = "toml::Value")]
pub enum Distribution {
    Always(f64),
    /// The lowest value and the highest.
    Uniform(f64, f64),
    /// The mean and the standard deviation.
    Gaussian(f64, f64),
    /// Equal bands from one end to the other, and the summed weights of the first n.
    Zipf(f64, f64, Vec<f64>),
}

const ZIPF_BANDS: u32 = 100;
/// Sums and squares of such numbers stay finite.
pub const LARGEST: f64 = 1e15;

impl Distribution {
    fn zipf(from: f64, to: f64, exponent: f64) -> Self {
        let mut sum = 0.0;
        let mut sums = Vec::new();
        for rank in 1..=ZIPF_BANDS {
            sum += libm::pow(rank.into(), -exponent);
            sums.push(sum);
        }
        Self::Zipf(from, to, sums)
    }

    #[inline]
    pub fn draw(&self, random: &mut RandomStream) -> f64 {
        match self {
            Self::Always(value) => *value,
            Self::Uniform(low, high) => low + (high - low) * random.fraction(),
            Self::Gaussian(mean, deviation) => mean + deviation * random.normal(),
            Self::Zipf(from, to, sums) => {
                let target = random.fraction() * sums[sums.len() - 1];
                let band = sums.partition_point(|&sum| sum < target) as f64;
                from + (to - from) * (band + random.fraction()) / f64::from(ZIPF_BANDS)
            }
        }
    }

    /// For what cannot be negative.
    #[inline]
    pub fn draw_size(&self, random: &mut RandomStream) -> f64 {
        self.draw(random).max(0.0)
    }
}

impl TryFrom<toml::Value> for Distribution {
    type Error = &'static str;

    fn try_from(value: toml::Value) -> Result<Self, Self::Error> {
        let number = |value: &toml::Value| {
            value.as_float().or(value.as_integer().map(|n| n as f64)).filter(|n| n.abs() <= LARGEST)
        };
        let named = || {
            let (name, numbers) = value.as_table().filter(|table| table.len() == 1)?.iter().next()?;
            let numbers: Vec<f64> = numbers.as_array()?.iter().map(number).collect::<Option<_>>()?;
            match (name.as_str(), numbers.as_slice()) {
                ("uniform", &[low, high]) if low <= high => Some(Self::Uniform(low, high)),
                ("gaussian", &[mean, deviation]) if deviation >= 0.0 => Some(Self::Gaussian(mean, deviation)),
                ("zipf", &[from, to]) => Some(Self::zipf(from, to, 1.0)),
                ("zipf", &[from, to, exponent]) if exponent >= 0.0 => Some(Self::zipf(from, to, exponent)),
                _ => None,
            }
        };
        number(&value).map(Self::Always).or_else(named).ok_or(
            "expected a number, { uniform = [LOW, HIGH] }, { gaussian = [MEAN, DEVIATION] } or { zipf = [FROM, TO, EXPONENT] }",
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn draws_have_the_moments_asked_for() {
        let harmonic: f64 = (1..=100).map(|rank| 1.0 / f64::from(rank)).sum();
        let zipf_mean = 100.0 / harmonic - 0.5;
        let zipf_deviation = (5050.0 / harmonic - (100.0 / harmonic).powi(2) + 1.0 / 12.0).sqrt();
        for (text, mean, deviation) in [
            ("uniform = [2, 14]", 8.0, 12f64.sqrt()),
            ("gaussian = [-5, 3]", -5.0, 3.0),
            ("zipf = [0, 100]", zipf_mean, zipf_deviation),
        ] {
            let distribution: Distribution = toml::from_str(text).unwrap();
            let random = &mut RandomStream::new(1, 0);
            let draws: Vec<f64> = (0..40_000).map(|_| distribution.draw(random)).collect();
            let own_mean = draws.iter().sum::<f64>() / 4e4;
            let own_deviation = (draws.iter().map(|draw| (draw - own_mean).powi(2)).sum::<f64>() / 4e4).sqrt();
            assert!(
                (own_mean - mean).abs() < 0.02 * deviation && (own_deviation / deviation - 1.0).abs() < 0.02,
                "{text}"
            );
        }
    }
}
