//! What the interpreter has seen of the program, for the JIT to go by.

const FEWEST_TURNS_MISSED: u64 = 16;

#[derive(Clone, Debug, Default)]
pub struct Heat {
    /// For the first node of each body, and each `Enter`.
    pub visits: Vec<u32>,
    /// For each repeat, the turns that it has saved. For a scan, 1 if it has ever been long.
    pub saved: Vec<u32>,
    /// For each node, whether it has met a watched cell.
    pub is_watched: Vec<bool>,
    /// Where native code can take over.
    pub is_native: Vec<bool>,
    /// The visits left before it is time to think about compiling.
    pub patience: u32,
    /// Whether a visit or a probe is what stopped the interpreter, so that it can go on from there.
    pub has_stopped: bool,
    /// Whether the last compilation left out one that has since been needed.
    pub lacks_a_repeat: bool,
    /// Likewise a long scan, or the way through a watched cell.
    pub lacks_a_path: bool,
}

impl Heat {
    pub fn new(nodes: usize) -> Self {
        Self {
            visits: vec![0; nodes],
            saved: vec![0; nodes],
            is_native: vec![false; nodes],
            is_watched: vec![false; nodes],
            ..Self::default()
        }
    }

    /// A copy in which at most this many nodes have been visited.
    #[cfg(feature = "jit")]
    pub fn hottest(&self, count: usize) -> Self {
        let mut visited: Vec<u32> =
            self.visits.iter().copied().filter(|&visits| visits > 0).collect();
        let too_few =
            visited.len().checked_sub(count + 1).map_or(0, |at| *visited.select_nth_unstable(at).1);
        let visits = self.visits.iter().map(|&visits| if visits > too_few { visits } else { 0 });
        Self { visits: visits.collect(), ..self.clone() }
    }

    /// Returns whether the interpreter should stop here.
    #[inline]
    pub fn visit(&mut self, node: usize) -> bool {
        self.visits[node] = self.visits[node].saturating_add(1);
        self.patience = self.patience.saturating_sub(1);
        self.has_stopped = self.is_native[node] || self.patience == 0;
        self.has_stopped
    }

    pub fn note_long_scan(&mut self, node: usize) {
        self.lacks_a_path |= std::mem::replace(&mut self.saved[node], 1) == 0;
    }

    pub fn note_watched(&mut self, node: usize) {
        self.lacks_a_path |= !std::mem::replace(&mut self.is_watched[node], true);
    }

    /// For a repeat that could take this many turns where native code happened to pause.
    pub fn note_sample(&mut self, node: usize, turns: u64) {
        if turns >= FEWEST_TURNS_MISSED && !self.pays(node) {
            (self.saved[node], self.lacks_a_repeat) = (u32::MAX, true);
        }
    }

    /// Whether the repeat has saved enough turns to be worth its tests. A loop has two at most.
    pub fn pays(&self, node: usize) -> bool {
        self.saved[node] >= self.visits[node].max(self.visits[node - 1]) / 2
    }

    pub fn save(&mut self, node: usize, turns: u64) {
        self.saved[node] = self.saved[node].saturating_add(turns.min(u16::MAX.into()) as u32);
    }
}
