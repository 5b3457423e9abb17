//! The types whose decomposition, as the table of types has it, is an expression that can be run.

use std::sync::LazyLock;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::expression::Lowering;
use super::{Encoding, Operands};
use crate::error::Result;
use crate::kernel::{Int, Kernel, Test};
use crate::language::{Budget, Definition, Expander, Names, Parser, Place, Scope, Value};
use crate::limits::Limits;
use crate::model::{IntVar, Key, Model, Number, SetTerm, SetVar, Shape, Truth, Type};

static NO_NAMES: LazyLock<Model> = LazyLock::new(Model::new);

/// Only for those whose decomposition parses.
static DEFINITIONS: LazyLock<FxHashMap<Type, Definition>> = LazyLock::new(|| {
    let scope = Scope::of_built_ins();
    let names = Names {
        scope: &scope,
        model: &NO_NAMES,
    };
    let definition = |&kind: &Type| {
        let signature = kind.signature();
        let keys = signature.required.iter().map(|key| key.name()).join(", ");
        let head = format!("`{}`({keys})", signature.name);
        let parser = Parser::new(names, &head, Place::default(), &[]);
        let parsed = parser.definition(signature.decomposition, Place::default());
        Some((kind, parsed.ok()?))
    };
    Type::ALL.iter().filter_map(definition).collect()
});

pub(super) fn decompose(k: &mut Kernel, kind: Type, a: &Operands, encoding: Encoding) -> Test {
    match expanded(k, kind, a) {
        Ok(truth) => Lowering::new(k, encoding).truth(&truth, false),
        // Only its size can fail it, and the clauses would be more still.
        Err(_) => Test::Constant(k.afford(u128::MAX)),
    }
}

/// The kernel's variables stand under their own indices.
fn expanded(k: &Kernel, kind: Type, a: &Operands) -> Result<Truth> {
    let int = |x: Int| Value::Number(Number::Variable(IntVar(x.0)), None);
    let argument = |&key: &Key| match key.shape() {
        Shape::List => Value::list(a.list(key).iter().copied().map(int).collect(), None),
        Shape::Set => Value::Set(SetTerm::Variable(SetVar(a.set(key).0)), None),
        _ => int(a.int(key)),
    };
    let arguments = kind.signature().required.iter().map(argument).collect();
    let mut budget = Budget::new(Limits::default());
    let mut expander = Expander::new(&NO_NAMES, &mut budget, &[]).over(&k.domains);
    let value = expander.apply(&DEFINITIONS[&kind], arguments)?;
    expander.as_truth(value)
}
