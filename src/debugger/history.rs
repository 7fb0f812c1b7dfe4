//! The past, as checkpoints and a log of edits. Any moment is a checkpoint and a replay away.

use std::task::{Poll, ready};
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use crate::machine::{Assignment, Budget, Console, Cursor, Machine, Scope, Snapshot};

/// The running time between checkpoints. A jump replays half of it, on average.
const SPACING: Duration = Duration::from_millis(4);

/// A run spends at most one part in this many on checkpoints.
const RUN_PER_SNAPSHOT: u32 = 8;

/// Taking a checkpoint may only share data, and leave the copying to the machine's next change.
const NANOSECONDS_PER_NEW_BYTE: u64 = 4;

/// More would make thinning slow, and add little.
const MOST_CHECKPOINTS: usize = 2000;

pub struct History {
    /// By step. The first is the start, before any edit; it is outside the budget.
    checkpoints: Vec<Checkpoint>,
    pub edits: Vec<Edit>,
    /// How many of the edits the machine has had.
    applied: usize,
    pub budget: Budget,
    /// The running time since the checkpoint before the present.
    unsaved: Duration,
    snapshot_time: Duration,
    /// The running time from the last checkpoint to the next.
    spacing: Duration,
    /// The memory that the last checkpoint added.
    snapshot_bytes: usize,
    pub furthest: u64,
    /// Whether the present is worth a checkpoint before one is due.
    is_wanted: bool,
    /// The time and the memory that an unfinished checkpoint has taken.
    begun: Option<(Duration, usize)>,
    /// The step of the checkpoint that the machine is half way to.
    restoring: Option<u64>,
}

pub struct Checkpoints(Vec<Checkpoint>);

struct Checkpoint {
    step: u64,
    edits: usize,
    cursor: Cursor,
    snapshot: Snapshot,
}

/// A moment has had all the edits of its step.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Edit {
    pub step: u64,
    pub change: Change,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Change {
    Set(Assignment),
    /// The rest of this file was given up.
    Abandon(usize),
}

impl History {
    pub fn new(machine: &mut dyn Machine, budget: usize) -> Self {
        let snapshot = machine.snapshot(&Budget::new(usize::MAX), None);
        let start = snapshot.map(|snapshot| Checkpoint {
            step: 0,
            edits: 0,
            cursor: Cursor::default(),
            snapshot,
        });
        Self {
            checkpoints: start.into_iter().collect(),
            edits: Vec::new(),
            applied: 0,
            budget: Budget::new(budget),
            unsaved: Duration::ZERO,
            snapshot_time: Duration::ZERO,
            spacing: SPACING,
            snapshot_bytes: 0,
            furthest: 0,
            is_wanted: false,
            begun: None,
            restoring: None,
        }
    }

    pub fn len(&self) -> usize {
        self.checkpoints.len()
    }

    fn index_before(&self, step: u64) -> usize {
        self.checkpoints.partition_point(|checkpoint| checkpoint.step <= step) - 1
    }

    /// The step of the last checkpoint that is not after this one.
    pub fn checkpoint_before(&self, step: u64) -> u64 {
        self.checkpoints[self.index_before(step)].step
    }

    pub fn checkpoints_between(&self, one: u64, other: u64) -> usize {
        self.index_before(one).abs_diff(self.index_before(other))
    }

    /// The step of the last checkpoint at which this byte had not been written.
    pub fn checkpoint_before_output(&self, byte: usize) -> u64 {
        let after =
            self.checkpoints.partition_point(|checkpoint| checkpoint.cursor.written <= byte);
        self.checkpoints[after - 1].step
    }

    pub fn restoring(&self) -> Option<u64> {
        self.restoring
    }

    /// A restore that may have to be taken up again, before the machine is of any other use.
    pub fn restore_by(
        &mut self,
        deadline: Instant,
        step: u64,
        machine: &mut dyn Machine,
        console: &mut Console,
    ) -> Poll<()> {
        let checkpoint = &self.checkpoints[self.index_before(step)];
        self.restoring = Some(checkpoint.step);
        ready!(machine.prepare_restore(&checkpoint.snapshot, deadline));
        self.restore(step, machine, console);
        Poll::Ready(())
    }

    /// Goes to the last checkpoint that is not after this step.
    pub fn restore(&mut self, step: u64, machine: &mut dyn Machine, console: &mut Console) {
        let checkpoint = &self.checkpoints[self.index_before(step)];
        machine.restore(&checkpoint.snapshot);
        console.seek(checkpoint.cursor);
        (self.applied, self.unsaved) = (checkpoint.edits, Duration::ZERO);
        (self.restoring, self.begun, self.is_wanted) = (None, None, false);
        self.apply_edits(machine);
    }

    pub fn next_edit(&self) -> u64 {
        self.edits.get(self.applied).map_or(u64::MAX, |edit| edit.step)
    }

    /// Repeats those of the present step, and says whether there were any.
    pub fn apply_edits(&mut self, machine: &mut dyn Machine) -> bool {
        let first = self.applied;
        while let Some(edit) =
            self.edits.get(self.applied).filter(|edit| edit.step <= machine.step())
        {
            match &edit.change {
                // It worked the first time. Only a forged recording could make it fail.
                Change::Set(Assignment { frame, text }) => {
                    let scope = Scope { frame: machine.depth().min(*frame), labels: &[] };
                    let _ = machine.assign(text, scope);
                }
                Change::Abandon(file) => machine.abandon(*file),
            }
            self.applied += 1;
        }
        self.applied > first
    }

