//! The system variables that primitives depend on.

use super::array::Value;
use super::error::{Result, require};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Settings {
    pub origin: usize,
    pub tolerance: f64,
    pub precision: usize,
    /// Below 2^53, so that `⎕RL` holds it exactly.
    pub seed: u64,
    pub boxes: bool,
    pub width: u16,
    /// `⎕DIV`
    pub divides_by_zero: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Variable {
    Origin,
    Tolerance,
    Precision,
    Seed,
    Width,
    Division,
    /// One of Dyalog's that has only its usual value here.
    Fixed(&'static str, u16),
}

/// Lines are not folded at this width.
pub const WIDEST: u16 = 32767;

const SEEDS: u64 = 1 << 53;

impl Settings {
    pub fn new(seed: u64) -> Self {
        Self {
            origin: 1,
            tolerance: 1e-14,
            precision: 10,
            seed: seed % SEEDS,
            boxes: true,
            width: WIDEST,
            divides_by_zero: false,
        }
    }

    /// Takes those that a function or a namespace has for itself. Random numbers go on from where
    /// they are, or each call would get the same ones.
    pub fn take_up(&mut self, other: Self) {
        *self = Self { seed: self.seed, boxes: self.boxes, ..other };
    }

    pub fn get(&self, variable: Variable) -> Result<Value> {
        Ok(match variable {
            Variable::Origin => self.origin.into(),
            Variable::Tolerance => self.tolerance.into(),
            Variable::Precision => self.precision.into(),
            Variable::Seed => Value::vector(vec![self.seed as f64, 1.0])?,
            Variable::Width => f64::from(self.width).into(),
            Variable::Division => self.divides_by_zero.into(),
            Variable::Fixed(_, only) => f64::from(only).into(),
        })
    }

    pub fn set(&mut self, variable: Variable, value: &Value) -> Result<()> {
        match variable {
            Variable::Origin => {
                require!(matches!(value.integer()?, 0 | 1), domain, "⎕IO must be 0 or 1");
                self.origin = value.integer()? as usize;
            }
            Variable::Tolerance => {
                let tolerance = value.single()?.real()?;
                require!(
                    (0.0..=2f64.powi(-32)).contains(&tolerance),
                    domain,
                    "⎕CT must be from 0 to 2*¯32"
                );
                self.tolerance = tolerance;
            }
            Variable::Precision => {
                require!((1..=34).contains(&value.integer()?), domain, "⎕PP must be from 1 to 34");
                self.precision = value.integer()? as usize;
            }
            Variable::Width => {
                let width = value.integer()?;
                require!(
                    (42..=WIDEST.into()).contains(&width),
                    domain,
                    "⎕PW must be from 42 to {WIDEST}"
                );
                self.width = width as u16;
            }
            Variable::Division => self.divides_by_zero = value.truth()?,
            Variable::Fixed(name, only) => {
                require!(
                    value.integer()? == i64::from(only),
                    nonce,
                    "in retape, {name} is always {only}"
                )
            }
            // Dyalog also takes a generator's number after the seed, and ⍬ for any seed.
            Variable::Seed if value.first().is_empty() || value.is_empty() => {}
            Variable::Seed => self.seed = value.first().integer()?.unsigned_abs() % SEEDS,
        }
        Ok(())
    }

    /// SplitMix64. It is written out because recordings need the same numbers in every release.
    pub fn random(&mut self) -> u64 {
        self.seed = (self.seed + 0x0017_79b9_7f4a_7c15) % SEEDS;
        let mixed = self.seed.wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let mixed = (mixed ^ (mixed >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ (mixed >> 31)
    }

    /// Never 0 or 1.
    pub fn random_fraction(&mut self) -> f64 {
        ((self.random() >> 12) as f64 + 0.5) / (1u64 << 52) as f64
    }

    pub fn random_below(&mut self, bound: u64) -> u64 {
        ((u128::from(self.random()) * u128::from(bound)) >> 64) as u64
    }
}
