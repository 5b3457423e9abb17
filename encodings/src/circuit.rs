//! Gates that turn into clauses on demand.
//!
//! A gate's literal `g` has two directions: `g → meaning` and `¬g → ¬meaning`. The first is needed
//! only if `g` occurs in a clause, the second only if `¬g` does (Plaisted and Greenbaum's rule).
//! Leaving the others out keeps the solutions on the inputs, and it truncates every counter to the
//! outputs that are asked for.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::amo::Amo;
use crate::cnf::END;
use crate::count::{Cardinality, Costs};
use crate::gate::Gate;
use crate::{Cnf, Lit};

/// Inputs, the gates over them, and the clauses that have been asked for so far.
pub struct Circuit {
    pub(crate) amo: Amo,
    pub(crate) cardinality: Cardinality,
    pub(crate) costs: Costs,
    pub(crate) cnf: Cnf,
    /// Where each section starts: its first variable and its first clause.
    pub(crate) sections: Vec<(usize, usize)>,
    /// By variable; `None` for an input.
    gates: Vec<Option<Gate>>,
    /// By variable: an equal literal with a lower variable, or the variable itself.
    replacements: Vec<Lit>,
    /// By literal: whether its direction is written or waits in `pending`.
    demanded: Vec<bool>,
    pending: Vec<Lit>,
    conjunctions: FxHashMap<Rc<[Lit]>, Lit>,
    clause_limit: usize,
}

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
            cnf: Cnf::default(),
            sections: vec![(1, 0)],
            gates: vec![None],
            replacements: vec![Lit::TRUE],
            demanded: vec![true, true],
            pending: Vec::new(),
            conjunctions: FxHashMap::default(),
            clause_limit: usize::MAX,
        }
    }

    /// Stops writing once there are more than `clauses` clauses or gates. See [`Circuit::is_full`].
    pub fn limit(&mut self, clauses: usize) {
        self.clause_limit = clauses;
    }

    /// Whether the limit is passed. The clauses are then incomplete and must not be used.
    pub fn is_full(&self) -> bool {
        self.cnf.len().max(self.gates.len()) > self.clause_limit
    }

    /// Gives up before a part is built, if its predicted size alone is past the limit.
    pub(crate) fn expect(&mut self, clauses: usize) {
        if clauses > self.clause_limit {
            self.clause_limit = 0;
        }
    }

    /// Starts a new section, whose size [`Circuit::finish`] reports apart.
    pub fn start_section(&mut self) {
        self.write_pending();
        self.sections.push((self.gates.len(), self.cnf.len()));
    }

    /// A new variable with no meaning but what clauses give it.
    pub fn input(&mut self) -> Lit {
        self.variable(None)
    }

    /// True when all of `lits` are. Equal conjunctions get one literal.
    pub fn all(&mut self, lits: impl IntoIterator<Item = Lit>) -> Lit {
        let mut lits: Vec<Lit> = lits
            .into_iter()
            .map(|lit| self.resolve(lit))
            .filter(|&lit| lit != Lit::TRUE)
            .collect();
        lits.sort_unstable();
        lits.dedup();
        match lits[..] {
            [] => Lit::TRUE,
            [only] => only,
            [Lit::FALSE, ..] => Lit::FALSE,
            _ if lits.windows(2).any(|pair| pair[0] == !pair[1]) => Lit::FALSE,
            _ => self
                .conjunctions
                .get(&lits[..])
                .copied()
                .unwrap_or_else(|| {
                    let lits: Rc<[Lit]> = lits.into();
                    let gate = self.gate(Gate::All(lits.clone()));
                    self.conjunctions.insert(lits, gate);
                    gate
                }),
        }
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
            (constant, other) | (other, constant) if constant.is_constant() => {
                other.negated_if(constant == Lit::FALSE)
            }
            (a, b) if a.variable() == b.variable() => Lit::constant(a == b),
            (a, b) => self.gate(Gate::Iff(a, b)),
        }
    }

    /// One statement written twice: `to_hold` propagates well when it is true, `to_fail` when false.
    pub fn twofold(&mut self, to_hold: Lit, to_fail: Lit) -> Lit {
        match (to_hold, to_fail) {
            (known, _) | (_, known) if known.is_constant() || to_hold == to_fail => known,
            _ => self.gate(Gate::Twofold { to_hold, to_fail }),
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
        let start = self.cnf.literals.len();
        for lit in lits {
            match self.resolve(lit) {
                Lit::TRUE => return self.cnf.literals.truncate(start),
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
            self.demand(unit);
            self.replacements[unit.variable()] = Lit::constant(!unit.is_negative());
        } else {
            self.cnf.literals.push(END);
            self.cnf.clauses += 1;
        }
    }

    /// Adds `gate → (a ↔ b)`; when the gate is known to hold, by merging the two.
    pub(crate) fn implies_equal(&mut self, gate: Lit, a: Lit, b: Lit) {
        let (a, b) = (self.resolve(a), self.resolve(b));
        let (kept, merged) = (a.min(b), a.max(b));
        if self.resolve(gate) != Lit::TRUE
            || kept.is_constant()
            || kept.variable() == merged.variable()
        {
            self.implies(gate, [!a, b]);
            self.implies(gate, [a, !b]);
        } else {
            self.define(kept);
            self.define(merged);
            self.replacements[merged.variable()] = kept.negated_if(merged.is_negative());
        }
    }

    /// What `lit` has been merged with or fixed to; else itself.
    pub fn resolve(&mut self, mut lit: Lit) -> Lit {
        let step = |table: &[Lit], lit: Lit| table[lit.variable()].negated_if(lit.is_negative());
        loop {
            let parent = self.replacements[lit.variable()];
            if parent.variable() == lit.variable() {
                return lit;
            }
            self.replacements[lit.variable()] = step(&self.replacements, parent);
            lit = step(&self.replacements, lit);
        }
    }

    pub(crate) fn gate(&mut self, gate: Gate) -> Lit {
        self.variable(Some(gate))
    }

    pub(crate) fn variables(&self) -> usize {
        self.gates.len()
    }

    /// Writes the directions that are asked for. A work list, as circuits may be very deep.
    pub fn write_pending(&mut self) {
        while let Some(lit) = self.pending.pop() {
            if let Some(gate) = self.gates[lit.variable()]
                .clone()
                .filter(|_| !self.is_full())
            {
                gate.write(self, lit);
            }
        }
    }

    fn variable(&mut self, gate: Option<Gate>) -> Lit {
        let lit = Lit::positive(self.gates.len());
        self.demanded.extend([gate.is_none(); 2]);
        self.gates.push(gate);
        self.replacements.push(lit);
        lit
    }

    fn demand(&mut self, lit: Lit) {
        if !std::mem::replace(&mut self.demanded[lit.index()], true) {
            self.pending.push(lit);
        }
    }
}
