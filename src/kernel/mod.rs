//! The small language that every constraint is translated into.
//!
//! A *definition* gives a new variable as a total function of older ones, so it always holds and
//! equal ones are shared. A [`Test`] is a statement about variables. Only tests are ever made
//! conditional, negated or soft.

mod budget;
mod cap;
mod chains;
mod define;
mod defined_by;
mod definition;
mod flags;
mod function;
mod global;
mod helpers;
mod list;
mod nests;
mod patterns;
mod state;
mod test;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use budget::Budget;
pub(crate) use cap::{Cap, countable_sets};
pub(crate) use defined_by::DefinedBy;
pub(crate) use definition::{Definition, IntDefinition, SetDefinition, SetOperation};
pub(crate) use function::Function;
pub(crate) use global::{Diagram, Global, Span, Transition};
pub(crate) use helpers::Recipe;
pub(crate) use list::List;
pub(crate) use nests::{Nest, Trials, nests};
pub(crate) use state::quotients;
pub(crate) use test::{Linear, Test, as_difference};

use crate::effects::Effects;
use crate::model::{Domains, IntArg, SetArg, SetBounds, Values};

/// With more values than this, an integer is not listed value by value if that can be avoided.
pub(crate) const WIDE: u128 = 4096;
/// An integer with more is a quantity, and mostly has one column in the linear view.
pub(crate) const MOST_VALUES_OF_A_CHOICE: u128 = 128;

/// An integer of the kernel. The model's variables come first, under their own indices.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Int(pub usize);

/// A set of the kernel. The model's variables come first, under their own indices.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Set(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Variable {
    Int(Int),
    Set(Set),
}

/// How a variable gets its value.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Role<Value, Defining> {
    /// It is one of the model's, or a [helper](helpers).
    Declared,
    Constant(Value),
    Defined(Defining),
}

/// A role as it is stored: a constant's value is its domain, and a definition is its position.
type StoredRole = Role<(), usize>;

/// What a part of the kernel was made for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Origin {
    Variables,
    Constraint(usize),
    Implied,
    Symmetry,
    Objective,
}

/// A whole model in the kernel language.
///
/// The domain of a defined variable is a constraint like any other: it may be narrower than its
/// definition allows.
#[derive(Clone, Debug)]
pub(crate) struct Kernel {
    pub domains: Domains,
    /// Each uses only declared variables, constants and earlier definitions.
    pub definitions: Vec<(Definition, Origin)>,
    pub hard: Vec<(Test, Origin)>,
    /// Declared flags that nothing else mentions, each with the hard test that gives its value. Whatever
    /// the other variables are, these can be met, so only the compiler needs to read them. They can
    /// be most of a kernel, so its copies share them.
    pub idle: Arc<Vec<(Int, Test, Origin)>>,
    /// They follow from the hard tests.
    pub caps: Arc<Vec<Cap>>,
    /// Each with the cost of failing it.
    pub soft: Vec<(Test, i64, Origin)>,
    /// To be minimised, together with the costs of the soft tests.
    pub objective: Vec<(i128, Int)>,
    /// Set once the model is known to have no solution. No domain is ever left empty.
    pub failed: bool,
    /// Stamped on whatever is added next.
    pub origin: Origin,
    /// What presolve has done to it.
    pub effects: Effects,
    budget: Budget,
    /// How often [`Kernel::require`] has narrowed a domain.
    narrowings: usize,
    model_ints: usize,
    /// Rising.
    helpers: Vec<Int>,
    declared_sets: usize,
    int_roles: Vec<StoredRole>,
    set_roles: Vec<StoredRole>,
    // Whatever is equal is made once.
    defined_ints: FxHashMap<IntDefinition, Int>,
    defined_sets: FxHashMap<SetDefinition, Set>,
    recipes: FxHashMap<Recipe, Int>,
    constants: FxHashMap<i64, Int>,
    constant_sets: FxHashMap<Values, Set>,
    lists: FxHashMap<Arc<[Int]>, List>,
}

