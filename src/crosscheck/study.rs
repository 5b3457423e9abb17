//! Random calls of a definition, or of two constraints on the same arguments.
//!
//! A definition does not say what its parameters are. Its example tells, if it has one. Otherwise
//! kinds are tried, the likeliest first, until the call expands.

use itertools::Itertools;

use super::generate::Generator;
use super::shrink::without_unused;
use crate::error::{Error, Result};
use crate::format::advice::Callee;
use crate::language::{Budget, CallBuilder, Expander, Names, Parser, Place, Scope, Value};
use crate::model::{
    Constraint, EXAMPLE_VARIABLES, Model, Number, Op, SetTerm, Sort, Truth, Values,
};

/// Beyond this many combinations of kinds, the user is asked for an example.
const MOST_TRIALS: usize = 50_000;
/// A draw may fail by chance, as when two lists must have one length.
const MOST_DRAWS: usize = 200;

/// What a parameter is given. The first are the likeliest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    Int,
    List,
    Set,
    Constant,
    Flag,
    Flags,
    Lists,
    Partition,
    Constants,
    Op,
}

const KINDS: [Kind; 10] = [
    Kind::Int,
    Kind::List,
    Kind::Set,
    Kind::Constant,
    Kind::Flag,
    Kind::Flags,
    Kind::Lists,
    Kind::Partition,
    Kind::Constants,
    Kind::Op,
];

pub(crate) struct Study {
    /// The variables that the definitions may name, with no constraint.
    base: Model,
    pub callees: Vec<Callee>,
    kinds: Vec<Kind>,
}

/// The callees on some random arguments.
pub(super) struct Draw {
    pub model: Model,
    pub arguments: Vec<Value>,
    /// By callee.
    pub truths: Vec<Truth>,
}

impl Study {
    /// `file` is the model that has the definitions.
    pub fn new(file: &Model, callees: Vec<Callee>) -> Result<Study> {
        if !callees.iter().map(|it| it.parameters().len()).all_equal() {
            let heads = callees.iter().map(|it| format!("`{}`", it.head()));
            return Err(Error::input(format!(
                "{} must take the same arguments; define a constraint that puts them right",
                heads.format(" and ")
            )));
        }
        let mut study = Study {
            base: file.restricted_to([]),
            callees,
            kinds: Vec::new(),
        };
        let examples = study.callees.iter().filter_map(kinds_in_example);
        let candidates = examples.collect_vec().into_iter();
        let mut first_error = None;
        for kinds in candidates.chain(likely_kinds(&study.callees[0].parameters())) {
            study.kinds = kinds;
            match study.trial() {
                Ok(()) => return Ok(study),
                Err(error) => drop(first_error.get_or_insert(error)),
            }
        }
        let cause = first_error.unwrap_or_else(|| Error::internal("no kinds were tried"));
        Err(cause.within(format_args!(
            "no arguments were found for which `{}` is a truth, and it has no `example` that fits; the likeliest gave",
            study.callees[0].head()
        )))
    }

    /// A model with just the first callee's constraint, and just its variables.
    pub(super) fn instance(&self, generator: &mut Generator) -> Result<Model> {
        let Draw {
            model, mut truths, ..
        } = self.draw(generator)?;
        let constraint = Constraint::stating(truths.swap_remove(0));
        without_unused(&model, &model.domains, vec![constraint])
    }

    pub(super) fn draw(&self, generator: &mut Generator) -> Result<Draw> {
        let draws = (0..MOST_DRAWS).map(|_| self.attempt(generator));
        draws
            .find_or_last(Result::is_ok)
            .expect("there is at least one draw")
    }

