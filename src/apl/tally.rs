//! How often each token has run, for the profiler.

use super::evaluator::AFTER;
use super::program::Program;
use super::syntax::Site;
use crate::machine::{Region, RegionKind};
use crate::source::Span;

#[derive(Clone, Debug, Default)]
pub struct Tally {
    by_site: Vec<Counts>,
}

#[derive(Clone, Copy, Debug, Default)]
struct Counts {
    /// Also as an operand, or as the start of a statement.
    hits: u64,
    steps: u64,
    /// Of the dfn that starts here.
    calls: u64,
}

impl Tally {
    /// Takes the step's own site, and all that it passed.
    pub fn count(&mut self, own: Site, sites: &[Site], entered: Option<Site>) {
        self.at(own).steps += 1;
        for (number, &site) in sites.iter().enumerate() {
            if site & AFTER == 0 && !sites[..number].contains(&site) {
                self.at(site).hits += 1;
            }
        }
        entered.into_iter().for_each(|site| self.at(site).calls += 1);
    }

    fn at(&mut self, site: Site) -> &mut Counts {
        self.by_site.resize(self.by_site.len().max(site as usize + 1), Counts::default());
        &mut self.by_site[site as usize]
    }

    fn of(&self, site: Site) -> Counts {
        self.by_site.get(site as usize).copied().unwrap_or_default()
    }

    pub fn hits(&self, site: Site) -> u64 {
        self.of(site).hits
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.by_site[..])
    }

    pub fn regions(&self, program: &Program) -> Vec<Region> {
        let region = |name, span, runs, steps| Region {
            kind: RegionKind::Function,
            name,
            span,
            runs,
            steps,
            own_steps: steps,
        };
        let mut unclaimed: Vec<u64> = self.by_site.iter().map(|counts| counts.steps).collect();
        let mut regions = Vec::new();
        // An inner dfn comes first, and takes its steps. A step at the `{` is the caller's.
        for body in &program.dfns {
            let (first, last) = body.sites;
            let steps = unclaimed
                .iter_mut()
                .take(last as usize + 1)
                .skip(first as usize + 1)
                .map(std::mem::take)
                .sum();
            regions.push(region(
                program.name_of(body),
                program.span_between(body.sites),
                self.of(first).calls,
                steps,
            ));
        }
        regions.push(region(
            "main".to_owned(),
            Span { file: 0, start: 0, end: 0 },
            1,
            unclaimed.iter().sum(),
        ));
        regions
    }
}
