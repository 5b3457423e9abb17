//! Picks from a kernel the hard tests that fit a value tree, and numbers their integers and values.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::rules::{Image, Relation, Rules, Word, members};
use crate::kernel::{Definition, Int, IntDefinition, Kernel, Set, SetDefinition, Test, Variable};
use crate::model::Values;

/// Each node copies all domains, and a larger tree is out of reach.
const MOST_VARIABLES: usize = 300;
/// Pairs of values that may be tried, to turn tests into relations. That takes about 10 ms.
const MOST_PAIRS: u128 = 400_000;

pub(super) struct Reading {
    /// By number, rising.
    pub ints: Vec<Int>,
    /// Likewise.
    pub values: Vec<i64>,
    pub domains: Vec<Word>,
    pub rules: Rules,
}

/// The tests that fit, in the kernel's terms.
#[derive(Default)]
struct Picked<'k> {
    all_different: Vec<Vec<Int>>,
    relations: Vec<(Int, Int, &'k Test)>,
    images: BTreeMap<Set, PickedImage>,
    pairs: u128,
}

struct PickedImage {
    items: Vec<Int>,
    users: Vec<Int>,
    most_values: u32,
}

impl Reading {
    /// `None` if nothing fits, or too much.
    pub fn of(k: &Kernel) -> Option<Reading> {
        let picked = Picked::of(k);
        let ints = picked.ints();
        let values: Values = ints.iter().flat_map(|&x| k.domain(x).iter()).collect();
        if !(1..=MOST_VARIABLES).contains(&ints.len()) || values.len() > Word::BITS.into() {
            return None;
        }
        let mut reading = Reading {
            values: values.iter().collect(),
            domains: Vec::new(),
            rules: Rules {
                rivals: vec![Vec::new(); ints.len()],
                relations: ints.iter().map(|_| Vec::new()).collect(),
                images_of: vec![Vec::new(); ints.len()],
                ..Rules::default()
            },
            ints,
        };
        let domains = reading.ints.iter().map(|&x| reading.word(k.domain(x)));
        reading.domains = domains.collect();
        for group in &picked.all_different {
            reading.add_rivals(group);
        }
        for rivals in &mut reading.rules.rivals {
            rivals.sort_unstable();
            rivals.dedup();
        }
        for &(x, y, test) in &picked.relations {
            reading.add_relation(k, x, y, test);
        }
        for (&s, image) in &picked.images {
            reading.add_image(image, &k.set_bounds(s).lb);
        }
        Some(reading)
    }

    fn number(&self, x: Int) -> usize {
        self.ints.partition_point(|&other| other < x)
    }

    fn word(&self, values: &Values) -> Word {
        let numbers = self.values.iter().positions(|&it| values.contains(it));
        numbers.map(|number| 1 << number).sum()
    }

    fn add_rivals(&mut self, group: &[Int]) {
        for (&x, &y) in group.iter().tuple_combinations() {
            let (x, y) = (self.number(x), self.number(y));
            self.rules.rivals[x].push(y);
            self.rules.rivals[y].push(x);
        }
    }

    fn add_relation(&mut self, k: &Kernel, x: Int, y: Int, test: &Test) {
        let numbers = [self.number(x), self.number(y)];
        let domains = numbers.map(|number| self.domains[number]);
        let mut allowed = [(); 2].map(|()| vec![0; self.values.len()]);
        for of_x in members(domains[0]) {
            for of_y in members(domains[1]) {
                let value = |z: Int| match z {
                    _ if z == x => self.values[of_x],
                    _ if z == y => self.values[of_y],
                    _ => k.bounds(z).0,
                };
                if test.holds_for(&value) == Some(true) {
                    allowed[0][of_x] |= 1 << of_y;
                    allowed[1][of_y] |= 1 << of_x;
                }
            }
        }
        for (own, other) in [(0, 1), (1, 0)] {
            let conflicts = |value: usize| (domains[own] & !allowed[other][value]).count_ones();
            self.rules.relations[numbers[own]].push(Relation {
                other: numbers[other],
                allowed: allowed[own].clone(),
                most_conflicts: members(domains[other]).map(conflicts).max().unwrap_or(0),
            });
            self.rules.distinguished |= domains[own];
        }
    }

