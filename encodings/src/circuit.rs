//! Gates that turn into clauses on demand.
//!
//! A gate's literal `g` has two directions: `g → meaning` and `¬g → ¬meaning`. The first is needed
//! only if `g` occurs in a clause, the second only if `¬g` does (Plaisted and Greenbaum's rule).
//! Leaving the others out keeps the solutions on the inputs, and it truncates every counter to the
//! outputs that are asked for.
//!
//! A clause of one literal is never stored. It replaces its variable by a constant, and two
//! literals that must be equal become one. [`Circuit::finish`] applies both to the earlier clauses.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::amo::Amo;
use crate::cnf::END;
use crate::count::{Cardinality, Costs};
use crate::gate::Gate;
use crate::literal::has_complementary_pair;
use crate::sum::exclusive::Groups;
use crate::{Cnf, Lit};

/// Inputs, the gates over them, and the clauses that have been asked for so far.
pub struct Circuit {
    pub(crate) amo: Amo,
    pub(crate) cardinality: Cardinality,
    pub(crate) costs: Costs,
    pub(crate) groups: Groups,
    pub(crate) cnf: Cnf,
    pub(crate) sections: Vec<SectionStart>,
    /// By variable; `None` for an input.
    gates: Vec<Option<Gate>>,
    /// By variable: an equal literal with a lower variable, or the variable itself.
    replacements: Vec<Lit>,
    /// By literal: whether its direction is written or waits in `pending`.
    demanded: Vec<bool>,
    pending: Vec<Lit>,
    /// The gate for each sorted list of literals, so that equal conjunctions share one.
    conjunctions: FxHashMap<Rc<[Lit]>, Lit>,
    clause_limit: usize,
}

/// The first variable and the first clause of a section.
pub(crate) struct SectionStart {
    pub(crate) variable: usize,
    pub(crate) clause: usize,
}

/// Stands for whatever a full circuit did not build. Its clauses are never used, so any literal would do.
pub(crate) const UNBUILT: Lit = Lit::FALSE;

impl Default for Circuit {
    fn default() -> Self {
        Circuit::new(Amo::Auto, Cardinality::Auto)
    }
}

impl Circuit {
    /// An empty circuit that counts with these encodings.
    pub fn new(amo: Amo, cardinality: Cardinality) -> Self {
        Circuit {
            amo,
            cardinality,
            costs: Costs::default(),
            groups: Groups::default(),
            cnf: Cnf::default(),
            sections: vec![SectionStart {
                variable: 1,
                clause: 0,
            }],
            // Variable 0 is the constant.
            gates: vec![None],
            replacements: vec![Lit::TRUE],
            demanded: vec![true, true],
            pending: Vec::new(),
            conjunctions: FxHashMap::default(),
            clause_limit: usize::MAX,
        }
    }

    /// Stops building once there are more than `clauses` clauses or gates, or a single part is
    /// predicted to have more. See [`Circuit::is_full`]. A circuit that is full stays so.
    pub fn limit(&mut self, clauses: usize) {
        if !self.is_full() {
            self.clause_limit = clauses;
        }
    }

    /// Whether the limit is passed. The clauses are then incomplete and must not be used, and
    /// encoders return placeholders at once.
    pub fn is_full(&self) -> bool {
        self.cnf.len().max(self.gates.len()) > self.clause_limit
    }

    pub(crate) fn clause_limit(&self) -> usize {
        self.clause_limit
    }

    /// Whether to build a part of at least `size` clauses or gates. If not, the circuit is full.
    #[must_use]
    pub(crate) fn has_room_for(&mut self, size: usize) -> bool {
        if size > self.clause_limit {
            // The constant's variable alone is past this limit.
            self.clause_limit = 0;
        }
        !self.is_full()
    }

    /// Starts a new section, whose size [`Circuit::finish`] reports apart.
    pub fn start_section(&mut self) {
        self.write_pending();
        self.sections.push(SectionStart {
            variable: self.gates.len(),
            clause: self.cnf.len(),
        });
    }

