//! Names and calls. A model's own definition hides a function, a type or a built-in definition.

use std::sync::Arc;

use itertools::Itertools;

use super::Parser;
use crate::error::{Error, Result, did_you_mean};
use crate::language::functions::Function;
use crate::language::lexer::Token;
use crate::language::syntax::{Form, Operator, Syntax};
use crate::language::{Definition, built_in, built_ins};
use crate::model::{Key, Op, Type};

/// The functions of other languages, with ours.
const FOREIGN: [(&str, &str); 7] = [
    ("forall", "`all(… for i in …)`"),
    ("exists", "`any(… for i in …)`"),
    ("len", "`length`"),
    ("size", "`card` for a set, or `length` for a list"),
    ("alldiff", "`all_different`"),
    ("global_cardinality", "`gcc`"),
    ("bool2int", "the truth alone, which counts as 0 or 1"),
];

/// An argument, with its key if it is given by name.
type Argument = (Option<Key>, Syntax);

impl Parser<'_> {
    pub(super) fn named(&mut self, name: &str) -> Result<Form> {
        let form = if let Some(local) = self.locals.iter().rposition(|local| local == name) {
            Form::Local(local)
        } else if let Some(value) = self.names.value(name) {
            Form::Known(value)
        } else if let Some(definition) = self.names.scope.abbreviation(name) {
            Form::Defined(definition.clone(), Vec::new())
        } else {
            return Err(self.unknown_name(name));
        };
        self.advance();
        Ok(form)
    }

    pub(super) fn call(&mut self, name: &str) -> Result<Form> {
        let at = self.at();
        let function = Function::named(name);
        let kind = Type::named(name);
        let definition = match self.names.scope.definition(name) {
            None if function.is_none() && kind.is_none() && !self.names.scope.is_built_in => {
                built_in(name)
            }
            own => own,
        };
        if definition.is_none() && function.is_none() && kind.is_none() {
            return Err(self.unknown_function(name));
        }
        self.advance();
        let arguments = self.arguments(kind.filter(|_| definition.is_none()))?;
        let fits = function.filter(|function| {
            function.takes(arguments.len()) && arguments.iter().all(|(key, _)| key.is_none())
        });
        let call = match (definition, fits, kind) {
            (Some(definition), ..) => call_of_definition(definition, arguments),
            (None, Some(function), _) => Ok(Form::Function(function, unnamed(arguments))),
            (None, None, Some(kind)) => call_of_type(kind, arguments),
            (None, None, None) => Err(Vec::new()),
        };
        call.map_err(|mut usages| {
            let function = function.filter(|_| definition.is_none());
            usages.splice(..0, function.map(|function| function.usage().to_owned()));
            let usages = usages.iter().map(|usage| format!("`{usage}`")).join(" or ");
            let message = format!("these are not the arguments of `{name}`: write {usages}");
            self.place.locate(Error::input(message), at)
        })
    }

    /// Only a type takes arguments by name.
    fn arguments(&mut self, kind: Option<Type>) -> Result<Vec<Argument>> {
        if self.has_loop() {
            let at = self.at();
            let form = Form::List(self.items(b')')?);
            return Ok(vec![(None, Syntax { at, form })]);
        }
        self.advance();
        self.separated(b')', |parser, position| {
            let key = kind.map(|kind| parser.key(kind, position)).transpose()?;
            Ok((key.flatten(), parser.expression()?))
        })
    }

    /// Takes `key =`, unless that starts a comparison.
    fn key(&mut self, kind: Type, position: usize) -> Result<Option<Key>> {
        let (Token::Name(name), Token::Operator(Operator::Compare(Op::Eq))) =
            (self.peek(), self.ahead(1))
        else {
            return Ok(None);
        };
        let signature = kind.signature();
        let is_value = self.locals.iter().any(|local| local == name) || self.names.knows(name);
        if is_value && position < signature.required.len() {
            return Ok(None);
        }
        let keys = || signature.required.iter().chain(signature.optional);
        let Some(&key) = keys().find(|key| key.name() == name) else {
            if position < signature.required.len() {
                return Ok(None);
            }
            let hint = did_you_mean(name, keys().map(|key| key.name()));
            let message = format!("`{}` has no key `{name}`{hint}", usage(kind));
            return Err(self.error_at(self.at(), message));
        };
        self.advance();
        self.advance();
        Ok(Some(key))
    }

    fn unknown_name(&self, name: &str) -> Error {
        let is_function = Function::named(name).is_some()
            || Type::named(name).is_some()
            || self.names.scope.definition(name).is_some();
        let hint = if is_function {
            format!("; to call it, write `{name}(…)`")
        } else if self
            .names
            .advice_on_odd_names(self.text, self.at())
            .is_some()
        {
            String::new()
        } else {
            let locals = self.locals.iter().map(String::as_str);
            did_you_mean(name, locals.chain(self.names.all()))
        };
        self.error_at(
            self.at(),
            format!("unknown variable or name `{name}`{hint}"),
        )
    }

    fn unknown_function(&self, name: &str) -> Error {
        let foreign = FOREIGN.iter().find(|(foreign, _)| *foreign == name);
        let is_value = self.locals.iter().any(|local| local == name) || self.names.knows(name);
        let hint = if let Some((_, ours)) = foreign {
            format!("; write {ours}")
        } else if is_value {
            format!("; subscripts go in square brackets, as in `{name}[1]`")
        } else {
            let scope = self.names.scope;
            let catalogue = if scope.is_built_in { &[] } else { built_ins() };
            let known = (Function::NAMES.iter().map(|&(name, _)| name))
                .chain(Type::ALL.iter().map(|kind| kind.name()))
                .chain(catalogue.iter().map(|it| it.name.as_str()))
                .chain(scope.defined_names());
            did_you_mean(name, known)
        };
        let rule = match self.is_in_definition {
            true => " (a definition can use only earlier ones, so there is no recursion)",
            false => "",
        };
        self.error_at(self.at(), format!("unknown function `{name}`{hint}{rule}"))
    }
}

