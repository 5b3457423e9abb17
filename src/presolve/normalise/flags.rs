//! What each flag means.
//!
//! A hard equivalence of two literals is taken out of the kernel, and one of them then stands for
//! the other everywhere. Chains such as FlatZinc's `int_eq_reif`, `bool_not` and `bool2int` all end
//! at one literal. At the end each flag is tied to that literal, which costs no clause.

use rustc_hash::FxHashMap;

use super::connectives::simplify;
use super::idle::mentions;
use super::literal::Literal;
use super::{restate_hard, restate_soft};
use crate::effects::Effect;
use crate::kernel::{Int, Kernel, Origin, Set, Test, Variable};

/// One round's meanings can make literals of more tests, as of `x ≥ 1 ∧ x ≤ 3`. Each round reads
/// every test, so deeper nests are left as they are.
const MOST_ROUNDS: usize = 5;

/// A truth value of the model that can be given a meaning.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Switch {
    Flag(Int),
    Member(Set, i64),
}

#[derive(Default)]
pub(super) struct Flags {
    /// A union-find structure: the literal that holds just when the switch is on.
    meanings: Meanings,
    /// The same switches in order, each with the origin of the test that gave its meaning.
    learnt: Vec<(Switch, Origin)>,
}

/// Most switches are flags, and are read in the order of their numbers, which a list serves best.
#[derive(Default)]
struct Meanings {
    of_flags: Vec<Option<Literal>>,
    of_members: FxHashMap<(Set, i64), Literal>,
}

impl Meanings {
    fn get(&self, switch: Switch) -> Option<&Literal> {
        match switch {
            Switch::Flag(flag) => self.of_flags.get(flag.0)?.as_ref(),
            Switch::Member(set, value) => self.of_members.get(&(set, value)),
        }
    }

    fn insert(&mut self, k: &Kernel, switch: Switch, meaning: Literal) {
        match switch {
            Switch::Flag(flag) => {
                self.of_flags.resize(k.domains.ints.len(), None);
                self.of_flags[flag.0] = Some(meaning);
            }
            Switch::Member(set, value) => {
                self.of_members.insert((set, value), meaning);
            }
        }
    }
}

impl Flags {
    /// Also restates the tests by what it learns.
    pub fn learn(&mut self, k: &mut Kernel) {
        self.learnt.reserve(k.hard.len());
        for round in 1..=MOST_ROUNDS {
            let before = (self.learnt.len(), k.narrowings());
            restate_hard(k, |k, test| {
                if round < MOST_ROUNDS && self.absorb_plain(k, &test) {
                    return Test::Constant(true);
                }
                let test = simplify(k, self, test);
                if round < MOST_ROUNDS && self.absorb(k, &test) {
                    return Test::Constant(true);
                }
                test
            });
            if (self.learnt.len(), k.narrowings()) == before {
                break;
            }
        }
        restate_soft(k, |k, test| simplify(k, self, test));
    }

    /// Puts back the equivalences that were taken out. They go first, so that the compiler has
    /// merged their literals before it uses them. Most flags are no longer read by then, and become
    /// [idle](super::idle) at once.
    pub fn state_meanings(mut self, k: &mut Kernel) {
        let mentions = mentions(k);
        let others = std::mem::take(&mut k.hard);
        let mut idle = Vec::with_capacity(self.learnt.len());
        for (switch, origin) in std::mem::take(&mut self.learnt) {
            let meaning = self.meanings.get(switch).expect("it was learnt").clone();
            let meaning = self.resolve(k, meaning);
            // A flag that is the meaning of others must be seen to be read by them.
            let is_by_flag = meaning.as_flag(k).is_some();
            let equivalence = switch.literal().test(k).iff(meaning.test(k));
            k.origin = origin;
            match (switch, &equivalence) {
                (Switch::Flag(flag), Test::Iff(_)) if mentions[flag.0] == 0 && !is_by_flag => {
                    idle.push((flag, equivalence, origin));
                }
                _ => k.require(equivalence),
            }
            k.effects.insert(Effect::FlagsHaveMeanings);
        }
        k.hard.extend(others);
        k.idle = idle.into();
    }

