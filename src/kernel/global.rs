//! Constraints whose decompositions are far larger than they are.
//!
//! The catalogue turns each into definitions and a test, like any other constraint. Only the lazy
//! solver takes them whole, so no other stage has to know them.

use std::collections::BTreeMap;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Int, Kernel, List, Set};
use crate::model::Values;

#[derive(Clone, Debug)]
pub(crate) enum Global {
    /// All-different, over too many values to list.
    Distinct(List),
    /// The list spells a path of the diagram.
    Path(List, Diagram),
    /// Any `length` items in a row have a sum within the range. With `counted`, an item adds 1 if it
    /// is a member, and else nothing.
    Windows {
        x: List,
        counted: Option<Set>,
        length: usize,
        range: (i64, i64),
    },
    /// Each value after `first`, up to `last`, appears only once the one below it has.
    Precedence { x: List, first: i64, last: i64 },
    /// Each item is the index of the next node. A node that is its own successor is left out, if
    /// that is allowed, and the others form one cycle.
    Cycle { next: List, may_skip: bool },
    /// Of any two boxes that are present, one ends before the other starts along some axis. A box
    /// has a span for each axis.
    Apart(Vec<Vec<Span>>),
    /// At no time do the tasks, each with its demand, need more than the capacity.
    Cumulative(Vec<(Span, Int)>, Int),
}

impl Global {
    /// The tasks that it keeps apart in time.
    pub fn tasks(&self) -> Vec<Span> {
        match self {
            Global::Apart(boxes) => {
                let along_one_axis = |spans: &Vec<Span>| spans.iter().copied().exactly_one().ok();
                boxes.iter().filter_map(along_one_axis).collect()
            }
            Global::Cumulative(tasks, _) => tasks.iter().map(|&(span, _)| span).collect(),
            Global::Distinct(_)
            | Global::Path(..)
            | Global::Windows { .. }
            | Global::Precedence { .. }
            | Global::Cycle { .. } => Vec::new(),
        }
    }

    /// Whether its clauses search about as well as its propagators.
    pub fn suits_clauses(&self) -> bool {
        match self {
            Global::Path(..) => true,
            Global::Distinct(_)
            | Global::Windows { .. }
            | Global::Precedence { .. }
            | Global::Cycle { .. }
            | Global::Apart(_)
            | Global::Cumulative(..) => false,
        }
    }
}

/// From `start` up to, but without, `start + length`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Span {
    pub start: Int,
    pub length: Int,
    /// The span counts only if this is 1.
    pub present: Int,
}

/// A layer of arcs for each item of a list. Nodes are numbered from 0 within their level, and the
/// first and last level have one each. Every arc is on a path from the first to the last.
#[derive(Clone, Debug)]
pub(crate) struct Diagram {
    /// `None` if there is no path.
    pub layers: Option<Vec<Vec<Transition>>>,
}

/// An arc, which the item may follow if it takes one of the values.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Transition {
    pub from: usize,
    pub values: Values,
    pub to: usize,
}

/// By state: each value with the state that it leads to.
type Transitions = FxHashMap<i64, Vec<(i64, i64)>>;

impl Diagram {
    /// Unrolls an automaton along `x`, keeping what the domains allow and merging the states that
    /// accept the same from there on. A transition is a state, a value and the next state.
    pub fn unrolled(
        k: &mut Kernel,
        x: &[Int],
        transitions: &[[i64; 3]],
        start: i64,
        accepting: &Values,
    ) -> Diagram {
        let by_state = transitions.iter().map(|&[from, v, to]| (from, (v, to)));
        let transitions: Transitions = by_state.into_group_map().into_iter().collect();
        let levels = reachable_states(k, x, &transitions, start);
        let domains = x.iter().map(|&item| k.domain(item)).collect_vec();
        Diagram::merged(levels, &domains, &transitions, accepting)
    }

