//! The table of constraint types: keys, meaning, decomposition and an example for each.
//!
//! The reader, the schema, `rr2sat constraints` and the reference page are all made from it.

use super::Key;

/// What there is to know about a type, other than its code.
pub(crate) struct Signature {
    pub name: &'static str,
    pub required: &'static [Key],
    pub optional: &'static [Key],
    pub meaning: &'static str,
    pub decomposition: &'static str,
    /// The keys of an example over [`EXAMPLE_VARIABLES`].
    pub example: &'static str,
}

/// The variables that the examples use.
pub(crate) const EXAMPLE_VARIABLES: &str = r#""ints": {"x": {"size": 3, "domain": "0..3"}, "y": {"size": 3, "domain": "0..3"}, "n": "0..9"}, "sets": {"S": {"ub": "1..3"}, "T": {"ub": "1..3"}}"#;

macro_rules! types {
    ($($type:ident $name:literal [$($required:ident)*] [$($optional:ident)*] $meaning:literal $decomposition:literal $example:literal)*) => {
        /// A type of constraint. I is the index set of `x`, and {x} the set of its values.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum Type { $(#[doc = $meaning] $type),* }

        impl Type {
            pub(crate) const ALL: &[Type] = &[$(Type::$type),*];

            pub(crate) fn signature(self) -> &'static Signature {
                match self {$(
                    Type::$type => &Signature {
                        name: $name,
                        required: &[$(Key::$required),*],
                        optional: &[$(Key::$optional),*],
                        meaning: $meaning,
                        decomposition: $decomposition,
                        example: $example,
                    },
                )*}
            }
        }
    };
}

