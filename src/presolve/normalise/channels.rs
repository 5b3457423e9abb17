//! Flags that stand for the values of an integer, although no one test says so.
//!
//! | Hard tests | Why `b ↔ x ∈ T` follows |
//! |---|---|
//! | `b → x ∈ T` and `x ∈ T → b` | At once. |
//! | `b_i → x ∈ T_i` for disjoint `T_i`, and `Σ b_i ≥ 1` | No other flag can be the true one. |
//! | `x ∈ T_i → b_i` for `T_i` that cover `x`, and `Σ b_i ≤ 1` | Outside `T_i` another flag is true. |
//! | `x = Σ v_i · b_i` for different `v_i`, and `Σ b_i = 1` | Then `b_i → x = v_i`. |

use std::collections::BTreeMap;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::flag_sum::FlagSum;
use super::flags::Flags;
use super::literal::{Literal, has_few_values};
use crate::effects::Effect;
use crate::kernel::{Int, Kernel, Linear, Origin, Test};
use crate::model::Values;

/// What hard tests say of one flag and one integer.
struct Tie {
    /// The values that the integer can take when the flag is true.
    allowed: Values,
    /// The values that make the flag true.
    forcing: Values,
    origin: Origin,
}

/// By flag, then integer.
#[derive(Default)]
struct Ties(BTreeMap<(Int, Int), Tie>);

/// Different flags, and what a hard test says of how many are true.
struct Choice {
    flags: Vec<Int>,
    has_at_least_one: bool,
    has_at_most_one: bool,
}

/// `subject = constant + Σ weight · flag`, over different flags.
struct Weighing {
    subject: Int,
    constant: i128,
    weights: BTreeMap<Int, i128>,
    origin: Origin,
}

/// Adds the equivalences as hard tests, and says whether there are any.
pub(super) fn state_equivalences(k: &mut Kernel, flags: &mut Flags) -> bool {
    let mut ties = Ties::default();
    let (mut choices, mut weighings) = (Vec::new(), Vec::new());
    for (test, origin) in &k.hard {
        if let Some(parts) = test.as_forbidden() {
            ties.note_implication(k, parts, *origin);
            choices.extend(Choice::of_clause(k, parts));
        } else if let Test::Linear(linear) = test
            && let Some(sum) = FlagSum::read(k, flags, &linear.terms)
            && let Some(weights) = weights_by_flag(k, &sum)
        {
            choices.extend(Choice::of_sum(linear, &sum, &weights));
            weighings.extend(Weighing::of(k, linear, &sum, weights, *origin));
        }
    }
    ties.note_weighings(k, &weighings, &choices);
    for choice in &choices {
        for x in ties.integers_of(choice.flags[0]) {
            ties.complete(k, choice, x);
        }
    }

    let mut has_any = false;
    for ((flag, x), tie) in ties.0 {
        if tie.allowed.is_subset(&tie.forcing) {
            k.origin = tie.origin;
            k.require(k.is(flag, 1).iff(k.within(x, tie.allowed)));
            k.effects.insert(Effect::FlagsAreValues);
            has_any = true;
        }
    }
    has_any
}

/// `None` unless each term is a different flag with no further meaning.
fn weights_by_flag(k: &Kernel, sum: &FlagSum) -> Option<BTreeMap<Int, i128>> {
    let mut weights = BTreeMap::new();
    for term in &sum.terms {
        let (flag, is_true) = term.literal.as_flag(k)?;
        if !is_true || weights.insert(flag, term.coefficient).is_some() {
            return None;
        }
    }
    Some(weights)
}

impl Choice {
    /// `parts` are not all true.
    fn of_clause(k: &Kernel, parts: &[Test]) -> Option<Choice> {
        let mut flags = Vec::new();
        for part in parts {
            let (flag, false) = Literal::of(k, part)?.as_flag(k)? else {
                return None;
            };
            flags.push(flag);
        }
        flags.iter().all_unique().then_some(Choice {
            flags,
            has_at_least_one: true,
            has_at_most_one: false,
        })
    }

    fn of_sum(linear: &Linear, sum: &FlagSum, weights: &BTreeMap<Int, i128>) -> Option<Choice> {
        let &weight = weights.values().all_equal_value().ok()?;
        let holds_with =
            |count: i128| (linear.low..=linear.high).contains(&(sum.constant + count * weight));
        (sum.others.is_empty() && holds_with(1)).then(|| Choice {
            flags: weights.keys().copied().collect(),
            has_at_least_one: !holds_with(0),
            has_at_most_one: !holds_with(2),
        })
    }
}