    fn add_image(&mut self, picked: &PickedImage, required: &Values) {
        let numbers = |ints: &[Int]| ints.iter().map(|&x| self.number(x)).collect_vec();
        let image = Image {
            items: numbers(&picked.items),
            users: numbers(&picked.users),
            required: self.word(required),
            most_values: picked.most_values,
        };
        for &x in image.items.iter().chain(&image.users) {
            self.rules.images_of[x].push(self.rules.images.len());
        }
        self.rules.distinguished |= image.required;
        self.rules.images.push(image);
    }
}

impl<'k> Picked<'k> {
    fn of(k: &'k Kernel) -> Picked<'k> {
        let mut picked = Picked::default();
        for (test, _) in &k.hard {
            picked.take(k, test);
        }
        for (definition, _) in &k.definitions {
            if let Definition::Int(size, IntDefinition::Size(s)) = definition
                && let Some(image) = picked.image(k, *s)
            {
                image.most_values = k.bounds(*size).1.clamp(0, Word::BITS.into()) as u32;
            }
        }
        picked
    }

    fn ints(&self) -> Vec<Int> {
        let mut ints = self.all_different.concat();
        ints.extend(self.relations.iter().flat_map(|&(x, y, _)| [x, y]));
        for image in self.images.values() {
            ints.extend(image.items.iter().chain(&image.users));
        }
        ints.into_iter().sorted_unstable().dedup().collect()
    }

    fn take(&mut self, k: &Kernel, test: &'k Test) {
        match test {
            Test::Distinct { x, chosen, except } => {
                let items = k.items_at(x, &k.set_bounds(*chosen).lb);
                if except.is_empty() && are_narrow(k, &items) {
                    self.all_different.push(items);
                }
            }
            Test::Member(x, s) => self.add_users(k, &[*x], *s),
            Test::Subset(s, t) => self.add_subset(k, *s, *t),
            Test::Equal(s, t) => {
                self.add_subset(k, *s, *t);
                self.add_subset(k, *t, *s);
            }
            _ => self.take_relation(k, test),
        }
    }

    /// If the test has just two open integers, and no set.
    fn take_relation(&mut self, k: &Kernel, test: &'k Test) {
        let mut open = Vec::new();
        for variable in test.variables() {
            match variable {
                Variable::Int(x) if k.domain(x).len() > 1 => open.push(x),
                Variable::Int(_) => {}
                Variable::Set(_) => return,
            }
        }
        let Some((x, y)) = open.into_iter().sorted_unstable().dedup().collect_tuple() else {
            return;
        };
        if !are_narrow(k, &[x, y]) {
            return;
        }
        if let Test::Not(negated) = test
            && let Test::Linear(linear) = &**negated
            && linear.as_equality().is_some()
        {
            return self.all_different.push(vec![x, y]);
        }
        self.pairs += k.domain(x).len() * k.domain(y).len();
        if self.pairs <= MOST_PAIRS {
            self.relations.push((x, y, test));
        }
    }

    fn add_subset(&mut self, k: &Kernel, part: Set, whole: Set) {
        if let Some(users) = items_of(k, part) {
            self.add_users(k, &users, whole);
        }
    }

    fn add_users(&mut self, k: &Kernel, users: &[Int], s: Set) {
        if are_narrow(k, users)
            && let Some(image) = self.image(k, s)
        {
            image.users.extend(users);
        }
    }

    fn image(&mut self, k: &Kernel, s: Set) -> Option<&mut PickedImage> {
        let image = PickedImage {
            items: items_of(k, s)?,
            users: Vec::new(),
            most_values: Word::BITS,
        };
        Some(self.images.entry(s).or_insert(image))
    }
}

/// The integers whose values make up the set, if it is the image of a fixed choice of narrow ones.
fn items_of(k: &Kernel, s: Set) -> Option<Vec<Int>> {
    let Some(SetDefinition::Image(x, chosen)) = k.set_definition(s) else {
        return None;
    };
    let items = k.items_at(x, k.set_bounds(*chosen).fixed()?);
    are_narrow(k, &items).then(|| items.into_iter().unique().collect())
}

/// A defined integer is left out, as its value would not follow its definition here.
fn are_narrow(k: &Kernel, ints: &[Int]) -> bool {
    let is_narrow = |x: Int| k.domain(x).len() <= Word::BITS.into();
    (ints.iter()).all(|&x| is_narrow(x) && k.int_definition(x).is_none())
}