types! {
    Range "range" [X T] [S First]
        "s ⊆ I and t = {x_i : i ∈ s}; s defaults to I"
        "t = image(x, s)"
        r#""x": "x", "s": "S", "t": "T""#
    Roots "roots" [X S T] [First]
        "s = {i ∈ I : x_i ∈ t}"
        "s = preimage(x, t)"
        r#""x": "x", "s": "S", "t": [1, 3]"#
    Occurs "occurs" [X T] []
        "t ⊆ {x}"
        "t ⊆ image(x, I)"
        r#""x": "x", "t": [0, 2]"#
    AllDifferent "all_different" [X] [Except]
        "no value outside `except` is taken twice"
        "|image(x, S)| = |S|, where S = I ∖ preimage(x, except)"
        r#""x": "x", "except": 0"#
    Permutation "permutation" [X T] []
        "x is all different and {x} = t"
        "t = image(x, I) and |t| = |I|"
        r#""x": "x", "t": "1..3""#
    Disjoint "disjoint" [X Y] []
        "{x} ∩ {y} = ∅"
        "image(x) ∩ image(y) = ∅"
        r#""x": "x", "y": "y""#
    NValue "nvalue" [X N] [Op]
        "|{x}| op n"
        "|image(x, I)| op n"
        r#""x": "x", "op": "<=", "n": 2"#
    Uses "uses" [X Y] []
        "{y} ⊆ {x}"
        "image(y) ⊆ image(x)"
        r#""x": "x", "y": "y""#
    UsedBy "used_by" [X Y] []
        "no value is taken more often in y than in x"
        "|preimage(y, {v})| ≤ |preimage(x, {v})| for each v"
        r#""x": "x", "y": "y[1..2]""#
    Among "among" [X T N] [Op]
        "|{i : x_i ∈ t}| op n"
        "|preimage(x, t)| op n"
        r#""x": "x", "t": [1, 2], "n": "n""#
    AtMost "at_most" [X Value N] []
        "|{i : x_i = value}| ≤ n"
        "|preimage(x, {value})| ≤ n"
        r#""x": "x", "value": 0, "n": 1"#
    AtLeast "at_least" [X Value N] []
        "|{i : x_i = value}| ≥ n"
        "|preimage(x, {value})| ≥ n"
        r#""x": "x", "value": 3, "n": 2"#
    Count "count" [X Value N] [Op]
        "|{i : x_i = value}| op n"
        "|preimage(x, {value})| op n"
        r#""x": "x", "value": "y[1]", "n": 2"#
    Gcc "gcc" [X Values Counts] [Closed]
        "each values_j is taken counts_j times; if `closed`, no other value is taken"
        "|preimage(x, {values_j})| = counts_j for each j"
        r#""x": "x", "values": [1, 2], "counts": ["n", "1..2"]"#
    OpenGcc "open_gcc" [X S Values Counts] [Closed First]
        "s ⊆ I and `gcc` holds on the x_i with i ∈ s"
        "|s ∩ preimage(x, {values_j})| = counts_j for each j"
        r#""x": "x", "s": "S", "values": [1, 2], "counts": [1, 1]"#
    OpenAllDifferent "open_all_different" [X S] [First]
        "s ⊆ I and the x_i with i ∈ s differ"
        "|image(x, s)| = |s|"
        r#""x": "x", "s": "S""#
    AssignAndNValues "assign_and_nvalues" [X Y N] []
        "n ≥ 0 and |{y_i : x_i = j}| ≤ n for each j"
        "|image(y, preimage(x, {j}))| ≤ n for each j"
        r#""x": "x", "y": [7, 8, 9], "n": 2"#
    Common "common" [X Y N M] []
        "n = |{i : x_i ∈ {y}}| and m = |{j : y_j ∈ {x}}|"
        "|preimage(x, image(y))| = n and |preimage(y, image(x))| = m"
        r#""x": "x", "y": "y", "n": "n", "m": 1"#
    SymmetricAllDifferent "symmetric_all_different" [X] [First]
        "every x_i ∈ I, and x_i = j iff x_j = i"
        "image(x, I) = I and, for each i, x_i ∈ preimage(x, {i}), which has one member"
        r#""x": "x""#
    Inverse "inverse" [X Y] [First YFirst]
        "x and y take each other's indices, and x_i = j iff y_j = i; y's indices start at `y_first` (default 1)"
        "image(x) is y's index set, and preimage(x, {j}) = {y_j} for each j"
        r#""x": "x", "y": "y", "y_first": 0"#
    Element "element" [X Index Value] [First]
        "index ∈ I and x_index = value"
        "image(x, {index}) = {value}"
        r#""x": [5, 9, 7], "index": "x[1]", "value": "n""#
    Contiguity "contiguity" [X] []
        "every x_i ∈ {0, 1} and the ones, if any, are consecutive"
        "S = preimage(x, {1}) is empty, or |S| = max(S) − min(S) + 1"
        r#""x": "x""#
    BinPacking "bin_packing" [X Weights Y] [Op First]
        "y has a load for each bin, numbered from `first`; every x_i is a bin; Σ {weights_i : x_i = j} op y_j for each bin j"
        "weight(preimage(x, {j})) op y_j for each j"
        r#""x": "x", "weights": [4, 3, 3], "op": "<=", "y": [6, 5]"#
    Member "member" [Value S] []
        "value ∈ s"
        "a kernel test"
        r#""value": "n", "s": "S""#
    Subset "subset" [S T] []
        "s ⊆ t"
        "a kernel test"
        r#""s": "S", "t": "T""#
    SetEqual "set_equal" [S T] []
        "s = t"
        "a kernel test"
        r#""s": "S", "t": "T""#
    SetDisjoint "set_disjoint" [S T] []
        "s ∩ t = ∅"
        "s ∩ t ⊆ ∅"
        r#""s": "S", "t": "T""#
    SetCompare "set_compare" [S T] [Op]
        "s op t, comparing their sorted lists as words in a dictionary"
        "decided at the least member of (s ∖ t) ∪ (t ∖ s)"
        r#""s": "S", "op": "<", "t": "T""#
    Union "union" [S T Result] []
        "result = s ∪ t"
        "a kernel definition"
        r#""s": "S", "t": "T", "result": "1..3""#
    Intersection "intersection" [S T Result] []
        "result = s ∩ t"
        "a kernel definition"
        r#""s": "S", "t": "T", "result": [2]"#
    Difference "difference" [S T Result] []
        "result = s ∖ t"
        "a kernel definition"
        r#""s": "1..3", "t": "S", "result": "T""#
    SymmetricDifference "symmetric_difference" [S T Result] []
        "result = (s ∖ t) ∪ (t ∖ s)"
        "three kernel definitions"
        r#""s": "S", "t": "T", "result": [1]"#
    Card "card" [S N] [Op]
        "|s| op n"
        "a kernel definition"
        r#""s": "S", "op": ">=", "n": 2"#
    SetMin "set_min" [S N] []
        "s is not empty and n is its least member"
        "n ∈ s and n = min(s)"
        r#""s": "S", "n": "n""#
    SetMax "set_max" [S N] []
        "s is not empty and n is its greatest member"
        "n ∈ s and n = max(s)"
        r#""s": "S", "n": "n""#
    SetWeight "set_weight" [S Weights N] [Op First]
        "s ⊆ the indices of `weights`, and Σ {weights_i : i ∈ s} op n"
        "weight(s) op n"
        r#""s": "S", "weights": [2, 3, 4], "n": "n""#
    Compare "compare" [Left Right] [Op]
        "left op right"
        "a linear test"
        r#""left": "x[1]", "op": "<", "right": "n""#
    Linear "linear" [X N] [Coeffs Op]
        "Σ coeffs_i · x_i op n; the coefficients default to 1"
        "a kernel test"
        r#""x": "x", "coeffs": [1, 2, -1], "op": "<=", "n": 4"#
    Table "table" [X] [Allowed Forbidden]
        "x is one of the rows of `allowed`, or none of the rows of `forbidden`"
        "a kernel test"
        r#""x": "x[1..2]", "allowed": [[1, 2], [3, 0]]"#
    Minimum "minimum" [X N] []
        "x is not empty and n is its least value"
        "a kernel function"
        r#""x": "x", "n": "n""#
    Maximum "maximum" [X N] []
        "x is not empty and n is its greatest value"
        "a kernel function"
        r#""x": "x", "n": "n""#
    Abs "abs" [Value N] []
        "n is the absolute value of `value`"
        "a kernel function"
        r#""value": -2, "n": "n""#
    Product "product" [Left Right N] []
        "left · right = n"
        "a kernel function"
        r#""left": "x[1]", "right": "x[2]", "n": 6"#
    Quotient "quotient" [Left Right N] []
        "right ≠ 0 and left / right, rounded towards zero, is n"
        "a kernel function"
        r#""left": "n", "right": "x[1]", "n": 2"#
    Remainder "remainder" [Left Right N] []
        "right ≠ 0 and n is the remainder of that quotient, which has the sign of left"
        "a kernel function"
        r#""left": "n", "right": 2, "n": 1"#
    Power "power" [Left Right N] []
        "left to the power right is n; a negative power is the quotient of 1 and the positive one"
        "a kernel function"
        r#""left": "x[1]", "right": 2, "n": "n""#
}

