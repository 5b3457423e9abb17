//! Section 7.1: how many inconsistent values the decomposition of Roots misses.
//!
//! An instance has n integers over m values. Indices and values are bits of masks here, and
//! numbers from 1 in the model.

use fastrand::Rng;
use itertools::{Itertools, iproduct};
use rr2sat::{Constraint, Engine, Model, Result, SetVar, Type, Values};
use serde_json::{Value, json};

/// For each n, m, k and r.
const INSTANCES: usize = 1000;

/// The members that a set can have, and those that it can lack.
#[derive(Clone, Copy, Default)]
struct SetChoices {
    can_have: u32,
    can_lack: u32,
}

impl SetChoices {
    /// Over `size` possible members, of which `decided` are put in or out at random.
    fn random(size: usize, decided: usize, rng: &mut Rng) -> SetChoices {
        let mut set = SetChoices {
            can_have: all(size),
            can_lack: all(size),
        };
        for member in rng.choose_multiple(0..size, decided) {
            if rng.usize(..2) == 0 {
                set.can_have &= !(1 << member);
            } else {
                set.can_lack &= !(1 << member);
            }
        }
        set
    }

    fn count(self) -> u32 {
        self.can_have.count_ones() + self.can_lack.count_ones()
    }

    fn declare(self, model: &mut Model, name: &str) -> Result<SetVar> {
        model.set(
            name,
            values(self.can_have & !self.can_lack),
            values(self.can_have),
        )
    }
}

/// The domains of an instance.
#[derive(Default)]
struct Choices {
    x: Vec<u32>,
    s: SetChoices,
    t: SetChoices,
}

impl Choices {
    fn count(&self) -> u64 {
        let values: u32 = self.x.iter().map(|domain| domain.count_ones()).sum();
        (values + self.s.count() + self.t.count()).into()
    }
}

fn all(size: usize) -> u32 {
    (1 << size) - 1
}

fn has(mask: u32, bit: usize) -> bool {
    (mask >> bit) & 1 == 1
}

fn values(mask: u32) -> Values {
    let bits = (0..u32::BITS as usize).filter(|&bit| has(mask, bit));
    bits.map(|bit| bit as i64 + 1).collect()
}

/// Full domains less `removed` values in all, with none left empty.
fn random_domains(n: usize, m: usize, removed: usize, rng: &mut Rng) -> Vec<u32> {
    let mut x = vec![all(m); n];
    let mut pairs = iproduct!(0..n, 0..m).collect_vec();
    rng.shuffle(&mut pairs);
    let mut to_remove = removed;
    for (i, value) in pairs {
        if to_remove > 0 && x[i].count_ones() > 1 {
            x[i] &= !(1 << value);
            to_remove -= 1;
        }
    }
    x
}

/// Hybrid consistency by trying every T. Given T, the indices are independent.
fn exact(given: &Choices, m: usize) -> Choices {
    let n = given.x.len();
    let mut found = Choices {
        x: vec![0; n],
        ..Choices::default()
    };
    for members in 0..=all(m) {
        let others = all(m) & !members;
        if members & !given.t.can_have != 0 || others & !given.t.can_lack != 0 {
            continue;
        }
        // The values left to X_i with i in S, and with i out of it.
        let if_chosen = |i| {
            if has(given.s.can_have, i) {
                given.x[i] & members
            } else {
                0
            }
        };
        let if_not_chosen = |i| {
            if has(given.s.can_lack, i) {
                given.x[i] & others
            } else {
                0
            }
        };
        if (0..n).any(|i| if_chosen(i) | if_not_chosen(i) == 0) {
            continue;
        }
        found.t.can_have |= members;
        found.t.can_lack |= others;
        for i in 0..n {
            found.x[i] |= if_chosen(i) | if_not_chosen(i);
            if if_chosen(i) != 0 {
                found.s.can_have |= 1 << i;
            }
            if if_not_chosen(i) != 0 {
                found.s.can_lack |= 1 << i;
            }
        }
    }
    found
}

/// The number of choices that the propagator leaves.
fn by_decomposition(given: &Choices, m: usize) -> Result<u64> {
    let mut model = Model::new();
    let mut x = Vec::new();
    for (i, &domain) in (1..).zip(&given.x) {
        x.push(model.int(&format!("x{i}"), values(domain))?);
    }
    let s = given.s.declare(&mut model, "S")?;
    let t = given.t.declare(&mut model, "T")?;
    model.post(Constraint::new(Type::Roots).x(&x).s(s).t(t))?;

    let Some(left) = rr2sat::propagate(&model, Engine::Cp)? else {
        return Ok(0);
    };
    let mut choices: u128 = x.iter().map(|&x_i| left.int(x_i).len()).sum();
    for (set, size) in [(s, x.len()), (t, m)] {
        let (lb, ub) = left.set(set);
        let can_lack = size as u128 - lb.len();
        choices += ub.len() + can_lack;
    }
    Ok(choices as u64)
}

/// For each class ⟨n, m, k⟩: its inconsistent choices, and how many of them are missed.
/// S has k members decided, and so has T if it is narrowed.
pub fn experiment(t_is_narrowed: bool, rng: &mut Rng) -> Result<Vec<Value>> {
    let mut classes = Vec::new();
    for (n, m, k) in iproduct!(4..=6, 4..=6, 1..=6).filter(|&(n, m, k)| k <= n.min(m)) {
        let decided_in_t = if t_is_narrowed { k } else { 0 };
        let mut inconsistent = 0;
        let mut missed = 0;
        for (removed, _) in iproduct!(1..=n * (m - 1), 0..INSTANCES) {
            let given = Choices {
                s: SetChoices::random(n, k, rng),
                t: SetChoices::random(m, decided_in_t, rng),
                x: random_domains(n, m, removed, rng),
            };
            let supported = exact(&given, m).count();
            inconsistent += given.count() - supported;
            missed += by_decomposition(&given, m)? - supported;
        }
        classes.push(json!({"class": [n, m, k], "inconsistent": inconsistent, "missed": missed}));
    }
    Ok(classes)
}