    /// Logs a change that the machine has just had. The future must have been dropped.
    pub fn log(&mut self, step: u64, change: Change) {
        self.edits.push(Edit { step, change });
        self.applied = self.edits.len();
    }

    pub fn applied(&self) -> usize {
        self.applied
    }

    /// Forgets all that follows this step and this many edits.
    pub fn truncate(&mut self, step: u64, edits: usize) {
        let kept = self.checkpoints.partition_point(|checkpoint| checkpoint.step < step);
        self.checkpoints.truncate(kept.max(1));
        self.edits.truncate(edits);
        self.furthest = step;
    }

    /// All but the first.
    pub fn take_checkpoints(&mut self) -> Checkpoints {
        Checkpoints(self.checkpoints.split_off(1))
    }

    pub fn put_back(&mut self, Checkpoints(checkpoints): Checkpoints) {
        self.checkpoints.splice(1.., checkpoints);
        self.restoring = self.restoring.map(|step| self.checkpoint_before(step));
    }

    /// For after a look ahead. The machine must not be past this step.
    pub fn forget_after(&mut self, step: u64) {
        self.checkpoints.truncate(self.index_before(step) + 1);
        self.furthest = step;
    }

    /// About how long it takes to get to the present again.
    pub fn replay_time(&self) -> Duration {
        self.unsaved
    }

    /// Notes a run from one step to another.
    pub fn ran(&mut self, from: u64, to: u64, time: Duration) {
        let has_passed_one = self.checkpoint_before(to) > from;
        self.unsaved = if has_passed_one { Duration::ZERO } else { self.unsaved + time };
        self.furthest = self.furthest.max(to);
    }

    /// The running time left before a checkpoint is due.
    pub fn time_to_checkpoint(&self) -> Duration {
        self.spacing.saturating_sub(self.unsaved)
    }

    /// For a moment that will soon be wanted again: it is saved if that beats replaying to it.
    pub fn keep_at_hand(&mut self) {
        self.is_wanted = self.unsaved > self.snapshot_time * 2;
    }

    #[cfg(test)]
    pub fn want_checkpoint(&mut self) {
        self.is_wanted = true;
    }

    /// Takes a checkpoint if one is due, or goes on with it.
    pub fn save_by(
        &mut self,
        deadline: Instant,
        machine: &mut dyn Machine,
        console: &Console,
    ) -> Poll<()> {
        if !self.is_wanted && !self.time_to_checkpoint().is_zero() {
            return Poll::Ready(());
        }
        let (step, start) = (machine.step(), Instant::now());
        if self.checkpoint_before(step) < step {
            let room = self.budget.most().saturating_sub(self.snapshot_bytes.saturating_mul(2));
            while self.begun.is_none()
                && self.len() > 1
                && (self.len() >= MOST_CHECKPOINTS || self.budget.used() > room)
            {
                self.thin(step);
            }
            let (earlier, used) = self.begun.take().unwrap_or((Duration::ZERO, self.budget.used()));
            let before = self.index_before(step);
            let near = &self.checkpoints[before].snapshot;
            let Poll::Ready(may_fit) = machine.prepare_snapshot(&self.budget, near, deadline)
            else {
                self.begun = Some((earlier + start.elapsed(), used));
                return Poll::Pending;
            };
            match may_fit.then(|| machine.snapshot(&self.budget, Some(near))).flatten() {
                Some(snapshot) => {
                    let (edits, cursor) = (self.applied, console.cursor());
                    self.checkpoints
                        .insert(before + 1, Checkpoint { step, edits, cursor, snapshot });
                    self.snapshot_bytes = self.budget.used().saturating_sub(used) / 2 + 1;
                }
                // The next try gets twice the room, unless this one had most of it already.
                None if used > self.budget.most() / 2 => {
                    self.snapshot_bytes = self.budget.most() - used + 1
                }
                None => self.snapshot_bytes = 0,
            }
            self.snapshot_time = earlier + start.elapsed();
            let new_bytes = self.budget.used().saturating_sub(used) as u64;
            let for_copying = Duration::from_nanos(new_bytes * NANOSECONDS_PER_NEW_BYTE);
            self.spacing = SPACING.max(self.snapshot_time * RUN_PER_SNAPSHOT).max(for_copying);
        }
        (self.unsaved, self.is_wanted) = (Duration::ZERO, false);
        Poll::Ready(())
    }

    /// Drops the checkpoint whose gap would be least for its distance from the present.
    fn thin(&mut self, present: u64) {
        let loss = |&index: &usize| {
            let step = self.checkpoints[index].step;
            let next = self.checkpoints.get(index + 1).map_or(self.furthest, |next| next.step);
            let gap = (next - self.checkpoints[index - 1].step) as f64;
            // The square root keeps the distant past within reach too.
            (gap / (step.abs_diff(present) as f64 + 1.0).sqrt()).to_bits()
        };
        if let Some(index) = (1..self.len()).min_by_key(loss) {
            self.checkpoints.remove(index);
        }
    }
}
