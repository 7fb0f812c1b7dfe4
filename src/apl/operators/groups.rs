//! The groups that `⌸` makes of an array's major cells.

use std::cell::OnceCell;

use crate::apl::array::{Axis, Kind, Value, memory};
use crate::apl::error::Result;
use crate::apl::primitives::pairs::vectorised;
use crate::apl::primitives::{classify, radix};
use crate::apl::settings::Settings;

#[derive(Debug)]
pub struct Groups {
    pub keys: Value,
    /// Without them, a group has its indexes.
    pub values: Option<Value>,
    origin: usize,
    /// For each cell, a number from `low` up that only equal keys share.
    codes: Value,
    low: i32,
    /// By code, from `low`.
    sizes: Vec<u32>,
    /// Each group's first cell, and its code from `low`.
    firsts: Vec<(usize, usize)>,
    /// The cells in the order of their codes, and where each code starts. Counting needs neither.
    sorted: OnceCell<(Vec<i32>, Vec<usize>)>,
}

impl Groups {
    pub fn new(keys: Value, values: Option<Value>, settings: &Settings) -> Result<Self> {
        let count = keys.tally();
        let range = |codes: &[i32]| {
            vectorised(
                #[inline(always)]
                || codes.iter().fold((0, 0), |(low, high), &code| (code.min(low), code.max(high))),
            )
        };
        let own = match keys.kind() {
            _ if keys.rank() > 1 => None,
            Kind::Ints => Some(keys.clone()),
            Kind::Bytes => Some(Value::vector(keys.slice::<i32>()?.into_owned())?),
            Kind::Chars => Some(Value::vector(memory::collect(
                count,
                keys.slice::<char>()?.iter().map(|&key| key as i32),
            )?)?),
            _ => None,
        };
        let (codes, (low, high)) = match own {
            Some(own)
                if let (low, high) = range(&own.slice()?)
                    && high.abs_diff(low) as usize <= 4 * count + 256 =>
            {
                (own, (low, high))
            }
            _ => {
                let firsts = classify(&keys, settings.tolerance)?;
                let mut codes =
                    memory::collect(count, firsts.into_iter().map(|first| first as i32))?;
                // Within the tolerance, a key's first may itself be equal to an earlier one.
                (0..count).for_each(|at| codes[at] = codes[codes[at] as usize]);
                (Value::vector(codes)?, (0, count as i32))
            }
        };
        let span = high.abs_diff(low) as usize + 1;
        let (mut sizes, mut firsts) =
            (memory::collect(span, std::iter::repeat_n(0, span))?, Vec::new());
        for (at, code) in
            codes.slice::<i32>()?.iter().map(|code| code.wrapping_sub(low) as usize).enumerate()
        {
            let size = sizes[code];
            sizes[code] = size + 1;
            if size == 0 {
                firsts.push((at, code));
            }
        }
        Ok(Self {
            keys,
            values,
            origin: settings.origin,
            codes,
            low,
            sizes,
            firsts,
            sorted: OnceCell::new(),
        })
    }

    pub fn count(&self) -> usize {
        self.firsts.len()
    }

    pub fn sizes(&self) -> Result<Value> {
        let sizes = self.firsts.iter().map(|&(_, code)| self.sizes[code].into());
        Value::integers_of(&[self.count()], self.keys.tally() as u64, sizes)
    }

    /// `None` unless the values are a vector of small whole numbers.
    pub fn sums(&self) -> Option<Value> {
        let values = self
            .values
            .as_ref()
            .filter(|values| values.rank() == 1 && values.kind() <= Kind::Ints)?;
        let mut sums = vec![0i64; self.sizes.len()];
        for (code, &value) in
            self.codes.slice::<i32>().ok()?.iter().zip(values.slice::<i32>().ok()?.iter())
        {
            sums[code.abs_diff(self.low) as usize] += i64::from(value);
        }
        Value::vector(self.firsts.iter().map(|&(_, code)| Value::from(sums[code] as f64)).collect())
            .ok()
    }

    pub fn key(&self, group: usize) -> Result<Value> {
        self.keys.cell(self.keys.rank() - 1, self.firsts[group].0)
    }

    pub fn members(&self, group: usize) -> Result<Value> {
        let (order, starts) = match self.sorted.get() {
            Some(sorted) => sorted,
            None => {
                let order =
                    radix::grade(&self.codes.slice::<i32>()?, |code| code.abs_diff(self.low), 0)?;
                let starts = self
                    .sizes
                    .iter()
                    .scan(0, |total, &size| Some(std::mem::replace(total, *total + size as usize)));
                self.sorted.get_or_init(|| (order, starts.collect()))
            }
        };
        let code = self.firsts[group].1;
        self.cells(&order[starts[code]..][..self.sizes[code] as usize])
    }

    pub fn cells(&self, places: &[i32]) -> Result<Value> {
        let (shape, places) = ([places.len()], places.iter().map(|&place| place as usize));
        match &self.values {
            None => Value::integers_of(
                &shape,
                self.keys.tally() as u64,
                places.map(|place| (place + self.origin) as i64),
            ),
            Some(values) if values.rank() == 1 => values.select(&shape, &Vec::from_iter(places)),
            Some(values) => values.along(
                Axis::of(values.shape(), 0),
                &Vec::from_iter(places.map(|place| (place, 1))),
            ),
        }
    }
}
