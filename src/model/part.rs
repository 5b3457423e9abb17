//! What a model says of itself if it is a part of a larger one.

/// The key `part`, which `rr2sat split` writes.
#[derive(Clone, Debug)]
pub(crate) struct Part {
    /// Of the file's text. A result repeats it, and so shows which part it is of.
    pub digest: String,
    /// Whether every solution is wanted, or every optimal one.
    pub wants_all: bool,
    /// Some other part has a solution this good.
    pub best_known: Option<Score>,
}

/// How good a solution is.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Score {
    /// One number, or each of ranked objectives.
    pub objectives: Vec<i64>,
    pub cost: i128,
}

impl Score {
    /// The highest cost that is still of interest beside it.
    pub fn ceiling(&self, wants_all: bool) -> i128 {
        self.cost - i128::from(!wants_all)
    }
}

impl Part {
    pub fn ceiling(&self) -> Option<i128> {
        Some(self.best_known.as_ref()?.ceiling(self.wants_all))
    }

    /// Takes `score` for the best known, if it is better.
    pub fn hear_of(&mut self, score: Score) {
        if self
            .best_known
            .as_ref()
            .is_none_or(|known| score.cost < known.cost)
        {
            self.best_known = Some(score);
        }
    }
}
