//! What the point of the linear relaxation suggests to the search.

use super::atom::Atom;

#[derive(Clone, Default)]
pub(super) struct Advice {
    /// Whether the relaxation is to miss no turn, however little it prunes.
    pub is_wanted: bool,
    /// Decisions towards the last point, the most urgent first.
    decisions: Vec<Atom>,
    /// Those before this one are no longer open.
    cursor: usize,
    /// The flags that were whole at the root, each as it was there.
    pub whole_at_root: Vec<Atom>,
}

impl Advice {
    pub fn give(&mut self, decisions: Vec<Atom>) {
        self.decisions = decisions;
        self.cursor = 0;
    }

    /// After backtracking, any of the decisions may be open again.
    pub fn rewind(&mut self) {
        self.cursor = 0;
    }

    pub fn next(&mut self, is_open: impl Fn(Atom) -> bool) -> Option<Atom> {
        while !is_open(*self.decisions.get(self.cursor)?) {
            self.cursor += 1;
        }
        Some(self.decisions[self.cursor])
    }
}
