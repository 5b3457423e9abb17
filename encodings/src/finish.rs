//! The last step: merged literals are replaced, and the variables in use are numbered densely.

use crate::cnf::END;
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
    pub fn finish<'a>(mut self, kept: impl IntoIterator<Item = &'a mut Lit>) -> Finished {
        self.write_pending();
        let mut sizes = vec![Size::default(); self.sections.len()];
        let mut cnf = self.simplified(&mut sizes);
        let mut kept: Vec<&mut Lit> = kept.into_iter().collect();
        for lit in &mut kept {
            **lit = self.resolve(**lit);
        }

        let mut used = vec![false; self.variables()];
        for lit in cnf.literals.iter().chain(kept.iter().map(|lit| &**lit)) {
            used[lit.variable()] = true;
        }
        let mut renamed = vec![Lit::TRUE; used.len()];
        let mut section = 0;
        for variable in (1..used.len()).filter(|&variable| used[variable]) {
            while self
                .sections
                .get(section + 1)
                .is_some_and(|&(first, _)| first <= variable)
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

        if cnf.iter().any(<[Lit]>::is_empty) {
            // Some readers of DIMACS refuse an empty clause.
            let any = Lit::positive(1);
            cnf = Cnf {
                variables: cnf.variables,
                ..Cnf::default()
            };
            cnf.add(&[any]);
            cnf.add(&[!any]);
            sizes.fill(Size::default());
            sizes[0] = Size {
                variables: cnf.variables,
                clauses: cnf.clauses,
            };
        }
        Finished {
            cnf,
            sections: sizes,
        }
    }

    /// Rewrites the clauses in place with what became known after each was added.
    fn simplified(&mut self, sizes: &mut [Size]) -> Cnf {
        let Cnf {
            mut literals,
            clauses,
            ..
        } = std::mem::take(&mut self.cnf);
        let (mut read, mut written, mut section) = (0, 0, 0);
        let mut clause = Vec::new();
        for number in 0..clauses {
            while self
                .sections
                .get(section + 1)
                .is_some_and(|&(_, first)| first <= number)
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
            if clause.first() == Some(&Lit::TRUE)
                || clause.windows(2).any(|pair| pair[0] == !pair[1])
            {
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
}
