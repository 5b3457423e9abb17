//! Expressions where a name belongs. A model has none, so each needs a variable and a constraint.

use itertools::Itertools;

use super::terms::{Operand, WrittenSum};
use crate::error::Error;
use crate::format::json::{Document, Entry, Value};
use crate::format::selection::Selection;
use crate::model::{Model, Op, Sort};

/// Longer text is not taken apart or quoted: each way of splitting it is looked up in the model.
const LONGEST_EXPRESSION: usize = 100;

const OPERATOR_SIGNS: &str = "+*/%^()<>=&|!~¬−×·≤≥≠∪∩\\";
const OPERATOR_WORDS: [&str; 11] = [
    "and",
    "or",
    "xor",
    "not",
    "div",
    "mod",
    "in",
    "union",
    "intersect",
    "diff",
    "minus",
];
const NEGATION_SIGNS: [char; 3] = ['!', '~', '¬'];
/// As CP-SAT writes it.
const NEGATION_SUFFIXES: [&str; 2] = [".Not()", ".negated()"];
const BINARY_FUNCTIONS: [(&str, &str); 8] = [
    ("*", "product"),
    ("/", "quotient"),
    ("//", "quotient"),
    (" div ", "quotient"),
    ("%", "remainder"),
    (" mod ", "remainder"),
    ("^", "power"),
    ("**", "power"),
];

/// A constraint that gives a new variable the value of an expression.
struct Workaround {
    /// The constraint's keys, but for the one that names the new variable.
    keys: String,
    result_key: &'static str,
    /// The bounds of the new variable, where they are plain to see.
    bounds: Option<(i64, i64)>,
}

/// The error for `text`, which names no variable of `sort`, if it looks like an expression.
pub(crate) fn expression(model: &Model, text: &str, sort: Sort) -> Option<Error> {
    let text = text.trim();
    if text.len() > LONGEST_EXPRESSION {
        return None;
    }
    let advice = match sort {
        Sort::Int => int_advice(model, text),
        Sort::Set => set_advice(model, text),
    };
    let advice = advice.or_else(|| subscript_advice(model, text))?;
    Some(Error::input(advice))
}

/// The error for `-b` under `if` or `iff`, where the sign negates as it does in DIMACS.
pub(crate) fn minus_for_not(json: &Document, model: &Model, value: &Value) -> Option<Error> {
    let text = value.as_string_lit()?.value.trim();
    let operand = Operand::parse(model, text.strip_prefix('-')?)?;
    Some(json.error(value, negation_advice(model, text, &operand.json)))
}

