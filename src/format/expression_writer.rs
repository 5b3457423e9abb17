//! Writes an expanded expression as text that reads back to one with the same meaning.

use itertools::Itertools;

use crate::language::quoted_name;
use crate::model::{
    Argument, Arithmetic, Call, Count, IntArg, Key, Model, Number, NumberForm, SetArg, SetForm,
    SetTerm, Sort, Truth, TruthForm,
};

pub(super) struct ExpressionWriter {
    /// By variable.
    int_names: Vec<String>,
    set_names: Vec<String>,
}

impl ExpressionWriter {
    pub fn new(model: &Model) -> ExpressionWriter {
        let names = |sort| {
            let quoted = |cell: String| {
                let (name, subscripts) = cell.split_at(cell.find('[').unwrap_or(cell.len()));
                format!("{}{subscripts}", quoted_name(name))
            };
            model.cell_names(sort).into_iter().map(quoted).collect()
        };
        ExpressionWriter {
            int_names: names(Sort::Int),
            set_names: names(Sort::Set),
        }
    }

    pub fn truth(&self, truth: &Truth) -> String {
        let form = match truth {
            Truth::Constant(holds) => return holds.to_string(),
            Truth::Compound(node) => &node.form,
        };
        match form {
            TruthForm::Compare(left, op, right) => {
                format!(
                    "{} {} {}",
                    self.number(left),
                    op.symbol(),
                    self.number(right)
                )
            }
            TruthForm::Member(x, s) => format!("{} in {}", self.number(x), self.set(s)),
            TruthForm::Subset(s, t) => format!("{} subset {}", self.set(s), self.set(t)),
            TruthForm::Equal(s, t) => format!("{} = {}", self.set(s), self.set(t)),
            TruthForm::Not(negated) => format!("not ({})", self.truth(negated)),
            TruthForm::All(parts) => parts.iter().map(|it| self.truth(it)).join(" and "),
            TruthForm::Iff(a, b) => format!("({} <-> {})", self.truth(a), self.truth(b)),
            TruthForm::Call(call) => self.call(call),
        }
    }

    fn number(&self, number: &Number) -> String {
        let form = match number {
            Number::Constant(value) => return value.to_string(),
            Number::Variable(x) => return self.int_names[x.0].clone(),
            Number::Compound(node) => &node.form,
        };
        match form {
            NumberForm::Sum(terms, constant) => {
                let terms = terms.iter().map(|(coefficient, term)| match coefficient {
                    1 => self.number(term),
                    _ => format!("{coefficient} * {}", self.number(term)),
                });
                let constant = (*constant != 0).then(|| constant.to_string());
                format!("({})", terms.chain(constant).format(" + "))
            }
            // Times 1, so that it is a number wherever it stands.
            NumberForm::Indicator(truth) => format!("(1 * ({}))", self.truth(truth)),
            NumberForm::Apply(function, arguments) => {
                let between = |sign| {
                    let [left, right] = [0, 1].map(|side| self.number(&arguments[side]));
                    format!("({left} {sign} {right})")
                };
                match function {
                    Arithmetic::Minimum => format!("min({})", self.list(arguments)),
                    Arithmetic::Maximum => format!("max({})", self.list(arguments)),
                    Arithmetic::Abs => format!("abs({})", self.number(&arguments[0])),
                    Arithmetic::Product => between("*"),
                    Arithmetic::Quotient => between("div"),
                    Arithmetic::Remainder => between("mod"),
                }
            }
            NumberForm::Element(list, index) => {
                format!("{}[{}]", self.list(list), self.number(index))
            }
            NumberForm::Size(s) => format!("card({})", self.set(s)),
            NumberForm::Least(s) => format!("min({})", self.set(s)),
            NumberForm::Greatest(s) => format!("max({})", self.set(s)),
        }
    }

    fn list(&self, items: &[Number]) -> String {
        format!("[{}]", items.iter().map(|it| self.number(it)).format(", "))
    }

    fn set(&self, set: &SetTerm) -> String {
        let form = match set {
            SetTerm::Constant(values) => return values.to_string(),
            SetTerm::Variable(s) => return self.set_names[s.0].clone(),
            SetTerm::Compound(node) => &node.form,
        };
        let between = |s, sign, t| format!("({} {sign} {})", self.set(s), self.set(t));
        match form {
            SetForm::Taken(list) => format!("image({})", self.list(list)),
            SetForm::Image(list, s) => format!("image({}, {})", self.list(list), self.set(s)),
            SetForm::Preimage(list, s) => format!("preimage({}, {})", self.list(list), self.set(s)),
            SetForm::Union(s, t) => between(s, "union", t),
            SetForm::Intersection(s, t) => between(s, "intersect", t),
            SetForm::Difference(s, t) => between(s, "diff", t),
            SetForm::Interval(low, high) => {
                format!("({}..{})", self.number(low), self.number(high))
            }
            SetForm::Element(sets, index) => {
                let sets = sets.iter().map(|it| self.set(it)).format(", ");
                format!("[{sets}][{}]", self.number(index))
            }
        }
    }

    fn call(&self, call: &Call) -> String {
        let constraint = &call.constraint;
        let signature = constraint.kind.signature();
        let text = |&key: &Key| Some(self.argument(call, constraint.args.get(key)?));
        let required = signature.required.iter().filter_map(text);
        let named = |key: &Key| Some(format!("{} = {}", key.name(), text(key)?));
        let arguments = required.chain(signature.optional.iter().filter_map(named));
        format!("{}({})", signature.name, arguments.format(", "))
    }

    fn argument(&self, call: &Call, argument: &Argument) -> String {
        let int = |x: &IntArg| match x {
            IntArg::Constant(value) => value.to_string(),
            IntArg::Variable(x) => self.number(&call.numbers[x.0]),
        };
        let count = |count: &Count| match count {
            Count::Exactly(n) => int(n),
            Count::Between(range) => format!("{}..{}", range.start(), range.end()),
        };
        let cell = |cell: &Option<i64>| cell.map_or("*".to_owned(), |value| value.to_string());
        match argument {
            Argument::Int(x) => int(x),
            Argument::List(list) => bracketed(list.iter().map(int)),
            Argument::Set(SetArg::Variable(s)) => self.set(&call.sets[s.0]),
            Argument::Set(SetArg::Constant(set)) => set.to_string(),
            Argument::Values(set) => set.to_string(),
            Argument::Integer(number) => number.to_string(),
            Argument::Integers(numbers) => bracketed(numbers.iter().map(i64::to_string)),
            Argument::Counts(counts) => bracketed(counts.iter().map(count)),
            Argument::Rows(rows) => {
                bracketed(rows.iter().map(|row| bracketed(row.iter().map(cell))))
            }
            Argument::Op(op) => op.symbol().to_owned(),
            Argument::Flag(flag) => flag.to_string(),
            Argument::Text(_) | Argument::Truth(_) => {
                unreachable!("a call has only its type's own keys")
            }
        }
    }
}

fn bracketed(mut items: impl Iterator<Item = String>) -> String {
    format!("[{}]", items.join(", "))
}
