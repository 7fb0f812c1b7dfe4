//! Follows places in a text through an edit of it.

use std::time::{Duration, Instant};

use similar::{Algorithm, DiffOp, capture_diff_slices_deadline};

/// After this the comparison gets coarser, so that the screen does not wait.
const PATIENCE: Duration = Duration::from_millis(200);

pub struct Tracker {
    /// What is in both texts, in order: its old offset, its new one, and its length.
    kept: Vec<(usize, usize, usize)>,
}

impl Tracker {
    /// Lines are matched first: in code this monotonous, characters would match anywhere.
    pub fn new(old: &str, new: &str) -> Self {
        let deadline = Some(Instant::now() + PATIENCE);
        let [old_lines, new_lines] =
            [old, new].map(|text| text.split_inclusive('\n').collect::<Vec<_>>());
        let (mut kept, mut old_at, mut new_at) = (Vec::new(), 0, 0);
        for change in
            capture_diff_slices_deadline(Algorithm::Myers, &old_lines, &new_lines, deadline)
        {
            let bytes = |lines: &[&str]| lines.iter().map(|line| line.len()).sum::<usize>();
            let (old_end, new_end) = (
                old_at + bytes(&old_lines[change.old_range()]),
                new_at + bytes(&new_lines[change.new_range()]),
            );
            let (old, new) = (&old.as_bytes()[old_at..old_end], &new.as_bytes()[new_at..new_end]);
            for part in capture_diff_slices_deadline(Algorithm::Myers, old, new, deadline) {
                if let DiffOp::Equal { old_index, new_index, len } = part {
                    kept.push((old_at + old_index, new_at + new_index, len));
                }
            }
            (old_at, new_at) = (old_end, new_end);
        }
        Self { kept }
    }

    /// A place that was deleted goes to where the deletion was.
    pub fn follow(&self, offset: usize) -> usize {
        let before = &self.kept[..self.kept.partition_point(|&(old, ..)| old <= offset)];
        before.last().map_or(0, |&(old, new, length)| new + (offset - old).min(length))
    }
}

#[test]
fn places_follow_lines_and_then_characters() {
    let tracker = Tracker::new("+++[\n>.<-]\n", "+++\n+++[\n>++.-]\n");
    assert_eq!([0, 5, 6, 7, 8].map(|offset| tracker.follow(offset)), [4, 9, 12, 13, 13]);
}
