//! The annotations of the `solve` item, in either syntax: searches and warm starts.
//!
//! An annotation is only advice, so whatever is unknown or malformed is passed over.

use super::expr::Expr;
use crate::model::{Branched, Guidance, IntArg, IntVar, Pick, SetArg, SetVar, Split, Stage};

/// Annotations that nest deeper than this are passed over.
pub(super) const DEEPEST_ANNOTATION: usize = 32;

pub(super) enum Annotation {
    /// A name, with its arguments if it has any.
    Call(String, Vec<Annotation>),
    List(Vec<Annotation>),
    Value(Expr),
    Other,
}

impl Annotation {
    pub fn add_to(&self, guidance: &mut Guidance) {
        let (name, arguments) = match self {
            Annotation::Call(name, arguments) => (name.as_str(), &arguments[..]),
            Annotation::List(items) => return items.iter().for_each(|item| item.add_to(guidance)),
            Annotation::Value(_) | Annotation::Other => return,
        };
        match (name, arguments) {
            ("seq_search" | "warm_start_array", [parts]) => parts.add_to(guidance),
            ("int_search" | "bool_search" | "set_search", [variables, pick, split, ..]) => {
                let variables = variables.values();
                guidance.stages.push(Stage {
                    variables: if name == "set_search" {
                        Branched::Sets(variables.iter().filter_map(set_variable).collect())
                    } else {
                        Branched::Ints(variables.iter().filter_map(int_variable).collect())
                    },
                    pick: pick.as_pick(),
                    split: split.as_split(),
                });
            }
            ("warm_start", [variables, values]) => {
                for (x, value) in variables.values().iter().zip(values.values()) {
                    guidance
                        .hints
                        .extend(int_variable(x).zip(value.constant().ok()));
                }
            }
            _ => {}
        }
    }

    /// The items of an array. One that is no value keeps its place as a float, which nothing reads.
    fn values(&self) -> Vec<Expr> {
        let value = |item: &Annotation| match item {
            Annotation::Value(value) => value.clone(),
            Annotation::Call(..) | Annotation::List(_) | Annotation::Other => Expr::Float,
        };
        match self {
            Annotation::Value(Expr::Array(items)) => items.to_vec(),
            Annotation::List(items) => items.iter().map(value).collect(),
            Annotation::Value(_) | Annotation::Call(..) | Annotation::Other => Vec::new(),
        }
    }

    fn name(&self) -> &str {
        match self {
            Annotation::Call(name, _) => name,
            Annotation::List(_) | Annotation::Value(_) | Annotation::Other => "",
        }
    }

    fn as_pick(&self) -> Pick {
        match self.name() {
            "first_fail" | "most_constrained" | "dom_w_deg" => Pick::FewestValues,
            "anti_first_fail" => Pick::MostValues,
            "smallest" => Pick::SmallestValue,
            "largest" => Pick::LargestValue,
            _ => Pick::First,
        }
    }

    fn as_split(&self) -> Split {
        match self.name() {
            "indomain_max" => Split::Greatest,
            "indomain_median" | "indomain_middle" => Split::Median,
            "indomain_random" | "indomain_split_random" => Split::Random,
            "indomain_split" | "indomain_interval" => Split::LowerHalf,
            "indomain_reverse_split" => Split::UpperHalf,
            "outdomain_min" => Split::AllButLeast,
            "outdomain_max" => Split::AllButGreatest,
            _ => Split::Least,
        }
    }
}

fn int_variable(value: &Expr) -> Option<IntVar> {
    match value.int().ok()? {
        IntArg::Variable(x) => Some(x),
        IntArg::Constant(_) => None,
    }
}

fn set_variable(value: &Expr) -> Option<SetVar> {
    match value.set().ok()? {
        SetArg::Variable(s) => Some(s),
        SetArg::Constant(_) => None,
    }
}