    /// A new variable with no meaning but what clauses give it.
    pub fn input(&mut self) -> Lit {
        self.variable(None)
    }

    /// True when all of `lits` are. Equal conjunctions get one literal.
    pub fn all(&mut self, lits: impl IntoIterator<Item = Lit>) -> Lit {
        // Filtering first would hide their number, and have the list grow in steps.
        let mut lits: Vec<Lit> = lits.into_iter().map(|lit| self.resolve(lit)).collect();
        lits.retain(|&lit| lit != Lit::TRUE);
        // Sorting puts a constant first, and each literal next to its negation.
        lits.sort_unstable();
        lits.dedup();
        match lits[..] {
            [] => Lit::TRUE,
            [only] => only,
            [Lit::FALSE, ..] => Lit::FALSE,
            _ if has_complementary_pair(&lits) => Lit::FALSE,
            _ => self.shared_conjunction(lits),
        }
    }

    fn shared_conjunction(&mut self, sorted: Vec<Lit>) -> Lit {
        if let Some(&known) = self.conjunctions.get(&sorted[..]) {
            return known;
        }
        if self.is_full() {
            return UNBUILT;
        }
        let lits: Rc<[Lit]> = sorted.into();
        let gate = self.gate(Gate::All(lits.clone()));
        self.conjunctions.insert(lits, gate);
        gate
    }

    /// True when one of `lits` is.
    pub fn any(&mut self, lits: impl IntoIterator<Item = Lit>) -> Lit {
        !self.all(lits.into_iter().map(|lit| !lit))
    }

    /// `a ∧ b`.
    pub fn and(&mut self, a: Lit, b: Lit) -> Lit {
        match (a, b) {
            (Lit::TRUE, other) | (other, Lit::TRUE) => other,
            (Lit::FALSE, _) | (_, Lit::FALSE) => Lit::FALSE,
            _ => self.all([a, b]),
        }
    }

    /// `a ∨ b`.
    pub fn or(&mut self, a: Lit, b: Lit) -> Lit {
        !self.and(!a, !b)
    }

    /// `a ↔ b`. Requiring it merges the two literals into one.
    pub fn iff(&mut self, a: Lit, b: Lit) -> Lit {
        match (self.resolve(a), self.resolve(b)) {
            (Lit::TRUE, other) | (other, Lit::TRUE) => other,
            (Lit::FALSE, other) | (other, Lit::FALSE) => !other,
            (a, b) if a.variable() == b.variable() => Lit::constant(a == b),
            (a, b) => self.gate(Gate::Iff(a, b)),
        }
    }

    /// One statement written twice: `to_hold` propagates well when it is true, `to_fail` when false.
    pub fn twofold(&mut self, to_hold: Lit, to_fail: Lit) -> Lit {
        if to_hold.is_constant() || to_hold == to_fail {
            to_hold
        } else if to_fail.is_constant() {
            to_fail
        } else {
            self.gate(Gate::Twofold { to_hold, to_fail })
        }
    }

    /// Makes `lit` hold in every solution.
    pub fn require(&mut self, lit: Lit) {
        self.clause([lit]);
        self.write_pending();
    }

    /// Writes both directions of `lit`, so that its value in a solution is the truth.
    pub fn define(&mut self, lit: Lit) {
        let lit = self.resolve(lit);
        self.demand(lit);
        self.demand(!lit);
    }

    /// Makes `lit → meaning` hold, for a literal that will be assumed or made soft.
    pub fn rely_on(&mut self, lit: Lit) {
        let lit = self.resolve(lit);
        self.demand(lit);
    }

    /// Adds a clause, and with it the directions of the gates that it relies on.
    pub fn clause(&mut self, lits: impl IntoIterator<Item = Lit>) {
        self.implies(Lit::TRUE, lits);
    }

