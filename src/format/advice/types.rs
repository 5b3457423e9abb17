//! The names that MiniZinc, CP-SAT and XCSP give to constraints, and how each is written here.

use std::sync::Arc;

use itertools::Itertools;

use crate::error::{Error, Result, did_you_mean};
use crate::language::{Definition, Scope, built_ins};
use crate::model::{Type, is_same_word};

/// How a constraint that goes by other names is written.
enum Equivalent {
    /// As this type, whose own example serves.
    Same(Type),
    /// As this type with these keys, over the variables of the examples, which the text introduces.
    Recipe(&'static str, Type, &'static str),
    /// As an expression like this.
    Expression(&'static str),
    /// Only by way of MiniZinc, which decomposes it.
    InMiniZinc,
}

use Equivalent::{Expression, InMiniZinc, Recipe, Same};

#[rustfmt::skip]
const EQUIVALENTS: &[(&str, Equivalent)] = &[
    ("sum total", Recipe("a sum is", Type::Linear, r#""x": "x", "op": "<=", "n": 4"#)),
    ("weighted_sum scalar_product scal_prod dot lin lin_eq lin_le lin_ne linear_constraint knapsack \
      pseudo_boolean", Same(Type::Linear)),
    ("plus add addition", Recipe("an addition is", Type::Linear, r#""x": ["x[1]", "x[2]"], "n": "n""#)),
    ("minus subtract", Recipe("a subtraction is", Type::Linear, r#""x": ["x[1]", "x[2]"], "coeffs": [1, -1], "n": "n""#)),
    ("max max_equality lin_max", Same(Type::Maximum)),
    ("min min_equality lin_min", Same(Type::Minimum)),
    ("absolute abs_equality", Same(Type::Abs)),
    ("times mul mult multiply prod multiplication_equality", Same(Type::Product)),
    ("div divide division division_equality", Same(Type::Quotient)),
    ("mod modulo modulo_equality", Same(Type::Remainder)),
    ("pow", Same(Type::Power)),
    ("global_cardinality global_cardinality_low_up distribute", Same(Type::Gcc)),
    ("global_cardinality_closed global_cardinality_low_up_closed",
        Recipe("it is", Type::Gcc, r#""x": "x", "values": [1, 2], "counts": ["n", "1..2"], "closed": true"#)),
    ("cardinality", Recipe("the size of a set is `card`, and how often each value is taken is", Type::Gcc,
        r#""x": "x", "values": [1, 2], "counts": ["n", "1..2"]"#)),
    ("alldiff distinct unique all_different_int", Recipe("it is", Type::AllDifferent, r#""x": "x""#)),
    ("all_different_except", Same(Type::AllDifferent)),
    ("nvalues count_distinct", Same(Type::NValue)),
    ("count_eq occurrence occurrences", Recipe("it is", Type::Count, r#""x": "x", "value": 1, "n": 2"#)),
    ("count_leq count_geq count_lt count_gt count_neq",
        Recipe("with the `op` that you need, it is", Type::Count, r#""x": "x", "value": 1, "op": "<=", "n": 2"#)),
    ("at_most_one amo", Recipe("on variables within 0..1, it is", Type::AtMost, r#""x": "x", "value": 1, "n": 1"#)),
    ("exactly_one", Recipe("on variables within 0..1, it is", Type::Count, r#""x": "x", "value": 1, "n": 1"#)),
    ("or clause any exists at_least_one", Expression("x[1] = 1 or x[2] = 1")),
    ("and all", Expression("x[1] = 1 and x[2] = 1")),
    ("implies implication imply if_then", Expression("x[1] = 1 -> x[2] = 1")),
    ("not xor", Expression("not (x[1] = 1 <-> x[2] = 1)")),
    ("eq equal equals equality = ==", Recipe("it is", Type::Compare, r#""left": "x[1]", "right": "n""#)),
    ("ne neq not_equal different !=", Recipe("it is", Type::Compare, r#""left": "x[1]", "op": "!=", "right": "n""#)),
    ("lt less less_than <", Recipe("it is", Type::Compare, r#""left": "x[1]", "op": "<", "right": "n""#)),
    ("le leq less_equal less_or_equal <=", Recipe("it is", Type::Compare, r#""left": "x[1]", "op": "<=", "right": "n""#)),
    ("gt greater greater_than >", Recipe("it is", Type::Compare, r#""left": "x[1]", "op": ">", "right": "n""#)),
    ("ge geq greater_equal greater_or_equal >=", Recipe("it is", Type::Compare, r#""left": "x[1]", "op": ">=", "right": "n""#)),
    ("increasing decreasing strictly_increasing strictly_decreasing ordered sorted",
        Expression("all(x[i] <= x[i + 1] for i in 1..2)")),
    ("extension allowed_assignments table_int", Same(Type::Table)),
    ("forbidden_assignments negative_table", Recipe("it is", Type::Table, r#""x": "x[1..2]", "forbidden": [[1, 2], [3, 0]]"#)),
    ("lookup nth", Same(Type::Element)),
    ("channel assignment", Same(Type::Inverse)),
    ("bin_packing_capa pack", Same(Type::BinPacking)),
    ("bin_packing_load", Recipe("it is", Type::BinPacking, r#""x": "x", "weights": [1, 2, 1], "y": "y""#)),
    ("in set_in contains domain", Same(Type::Member)),
    ("set_card size", Same(Type::Card)),
    ("set_subset subseteq", Same(Type::Subset)),
    ("set_eq", Same(Type::SetEqual)),
    ("set_union", Same(Type::Union)),
    ("intersect set_intersect", Same(Type::Intersection)),
    ("diff set_diff", Same(Type::Difference)),
    ("symdiff set_symdiff", Same(Type::SymmetricDifference)),
    ("sum_set", Same(Type::SetWeight)),
    ("disjunctive disjunctive_strict unary", Same(Type::NoOverlap)),
    ("no_overlap_2d", Same(Type::Diffn)),
    ("automaton dfa nfa regular_nfa", Same(Type::Regular)),
    ("lex_less lex_lesseq lex_greater lex_greatereq", Same(Type::Lex)),
    ("sliding_sum sliding_among among_seq", Same(Type::Sequence)),
    ("value_precede_chain seq_precede_chain precedence", Same(Type::ValuePrecede)),
    ("reservoir", InMiniZinc),
];

/// What CP-SAT and FlatZinc put before a name, as in `AddMaxEquality` and `array_var_int_element`.
const PREFIXES: [&str; 6] = ["add", "fzn", "array", "var", "int", "bool"];

/// What `type` can name.
pub(crate) enum Callee {
    Type(Type),
    Defined(Arc<Definition>),
}

impl Callee {
    pub fn name(&self) -> &str {
        match self {
            Callee::Type(kind) => kind.name(),
            Callee::Defined(definition) => &definition.name,
        }
    }

    /// Of a type, its required keys.
    pub fn parameters(&self) -> Vec<&str> {
        match self {
            Callee::Type(kind) => kind
                .signature()
                .required
                .iter()
                .map(|it| it.name())
                .collect(),
            Callee::Defined(definition) => {
                definition.parameters.iter().map(String::as_str).collect()
            }
        }
    }

    pub fn head(&self) -> String {
        format!("{}({})", self.name(), self.parameters().join(", "))
    }
}

/// The type or else the definition with this name, or an error that says what to write instead.
pub(crate) fn callee_named(name: &str, scope: &Scope) -> Result<Callee> {
    if let Some(kind) = Type::named(name.trim()) {
        return Ok(Callee::Type(kind));
    }
    let built_in = || built_ins().iter().find(|it| is_same_word(&it.name, name));
    if let Some(definition) = scope.definition(name).or_else(built_in) {
        return Ok(Callee::Defined(definition.clone()));
    }
    let hint = match equivalent(name) {
        Some(advice) => format!("; {advice}"),
        None => {
            let types = Type::ALL.iter().map(|kind| kind.name());
            let defined = built_ins().iter().map(|it| it.name.as_str());
            did_you_mean(name, types.chain(defined).chain(scope.defined_names()))
        }
    };
    Err(Error::input(format!(
        "unknown type `{name}`{hint} (`rr2sat constraints` lists the types)"
    )))
}

fn equivalent(name: &str) -> Option<String> {
    let name = name.to_lowercase().split(['_', '-', ' ']).join("");
    let mut rest = name.as_str();
    // The whole name is tried first, since `intersect` and `addition` only seem to have a prefix.
    loop {
        let is_listed = |names: &str| names.split(' ').any(|known| is_same_word(known, rest));
        if let Some((_, equivalent)) = EQUIVALENTS.iter().find(|(names, _)| is_listed(names)) {
            return Some(equivalent.advice());
        }
        if let Some(kind) = Type::named(rest) {
            return Some(Same(kind).advice());
        }
        // The nearest spelling to `not_all_different` would be its opposite.
        if rest.starts_with("not") {
            return Some(r#"to negate a constraint of any type, give it "iff": 0"#.into());
        }
        rest = PREFIXES
            .iter()
            .find_map(|prefix| rest.strip_prefix(prefix))?;
    }
}

impl Equivalent {
    fn advice(&self) -> String {
        match *self {
            Same(kind) => Recipe("it is", kind, kind.signature().example).advice(),
            Recipe(introduction, kind, keys) => {
                let name = kind.name();
                format!(r#"{introduction} `{name}`, as in {{"type": "{name}", {keys}}}"#)
            }
            Expression(text) => format!(r#"it is an expression, as in {{"require": "{text}"}}"#),
            InMiniZinc => "JSON models have no such type, but MiniZinc has, and runs on rr2sat \
                           after `rr2sat minizinc install`"
                .into(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{EXAMPLE_VARIABLES, Model};

    #[test]
    fn every_name_leads_to_its_own_advice_and_every_snippet_is_a_constraint() {
        for (names, equivalent) in EQUIVALENTS {
            let advice = equivalent.advice();
            for name in names.split(' ') {
                let message = callee_named(name, &Scope::default())
                    .err()
                    .expect(name)
                    .to_string();
                assert!(message.contains(&advice), "{message}");
            }
            if let Some((_, snippet)) = advice.split_once("as in ") {
                let model = format!(r#"{{{EXAMPLE_VARIABLES}, "constraints": [{snippet}]}}"#);
                Model::parse(&model).expect(snippet);
            }
        }
    }
}