impl Weighing {
    fn of(
        k: &Kernel,
        linear: &Linear,
        sum: &FlagSum,
        mut weights: BTreeMap<Int, i128>,
        origin: Origin,
    ) -> Option<Weighing> {
        let [(sign @ (1 | -1), subject)] = sum.others[..] else {
            return None;
        };
        if !has_few_values(k, subject) {
            return None;
        }
        for weight in weights.values_mut() {
            *weight *= -sign;
        }
        (linear.low == linear.high).then(|| Weighing {
            subject,
            constant: sign * (linear.low - sum.constant),
            weights,
            origin,
        })
    }
}

impl Ties {
    fn entry(&mut self, k: &Kernel, flag: Int, x: Int, origin: Origin) -> &mut Tie {
        self.0.entry((flag, x)).or_insert_with(|| Tie {
            allowed: k.domain(x).clone(),
            forcing: Values::default(),
            origin,
        })
    }

    fn integers_of(&self, flag: Int) -> Vec<Int> {
        let ties = self.0.range((flag, Int(0))..=(flag, Int(usize::MAX)));
        ties.map(|(&(_, x), _)| x).collect()
    }

    /// `parts` are not all true.
    fn note_implication(&mut self, k: &Kernel, parts: &[Test], origin: Origin) {
        let [a, b] = parts else {
            return;
        };
        for (on_flag, on_integer) in [(a, b), (b, a)] {
            if let Test::Within(x, values) = on_integer
                && !k.is_flag(*x)
                && let Some(literal) = Literal::of(k, on_flag)
                && let Some((flag, is_true)) = literal.as_flag(k)
            {
                let tie = self.entry(k, flag, *x, origin);
                if is_true {
                    tie.allowed = tie.allowed.difference(values);
                } else {
                    tie.forcing = tie.forcing.union(values);
                }
            }
        }
    }

    /// Where exactly one flag is true, that flag gives the subject its value.
    fn note_weighings(&mut self, k: &Kernel, weighings: &[Weighing], choices: &[Choice]) {
        let mut choices_of: FxHashMap<Int, Vec<&Choice>> = FxHashMap::default();
        for choice in choices {
            if choice.has_at_least_one && choice.has_at_most_one {
                for &flag in &choice.flags {
                    choices_of.entry(flag).or_default().push(choice);
                }
            }
        }
        for weighing in weighings {
            let weights = &weighing.weights;
            // One flag may be missing, as that of the value 0 is.
            let is_weighed = |choice: &&&Choice| {
                let weighed = choice
                    .flags
                    .iter()
                    .filter(|flag| weights.contains_key(flag));
                choice.flags.len() <= weights.len() + 1 && weighed.count() == weights.len()
            };
            let candidates = weights.keys().next().and_then(|flag| choices_of.get(flag));
            let Some(choice) = candidates.into_iter().flatten().find(is_weighed) else {
                continue;
            };
            for &flag in &choice.flags {
                let value = weighing.constant + weights.get(&flag).unwrap_or(&0);
                let tie = self.entry(k, flag, weighing.subject, weighing.origin);
                tie.allowed = tie.allowed.intersection(&Values::clipped(value, value));
            }
        }
    }

    /// Adds the converses that the choice gives to the implications between its flags and `x`.
    fn complete(&mut self, k: &Kernel, choice: &Choice, x: Int) {
        let ties = choice.flags.iter().map(|&flag| self.0.get(&(flag, x)));
        let Some(ties) = ties.collect::<Option<Vec<&Tie>>>() else {
            return;
        };
        let allowed = Values::from_intervals(ties.iter().flat_map(|tie| tie.allowed.intervals()));
        let forcing = Values::from_intervals(ties.iter().flat_map(|tie| tie.forcing.intervals()));
        let are_disjoint = allowed.len() == ties.iter().map(|tie| tie.allowed.len()).sum::<u128>();
        for &flag in &choice.flags {
            let tie = self.0.get_mut(&(flag, x)).expect("each flag has a tie");
            if choice.has_at_least_one && are_disjoint {
                tie.forcing = tie.forcing.union(&tie.allowed);
            }
            if choice.has_at_most_one && k.domain(x).is_subset(&forcing) {
                tie.allowed = tie.allowed.intersection(&tie.forcing);
            }
        }
    }
}