fn unnamed(arguments: Vec<Argument>) -> Vec<Syntax> {
    arguments.into_iter().map(|(_, syntax)| syntax).collect()
}

/// The error here and below is how the call is written.
fn call_of_definition(
    definition: &Arc<Definition>,
    arguments: Vec<Argument>,
) -> Result<Form, Vec<String>> {
    if arguments.len() != definition.parameters.len() {
        return Err(vec![definition.head()]);
    }
    Ok(Form::Defined(definition.clone(), unnamed(arguments)))
}

fn call_of_type(kind: Type, arguments: Vec<Argument>) -> Result<Form, Vec<String>> {
    let named = arguments.iter().filter_map(|(key, _)| *key).collect_vec();
    let required = kind.signature().required.iter().copied();
    let mut unfilled = required.filter(|key| !named.contains(key));
    let with_key = |(key, syntax): Argument| Some((key.or_else(|| unfilled.next())?, syntax));
    let keyed: Option<Vec<_>> = arguments.into_iter().map(with_key).collect();
    let has_repeats = (1..named.len()).any(|at| named[..at].contains(&named[at]));
    match keyed {
        Some(keyed) if unfilled.next().is_none() && !has_repeats => {
            Ok(Form::Constraint(kind, keyed))
        }
        _ => Err(vec![usage(kind)]),
    }
}

/// Such as `all_different(x, except=…)`.
fn usage(kind: Type) -> String {
    let signature = kind.signature();
    let required = signature.required.iter().map(|key| key.name().to_owned());
    let optional = (signature.optional.iter()).map(|key| format!("{}=…", key.name()));
    format!(
        "{}({})",
        signature.name,
        required.chain(optional).format(", ")
    )
}