    /// The least deterministic diagram of a table. The rows are sorted, and have one length.
    pub fn of_rows(rows: &[&[i64]], width: usize) -> Diagram {
        let mut transitions = Transitions::default();
        let mut levels = vec![Vec::new(); width + 1];
        levels[0].push(0);
        let (mut states, mut previous): (i64, &[i64]) = (0, &[]);
        for &row in rows {
            let shared = row.iter().zip(previous).take_while(|(a, b)| a == b).count();
            for (column, &value) in row.iter().enumerate().skip(shared) {
                states += 1;
                let from = levels[column][levels[column].len() - 1];
                transitions.entry(from).or_default().push((value, states));
                levels[column + 1].push(states);
            }
            previous = row;
        }
        let anything = Values::default().complement();
        Diagram::merged(levels, &vec![&anything; width], &transitions, &anything)
    }

    pub fn arcs(&self) -> usize {
        self.layers.iter().flatten().map(Vec::len).sum()
    }

    fn merged(
        mut levels: Vec<Vec<i64>>,
        domains: &[&Values],
        transitions: &Transitions,
        accepting: &Values,
    ) -> Diagram {
        let last = levels.pop().expect("there is a first level");
        let accepted = last.into_iter().filter(|&state| accepting.contains(state));
        let mut nodes: FxHashMap<i64, usize> = accepted.map(|state| (state, 0)).collect();

        let mut layers = Vec::new();
        for (states, domain) in levels.iter().zip(domains).rev() {
            let layer;
            (nodes, layer) = merged_level(states, domain, transitions, &nodes);
            layers.push(layer);
        }
        layers.reverse();
        Diagram {
            layers: (!nodes.is_empty()).then_some(layers),
        }
    }
}

/// For each level. They end early, with an empty one, if the kernel's budget does.
fn reachable_states(
    k: &mut Kernel,
    x: &[Int],
    transitions: &Transitions,
    start: i64,
) -> Vec<Vec<i64>> {
    let mut levels = vec![vec![start]];
    for &item in x {
        let states = levels[levels.len() - 1].iter();
        let moves = states.filter_map(|state| transitions.get(state)).flatten();
        if !k.afford(moves.clone().count() as u128) {
            levels.push(Vec::new());
            break;
        }
        let possible = moves.filter(|&&(value, _)| k.domain(item).contains(value));
        let reached: FxHashSet<i64> = possible.map(|&(_, to)| to).collect();
        levels.push(reached.into_iter().sorted().collect());
    }
    levels
}

/// The node of each state that can go on to one of `next_nodes`, and the arcs from those nodes.
fn merged_level(
    states: &[i64],
    domain: &Values,
    transitions: &Transitions,
    next_nodes: &FxHashMap<i64, usize>,
) -> (FxHashMap<i64, usize>, Vec<Transition>) {
    let mut nodes = FxHashMap::default();
    let mut node_by_exits: FxHashMap<Vec<(usize, Values)>, usize> = FxHashMap::default();
    let mut layer = Vec::new();
    for state in states {
        let mut values_by_target: BTreeMap<usize, Vec<i64>> = BTreeMap::new();
        for &(value, to) in transitions.get(state).into_iter().flatten() {
            if let Some(&target) = next_nodes.get(&to)
                && domain.contains(value)
            {
                values_by_target.entry(target).or_default().push(value);
            }
        }
        let exits = values_by_target.into_iter();
        let exits = exits.map(|(to, values)| (to, Values::from_iter(values)));
        let exits = exits.collect_vec();
        if exits.is_empty() {
            continue;
        }
        let from = node_by_exits.len();
        let node = node_by_exits.entry(exits).or_insert_with_key(|exits| {
            let exits = exits.iter().cloned();
            layer.extend(exits.map(|(to, values)| Transition { from, values, to }));
            from
        });
        nodes.insert(*state, *node);
    }
    (nodes, layer)
}
