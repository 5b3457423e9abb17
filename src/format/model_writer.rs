//! Writes a model as JSON that reads back to the same model.

use itertools::Itertools;

use super::json::quoted;
use crate::model::{Argument, Constraint, Count, Declaration, IntArg, Model, SetArg, Sort, Values};

/// On one line, in ASCII.
pub(crate) fn model_json(model: &Model) -> String {
    Writer::new(model).write(["", "", ""])
}

/// With each variable and constraint on a line of its own.
pub(crate) fn model_lines(model: &Model) -> String {
    Writer::new(model).write(["\n", "\n  ", "\n    "]) + "\n"
}

struct Writer<'a> {
    model: &'a Model,
    ints: Vec<String>,
    sets: Vec<String>,
}

impl<'a> Writer<'a> {
    fn new(model: &'a Model) -> Self {
        let [ints, sets] = [Sort::Int, Sort::Set].map(|sort| {
            model
                .cell_names(sort)
                .iter()
                .map(|name| quoted(name))
                .collect()
        });
        Writer { model, ints, sets }
    }

    /// `breaks` go before the lines at each depth.
    fn write(&self, breaks: [&str; 3]) -> String {
        let model = self.model;
        let block = |depth: usize, [open, close]: [char; 2], lines: Vec<String>| {
            format!(
                "{open}{}{}{}{close}",
                breaks[depth + 1],
                lines.join(&format!(",{}", breaks[depth + 1])),
                breaks[depth]
            )
        };
        let carried = [("name", &model.name), ("description", &model.description)];
        let mut keys = carried
            .iter()
            .filter_map(|(key, text)| Some(format!(r#""{key}":{}"#, quoted(text.as_ref()?))))
            .collect_vec();
        for sort in model
            .declarations
            .iter()
            .map(|declaration| declaration.sort)
            .dedup()
            .take(2)
        {
            let declarations = model
                .declarations
                .iter()
                .filter(|declaration| declaration.sort == sort);
            let key = if sort == Sort::Int { "ints" } else { "sets" };
            keys.push(format!(
                r#""{key}":{}"#,
                block(
                    1,
                    ['{', '}'],
                    declarations
                        .map(|declaration| self.declaration(declaration))
                        .collect()
                )
            ));
        }
        keys.push(format!(
            r#""constraints":{}"#,
            block(
                1,
                ['[', ']'],
                model
                    .constraints
                    .iter()
                    .map(|c| self.constraint(c))
                    .collect()
            )
        ));
        if let Some(goal) = &model.goal {
            let (coefficients, x): (Vec<i64>, Vec<IntArg>) = goal.terms.iter().copied().unzip();
            let key = if goal.maximize {
                "maximize"
            } else {
                "minimize"
            };
            keys.push(format!(
                r#""{key}":{{"x":{},"coeffs":[{}]}}"#,
                self.list(&x),
                coefficients.iter().format(",")
            ));
        }
        block(0, ['{', '}'], keys)
    }

    fn declaration(&self, declaration: &Declaration) -> String {
        let (name, first) = (quoted(&declaration.name), declaration.cells.clone().next());
        let size = if declaration.shape.is_empty() {
            String::new()
        } else {
            format!(r#""size":[{}],"#, declaration.shape.iter().format(","))
        };
        let domains = &self.model.domains;
        let or_empty = |text: Option<String>| text.unwrap_or_else(|| "[]".into());
        match declaration.sort {
            Sort::Int if size.is_empty() => {
                format!(
                    "{name}:{}",
                    or_empty(first.map(|x| values(&domains.ints[x])))
                )
            }
            Sort::Int => {
                format!(
                    r#"{name}:{{{size}"domain":{}}}"#,
                    or_empty(first.map(|x| values(&domains.ints[x])))
                )
            }
            Sort::Set => {
                let (lb, ub) = first
                    .map(|s| (values(&domains.sets[s].lb), values(&domains.sets[s].ub)))
                    .unzip();
                format!(
                    r#"{name}:{{{size}"lb":{},"ub":{}}}"#,
                    or_empty(lb),
                    or_empty(ub)
                )
            }
        }
    }

    fn constraint(&self, constraint: &Constraint) -> String {
        let keys = constraint
            .args
            .0
            .iter()
            .format_with("", |(key, argument), f| {
                f(&format_args!(
                    r#","{}":{}"#,
                    key.name(),
                    self.argument(argument)
                ))
            });
        format!(r#"{{"type":"{}"{keys}}}"#, constraint.kind.name())
    }

    fn argument(&self, argument: &Argument) -> String {
        match argument {
            Argument::Int(x) => self.int(*x).into_owned(),
            Argument::List(list) => self.list(list),
            Argument::Set(SetArg::Variable(s)) => self.sets[s.0].clone(),
            Argument::Set(SetArg::Constant(set)) | Argument::Values(set) => values(set),
            Argument::Integer(number) => number.to_string(),
            Argument::Integers(numbers) => format!("[{}]", numbers.iter().format(",")),
            Argument::Counts(counts) => {
                let count = |count: &Count| match count {
                    Count::Exactly(n) => self.int(*n),
                    Count::Between(range) => {
                        format!(r#""{}..{}""#, range.start(), range.end()).into()
                    }
                };
                format!("[{}]", counts.iter().map(count).format(","))
            }
            Argument::Rows(rows) => format!(
                "[{}]",
                rows.iter().format_with(",", |row, f| f(&format_args!(
                    "[{}]",
                    row.iter().format(",")
                )))
            ),
            Argument::Op(op) => quoted(op.symbol()),
            Argument::Flag(flag) => flag.to_string(),
            Argument::Text(text) => quoted(text),
        }
    }

    fn int(&self, x: IntArg) -> std::borrow::Cow<'_, str> {
        match x {
            IntArg::Constant(value) => value.to_string().into(),
            IntArg::Variable(x) => self.ints[x.0].as_str().into(),
        }
    }

    fn list(&self, list: &[IntArg]) -> String {
        format!("[{}]", list.iter().map(|&x| self.int(x)).format(","))
    }
}

/// Short runs are listed, which spares a simple reader most intervals.
fn values(values: &Values) -> String {
    let mut text = String::from("[");
    for (low, high) in values.intervals() {
        match high.abs_diff(low) {
            0..LISTED_RUN => {
                (low..=high).for_each(|value| text.extend([itoa::Buffer::new().format(value), ","]))
            }
            _ => text += &format!(r#""{low}..{high}","#),
        }
    }
    text.truncate(text.trim_end_matches(',').len());
    text + "]"
}

const LISTED_RUN: u64 = 16;
