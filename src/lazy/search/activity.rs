//! Which literal to branch on: the one that has lately been in most conflicts.

use crate::lazy::atom::Lit;
use crate::lazy::literals::{Literals, Truth};

/// Each conflict counts this much more than the one before.
const GROWTH: f64 = 1.0 / 0.95;
const HIGHEST_SCORE: f64 = 1e100;
/// In place of a position in the heap.
const ABSENT: u32 = u32::MAX;
const UNSCORED: u32 = u32::MAX - 1;

/// A binary heap whose scores can rise. It holds every open pair of literals that has a score, and
/// maybe others. In a large model most never get one, and they would make every dive slow.
#[derive(Clone)]
pub(super) struct Activity {
    heap: Vec<u32>,
    /// By pair.
    positions: Vec<u32>,
    scores: Vec<f64>,
    increment: f64,
}

impl Activity {
    pub fn new() -> Activity {
        Activity {
            heap: Vec::new(),
            positions: Vec::new(),
            scores: Vec::new(),
            increment: 1.0,
        }
    }

    /// Makes room for the pairs that are new since the last call.
    pub fn extend_to(&mut self, pairs: usize) {
        self.scores.resize(pairs, 0.0);
        self.positions.resize(pairs, UNSCORED);
    }

    #[inline]
    pub fn insert(&mut self, pair: usize) {
        if self.positions[pair] == ABSENT {
            self.heap.push(pair as u32);
            self.sift_up(self.heap.len() - 1);
        }
    }

    pub fn reward(&mut self, pair: usize) {
        self.scores[pair] += self.increment;
        match self.positions[pair] {
            ABSENT => {}
            UNSCORED => {
                self.positions[pair] = ABSENT;
                self.insert(pair);
            }
            position => self.sift_up(position as usize),
        }
    }

    /// Its score, in units of what the next conflict would give it.
    pub fn share(&self, pair: usize) -> f64 {
        self.scores
            .get(pair)
            .map_or(0.0, |score| score / self.increment)
    }

    /// After each conflict.
    pub fn age(&mut self) {
        self.increment *= GROWTH;
        if self.increment > HIGHEST_SCORE {
            self.increment /= HIGHEST_SCORE;
            for score in &mut self.scores {
                *score /= HIGHEST_SCORE;
            }
        }
    }

    /// The even literal of the best open pair. `ticks` counts the work.
    pub fn best_open(&mut self, literals: &Literals, ticks: &mut u64) -> Option<Lit> {
        loop {
            let pair = *self.heap.first()? as usize;
            if literals.truth(Lit::of(pair)) == Truth::Open {
                return Some(Lit::of(pair));
            }
            *ticks += 20;
            self.heap.swap_remove(0);
            self.positions[pair] = ABSENT;
            if !self.heap.is_empty() {
                self.sift_down(0);
            }
        }
    }

    fn score_at(&self, position: usize) -> f64 {
        self.scores[self.heap[position] as usize]
    }

    fn place(&mut self, pair: u32, position: usize) {
        self.heap[position] = pair;
        self.positions[pair as usize] = position as u32;
    }

    fn sift_up(&mut self, mut position: usize) {
        let (pair, score) = (self.heap[position], self.score_at(position));
        while position > 0 && self.score_at((position - 1) / 2) < score {
            self.place(self.heap[(position - 1) / 2], position);
            position = (position - 1) / 2;
        }
        self.place(pair, position);
    }

    fn sift_down(&mut self, mut position: usize) {
        let (pair, score) = (self.heap[position], self.score_at(position));
        loop {
            let mut child = 2 * position + 1;
            if child + 1 < self.heap.len() && self.score_at(child + 1) > self.score_at(child) {
                child += 1;
            }
            if child >= self.heap.len() || self.score_at(child) <= score {
                break;
            }
            self.place(self.heap[child], position);
            position = child;
        }
        self.place(pair, position);
    }
}