    pub(super) fn truths(&self, model: &Model, arguments: &[Value]) -> Result<Vec<Truth>> {
        let mut budget = Budget::new(model.limits);
        let mut expander = Expander::new(model, &mut budget, &[]);
        let truth = |callee: &Callee| match callee {
            Callee::Defined(definition) => {
                let value = expander.apply(definition, arguments.to_vec())?;
                expander.as_truth(value)
            }
            Callee::Type(kind) => {
                let mut builder = CallBuilder::new(*kind, arguments.len());
                for (&key, value) in kind.signature().required.iter().zip(arguments) {
                    builder.add(&mut expander, key, value.clone())?;
                }
                builder.finish(&expander)
            }
        };
        self.callees.iter().map(truth).collect()
    }

    /// With lists of two, and then of the longest that a definition is likely to index.
    fn trial(&self) -> Result<()> {
        let attempts = [2, 5].into_iter().map(|length| {
            let mut model = self.base.clone();
            let sample = |&kind: &Kind| sample(&mut model, kind, length);
            let arguments: Vec<Value> = self.kinds.iter().map(sample).collect::<Result<_>>()?;
            self.truths(&model, &arguments).map(drop)
        });
        attempts
            .find_or_first(Result::is_ok)
            .expect("there are two attempts")
    }

    fn attempt(&self, generator: &mut Generator) -> Result<Draw> {
        let mut model = self.base.clone();
        let usual_length = generator.length();
        let argument = |&kind: &Kind| generator.argument_of_kind(&mut model, kind, usual_length);
        let arguments: Vec<Value> = self.kinds.iter().map(argument).collect::<Result<_>>()?;
        Ok(Draw {
            truths: self.truths(&model, &arguments)?,
            model,
            arguments,
        })
    }
}

fn kinds_in_example(callee: &Callee) -> Option<Vec<Kind>> {
    let Callee::Defined(definition) = callee else {
        return None;
    };
    let (_, arguments) = definition.example.as_ref()?.split_once('(')?;
    let list = format!("[{}]", arguments.trim_end().strip_suffix(')')?);
    let model = Model::parse(&format!("{{{EXAMPLE_VARIABLES}}}")).ok()?;
    let names = Names {
        scope: &Scope::default(),
        model: &model,
    };
    let parsed = Parser::new(names, &list, Place::default(), &[]).whole_expression();
    let mut budget = Budget::new(model.limits);
    let Value::List(values) = Expander::new(&model, &mut budget, &[])
        .expand(&parsed.ok()?)
        .ok()?
    else {
        return None;
    };
    let kinds = values.items.iter().map(kind_of).collect_vec();
    (kinds.len() == definition.parameters.len()).then_some(kinds)
}

fn kind_of(value: &Value) -> Kind {
    let is_nested = |items: &[Value]| matches!(items, [Value::List(_) | Value::Set(..), ..]);
    match (value, value.facts().has_variables) {
        (Value::List(list), true) if is_nested(&list.items) => Kind::Lists,
        (Value::List(list), false) if is_nested(&list.items) => Kind::Partition,
        (Value::List(_), true) => Kind::List,
        (Value::List(_) | Value::Set(..), false) => Kind::Constants,
        (Value::Set(..), true) => Kind::Set,
        (Value::Truth(_), _) => Kind::Flag,
        (Value::Op(_), _) => Kind::Op,
        (Value::Number(..) | Value::Star, true) => Kind::Int,
        (Value::Number(..) | Value::Star, false) => Kind::Constant,
    }
}

/// All combinations, by the sum of their ranks.
fn likely_kinds(parameters: &[&str]) -> impl Iterator<Item = Vec<Kind>> + use<> {
    let ranked = |name: &&str| {
        let favourite = match name.trim_end_matches(|c: char| c.is_ascii_digit()) {
            "x" | "y" | "xs" | "ys" | "vars" | "variables" | "list" => Kind::List,
            "s" | "t" | "S" | "T" | "set" => Kind::Set,
            _ => Kind::Int,
        };
        [favourite]
            .into_iter()
            .chain(KINDS)
            .unique_by(|&kind| kind as u8)
            .collect_vec()
    };
    let ranked = parameters.iter().map(ranked).collect_vec();
    let count = ranked.len();
    // A multiset of parameters says how far down its list each one goes.
    let steps = (0..=count * (KINDS.len() - 1))
        .flat_map(move |total| (0..count).combinations_with_replacement(total));
    steps.take(MOST_TRIALS).filter_map(move |steps| {
        let rank = |parameter| steps.iter().filter(|&&it| it == parameter).count();
        (0..count)
            .map(|at| ranked[at].get(rank(at)).copied())
            .collect()
    })
}

