//! Finds a value among every nth cell.

use crate::brainfuck::cell::{Cell, LANES};

/// Beyond this, too few of a vector's cells are of interest.
pub const LONGEST_VECTOR_STRIDE: usize = 8;

/// For each stride, the places that a scan passes over: going right, and going left.
static IGNORED: [[[i8; LANES]; 2]; LONGEST_VECTOR_STRIDE] = {
    let mut masks = [[[-1; LANES]; 2]; LONGEST_VECTOR_STRIDE];
    let mut at = 0;
    while at < LONGEST_VECTOR_STRIDE * LANES {
        let (row, lane) = (at / LANES, at % LANES);
        if lane % (row + 1) == 0 {
            (masks[row][0][lane], masks[row][1][LANES - 1 - lane]) = (0, 0);
        }
        at += 1;
    }
    masks
};

/// The strides from `from` to the first cell that is `wanted`. If that is not one of the first
/// `most`, which must all exist, returns `most`.
pub fn search<C: Cell>(cells: &[C], from: usize, stride: isize, wanted: &C, most: usize) -> usize {
    let place = |turns: usize| from.wrapping_add_signed(turns as isize * stride);
    let size = stride.unsigned_abs();
    let mut turns = 0;
    if size <= LONGEST_VECTOR_STRIDE {
        let (ignored, leap) = (&IGNORED[size - 1][usize::from(stride < 0)], LANES.div_ceil(size));
        let vector = |place: usize| {
            let first = if stride < 0 { place.checked_sub(LANES - 1)? } else { place };
            cells.get(first..)?.first_chunk()
        };
        while turns < most
            && vector(place(turns)).is_some_and(|cells| !C::may_have(cells, wanted, ignored))
        {
            turns += leap;
        }
    }
    (turns..most).find(|&turns| cells[place(turns)] == *wanted).unwrap_or(most)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded(500))]

        #[test]
        fn it_finds_what_a_plain_loop_finds(
            cells in prop::collection::vec(0..90u8, 400),
            from in 0..400usize,
            stride in (-10..10isize).prop_map(|n| n + isize::from(n >= 0)),
        ) {
            let places = (0..).map(|turns| from as isize + turns * stride);
            let places: Vec<_> = places.take_while(|place| (0..400).contains(place)).collect();
            let wanted = places.iter().take_while(|&&place| cells[place as usize] != 0).count();
            prop_assert_eq!(search(&cells, from, stride, &0, places.len()), wanted);
        }
    }
}