impl Kernel {
    /// A kernel over the model's variables, with nothing said about them yet.
    pub fn new(declared: &Domains, most_clauses: u64) -> Kernel {
        // Impossible domains fail the kernel. They are mended so that lowering need not mind them.
        let mut domains = Domains {
            ints: with_spare_room(declared.ints.iter().cloned()),
            sets: declared.sets.clone(),
        };
        for domain in &mut domains.ints {
            if domain.is_empty() {
                *domain = Values::single(0);
            }
        }
        for set in &mut domains.sets {
            set.lb = set.lb.intersection(&set.ub);
        }
        Kernel {
            domains,
            definitions: Vec::new(),
            hard: Vec::new(),
            idle: Arc::default(),
            caps: Arc::default(),
            soft: Vec::new(),
            objective: Vec::new(),
            failed: declared.is_failed(),
            origin: Origin::Variables,
            effects: Effects::default(),
            budget: Budget::new(most_clauses),
            narrowings: 0,
            model_ints: declared.ints.len(),
            helpers: Vec::new(),
            declared_sets: declared.sets.len(),
            int_roles: with_spare_room(declared.ints.iter().map(|_| Role::Declared)),
            set_roles: vec![Role::Declared; declared.sets.len()],
            defined_ints: FxHashMap::default(),
            defined_sets: FxHashMap::default(),
            recipes: FxHashMap::default(),
            constants: FxHashMap::default(),
            constant_sets: FxHashMap::default(),
            lists: FxHashMap::default(),
        }
    }

    pub fn domain(&self, x: Int) -> &Values {
        &self.domains.ints[x.0]
    }

    pub fn bounds(&self, x: Int) -> (i64, i64) {
        self.domain(x).bounds().expect("no kernel domain is empty")
    }

    pub fn set_bounds(&self, s: Set) -> &SetBounds {
        &self.domains.sets[s.0]
    }

    pub fn is_wide(&self, x: Int) -> bool {
        self.domain(x).len() > WIDE
    }

    /// It has few values, and is no count or other measure.
    pub fn is_choice(&self, x: Int) -> bool {
        self.domain(x).len() <= MOST_VALUES_OF_A_CHOICE && self.int_definition(x).is_none()
    }

    pub fn has_wide(&self, list: &[Int]) -> bool {
        list.iter().any(|&x| self.is_wide(x))
    }

    /// Those that a solution has.
    pub fn model_ints(&self) -> impl Iterator<Item = Int> + Clone + use<> {
        (0..self.model_ints).map(Int)
    }

    pub fn is_of_model(&self, x: Int) -> bool {
        x.0 < self.model_ints
    }

    /// The model's, and then the helpers.
    pub fn declared_ints(&self) -> impl Iterator<Item = Int> + Clone + use<> {
        self.model_ints().chain(self.helpers.clone())
    }

    /// The declared integers that are not idle.
    pub fn active_ints(&self) -> impl Iterator<Item = Int> + use<> {
        let mut is_idle = vec![false; self.domains.ints.len()];
        for (flag, ..) in self.idle.iter() {
            is_idle[flag.0] = true;
        }
        self.declared_ints().filter(move |x| !is_idle[x.0])
    }

    /// How many values those of them have that are not wide, as a measure of the model's size.
    pub fn narrow_values(&self) -> u128 {
        self.values_of_ints_with_at_most(WIDE)
    }

    /// Whether it has at most so many hard tests, and so many values of choices.
    pub fn is_within(&self, tests: usize, values: u128) -> bool {
        self.hard.len() <= tests
            && self.values_of_ints_with_at_most(MOST_VALUES_OF_A_CHOICE) <= values
    }

    fn values_of_ints_with_at_most(&self, most: u128) -> u128 {
        let sizes = self.active_ints().map(|x| self.domain(x).len());
        sizes.filter(|&size| size <= most).sum()
    }

    /// The hard tests, then the soft. The idle ones are not among them.
    pub fn tests(&self) -> impl Iterator<Item = &Test> {
        let hard = self.hard.iter().map(|(test, _)| test);
        hard.chain(self.soft.iter().map(|(test, ..)| test))
    }

    /// All tests that must hold: the idle ones, then the hard.
    pub fn required_tests(&self) -> impl Iterator<Item = (&Test, &Origin)> {
        let idle = self.idle.iter().map(|(_, test, origin)| (test, origin));
        idle.chain(self.hard.iter().map(|(test, origin)| (test, origin)))
    }

    pub fn declared_sets(&self) -> impl Iterator<Item = Set> + use<> {
        (0..self.declared_sets).map(Set)
    }

    pub fn is_declared(&self, variable: Variable) -> bool {
        match variable {
            Variable::Int(x) => self.is_of_model(x) || self.is_helper(x),
            Variable::Set(s) => s.0 < self.declared_sets,
        }
    }

    pub fn int_role(&self, x: Int) -> Role<i64, &IntDefinition> {
        match self.int_roles[x.0] {
            Role::Declared => Role::Declared,
            Role::Constant(()) => Role::Constant(self.bounds(x).0),
            Role::Defined(at) => match &self.definitions[at].0 {
                Definition::Int(_, definition) => Role::Defined(definition),
                Definition::Set(..) => unreachable!("an integer is recorded with its definition"),
            },
        }
    }