/// The error for an objective that is a list or a sum, which the object form can say directly.
pub(crate) fn objective(json: &Document, model: &Model, entry: &Entry) -> Option<Error> {
    let written = json.written(entry.value);
    let is_short = written.len() <= LONGEST_EXPRESSION;
    let keys = match entry.value {
        Value::Array(_) if is_short => format!(r#""x": {}"#, written.split_whitespace().join(" ")),
        Value::Array(_) => r#""x": […]"#.into(),
        Value::StringLit(text) if is_short => sum_keys(model, text.value.trim())?,
        _ => return None,
    };
    let goal = entry.key;
    let message = format!(
        r#"one variable is needed here, or a sum written as an object: "{goal}": {{{keys}}}. To {goal} the largest or the smallest entry instead, give it a variable with the type `maximum` or `minimum`"#
    );
    Some(json.error(entry.value, message))
}

/// For an array, a slice, `sum(…)` of one, or a sum that is written out.
fn sum_keys(model: &Model, text: &str) -> Option<String> {
    let list = match call(text) {
        Some(("sum", argument)) => argument,
        _ => text,
    };
    match list_argument(model, list) {
        Some(x) => Some(format!(r#""x": {x}"#)),
        None => Some(WrittenSum::parse(model, text)?.keys()),
    }
}

fn int_advice(model: &Model, text: &str) -> Option<String> {
    if let Some(operand) = negated(model, text) {
        return Some(negation_advice(model, text, &operand));
    }
    let new = unused_name(model);
    let workaround = linear(model, text)
        .or_else(|| function(model, text))
        .or_else(|| binary(model, text))
        .or_else(|| element(model, text));
    let remedy = match workaround {
        Some(workaround) => format!("Instead, {}", workaround.steps(&new)),
        None if has_operator(model, text) => format!(
            r#"Give each step a variable, and define it by a constraint such as `linear`, `product`, or `compare` with `iff`: 2*a + 1 is {{"type": "linear", "x": ["a", 1], "coeffs": [2, 1], "n": "{new}"}}"#
        ),
        None => return None,
    };
    Some(format!(
        "`{text}` is an expression, but only an integer, a variable or a cell can stand here. {remedy}"
    ))
}

fn negation_advice(model: &Model, text: &str, operand: &str) -> String {
    let keys = format!(r#""type": "compare", "left": {operand}, "right": 0"#);
    let steps = Workaround::flag(keys).steps(&unused_name(model));
    format!("`{text}` is a negation, which is not read. To negate {operand}, {steps}")
}

fn set_advice(model: &Model, text: &str) -> Option<String> {
    has_operator(model, text).then(|| format!(
        r#"`{text}` is an expression, but only a set variable or values can stand here. Give it a set variable, and define that by `union`, `intersection` or `difference`, as in {{"type": "union", "s": "A", "t": "B", "result": "{}"}}"#,
        unused_name(model)
    ))
}

/// For `m[1][2]` and `m(1,2)`.
fn subscript_advice(model: &Model, text: &str) -> Option<String> {
    let (name, subscripts) = respelled_subscripts(model, text)?;
    Some(format!(
        "`{text}` is written `{name}[{subscripts}]`: all subscripts go in one pair of square brackets"
    ))
}

fn respelled_subscripts<'t>(model: &Model, text: &'t str) -> Option<(&'t str, String)> {
    let (name, rest) = text.split_once(['[', '('])?;
    let declaration = model.declaration(name.trim())?;
    let groups = rest.strip_suffix([']', ')'])?.split([']', ')']);
    let groups = groups.map(|group| group.trim().trim_start_matches(['[', '(']));
    let subscripts = groups.format(",").to_string();
    let is_other_spelling = text != format!("{name}[{subscripts}]");
    let fits = subscripts.split(',').count() == declaration.shape.len();
    (is_other_spelling && fits && !subscripts.contains(['[', '('])).then_some((name, subscripts))
}

impl Workaround {
    fn flag(keys: String) -> Workaround {
        Workaround {
            keys,
            result_key: "iff",
            bounds: Some((0, 1)),
        }
    }

    fn number(keys: String) -> Workaround {
        Workaround {
            keys,
            result_key: "n",
            bounds: None,
        }
    }

    fn steps(&self, new: &str) -> String {
        let declaration = match self.bounds {
            Some((low, high)) => format!(r#""{new}": "{low}..{high}" under `ints`"#),
            None => format!(r#"an integer "{new}" that can take all its values"#),
        };
        let (keys, result_key) = (&self.keys, self.result_key);
        format!(
            r#"declare {declaration}, add the constraint {{{keys}, "{result_key}": "{new}"}}, and write "{new}" here"#
        )
    }
}

/// What `!b`, `not b`, `not(b)`, `not_b` or `b.Not()` negates, as a model would write it.
fn negated(model: &Model, text: &str) -> Option<String> {
    let after_not = match text.split_at_checked("not".len()) {
        Some((start, rest)) if start.eq_ignore_ascii_case("not") => Some(rest),
        _ => None,
    };
    let before_suffix = NEGATION_SUFFIXES
        .iter()
        .find_map(|end| text.strip_suffix(end));
    let inner = text
        .strip_prefix(NEGATION_SIGNS)
        .or(before_suffix)
        .or(after_not)?;
    let bare = inner.trim_matches([' ', '(', ')']);
    let operand = Operand::parse(model, bare)
        .or_else(|| Operand::parse(model, bare.strip_prefix(['_', '-', '.'])?))?;
    operand.is_variable().then_some(operand.json)
}

fn linear(model: &Model, text: &str) -> Option<Workaround> {
    let sum = WrittenSum::parse(model, text)?;
    Some(Workaround {
        bounds: sum.bounds(model),
        ..Workaround::number(format!(r#""type": "linear", {}"#, sum.keys()))
    })
}

/// `sum(x)`, `max(a, b)`, `abs(a)` or `card(S)`.
fn function(model: &Model, text: &str) -> Option<Workaround> {
    let (name, argument) = call(text)?;
    let (kind, key, argument) = match name {
        "sum" => ("linear", "x", list_argument(model, argument)?),
        "max" => ("maximum", "x", list_argument(model, argument)?),
        "min" => ("minimum", "x", list_argument(model, argument)?),
        "abs" => ("abs", "value", Operand::parse(model, argument)?.json),
        "card" | "len" | "size" => {
            Selection::parse(model, argument, Sort::Set)
                .ok()?
                .single()?;
            ("card", "s", format!(r#""{argument}""#))
        }
        _ => return None,
    };
    let keys = format!(r#""type": "{kind}", "{key}": {argument}"#);
    Some(Workaround::number(keys))
}

/// `a*b`, `a mod b`, `a <= b` and the like.
fn binary(model: &Model, text: &str) -> Option<Workaround> {
    let sides = |symbol: &str| {
        let (left, right) = text.split_once(symbol)?;
        let left = Operand::parse(model, left)?;
        Some((left.json, Operand::parse(model, right)?.json))
    };
    for (symbol, kind) in BINARY_FUNCTIONS {
        if let Some((left, right)) = sides(symbol) {
            let keys = format!(r#""type": "{kind}", "left": {left}, "right": {right}"#);
            return Some(Workaround::number(keys));
        }
    }
    for (symbol, _) in Op::SYMBOLS {
        if let Some((left, right)) = sides(symbol) {
            return Some(Workaround::flag(format!(
                r#""type": "compare", "left": {left}, "op": "{symbol}", "right": {right}"#
            )));
        }
    }
    None
}

/// `x[i]` or `m[2,i]`, where `i` is a variable.
fn element(model: &Model, text: &str) -> Option<Workaround> {
    let (name, rest) = text.split_once('[')?;
    let mut subscripts = rest.strip_suffix(']')?.split(',').collect_vec();
    let variable = |subscript| Operand::parse(model, subscript).filter(Operand::is_variable);
    let (at, index) = (0..subscripts.len()).find_map(|at| Some((at, variable(subscripts[at])?)))?;
    subscripts[at] = "*";
    let x = list_argument(model, &format!("{name}[{}]", subscripts.join(",")))?;
    Some(Workaround {
        keys: format!(r#""type": "element", "x": {x}, "index": {}"#, index.json),
        result_key: "value",
        bounds: None,
    })
}

/// The name and the argument of `name(argument)`.
fn call(text: &str) -> Option<(&str, &str)> {
    let (name, argument) = text.strip_suffix(')')?.split_once('(')?;
    Some((name.trim(), argument.trim()))
}

/// An array, a slice or several operands, as a model would write the list.
fn list_argument(model: &Model, text: &str) -> Option<String> {
    if Selection::parse(model, text, Sort::Int).is_ok() {
        return Some(format!(r#""{text}""#));
    }
    let operands = text
        .split(',')
        .map(|part| Some(Operand::parse(model, part)?.json));
    let operands: Vec<_> = operands.collect::<Option<_>>()?;
    Some(format!("[{}]", operands.join(", ")))
}

/// Whether the text is more than a misspelt name or a wrong subscript.
fn has_operator(model: &Model, text: &str) -> bool {
    if respelled_subscripts(model, text).is_some() {
        return false;
    }
    let outside = without_subscripts(text);
    if outside.contains(|c| OPERATOR_SIGNS.contains(c)) || outside.starts_with('-') {
        return true;
    }
    // Names may hold `-` and spaces too, so these count only between things that the model knows.
    let is_known = |part: &&str| {
        model.declaration(part).is_some()
            || part.parse::<i64>().is_ok()
            || OPERATOR_WORDS.contains(&&*part.to_lowercase())
    };
    let parts = outside.split(['-', ' ']).filter(|part| !part.is_empty());
    let parts = parts.collect_vec();
    parts.len() > 1 && (parts.iter().all(is_known) || parts[0].eq_ignore_ascii_case("not"))
}

fn without_subscripts(text: &str) -> String {
    let mut outside = String::new();
    let mut depth = 0usize;
    for c in text.chars() {
        match c {
            '[' => depth += 1,
            ']' => depth = depth.saturating_sub(1),
            _ if depth == 0 => outside.push(c),
            _ => {}
        }
    }
    outside
}

fn unused_name(model: &Model) -> String {
    let mut name = String::from("aux");
    while model.declaration(&name).is_some() {
        name.push('_');
    }
    name
}