    /// Adds `gate → ∨ lits` as part of `gate`'s own definition, which is no use of `¬gate`.
    pub(crate) fn implies(&mut self, gate: Lit, lits: impl IntoIterator<Item = Lit>) {
        let gate = self.resolve(gate);
        if gate == Lit::FALSE || self.cnf.len() > self.clause_limit {
            return;
        }
        // The clause grows in its final place, which spares an allocation for each.
        let start = self.cnf.literals.len();
        for lit in lits {
            match self.resolve(lit) {
                Lit::TRUE => {
                    self.cnf.literals.truncate(start);
                    return;
                }
                Lit::FALSE => {}
                lit => self.cnf.literals.push(lit),
            }
        }
        for at in start..self.cnf.literals.len() {
            self.demand(self.cnf.literals[at]);
        }
        if gate != Lit::TRUE {
            self.cnf.literals.push(!gate);
        }
        if let [unit] = self.cnf.literals[start..] {
            self.cnf.literals.pop();
            self.fix(unit);
        } else {
            self.cnf.literals.push(END);
            self.cnf.clauses += 1;
        }
    }

    /// Replaces `lit` by true. Every later use then relies on its meaning, so that is written.
    fn fix(&mut self, lit: Lit) {
        self.demand(lit);
        self.replacements[lit.variable()] = Lit::constant(!lit.is_negative());
    }

    /// Adds `gate → (a ↔ b)`; when the gate is known to hold, by merging the two.
    pub(crate) fn implies_equal(&mut self, gate: Lit, a: Lit, b: Lit) {
        let (a, b) = (self.resolve(a), self.resolve(b));
        let (kept, merged) = (a.min(b), a.max(b));
        let can_merge = self.resolve(gate) == Lit::TRUE
            && !kept.is_constant()
            && kept.variable() != merged.variable();
        if can_merge {
            // One variable will serve the uses of both, in either direction.
            self.define(kept);
            self.define(merged);
            self.groups.merge(kept, merged);
            self.replacements[merged.variable()] = kept.negated_if(merged.is_negative());
        } else {
            self.implies(gate, [!a, b]);
            self.implies(gate, [a, !b]);
        }
    }

    /// What `lit` has been merged with or fixed to; else itself.
    pub fn resolve(&mut self, mut lit: Lit) -> Lit {
        loop {
            let parent = self.replacements[lit.variable()];
            if parent.variable() == lit.variable() {
                return lit;
            }
            // Union-find with path halving: the next search takes half the steps.
            self.replacements[lit.variable()] = self.replacement(parent);
            lit = self.replacement(lit);
        }
    }

    fn replacement(&self, lit: Lit) -> Lit {
        self.replacements[lit.variable()].negated_if(lit.is_negative())
    }

    /// A new variable that stands for `gate`. No clause is written yet.
    pub(crate) fn gate(&mut self, gate: Gate) -> Lit {
        if self.is_full() {
            return UNBUILT;
        }
        self.variable(Some(gate))
    }

    pub(crate) fn variables(&self) -> usize {
        self.gates.len()
    }

    /// Writes the directions that are asked for. A work list, as circuits may be very deep.
    pub fn write_pending(&mut self) {
        while let Some(lit) = self.pending.pop() {
            if !self.is_full()
                && let Some(gate) = self.gates[lit.variable()].clone()
            {
                gate.write(self, lit);
            }
        }
    }

    fn variable(&mut self, gate: Option<Gate>) -> Lit {
        let lit = Lit::positive(self.gates.len());
        // An input has no direction to write.
        let is_input = gate.is_none();
        self.demanded.extend([is_input, is_input]);
        self.gates.push(gate);
        self.replacements.push(lit);
        lit
    }

    fn demand(&mut self, lit: Lit) {
        if !self.demanded[lit.index()] {
            self.demanded[lit.index()] = true;
            self.pending.push(lit);
        }
    }
}
