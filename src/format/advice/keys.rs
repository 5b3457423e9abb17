//! Keys of other types, or of other tools, and the keys of ours that do their job.

use itertools::Itertools;

use crate::error::{Error, did_you_mean};
use crate::format::json::{Entry, Value, find};
use crate::model::{Key, Type, is_same_word};

/// Each key of ours, with the words that people write for it. A word may stand for several keys, and
/// the first one that the object can have and still lacks is suggested.
const SYNONYMS: &[(&str, &str)] = &[
    (
        "ints",
        "variables vars int integers int_vars bools booleans",
    ),
    ("sets", "set set_vars"),
    ("constraints", "constraint rules subject_to"),
    ("enums", "enum enumerations"),
    ("data", "constants params parameters"),
    ("define", "definitions defs functions macros predicates"),
    ("include", "import imports"),
    ("for", "forall foreach each loop"),
    ("minimize", "min"),
    ("maximize", "max"),
    ("size", "shape dims dimensions length len count n"),
    ("domain", "values range dom"),
    ("lb", "lower min required"),
    ("ub", "upper max domain values universe possible"),
    (
        "coeffs",
        "weights weight coefficients coefficient coefs coef factors costs as a c w",
    ),
    ("weights", "coeffs coefficients sizes costs w"),
    (
        "x",
        "vars variables var list scope array xs exprs expressions terms items args bin bins sum",
    ),
    (
        "y",
        "ys loads load capacities capacity limits inverse_variables",
    ),
    ("left", "lhs x a var variable numerator dividend base"),
    ("right", "rhs y b n value denominator divisor exponent"),
    (
        "op",
        "operator relation rel sense comparator comparison cmp",
    ),
    ("index", "idx i position"),
    (
        "value",
        "values val v x var variable element elem target result t n",
    ),
    ("values", "value cover vals t"),
    ("counts", "count occurs occurrences cardinalities n"),
    ("s", "set a left x indices"),
    ("t", "set values value s b right y"),
    ("s", "t values"),
    ("result", "target n"),
    (
        "n",
        "rhs right bound limit total sum count counts k target result value constant size max min",
    ),
    ("allowed", "tuples supports rows table values"),
    ("forbidden", "conflicts disallowed"),
    ("except", "exceptions ignore excluding"),
    ("first", "offset start start_index base"),
    (
        "if",
        "only_if only_enforce_if enforce_if enforcement_literal when condition guard",
    ),
    ("iff", "reified reify reif equivalent"),
    ("weight", "weights penalty cost soft priority"),
    ("description", "comment note"),
    ("name", "label id title description comment note"),
];

const BOUND_WORDS: &str = "lb ub min max low high lo hi up lower upper lbound ubound bounds";
const GOAL_WORDS: &str = "objective obj goal solve optimize optimise";
const NEGATION_WORDS: &str = "not neg negate negated negation invert";
const TYPE_WORDS: &str = "kind constraint predicate";
const REQUIRE_WORDS: &str = "expr expression rule assert holds ensure";

/// What follows "unknown key `…`": a suggestion that starts with "; ", or nothing.
pub(crate) fn key_hint(entry: &Entry, entries: &[Entry], known: &[&str]) -> String {
    let word = entry.key;
    let is_list = matches!(entry.value, Value::Array(_));
    // `weight` takes one number and makes a constraint soft, which a list of weights never means.
    let could_be_meant =
        |key: &&str| find(entries, key).is_none() && !(*key == "weight" && is_list);
    let open = known.iter().copied().filter(could_be_meant).collect_vec();

    if let Some(key) = open.iter().find(|key| is_same_word(key, word)) {
        return format!("; did you mean `{key}`?");
    }
    if let Some(advice) = other_way_to_say(word, known) {
        return format!("; {advice}");
    }
    for (key, synonyms) in SYNONYMS {
        if open.contains(key) && is_among(word, synonyms) {
            return format!("; did you mean `{key}`?");
        }
    }
    // Any letter is one slip from any other.
    if word.chars().count() == 1 {
        return String::new();
    }
    did_you_mean(word, open)
}

/// For words that no single key replaces.
fn other_way_to_say(word: &str, known: &[&str]) -> Option<&'static str> {
    let has = |key| known.contains(&key);
    if is_among(word, GOAL_WORDS) && has("minimize") {
        return Some("the objective goes under `minimize` or `maximize`");
    }
    if is_among(word, NEGATION_WORDS) && has("iff") {
        return Some(r#"to negate a constraint, give it "iff": 0"#);
    }
    // These are the keys of `at_most` and `at_least`.
    if word == "op" && has("value") && has("n") && has("x") {
        return Some("to choose the comparison, use the type `count`");
    }
    if !is_among(word, BOUND_WORDS) {
        return None;
    }
    if has("domain") {
        Some(r#"bounds are written as an interval, as in "domain": "0..9""#)
    } else if has("counts") {
        Some(r#"bounds are written as intervals, as in "counts": ["0..1", "2..3"]"#)
    } else if has("op") && has("n") {
        Some(r#"a bound is written as in "op": "<=", "n": 9, with a constraint for each side"#)
    } else {
        None
    }
}

/// The one of `type` and `require` that a key was meant as, in a constraint that has neither.
pub(crate) fn type_or_require(word: &str) -> Option<&'static str> {
    let is_near = |key: &str| strsim::osa_distance(&word.to_lowercase(), key) <= 1;
    if is_near("type") || is_among(word, TYPE_WORDS) {
        Some("type")
    } else {
        (is_near("require") || is_among(word, REQUIRE_WORDS)).then_some("require")
    }
}

/// Adds to the error for a list under `weight`, which every type has, the key that takes one.
pub(crate) fn with_key_advice(error: Error, kind: Type, entry: &Entry) -> Error {
    if entry.key != Key::Weight.name() || !matches!(entry.value, Value::Array(_)) {
        return error;
    }
    match kind
        .keys()
        .find(|key| [Key::Coeffs, Key::Weights].contains(key))
    {
        Some(key) => error.advising(format!(
            "`weight` makes the constraint soft; did you mean `{}`?",
            key.name()
        )),
        None => error,
    }
}

fn is_among(word: &str, words: &str) -> bool {
    words.split(' ').any(|other| is_same_word(other, word))
}
