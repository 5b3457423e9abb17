//! Writes a model as JSON that reads back to the same model.

use std::borrow::Cow;
use std::cell::OnceCell;
use std::fmt::Display;

use itertools::Itertools;

use super::expression_writer::ExpressionWriter;
use super::json::quoted;
use crate::model::{
    Argument, Constraint, Count, Declaration, EnumId, Goal, IntArg, IntVar, Model, Row, SetArg,
    SetBounds, SetVar, Sort, Type, Values,
};

/// Runs of up to this many values are listed, which spares a simple reader most intervals.
const LONGEST_LISTED_RUN: u64 = 16;

const LINE_BREAKS: [&str; 3] = ["\n", "\n  ", "\n    "];

/// On one line, in ASCII.
pub(crate) fn model_json(model: &Model) -> String {
    ModelWriter::new(model, ["", "", ""]).write()
}

/// With each variable and constraint on a line of its own.
pub(crate) fn model_lines(model: &Model) -> String {
    ModelWriter::new(model, LINE_BREAKS).write() + "\n"
}

/// Writes the parts of a model, which differ only in their last lines.
pub(crate) struct PartWriter<'a> {
    writer: ModelWriter<'a>,
    /// All but `constraints`.
    keys: Vec<String>,
    entries: Vec<String>,
}

impl PartWriter<'_> {
    pub fn new(model: &Model) -> PartWriter<'_> {
        let writer = ModelWriter::new(model, LINE_BREAKS);
        PartWriter {
            keys: [writer.first_keys(), writer.last_keys()].concat(),
            entries: writer.entries(),
            writer,
        }
    }

    /// The model with `part` under that key, and with more constraints after its own.
    pub fn text(&self, part: &serde_json::Value, constraints: &[Constraint]) -> String {
        let added = constraints.iter().map(|it| self.writer.constraint(it));
        let entries = self.entries.iter().cloned().chain(added).collect_vec();
        let own_keys = [
            format!(r#""part":{part}"#),
            self.writer.constraints_key(&entries),
        ];
        format!(
            "{{{}}}\n",
            self.writer.block(0, &[&self.keys[..], &own_keys].concat())
        )
    }
}

struct ModelWriter<'a> {
    model: &'a Model,
    /// What goes before an item at each depth.
    breaks: [&'static str; 3],
    /// The quoted name of each variable, by index.
    int_names: Vec<String>,
    set_names: Vec<String>,
    expressions: OnceCell<ExpressionWriter>,
}

