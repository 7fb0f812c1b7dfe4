//! Follows places in a text through an edit of it.

use std::ops::Range;
use std::time::{Duration, Instant};

use similar::{Algorithm, DiffOp, capture_diff_slices_deadline};

/// After this the comparison gets coarser, so that the screen does not wait.
const PATIENCE: Duration = Duration::from_millis(200);

pub struct Tracker {
    /// What is in both texts, in order: its old offset, its new one, and its length.
    kept: Vec<(usize, usize, usize)>,
    is_exact: bool,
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
            if let DiffOp::Equal { .. } = change {
                kept.push((old_at, new_at, old_end - old_at));
            } else {
                kept.extend(
                    shared(&old[old_at..old_end], &new[new_at..new_end], deadline)
                        .map(|(old, new, length)| (old_at + old, new_at + new, length)),
                );
            }
            (old_at, new_at) = (old_end, new_end);
        }
        Self { kept, is_exact: deadline > Some(Instant::now()) }
    }

    /// If not, some of what is in both texts may have been missed.
    pub fn is_exact(&self) -> bool {
        self.is_exact
    }

    /// Where these bytes are now, if the edit has left them alone.
    pub fn kept(&self, bytes: Range<usize>) -> Option<Range<usize>> {
        let start = self.follow(bytes.start);
        let &(old, _, length) = self.part_at(bytes.start)?;
        (bytes.end <= old + length).then_some(start..start + bytes.len())
    }

    fn part_at(&self, offset: usize) -> Option<&(usize, usize, usize)> {
        self.kept[..self.kept.partition_point(|&(old, ..)| old <= offset)].last()
    }

    /// A place that was deleted goes to where the deletion was.
    pub fn follow(&self, offset: usize) -> usize {
        self.part_at(offset).map_or(0, |&(old, new, length)| new + (offset - old).min(length))
    }
}

/// The runs of whole characters that are in both: the offset in each, and the length.
fn shared(
    old: &str,
    new: &str,
    deadline: Option<Instant>,
) -> impl Iterator<Item = (usize, usize, usize)> {
    let [old, new] = [old, new].map(|text| text.chars().collect::<Vec<_>>());
    let bytes = |characters: &[char]| characters.iter().map(|c| c.len_utf8()).sum::<usize>();
    let (mut old_at, mut new_at) = (0, 0);
    let parts = capture_diff_slices_deadline(Algorithm::Myers, &old, &new, deadline);
    parts.into_iter().filter_map(move |part| {
        let found = (old_at, new_at, bytes(&old[part.old_range()]));
        (old_at, new_at) = (old_at + found.2, new_at + bytes(&new[part.new_range()]));
        matches!(part, DiffOp::Equal { .. }).then_some(found)
    })
}

#[test]
fn places_follow_lines_and_then_characters() {
    let tracker = Tracker::new("+++[\n>.<-]\n", "+++\n+++[\n>++.-]\n");
    assert_eq!([0, 5, 6, 7, 8].map(|offset| tracker.follow(offset)), [4, 9, 12, 13, 13]);
}