fn sample(model: &mut Model, kind: Kind, length: usize) -> Result<Value> {
    let mut list = |kind| {
        let items = (0..length).map(|_| sample(model, kind, length));
        Ok(Value::list(items.collect::<Result<_>>()?, None))
    };
    let constants = |first| Value::list((first..).take(length).map(Value::integer).collect(), None);
    match kind {
        Kind::List => list(Kind::Int),
        Kind::Flags => list(Kind::Flag),
        Kind::Lists => list(Kind::List),
        Kind::Int | Kind::Flag => {
            let highest = if kind == Kind::Flag { 1 } else { 3 };
            let x = model.int(&model.unused_name(Sort::Int), 0..=highest)?;
            Ok(Value::Number(Number::Variable(x), None))
        }
        Kind::Set => {
            let s = model.set(&model.unused_name(Sort::Set), [], 1..=3)?;
            Ok(Value::Set(SetTerm::Variable(s), None))
        }
        Kind::Constant => Ok(Value::integer(2)),
        Kind::Constants => Ok(constants(1)),
        Kind::Partition => Ok(Value::list(vec![constants(1), constants(10)], None)),
        Kind::Op => Ok(Value::Op(Op::Le)),
    }
}

impl Generator {
    /// Most lists have the `usual_length`, as many constraints need lists of one length.
    fn argument_of_kind(
        &mut self,
        model: &mut Model,
        kind: Kind,
        usual_length: usize,
    ) -> Result<Value> {
        let length = if self.one_in(4) {
            self.length()
        } else {
            usual_length
        };
        let (lowest, highest) = self.usual_range().into_inner();
        let values = lowest.min(0)..=highest;
        let mut list = |generator: &mut Generator, kind, length| {
            let items = (0..length).map(|_| generator.argument_of_kind(model, kind, usual_length));
            Ok(Value::list(items.collect::<Result<_>>()?, None))
        };
        let constants =
            |values: Values| Value::list(values.iter().map(Value::integer).collect(), None);
        match kind {
            Kind::List => list(self, Kind::Int, length),
            Kind::Flags => list(self, Kind::Flag, length),
            Kind::Lists => {
                let rows = self.rng.usize(2..=3);
                list(self, Kind::List, rows)
            }
            Kind::Int => Ok(Value::Number(self.int_within(model, values)?.into(), None)),
            Kind::Flag => {
                let flag = model.int(&model.unused_name(Sort::Int), self.some_of(0..=1))?;
                Ok(Value::Number(Number::Variable(flag), None))
            }
            Kind::Set => Ok(Value::Set(self.set(model)?.into(), None)),
            Kind::Constant => Ok(Value::integer(self.rng.i64(1..=highest))),
            Kind::Constants => Ok(constants(self.some_of(values))),
            Kind::Partition => {
                // With corners, some values are in no part.
                let first_part = usize::from(!self.corners);
                let mut parts = values.into_group_map_by(|_| self.rng.usize(first_part..=3));
                let parts = (1..=3).filter_map(|part| parts.remove(&part));
                let parts = parts.map(|members| constants(members.into_iter().collect()));
                Ok(Value::list(parts.collect(), None))
            }
            Kind::Op => Ok(Value::Op(
                Op::SYMBOLS[self.rng.usize(..Op::SYMBOLS.len())].1,
            )),
        }
    }
}
