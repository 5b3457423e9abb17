//! The last step: merged literals are replaced, and the variables in use are numbered densely.

use crate::cnf::END;
use crate::literal::has_complementary_pair;
use crate::{Circuit, Cnf, Lit};

/// How much a section of a circuit adds to the formula.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Size {
    /// Variables made in the section that are in the formula.
    pub variables: usize,
    /// Clauses written in the section that are in the formula.
    pub clauses: usize,
}

/// A circuit as clauses.
#[derive(Debug)]
#[non_exhaustive]
pub struct Finished {
    /// No clause is empty, repeats a variable or holds a constant.
    pub cnf: Cnf,
    /// The part before the first [`Circuit::start_section`], then each section.
    pub sections: Vec<Size>,
}

impl Circuit {
    /// Returns the clauses, and rewrites `kept` to the literals (or constants) that they became.
    ///
    /// A kept input can be read from a solution. A kept gate has only the directions that were
    /// asked for, by a clause, [`Circuit::rely_on`] or [`Circuit::define`].
    ///
    /// Under a [`Circuit::limit`], first call [`Circuit::write_pending`] and check [`Circuit::is_full`].
    pub fn finish<'a>(mut self, kept: impl IntoIterator<Item = &'a mut Lit>) -> Finished {
        self.write_pending();
        let mut sections = vec![Size::default(); self.sections.len()];
        let mut cnf = self.take_simplified_clauses(&mut sections);
        let mut kept: Vec<&mut Lit> = kept.into_iter().collect();
        for lit in &mut kept {
            **lit = self.resolve(**lit);
        }
        self.renumber(&mut cnf, kept, &mut sections);

        if cnf.iter().any(<[Lit]>::is_empty) {
            cnf = contradiction(cnf.variables);
            sections.fill(Size::default());
            sections[0] = Size {
                variables: cnf.variables,
                clauses: cnf.clauses,
            };
        }
        Finished { cnf, sections }
    }

    /// Rewrites the clauses with what became known after each was added, and counts them by section.
    ///
    /// No clause grows, so each is written over the old ones and the formula is never held twice.
    fn take_simplified_clauses(&mut self, sizes: &mut [Size]) -> Cnf {
        let old = std::mem::take(&mut self.cnf);
        let mut literals = old.literals;
        let mut read = 0;
        let mut written = 0;
        let mut section = 0;
        let mut clause = Vec::new();
        for number in 0..old.clauses {
            while self
                .sections
                .get(section + 1)
                .is_some_and(|next| next.clause <= number)
            {
                section += 1;
            }
            clause.clear();
            while literals[read] != END {
                clause.push(self.resolve(literals[read]));
                read += 1;
            }
            read += 1;

            clause.retain(|&lit| lit != Lit::FALSE);
            clause.sort_unstable();
            clause.dedup();
            if clause.first() == Some(&Lit::TRUE) || has_complementary_pair(&clause) {
                continue;
            }
            for &lit in clause.iter().chain([&END]) {
                literals[written] = lit;
                written += 1;
            }
            sizes[section].clauses += 1;
        }
        literals.truncate(written);
        Cnf {
            literals,
            clauses: sizes.iter().map(|size| size.clauses).sum(),
            variables: 0,
        }
    }

    /// Numbers the variables of `cnf` and `kept` from 1, in their old order, and counts them by section.
    fn renumber(&self, cnf: &mut Cnf, kept: Vec<&mut Lit>, sizes: &mut [Size]) {
        let mut used = vec![false; self.variables()];
        for lit in &cnf.literals {
            used[lit.variable()] = true;
        }
        for lit in &kept {
            used[lit.variable()] = true;
        }

        // Variable 0 keeps its number, so constants and the ends of clauses stay what they are.
        let mut renamed = vec![Lit::TRUE; used.len()];
        let mut section = 0;
        for variable in (1..used.len()).filter(|&variable| used[variable]) {
            while self
                .sections
                .get(section + 1)
                .is_some_and(|next| next.variable <= variable)
            {
                section += 1;
            }
            sizes[section].variables += 1;
            cnf.variables += 1;
            renamed[variable] = Lit::positive(cnf.variables);
        }
        for lit in cnf.literals.iter_mut().chain(kept) {
            *lit = renamed[lit.variable()].negated_if(lit.is_negative());
        }
    }
}

/// Two unit clauses in place of the empty one, which some readers of DIMACS refuse.
fn contradiction(variables: usize) -> Cnf {
    let mut cnf = Cnf::default();
    cnf.declare(variables);
    cnf.add(&[Lit::positive(1)]);
    cnf.add(&[!Lit::positive(1)]);
    cnf
}