    pub fn set_role(&self, s: Set) -> Role<&Values, &SetDefinition> {
        match self.set_roles[s.0] {
            Role::Declared => Role::Declared,
            Role::Constant(()) => Role::Constant(&self.set_bounds(s).lb),
            Role::Defined(at) => match &self.definitions[at].0 {
                Definition::Set(_, definition) => Role::Defined(definition),
                Definition::Int(..) => unreachable!("a set is recorded with its definition"),
            },
        }
    }

    pub fn definition(&self, variable: Variable) -> Option<&Definition> {
        let role = match variable {
            Variable::Int(x) => self.int_roles[x.0],
            Variable::Set(s) => self.set_roles[s.0],
        };
        role.definition().map(|at| &self.definitions[at].0)
    }

    /// What an integer was first made for.
    pub fn origin_of(&self, x: Int) -> Origin {
        match self.int_roles[x.0].definition() {
            Some(at) => self.definitions[at].1,
            None => Origin::Variables,
        }
    }

    pub fn int_definition(&self, x: Int) -> Option<&IntDefinition> {
        self.int_role(x).definition()
    }

    pub fn set_definition(&self, s: Set) -> Option<&SetDefinition> {
        self.set_role(s).definition()
    }

    pub fn int(&mut self, argument: IntArg) -> Int {
        match argument {
            IntArg::Constant(value) => self.constant(value),
            IntArg::Variable(x) => Int(x.0),
        }
    }

    pub fn set(&mut self, argument: &SetArg) -> Set {
        match argument {
            SetArg::Constant(values) => self.constant_set(values.clone()),
            SetArg::Variable(s) => Set(s.0),
        }
    }

    pub fn constant(&mut self, value: i64) -> Int {
        if let Some(&known) = self.constants.get(&value) {
            return known;
        }
        let x = self.add_int(Values::single(value), Role::Constant(()));
        self.constants.insert(value, x);
        x
    }

    pub fn constant_set(&mut self, values: Values) -> Set {
        if let Some(&known) = self.constant_sets.get(&values) {
            return known;
        }
        let s = self.add_set(SetBounds::exactly(values.clone()), Role::Constant(()));
        self.constant_sets.insert(values, s);
        s
    }

    /// Makes a test hold in every solution.
    pub fn require(&mut self, test: Test) {
        match test {
            Test::Constant(holds) => self.failed |= !holds,
            Test::All(tests) => {
                for test in tests {
                    self.require(test);
                }
            }
            Test::Within(x, values) if !self.is_weight(x) => self.narrow(x, &values),
            other => self.hard.push((other, self.origin)),
        }
    }

    /// A weight is encoded as a sum, so holding it to a domain takes as many clauses as a test on
    /// it. What is required of it therefore stays a test, and is not said twice.
    pub fn is_weight(&self, x: Int) -> bool {
        matches!(self.int_definition(x), Some(IntDefinition::Weight(..)))
    }

    /// How often [`Kernel::require`] has narrowed a domain.
    pub fn narrowings(&self) -> usize {
        self.narrowings
    }

    /// Runs `pass`, and says whether it added or required anything new.
    pub fn is_changed_by(&mut self, pass: impl FnOnce(&mut Kernel)) -> bool {
        let extent = |k: &Kernel| (k.hard.len(), k.definitions.len(), k.narrowings, k.failed);
        let before = extent(self);
        pass(self);
        extent(self) != before
    }

    fn narrow(&mut self, x: Int, values: &Values) {
        let narrowed = self.domain(x).intersection(values);
        if narrowed.is_empty() {
            self.failed = true;
        } else if narrowed != *self.domain(x) {
            self.domains.ints[x.0] = narrowed;
            self.narrowings += 1;
        }
    }

    fn add_int(&mut self, domain: Values, role: StoredRole) -> Int {
        self.domains.ints.push(domain);
        self.int_roles.push(role);
        Int(self.int_roles.len() - 1)
    }

    fn add_set(&mut self, bounds: SetBounds, role: StoredRole) -> Set {
        self.domains.sets.push(bounds);
        self.set_roles.push(role);
        Set(self.set_roles.len() - 1)
    }
}

/// Else the first constant that is added would copy the whole list.
fn with_spare_room<T>(items: impl ExactSizeIterator<Item = T>) -> Vec<T> {
    let mut list = Vec::with_capacity(2 * items.len());
    list.extend(items);
    list
}

impl<Value, Defining> Role<Value, Defining> {
    fn definition(self) -> Option<Defining> {
        match self {
            Role::Defined(definition) => Some(definition),
            Role::Declared | Role::Constant(_) => None,
        }
    }
}
