//! The atoms that have a literal, and which of those hold.

use std::ops::Not;

use smallvec::SmallVec;

use super::atom::{Atom, Lit, View};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Truth {
    Open,
    True,
    False,
}

/// The literals `variable ≥ bound` of one variable, by rising bound. The true ones come first, and
/// the false ones last.
#[derive(Clone, Default)]
struct Ladder {
    rungs: SmallVec<[Rung; 1]>,
    /// The positions of the open ones, without the end.
    first_open: u32,
    end_of_open: u32,
}

#[derive(Clone, Copy)]
struct Rung {
    bound: i64,
    lit: Lit,
}

#[derive(Clone)]
pub(super) struct Literals {
    /// By literal.
    truths: Vec<Truth>,
    atoms: Vec<Atom>,
    /// By variable.
    ladders: Vec<Ladder>,
    /// Those that have become true, until the clauses have seen them.
    pub unseen: Vec<Lit>,
    /// Pairs that were forgotten, and may name another atom.
    spare: Vec<Lit>,
}

impl Literals {
    pub fn new() -> Literals {
        Literals {
            truths: vec![Truth::True, Truth::False],
            atoms: vec![Atom::TRUE, Atom::FALSE],
            ladders: Vec::new(),
            unseen: Vec::new(),
            spare: Vec::new(),
        }
    }

    pub fn add_variable(&mut self) {
        self.ladders.push(Ladder::default());
    }

    pub fn pairs(&self) -> usize {
        self.atoms.len() / 2
    }

    #[inline]
    pub fn truth(&self, lit: Lit) -> Truth {
        self.truths[lit.index()]
    }

    #[inline]
    pub fn atom(&self, lit: Lit) -> Atom {
        self.atoms[lit.index()]
    }

    pub fn find(&self, atom: Atom) -> Option<Lit> {
        if atom.view.is_negated() {
            return self.find(!atom).map(Not::not);
        }
        let rungs = &self.ladders[atom.view.variable()].rungs;
        let at = rungs.binary_search_by_key(&atom.bound, |rung| rung.bound);
        Some(rungs[at.ok()?].lit)
    }

    /// For a lower bound on a variable itself, which has no literal yet. It gets the even one of a pair.
    pub fn add(&mut self, atom: Atom, truth: Truth) -> Lit {
        let lit = self.spare.pop().unwrap_or_else(|| {
            self.atoms.extend([atom; 2]);
            self.truths.extend([Truth::Open; 2]);
            Lit::of(self.pairs() - 1)
        });
        self.atoms[lit.index()] = atom;
        self.atoms[(!lit).index()] = !atom;
        match truth {
            Truth::Open => reopen(&mut self.truths, lit),
            Truth::True => assign(&mut self.truths, lit),
            Truth::False => assign(&mut self.truths, !lit),
        }
        let ladder = &mut self.ladders[atom.view.variable()];
        let at = ladder.rungs.partition_point(|rung| rung.bound < atom.bound);
        ladder.rungs.insert(
            at,
            Rung {
                bound: atom.bound,
                lit,
            },
        );
        ladder.first_open += u32::from(truth == Truth::True);
        ladder.end_of_open += u32::from(truth != Truth::False);
        lit
    }

    /// Drops the literals of a variable that `is_unused` accepts, by their pair.
    pub fn forget(&mut self, variable: usize, is_unused: impl Fn(usize) -> bool) {
        let Ladder {
            rungs,
            first_open,
            end_of_open,
        } = &mut self.ladders[variable];
        for rung in rungs.iter().filter(|rung| is_unused(rung.lit.pair())) {
            self.spare.push(rung.lit);
            // So that no search branches on it.
            assign(&mut self.truths, rung.lit);
        }
        rungs.retain(|rung| !is_unused(rung.lit.pair()));
        let truth = |rung: &Rung| self.truths[rung.lit.index()];
        *first_open = rungs.partition_point(|rung| truth(rung) == Truth::True) as u32;
        *end_of_open = rungs.partition_point(|rung| truth(rung) != Truth::False) as u32;
    }

    /// After the view's lower bound has risen to `bound`.
    #[inline]
    pub fn climb(&mut self, view: View, bound: i64) {
        let Ladder {
            rungs,
            first_open,
            end_of_open,
        } = &mut self.ladders[view.variable()];
        let open = rungs[*first_open as usize..*end_of_open as usize].iter();
        let mut hold = |lit| {
            assign(&mut self.truths, lit);
            self.unseen.push(lit);
        };
        if view.is_negated() {
            for rung in open.rev().take_while(|rung| rung.bound > -bound) {
                hold(!rung.lit);
                *end_of_open -= 1;
            }
        } else {
            for rung in open.take_while(|rung| rung.bound <= bound) {
                hold(rung.lit);
                *first_open += 1;
            }
        }
    }

    /// After the view's lower bound is back at `bound`. `opened` hears each literal that held.
    #[inline]
    pub fn descend(&mut self, view: View, bound: i64, opened: &mut impl FnMut(Lit)) {
        let Ladder {
            rungs,
            first_open,
            end_of_open,
        } = &mut self.ladders[view.variable()];
        let mut open = |lit| {
            reopen(&mut self.truths, lit);
            opened(lit);
        };
        if view.is_negated() {
            for rung in rungs[*end_of_open as usize..]
                .iter()
                .take_while(|rung| rung.bound <= -bound)
            {
                open(!rung.lit);
                *end_of_open += 1;
            }
        } else {
            for rung in rungs[..*first_open as usize]
                .iter()
                .rev()
                .take_while(|rung| rung.bound > bound)
            {
                open(rung.lit);
                *first_open -= 1;
            }
        }
    }
}

#[inline]
fn assign(truths: &mut [Truth], lit: Lit) {
    truths[lit.index()] = Truth::True;
    truths[(!lit).index()] = Truth::False;
}

#[inline]
fn reopen(truths: &mut [Truth], lit: Lit) {
    truths[lit.index()] = Truth::Open;
    truths[(!lit).index()] = Truth::Open;
}
