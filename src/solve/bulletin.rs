//! Clauses that solvers post for each other to read.

/// Past this many, no more are passed on. They would take tens of megabytes.
const MOST_CLAUSES: usize = 200_000;

pub(super) struct Bulletin<Literal>(Vec<Vec<Literal>>);

impl<Literal> Default for Bulletin<Literal> {
    fn default() -> Self {
        Bulletin(Vec::new())
    }
}

impl<Literal: Clone> Bulletin<Literal> {
    /// Takes `own`, and returns those of others after the first `read`, which it brings up to date.
    pub fn trade(&mut self, own: Vec<Vec<Literal>>, read: &mut usize) -> Vec<Vec<Literal>> {
        let news = self.0[*read..].to_vec();
        if self.0.len() < MOST_CLAUSES {
            self.0.extend(own);
        }
        *read = self.0.len();
        news
    }
}
