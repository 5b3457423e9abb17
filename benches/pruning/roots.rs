//! Section 7.1: how many inconsistent values the decomposition of Roots misses.

use fastrand::Rng;
use itertools::{Itertools, iproduct};
use rr2sat::{Constraint, Engine, Model, Result, Type, Values};
use serde_json::{Value, json};

/// For each n, m, k and r.
const INSTANCES: usize = 1000;

/// Everything is a bit mask. A set is the members that it can have, and those that it can lack.
#[derive(Clone, Default)]
struct Choices {
    x: Vec<u32>,
    s: [u32; 2],
    t: [u32; 2],
}

impl Choices {
    fn count(&self) -> u64 {
        self.x
            .iter()
            .chain(&self.s)
            .chain(&self.t)
            .map(|mask| u64::from(mask.count_ones()))
            .sum()
    }
}

fn values(mask: u32) -> Values {
    (1..=32)
        .filter(|value| mask >> (value - 1) & 1 == 1)
        .collect()
}

fn random_set(size: usize, decided: usize, rng: &mut Rng) -> [u32; 2] {
    let mut set = [(1 << size) - 1; 2];
    rng.choose_multiple(0..size, decided)
        .into_iter()
        .for_each(|member| set[rng.usize(..2)] &= !(1 << member));
    set
}

fn random_domains(n: usize, m: usize, removed: usize, rng: &mut Rng) -> Vec<u32> {
    let mut x = vec![(1u32 << m) - 1; n];
    let mut pairs = iproduct!(0..n, 0..m).collect_vec();
    rng.shuffle(&mut pairs);
    let mut left = removed;
    for (i, value) in pairs {
        if left > 0 && x[i].count_ones() > 1 {
            (x[i], left) = (x[i] & !(1 << value), left - 1);
        }
    }
    x
}

/// Hybrid consistency by trying every T. Given T, the indices are independent.
fn exact(given: &Choices, m: usize) -> Choices {
    let mut found = Choices {
        x: vec![0; given.x.len()],
        ..Choices::default()
    };
    for t in
        (0..1u32 << m).filter(|t| t & !given.t[0] == 0 && !t & ((1 << m) - 1) & !given.t[1] == 0)
    {
        let ways = |i: usize| {
            [0, 1]
                .map(|side| given.x[i] & [t, !t][side] & 0u32.wrapping_sub(given.s[side] >> i & 1))
        };
        if (0..given.x.len()).all(|i| ways(i) != [0, 0]) {
            found.t = [found.t[0] | t, found.t[1] | !t & ((1 << m) - 1)];
            for (i, side) in iproduct!(0..given.x.len(), 0..2) {
                found.x[i] |= ways(i)[side];
                found.s[side] |= u32::from(ways(i)[side] != 0) << i;
            }
        }
    }
    found
}

/// The number of choices that the propagator leaves.
fn by_decomposition(given: &Choices, m: usize) -> Result<u64> {
    let mut model = Model::new();
    let x = given
        .x
        .iter()
        .zip(1..)
        .map(|(&domain, i)| model.int(&format!("x{i}"), values(domain)))
        .collect::<Result<Vec<_>>>()?;
    let mut set = |name, [can_have, can_lack]: [u32; 2]| {
        model.set(name, values(can_have & !can_lack), values(can_have))
    };
    let (s, t) = (set("S", given.s)?, set("T", given.t)?);
    model.post(Constraint::new(Type::Roots).x(&x).s(s).t(t))?;
    Ok(rr2sat::propagate(&model, Engine::Cp)?.map_or(0, |left| {
        let members = [(s, x.len()), (t, m)]
            .map(|(set, size)| left.set(set).1.len() + size as u128 - left.set(set).0.len());
        x.iter()
            .map(|&x| left.int(x).len())
            .chain(members)
            .sum::<u128>() as u64
    }))
}

/// For each class ⟨n, m, k⟩: its inconsistent choices, and how many of them are missed.
pub fn experiment(t_is_narrowed: bool, rng: &mut Rng) -> Result<Vec<Value>> {
    let mut classes = Vec::new();
    for (n, m, k) in iproduct!(4..=6, 4..=6, 1..=6).filter(|&(n, m, k)| k <= n.min(m)) {
        let (mut inconsistent, mut missed) = (0, 0);
        for (removed, _) in iproduct!(1..=n * (m - 1), 0..INSTANCES) {
            let (s, t) = (
                random_set(n, k, rng),
                random_set(m, if t_is_narrowed { k } else { 0 }, rng),
            );
            let given = Choices {
                x: random_domains(n, m, removed, rng),
                s,
                t,
            };
            let supported = exact(&given, m).count();
            inconsistent += given.count() - supported;
            missed += by_decomposition(&given, m)? - supported;
        }
        classes.push(json!({"class": [n, m, k], "inconsistent": inconsistent, "missed": missed}));
    }
    Ok(classes)
}