impl<'a> ModelWriter<'a> {
    fn new(model: &'a Model, breaks: [&'static str; 3]) -> Self {
        let names = |sort| {
            let names = model.cell_names(sort);
            names.iter().map(|name| quoted(name)).collect()
        };
        ModelWriter {
            model,
            breaks,
            int_names: names(Sort::Int),
            set_names: names(Sort::Set),
            expressions: OnceCell::new(),
        }
    }

    fn write(&self) -> String {
        let mut keys = self.first_keys();
        keys.push(self.constraints_key(&self.entries()));
        keys.extend(self.last_keys());
        format!("{{{}}}", self.block(0, &keys))
    }

    /// Those that declare names.
    fn first_keys(&self) -> Vec<String> {
        let model = self.model;
        let mut keys = Vec::new();
        for (key, text) in [("name", &model.name), ("description", &model.description)] {
            if let Some(text) = text {
                keys.push(format!(r#""{key}":{}"#, quoted(text)));
            }
        }
        let enums = model.enums.iter().map(|it| {
            let members = json_list(it.members.iter().map(|member| quoted(member)));
            format!("{}:{members}", quoted(&it.name))
        });
        let sections = [
            ("enums", &enums.collect_vec()),
            ("data", &model.written.data),
            ("define", &model.written.definitions),
        ];
        for (key, members) in sections.into_iter().filter(|(_, it)| !it.is_empty()) {
            keys.push(format!(r#""{key}":{{{}}}"#, self.block(1, members)));
        }
        // The sort that was declared first comes first, as solutions are printed in that order.
        let sorts = model.declarations.iter().map(|declared| declared.sort);
        for sort in sorts.dedup().take(2) {
            keys.push(self.variables(sort));
        }
        keys
    }

    fn constraints_key(&self, entries: &[String]) -> String {
        format!(r#""constraints":[{}]"#, self.block(1, entries))
    }

    /// The objective and the hints.
    fn last_keys(&self) -> Vec<String> {
        let (model, mut keys) = (self.model, Vec::new());
        if let Some(goal) = &model.goal {
            keys.push(self.goal(goal));
        }
        if !model.guidance.hints.is_empty() {
            // A key may stand only once, and a later hint replaces an earlier.
            let hints = model.guidance.hints.iter().rev().unique_by(|&&(x, _)| x);
            let hints = hints.map(|&(x, value)| format!("{}:{value}", self.int(x.into())));
            let mut hints = hints.collect_vec();
            hints.reverse();
            keys.push(format!(r#""hint":{{{}}}"#, self.block(1, &hints)));
        }
        keys
    }

    /// Loops and expressions are repeated as they were written.
    fn entries(&self) -> Vec<String> {
        let constraints = &self.model.constraints;
        let (mut entries, mut next) = (Vec::new(), 0);
        for entry in &self.model.written.entries {
            let plain = &constraints[next..entry.constraints.start];
            entries.extend(plain.iter().map(|it| self.constraint(it)));
            entries.extend(entry.json.clone());
            next = entry.constraints.end;
        }
        entries.extend(constraints[next..].iter().map(|it| self.constraint(it)));
        entries
    }

    /// What stands between a pair of brackets at `depth`.
    fn block(&self, depth: usize, items: &[String]) -> String {
        let (outer, inner) = (self.breaks[depth], self.breaks[depth + 1]);
        format!("{inner}{}{outer}", items.join(&format!(",{inner}")))
    }

    fn variables(&self, sort: Sort) -> String {
        let key = match sort {
            Sort::Int => "ints",
            Sort::Set => "sets",
        };
        let declarations = self.model.declarations_of(sort);
        let items = declarations.map(|declaration| self.declaration(declaration));
        format!(r#""{key}":{{{}}}"#, self.block(1, &items.collect_vec()))
    }

    fn declaration(&self, declaration: &Declaration) -> String {
        let name = quoted(&declaration.name);
        let size = match &declaration.shape[..] {
            [] => String::new(),
            shape => {
                let size = |(dimension, size)| match declaration.enum_of_dimension(dimension) {
                    Some(id) => quoted(&self.model.enum_with(id).name),
                    None => usize::to_string(size),
                };
                format!(
                    r#""size":{},"#,
                    json_list(shape.iter().enumerate().map(size))
                )
            }
        };
        let named = |values: &Values| self.named_values(values, declaration.enum_of_values());
        // The cells of an array share one domain. If it has no cell, any domain will do.
        let cells = declaration.cells.clone();
        let domains = &self.model.domains;
        match declaration.sort {
            Sort::Int => {
                let domain = named(&domains.ints[cells].first().cloned().unwrap_or_default());
                if size.is_empty() {
                    format!("{name}:{domain}")
                } else {
                    format!(r#"{name}:{{{size}"domain":{domain}}}"#)
                }
            }
            Sort::Set => {
                let empty = SetBounds::exactly(Values::default());
                let bounds = domains.sets[cells].first().unwrap_or(&empty);
                let (lb, ub) = (values(&bounds.lb), named(&bounds.ub));
                format!(r#"{name}:{{{size}"lb":{lb},"ub":{ub}}}"#)
            }
        }
    }

    fn named_values(&self, all: &Values, names: Option<EnumId>) -> String {
        let Some(declared) = names.map(|id| self.model.enum_with(id)) else {
            return values(all);
        };
        if *all == declared.values() {
            return quoted(&declared.name);
        }
        let members = all.intersection(&declared.values());
        let members = members.iter().filter_map(|it| declared.member(it));
        let others = values(&all.difference(&declared.values()));
        json_list(members.map(|member| quoted(member)).chain([others]))
    }

    fn constraint(&self, constraint: &Constraint) -> String {
        let mut text = match constraint.kind {
            Type::Require => "{".to_owned(),
            kind => format!(r#"{{"type":"{}","#, kind.name()),
        };
        for (key, argument) in constraint.args.iter() {
            text.extend(["\"", key.name(), "\":", &self.argument(argument), ","]);
        }
        text.pop();
        text + "}"
    }

    fn goal(&self, goal: &Goal) -> String {
        let key = if goal.maximize {
            "maximize"
        } else {
            "minimize"
        };
        if let Some(text) = &self.model.written.objective {
            return format!(r#""{key}":{text}"#);
        }
        let plain = goal.terms.iter().map(|(_, x)| x.as_argument());
        let x = json_list(plain.map(|x| self.int(x.expect("any other objective keeps its text"))));
        let coeffs = json_list(goal.terms.iter().map(|(coefficient, _)| coefficient));
        format!(r#""{key}":{{"x":{x},"coeffs":{coeffs}}}"#)
    }

    fn argument(&self, argument: &Argument) -> String {
        match argument {
            Argument::Int(x) => self.int(*x).into_owned(),
            Argument::List(list) => json_list(list.iter().map(|&x| self.int(x))),
            Argument::Set(SetArg::Variable(SetVar(s))) => self.set_names[*s].clone(),
            Argument::Set(SetArg::Constant(set)) => values(set),
            Argument::Values(set) => values(set),
            Argument::Integer(number) => number.to_string(),
            Argument::Integers(numbers) => json_list(numbers),
            Argument::Counts(counts) => json_list(counts.iter().map(|count| self.count(count))),
            Argument::Rows(rows) => table(rows),
            Argument::Op(op) => quoted(op.symbol()),
            Argument::Flag(flag) => flag.to_string(),
            Argument::Text(text) => quoted(text),
            Argument::Truth(truth) => {
                let writer = self
                    .expressions
                    .get_or_init(|| ExpressionWriter::new(self.model));
                quoted(&writer.truth(truth))
            }
        }
    }

    fn count(&self, count: &Count) -> Cow<'_, str> {
        match count {
            Count::Exactly(n) => self.int(*n),
            Count::Between(range) => format!(r#""{}..{}""#, range.start(), range.end()).into(),
        }
    }

    fn int(&self, x: IntArg) -> Cow<'_, str> {
        match x {
            IntArg::Constant(value) => value.to_string().into(),
            IntArg::Variable(IntVar(x)) => self.int_names[x].as_str().into(),
        }
    }
}

fn json_list(items: impl IntoIterator<Item: Display>) -> String {
    format!("[{}]", items.into_iter().format(","))
}

fn table(rows: &[Row]) -> String {
    let mut text = String::from("[");
    for (nth, row) in rows.iter().enumerate() {
        text += if nth == 0 { "[" } else { ",[" };
        for (column, cell) in row.iter().enumerate() {
            text += if column == 0 { "" } else { "," };
            match cell {
                Some(value) => text += itoa::Buffer::new().format(*value),
                None => text += r#""*""#,
            }
        }
        text += "]";
    }
    text + "]"
}

fn values(values: &Values) -> String {
    let mut text = String::from("[");
    for (low, high) in values.intervals() {
        if high.abs_diff(low) < LONGEST_LISTED_RUN {
            for value in low..=high {
                text.extend([itoa::Buffer::new().format(value), ","]);
            }
        } else {
            text += &format!(r#""{low}..{high}","#);
        }
    }
    if text.ends_with(',') {
        text.pop();
    }
    text + "]"
}
