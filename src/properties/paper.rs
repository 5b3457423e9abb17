//! The paper's worked examples. Where one does not behave as stated, the test says what happens.

use super::propagators::run;
use super::*;
use crate::Engine;

/// Variables are `name:digits` for an integer and `Name:lb/ub` for a set.
fn model(variables: &str, constraints: &str) -> Model {
    let digits = |text: &str| text.chars().join(",");
    let (mut ints, mut sets) = (Vec::new(), Vec::new());
    for (name, values) in variables
        .split_whitespace()
        .filter_map(|variable| variable.split_once(':'))
    {
        match values.split_once('/') {
            Some((lb, ub)) => sets.push(format!(
                r#""{name}": {{"lb": [{}], "ub": [{}]}}"#,
                digits(lb),
                digits(ub)
            )),
            None => ints.push(format!(r#""{name}": [{}]"#, digits(values))),
        }
    }
    Model::parse(&format!(
        r#"{{"ints": {{{}}}, "sets": {{{}}}, "constraints": [{}]}}"#,
        ints.join(","),
        sets.join(","),
        constraints.replace('\'', "\"")
    ))
    .unwrap()
}

/// `by_cp` and `exactly` name the variables that change, or are `FAILED`.
#[track_caller]
fn prunes(variables: &str, constraints: &str, by_cp: &str, exactly: &str) {
    let before = model(variables, constraints);
    for (engine, changes) in [(Engine::Cp, by_cp), (Engine::Exact, exactly)] {
        let changed = |variable| {
            changes
                .split_whitespace()
                .find(|change| change.split(':').next() == str::split(variable, ':').next())
                .unwrap_or(variable)
        };
        let expected = (changes != "FAILED")
            .then(|| model(&variables.split_whitespace().map(changed).join(" "), "").domains);
        assert_eq!(run(engine, &before), expected, "{engine:?}");
    }
}

#[test]
fn range_and_roots_are_not_inverses() {
    prunes(
        "",
        "{'type': 'range', 'x': [1, 1], 's': [1], 't': [1]}",
        "",
        "",
    );
    prunes(
        "",
        "{'type': 'roots', 'x': [1, 1], 's': [1], 't': [1]}",
        "FAILED",
        "FAILED",
    );
    prunes(
        "",
        "{'type': 'roots', 'x': [1, 1, 1], 's': '1..3', 't': [1, 2]}",
        "",
        "",
    );
    prunes(
        "",
        "{'type': 'range', 'x': [1, 1, 1], 's': '1..3', 't': [1, 2]}",
        "FAILED",
        "FAILED",
    );
}

#[test]
fn hybrid_consistency_on_range_and_occurs() {
    prunes(
        "a:13 b:24 T:2/1234",
        "{'type': 'range', 'x': ['a', 'b'], 't': 'T'}",
        "b:2 T:2/123",
        "b:2 T:2/123",
    );
    prunes(
        "a:12 b:234 c:34 T:34/1234",
        "{'type': 'occurs', 'x': ['a', 'b', 'c'], 't': 'T'}",
        "b:34",
        "b:34",
    );
}

#[test]
fn the_decomposition_of_roots_lies_between_bound_and_hybrid_consistency() {
    prunes(
        "a:12 b:34 c:13 d:23 T:/1234",
        "{'type': 'roots', 'x': ['a', 'b', 'c', 'd'], 's': [3, 4], 't': 'T'}",
        "",
        "b:4 T:3/123",
    );
    prunes(
        "a:123 b:123 T:/13",
        "{'type': 'roots', 'x': ['a', 'b'], 's': [1, 2], 't': 'T'}",
        "a:13 b:13",
        "a:13 b:13",
    );
}

#[test]
fn all_different_is_stronger_than_its_range_which_is_incomparable_to_pairs() {
    let pairs = "{'type': 'compare', 'left': 'a', 'op': '!=', 'right': 'b'}, {'type': 'compare', 'left': 'a', 'op': '!=', 'right': 'c'},
        {'type': 'compare', 'left': 'b', 'op': '!=', 'right': 'c'}";
    let whole = "{'type': 'all_different', 'x': ['a', 'b', 'c']}";
    prunes("a:12 b:12 c:1234", whole, "", "c:34");
    prunes("a:12 b:12 c:123", whole, "c:3", "c:3");
    prunes("a:12 b:12 c:123", pairs, "", "c:3");
    prunes("a:1234 b:1234 c:2", whole, "", "a:134 b:134");
    prunes("a:1234 b:1234 c:2", pairs, "a:134 b:134", "a:134 b:134");
    prunes(
        "a:12 b:12 c:1234",
        "{'type': 'open_all_different', 'x': ['a', 'b', 'c'], 's': '1..3'}",
        "",
        "c:34",
    );
}

/// The paper leaves out that 2 goes from the first variable too.
#[test]
fn disjoint_and_common_are_stronger_than_their_decompositions() {
    let (variables, exactly) = ("a:12 b:13 p:12 q:13 r:23", "a:1 b:1 p:2 q:3");
    prunes(
        variables,
        "{'type': 'disjoint', 'x': ['a', 'b'], 'y': ['p', 'q', 'r']}",
        "",
        exactly,
    );
    prunes(
        variables,
        "{'type': 'common', 'x': ['a', 'b'], 'y': ['p', 'q', 'r'], 'n': 0, 'm': 0}",
        "",
        exactly,
    );
}

#[test]
fn nvalue_is_incomparable_to_its_decomposition() {
    let nvalue = "{'type': 'nvalue', 'x': ['a', 'b', 'c'], 'n': 3}";
    prunes("a:12 b:12 c:1234", nvalue, "", "c:34");
    prunes("a:13 b:13 c:13", nvalue, "FAILED", "FAILED");
}

#[test]
fn uses_is_stronger_than_its_decomposition() {
    prunes(
        "a:1234 b:1235 c:456 d:456 p:12 q:13 r:23",
        "{'type': 'uses', 'x': ['a', 'b', 'c', 'd'], 'y': ['p', 'q', 'r']}",
        "",
        "a:123 b:123",
    );
}

#[test]
fn gcc_and_open_gcc_are_stronger_than_their_decompositions() {
    prunes(
        "a:12 b:12 c:123 p:01 q:01 r:01",
        "{'type': 'gcc', 'x': ['a', 'b', 'c'], 'values': '1..3', 'counts': ['p', 'q', 'r']}",
        "",
        "c:3 p:1 q:1 r:1",
    );
    prunes(
        "a:12 b:12 c:123",
        "{'type': 'open_gcc', 'x': ['a', 'b', 'c'], 's': '1..3', 'values': '1..3', 'counts': ['0..1', '0..1', '0..1']}",
        "",
        "c:3",
    );
    let open = "{'type': 'open_gcc', 'x': ['a', 'b', 'c'], 's': 'S', 'values': '1..4', 'counts': [1, '0..1', 0, 0]}";
    // The paper also drops index 3 from S. The mended decomposition counts 3 and 4 apart, and cannot.
    prunes("a:12 b:23 c:34 S:/123", open, "a:1 S:1/123", "a:1 S:1/12");
}

#[test]
fn assign_and_nvalues_is_stronger_than_its_decomposition() {
    prunes(
        "p:12 q:23",
        "{'type': 'assign_and_nvalues', 'x': [0, 0], 'y': ['p', 'q'], 'n': 1}",
        "",
        "p:2 q:2",
    );
}

#[test]
fn symmetric_all_different_is_stronger_than_its_decomposition() {
    prunes(
        "a:23 b:13 c:12",
        "{'type': 'symmetric_all_different', 'x': ['a', 'b', 'c']}",
        "",
        "FAILED",
    );
}

#[test]
fn contiguity_is_stronger_than_its_decomposition() {
    prunes(
        "a:01 b:1 c:01 d:1",
        "{'type': 'contiguity', 'x': ['a', 'b', 'c', 'd']}",
        "",
        "c:1",
    );
}

/// The paper claims that its decomposition of Element loses nothing. But `j ∈ T` and `|T| = 1`, each
/// by itself, do not take from T a value that j has lost.
#[test]
fn the_published_decomposition_of_element_is_weaker_than_claimed() {
    let published = "{'type': 'range', 'x': [1, 2, 3], 's': 'S', 't': 'T'}, {'type': 'card', 's': 'S', 'n': 1}, {'type': 'card', 's': 'T', 'n': 1},
        {'type': 'member', 'value': 'i', 's': 'S'}, {'type': 'member', 'value': 'j', 's': 'T'}";
    prunes(
        "i:123 j:12 S:/123 T:/123",
        published,
        "",
        "i:12 S:/12 T:/12",
    );
    prunes(
        "i:123 j:12",
        "{'type': 'element', 'x': [1, 2, 3], 'index': 'i', 'value': 'j'}",
        "i:12",
        "i:12",
    );
}