impl Type {
    pub(crate) fn name(self) -> &'static str {
        self.signature().name
    }

    /// The type with this name, whatever its case and word separators.
    pub(crate) fn named(name: &str) -> Option<Type> {
        fn letters(name: &str) -> impl Iterator<Item = u8> {
            name.bytes()
                .filter(|byte| !b"_- ".contains(byte))
                .map(|byte| byte.to_ascii_lowercase())
        }
        let find = |matches: &dyn Fn(&str) -> bool| {
            Type::ALL.iter().copied().find(|kind| matches(kind.name()))
        };
        find(&|known| known == name).or_else(|| find(&|known| letters(known).eq(letters(name))))
    }

    /// Its own keys, then the common ones.
    pub(crate) fn keys(self) -> impl Iterator<Item = Key> + Clone {
        self.signature()
            .required
            .iter()
            .chain(self.signature().optional)
            .chain(&Key::COMMON)
            .copied()
    }

    /// The pairs of lists that must have one length.
    pub(crate) fn parallel_lists(self) -> &'static [(Key, Key)] {
        match self {
            Type::Gcc | Type::OpenGcc => &[(Key::Values, Key::Counts)],
            Type::AssignAndNValues => &[(Key::X, Key::Y)],
            Type::BinPacking => &[(Key::X, Key::Weights)],
            Type::Linear => &[(Key::X, Key::Coeffs)],
            _ => &[],
        }
    }
}
