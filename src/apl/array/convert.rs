//! Between arrays and Rust's numbers and text.

use std::borrow::Cow;
use std::rc::Rc;

use num_complex::Complex64;

use super::{Bits, Data, Kind, SpaceId, Value, memory};
use crate::apl::error::{self, Result, require};

/// How near a number must be to a whole one to serve as a count or an index.
const WHOLE_TOLERANCE: f64 = 1e-12;

impl From<f64> for Value {
    fn from(number: f64) -> Self {
        Self::Number(number)
    }
}

impl From<usize> for Value {
    fn from(count: usize) -> Self {
        Self::Number(count as f64)
    }
}

impl From<bool> for Value {
    fn from(truth: bool) -> Self {
        Self::Number(truth.into())
    }
}

impl From<char> for Value {
    fn from(character: char) -> Self {
        Self::Char(character)
    }
}

impl From<Complex64> for Value {
    fn from(number: Complex64) -> Self {
        if number.im == 0.0 { Self::Number(number.re) } else { Self::Complex(Rc::new(number)) }
    }
}

impl Value {
    pub fn text(text: &str) -> Result<Self> {
        Self::vector(memory::collect(text.len(), text.chars())?)
    }

    /// Whole numbers that are no further from zero than `largest`.
    pub fn integers_of(
        shape: &[usize],
        largest: u64,
        numbers: impl Iterator<Item = i64>,
    ) -> Result<Self> {
        let count = memory::count(shape)?;
        Self::new(
            shape,
            match largest {
                ..0x80 => {
                    Data::Bytes(memory::collect(count, numbers.map(|number| number as i8))?.into())
                }
                0x80..0x8000_0000 => {
                    Data::Ints(memory::collect(count, numbers.map(|number| number as i32))?.into())
                }
                _ => Data::Floats(
                    memory::collect(count, numbers.map(|number| number as f64))?.into(),
                ),
            },
        )
    }

    pub fn counts_of(shape: &[usize], counts: &[usize], origin: usize) -> Result<Self> {
        let largest = counts.iter().max().map_or(0, |largest| largest + origin);
        Self::integers_of(shape, largest as u64, counts.iter().map(|count| (count + origin) as i64))
    }

    pub fn truths_of(shape: &[usize], truths: impl Iterator<Item = bool>) -> Result<Self> {
        Self::integers_of(shape, 1, truths.map(i64::from))
    }

    pub fn single(&self) -> Result<Self> {
        require!(self.len() == 1, length, "expected one item, not {}", self.len());
        Ok(self.item(0))
    }

    pub fn real(&self) -> Result<f64> {
        match self {
            Self::Number(number) => Ok(*number),
            Self::Complex(number) if number.im.abs() <= WHOLE_TOLERANCE * number.re.abs() => {
                Ok(number.re)
            }
            Self::Complex(_) => Err(error::domain("expected a real number, not a complex one")),
            Self::Char(_) => Err(error::domain("expected a number, not a character")),
            Self::Space(_) => Err(error::domain("expected a number, not a namespace")),
            Self::Array(_) => Err(error::domain("expected a number, not a nested array")),
        }
    }

    pub fn complex(&self) -> Result<Complex64> {
        if let Self::Complex(number) = self {
            Ok(**number)
        } else {
            self.real().map(Complex64::from)
        }
    }

    /// Of an array with one item.
    pub fn integer(&self) -> Result<i64> {
        let number = self.single()?.real()?;
        let whole = number.round();
        require!(
            (number - whole).abs() <= WHOLE_TOLERANCE * whole.abs().max(1.0),
            domain,
            "expected a whole number"
        );
        // Far beyond any size, and safe to add to another.
        Ok(whole.clamp(-4e18, 4e18) as i64)
    }

    pub fn truth(&self) -> Result<bool> {
        match self.integer() {
            Ok(truth @ (0 | 1)) => Ok(truth == 1),
            Err(error) if self.len() != 1 => Err(error),
            _ => Err(error::domain("expected 0 or 1")),
        }
    }

    pub fn integers(&self) -> Result<Vec<i64>> {
        match self.array().map(|array| &array.data) {
            Some(Data::Bytes(items)) => {
                memory::collect(items.len(), items.iter().map(|&number| number.into()))
            }
            Some(Data::Ints(items)) => {
                memory::collect(items.len(), items.iter().map(|&number| number.into()))
            }
            _ => memory::try_collect(
                self.len(),
                self.items().map(|item| item.real().and_then(|_| item.integer())),
            ),
        }
    }