    /// The equivalent literal that has no further meaning.
    pub fn resolve(&mut self, k: &Kernel, mut literal: Literal) -> Literal {
        while let Some((switch, is_on)) = Switch::of(k, &literal) {
            let Some(mut meaning) = self.meanings.get(switch).cloned() else {
                return switch.literal().negated_unless(is_on);
            };
            let Some((next, is_next_on)) = Switch::of(k, &meaning) else {
                return meaning.negated_unless(is_on);
            };
            // Skipping every other link keeps the chains short.
            if let Some(further) = self.meanings.get(next) {
                meaning = further.clone().negated_unless(is_next_on);
                self.meanings.insert(k, switch, meaning.clone());
            }
            literal = meaning.negated_unless(is_on);
        }
        literal
    }

    /// As [`Flags::absorb`], for a new flag that stands for some values of a larger integer. That is
    /// most of a flattened model, and needs no simplifying.
    fn absorb_plain(&mut self, k: &Kernel, test: &Test) -> bool {
        let Test::Iff(sides) = test else {
            return false;
        };
        let (Some((flag, true)), Test::Within(x, values)) = (k.as_flag(&sides[0]), &sides[1])
        else {
            return false;
        };
        let switch = Switch::Flag(flag);
        let is_plain = self.meanings.get(switch).is_none()
            && k.is_declared(Variable::Int(*x))
            && !k.is_flag(*x)
            && k.truth_of_within(*x, values).is_none();
        if is_plain {
            self.give_meaning(k, switch, Literal::Within(*x, values.clone()));
        }
        is_plain
    }

    /// Takes a simplified hard test as a meaning if it is one, and says whether it did.
    fn absorb(&mut self, k: &Kernel, test: &Test) -> bool {
        let Test::Iff(sides) = test else {
            return false;
        };
        let (Some(a), Some(b)) = (Literal::of(k, &sides[0]), Literal::of(k, &sides[1])) else {
            return false;
        };
        // The plainer literal stands for the other, so a meaning never leads back to its switch.
        let (named, meaning) = if plainness(k, &a) <= plainness(k, &b) {
            (a, b)
        } else {
            (b, a)
        };
        let Some((switch, is_on)) = Switch::of(k, &named) else {
            return false;
        };
        let other = Switch::of(k, &meaning).map(|(other, _)| other);
        let ties_two_sets = matches!(
            (switch, other),
            (Switch::Member(..), Some(Switch::Member(..)))
        );
        if other == Some(switch) || ties_two_sets {
            return false;
        }
        self.give_meaning(k, switch, meaning.negated_unless(is_on));
        true
    }

    fn give_meaning(&mut self, k: &Kernel, switch: Switch, meaning: Literal) {
        self.meanings.insert(k, switch, meaning);
        self.learnt.push((switch, k.origin));
    }
}

/// A flag says least, then a member of a set, and the values of an integer say most.
fn plainness(k: &Kernel, literal: &Literal) -> u8 {
    match Switch::of(k, literal) {
        Some((Switch::Flag(_), _)) => 0,
        Some((Switch::Member(..), _)) => 1,
        None => 2,
    }
}

impl Switch {
    /// With whether the literal says that it is on.
    fn of(k: &Kernel, literal: &Literal) -> Option<(Switch, bool)> {
        match *literal {
            Literal::Within(..) => {
                let (flag, is_true) = literal.as_flag(k)?;
                Some((Switch::Flag(flag), is_true))
            }
            Literal::Member { set, value, is_in } => k
                .is_declared(Variable::Set(set))
                .then_some((Switch::Member(set, value), is_in)),
        }
    }

    fn literal(self) -> Literal {
        match self {
            Switch::Flag(flag) => Literal::flag(flag),
            Switch::Member(set, value) => Literal::Member {
                set,
                value,
                is_in: true,
            },
        }
    }
}
