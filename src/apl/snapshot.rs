//! Copies of the state. They share its arrays, and each array counts against the budget once.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Apl;
use super::array::{Array, Value};
use super::evaluator::State;
use super::tally::Tally;
use crate::machine::{Budget, Lease, Snapshot};

struct Saved {
    state: State,
    tally: Option<Tally>,
    /// The state keeps these arrays alive, so no other can get the same address.
    arrays: FxHashMap<*const Array, Rc<Lease>>,
    _own: Lease,
}

/// `None` also in the middle of a step, which is no moment to come back to.
pub fn take(apl: &Apl, budget: &Budget, near: Option<&Snapshot>) -> Option<Snapshot> {
    let state = Some(&apl.state).filter(|state| state.busy.is_none())?;
    let own = budget.lease(state.own_bytes() + apl.tally.as_ref().map_or(0, Tally::bytes))?;
    let near = near.and_then(|near| near.0.downcast_ref::<Saved>());
    let (mut arrays, mut seen) = (FxHashMap::default(), FxHashSet::default());
    for value in state.values().chain(state.last_result.as_ref()) {
        let Value::Array(array) = value else { continue };
        let address = Rc::as_ptr(array);
        let lease = match arrays.get(&address).or_else(|| near?.arrays.get(&address)) {
            Some(known) => Rc::clone(known),
            None => Rc::new(budget.lease(value.bytes(&mut seen))?),
        };
        arrays.insert(address, lease);
    }
    Some(Snapshot(Box::new(Saved {
        state: state.clone(),
        tally: apl.tally.clone(),
        arrays,
        _own: own,
    })))
}

pub fn restore(apl: &mut Apl, snapshot: &Snapshot) {
    if let Some(saved) = snapshot.0.downcast_ref::<Saved>() {
        apl.state = saved.state.clone();
        if let Some(tally) = &mut apl.tally {
            *tally = saved.tally.clone().unwrap_or_default();
        }
    }
}