    /// Of a scalar or a vector.
    pub fn integer_list(&self) -> Result<Vec<i64>> {
        require!(self.rank() <= 1, rank, "expected a scalar or a vector, not rank {}", self.rank());
        self.integers()
    }

    pub fn counts(&self) -> Result<Vec<usize>> {
        let count = |number: i64| {
            number.try_into().map_err(|_| error::domain("a count cannot be negative"))
        };
        self.integers()?.into_iter().map(count).collect()
    }

    /// `None` unless all its items are 0 or 1, however they are stored.
    pub fn booleans(&self) -> Option<Cow<'_, [i8]>> {
        fn narrowed<T: Copy + PartialEq + From<i8>>(items: &[T]) -> Option<Cow<'static, [i8]>> {
            let is_bit = |all, &item: &T| all & ((item == 0.into()) | (item == 1.into()));
            items.chunks(256).all(|chunk| chunk.iter().fold(true, is_bit)).then_some(())?;
            let bits = items.iter().map(|&item| i8::from(item == 1.into()));
            memory::collect(items.len(), bits).ok().map(Cow::from)
        }
        match self.array().map(|array| &array.data) {
            Some(Data::Bytes(items)) if items.bits().is_some() => Some(items[..].into()),
            Some(Data::Ints(items)) => narrowed(items),
            Some(Data::Floats(items)) => narrowed(items),
            _ => {
                let bytes = (self.kind() == Kind::Bytes).then(|| self.slice::<i8>().ok())??;
                (bytes.iter().fold(0, |bits, byte| bits | byte) & !1 == 0).then_some(bytes)
            }
        }
    }

    pub fn is_boolean(&self) -> bool {
        self.packed().is_some() || self.booleans().is_some()
    }

    pub fn packed(&self) -> Option<&Bits> {
        if let Data::Bytes(items) = &self.array()?.data { items.bits() } else { None }
    }

    /// As `booleans`, but packed.
    pub fn bits(&self) -> Option<Cow<'_, Bits>> {
        self.packed()
            .map(Cow::Borrowed)
            .or_else(|| Some(Cow::Owned(Bits::of(&self.booleans()?, |bit| bit == 1))))
    }

    pub fn texts<T: AsRef<str>>(texts: impl IntoIterator<Item = T>) -> Result<Self> {
        let texts: Vec<_> =
            texts.into_iter().map(|text| Self::text(text.as_ref())).collect::<Result<_>>()?;
        Self::or_empty(&[texts.len()], texts, || Self::text(""))
    }

    /// Of one text, a vector of them, or a matrix whose rows are padded.
    pub fn strings(&self) -> Result<Vec<String>> {
        match self.shape() {
            &[rows, _] => {
                (0..rows).map(|row| Ok(self.cell(1, row)?.string()?.trim_end().into())).collect()
            }
            _ if self.is_nested() => self.items().map(|item| item.string()).collect(),
            _ => Ok(vec![self.string()?]),
        }
    }

    /// Its items if it is nested or mixed, and otherwise itself alone, as `⊆` has it.
    pub fn fields(&self) -> Vec<Self> {
        if self.kind() == Kind::Items { self.items().collect() } else { vec![self.clone()] }
    }

    pub fn space(&self) -> Result<SpaceId> {
        match self {
            Self::Space(reference) => Ok(reference.id),
            _ => Err(error::domain("expected a namespace")),
        }
    }

    pub fn string(&self) -> Result<String> {
        require!(self.rank() <= 1, rank, "expected a line of text, not rank {}", self.rank());
        require!(self.is_empty() || self.kind() == Kind::Chars, domain, "expected text");
        Ok(self.slice::<char>()?.iter().collect())
    }

    /// Counts from 0. It must be one of `count`.
    pub fn axis(&self, count: usize, origin: usize) -> Result<usize> {
        let axis =
            usize::try_from(self.integer()? - origin as i64).ok().filter(|&axis| axis < count);
        axis.ok_or_else(|| error::rank("there is no such axis"))
    }

    pub fn axes(&self, count: usize, origin: usize) -> Result<Vec<usize>> {
        let axes = self.items().map(|axis| axis.axis(count, origin)).collect::<Result<Vec<_>>>()?;
        require!(
            (0..axes.len()).all(|at| !axes[..at].contains(&axes[at])),
            rank,
            "an axis is given twice"
        );
        Ok(axes)
    }
}
