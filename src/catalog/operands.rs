//! A constraint's arguments as variables of the kernel.

use itertools::Itertools;
use smallvec::SmallVec;

use crate::kernel::{Int, Kernel, List, Set};
use crate::model::{Argument, Arguments, Constraint, Key, Op, Type};

/// Asking for a key that the constraint lacks is a mistake in the catalogue, and panics. There is
/// no default that could turn it into a wrong answer.
pub(super) struct Operands<'a> {
    /// For the arguments that are plain data.
    pub args: &'a Arguments,
    pub op: Op,
    ints: SmallVec<[(Key, Int); 4]>,
    lists: SmallVec<[(Key, List); 1]>,
    sets: Vec<(Key, Set)>,
}

impl<'a> Operands<'a> {
    pub fn new(k: &mut Kernel, constraint: &'a Constraint) -> Operands<'a> {
        let args = &constraint.args;
        let mut operands = Operands {
            args,
            op: args.op(),
            ints: SmallVec::new(),
            lists: SmallVec::new(),
            sets: Vec::new(),
        };
        // These are nearly all of a flattened model, and are read straight from the arguments.
        if matches!(constraint.kind, Type::Compare | Type::Linear) {
            return operands;
        }
        // In the type's order of keys, so that the order in a file does not change the clauses.
        for key in constraint.kind.keys() {
            match args.get(key) {
                Some(Argument::Int(x)) => operands.ints.push((key, k.int(*x))),
                Some(Argument::Set(s)) => operands.sets.push((key, k.set(s))),
                Some(Argument::List(items)) => {
                    let items = items.iter().map(|&item| k.int(item)).collect_vec();
                    let list = k.list(&items).starting_at(first_index(constraint, key));
                    operands.lists.push((key, list));
                }
                _ => {}
            }
        }
        if constraint.kind == Type::Range && args.get(Key::S).is_none() {
            let every_index = k.constant_set(operands.x().indices());
            operands.sets.push((Key::S, every_index));
        }
        operands
    }

    pub fn x(&self) -> &List {
        required(&self.lists, Key::X)
    }

    pub fn y(&self) -> &List {
        required(&self.lists, Key::Y)
    }

    pub fn list(&self, key: Key) -> &List {
        required(&self.lists, key)
    }

    pub fn optional_set(&self, key: Key) -> Option<Set> {
        find(&self.sets, key).copied()
    }

    pub fn s(&self) -> Set {
        self.set(Key::S)
    }

    pub fn t(&self) -> Set {
        self.set(Key::T)
    }

    pub fn n(&self) -> Int {
        self.int(Key::N)
    }

    pub fn value(&self) -> Int {
        self.int(Key::Value)
    }

    pub fn left_and_right(&self) -> [Int; 2] {
        [self.int(Key::Left), self.int(Key::Right)]
    }

    pub fn int(&self, key: Key) -> Int {
        *required(&self.ints, key)
    }

    pub fn set(&self, key: Key) -> Set {
        *required(&self.sets, key)
    }
}

/// `first` numbers `x`, but for `bin_packing`, where it numbers the bins.
fn first_index(constraint: &Constraint, list: Key) -> i64 {
    let args = &constraint.args;
    match (constraint.kind == Type::BinPacking, list == Key::X) {
        (false, true) | (true, false) => args.first(Key::First),
        (false, false) => args.first(Key::YFirst),
        (true, true) => 1,
    }
}

fn find<T>(entries: &[(Key, T)], wanted: Key) -> Option<&T> {
    entries
        .iter()
        .find(|(key, _)| *key == wanted)
        .map(|(_, operand)| operand)
}

fn required<T>(entries: &[(Key, T)], key: Key) -> &T {
    find(entries, key).expect("a posted constraint has every key that its type requires")
}
