//! The table of constraint types: keys, purpose, meaning, decomposition and an example for each.
//!
//! The reader, the schema, `rr2sat constraints` and the reference page are all made from it.

use super::Key;

/// What there is to know about a type, other than its code.
pub(crate) struct Signature {
    pub name: &'static str,
    pub required: &'static [Key],
    pub optional: &'static [Key],
    /// A plain sentence on when to use it.
    pub purpose: &'static str,
    /// Just when it holds.
    pub meaning: &'static str,
    /// What the catalogue rewrites it to. Where that is an expression, it is the very one that is used.
    pub decomposition: &'static str,
    /// The keys of an example over [`EXAMPLE_VARIABLES`].
    pub example: &'static str,
}

/// The variables that the examples use.
pub(crate) const EXAMPLE_VARIABLES: &str = r#""ints": {"x": {"size": 3, "domain": "0..3"}, "y": {"size": 3, "domain": "0..3"}, "n": "0..9"}, "sets": {"S": {"ub": "1..3"}, "T": {"ub": "1..3"}}"#;

const EXPRESSION: Signature = Signature {
    name: "require",
    required: &[Key::Require],
    optional: &[],
    purpose: "Use it for anything that an expression can say.",
    meaning: "the expression is true",
    decomposition: "each of its parts in turn",
    example: r#""require": "x[1] + 1 < n""#,
};

/// Makes [`Type`] and each one's [`Signature`] from the rows below.
macro_rules! types {
    ($(
        $type:ident $name:literal [$($required:ident)*] [$($optional:ident)*]
        $purpose:literal
        $meaning:literal
        $decomposition:literal
        $example:literal
    )*) => {
        /// A type of constraint. I is the index set of `x`, and {x} the set of its values.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum Type {
            $(#[doc = $purpose] #[doc = ""] #[doc = $meaning] $type,)*
            /// An expression, which only a model that is read from text can have.
            Require,
        }

        impl Type {
            /// Those that are written with `type`.
            pub(crate) const ALL: &[Type] = &[$(Type::$type),*];

            pub(crate) fn signature(self) -> &'static Signature {
                match self { Type::Require => &EXPRESSION, $(
                    Type::$type => &Signature {
                        name: $name,
                        required: &[$(Key::$required),*],
                        optional: &[$(Key::$optional),*],
                        purpose: $purpose,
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
        "Use it to collect the values that some variables take into a set, such as the machines that a group of tasks use."
        "s ⊆ I and t = {x_i : i ∈ s}; s defaults to I"
        "t = image(x, s)"
        r#""x": "x", "s": "S", "t": "T""#
    Roots "roots" [X S T] [First]
        "Use it to collect into a set the positions whose value is one of certain values, such as the days on which someone works nights."
        "s = {i ∈ I : x_i ∈ t}"
        "s = preimage(x, t)"
        r#""x": "x", "s": "S", "t": [1, 3]"#
    Occurs "occurs" [X T] []
        "Use it when certain values must each be taken at least once, such as every shift having someone on it."
        "t ⊆ {x}"
        "t subset image(x)"
        r#""x": "x", "t": [0, 2]"#
    AllDifferent "all_different" [X] [Except]
        "Use it when no two variables may share a value, such as exams that need different rooms; `except` frees a value such as 0 for \"none\"."
        "no value outside `except` is taken twice"
        "|image(x, S)| = |S|, where S = I ∖ preimage(x, except)"
        r#""x": "x", "except": 0"#
    Permutation "permutation" [X T] []
        "Use it when each of a set of values must be taken exactly once, as in an ordering or a seating plan."
        "x is all different and {x} = t"
        "t = image(x, I) and |t| = |I|"
        r#""x": "x", "t": "1..3""#
    Disjoint "disjoint" [X Y] []
        "Use it when two groups of variables may share no value, such as rival teams that never use the same room."
        "{x} ∩ {y} = ∅"
        "image(x) intersect image(y) = {}"
        r#""x": "x", "y": "y""#
    NValue "nvalue" [X N] [Op]
        "Use it to count or limit how many different values are taken, such as the number of machines in use."
        "|{x}| op n"
        "|image(x, I)| op n"
        r#""x": "x", "op": "<=", "n": 2"#
    Uses "uses" [X Y] []
        "Use it when one group may take only values that another takes, such as trainees working only shifts that a supervisor works."
        "{y} ⊆ {x}"
        "image(y) ⊆ image(x)"
        r#""x": "x", "y": "y""#
    UsedBy "used_by" [X Y] []
        "Use it when each entry of `y` needs an entry of `x` of its own with the same value, such as orders matched to items in stock."
        "no value is taken more often in y than in x"
        "all(card(preimage(x, {v})) >= card(preimage(y, {v})) for v in possible(y))"
        r#""x": "x", "y": "y[1..2]""#
    Among "among" [X T N] [Op]
        "Use it to count the variables whose value is any of several, such as a person's late and night shifts together."
        "|{i : x_i ∈ t}| op n"
        "|preimage(x, t)| op n"
        r#""x": "x", "t": [1, 2], "n": "n""#
    AtMost "at_most" [X Value N] []
        "Use it to limit how often one value is taken, such as at most two nights in a week."
        "|{i : x_i = value}| ≤ n"
        "|preimage(x, {value})| ≤ n"
        r#""x": "x", "value": 0, "n": 1"#
    AtLeast "at_least" [X Value N] []
        "Use it to require that one value is taken often enough, such as at least two days off in a week."
        "|{i : x_i = value}| ≥ n"
        "|preimage(x, {value})| ≥ n"
        r#""x": "x", "value": 3, "n": 2"#
    Count "count" [X Value N] [Op]
        "Use it to compare how often one value is taken with a number, or to put that count in a variable."
        "|{i : x_i = value}| op n"
        "|preimage(x, {value})| op n"
        r#""x": "x", "value": "y[1]", "n": 2"#
    Gcc "gcc" [X Values Counts] [Closed]
        "Use it to say for several values at once how often each is taken, such as the staff needed on each shift (the global cardinality constraint)."
        "each values_j is taken counts_j times; if `closed`, no other value is taken"
        "|preimage(x, {values_j})| = counts_j for each j"
        r#""x": "x", "values": [1, 2], "counts": ["n", "1..2"]"#
    OpenGcc "open_gcc" [X S Values Counts] [Closed First]
        "Use it like `gcc` when the solver also chooses which of the variables count, such as only the staff who are hired."
        "s ⊆ I and `gcc` holds on the x_i with i ∈ s"
        "|s ∩ preimage(x, {values_j})| = counts_j for each j"
        r#""x": "x", "s": "S", "values": [1, 2], "counts": [1, 1]"#
    OpenAllDifferent "open_all_different" [X S] [First]
        "Use it like `all_different` when the solver also chooses which of the variables must differ, such as only the talks that are accepted."
        "s ⊆ I and the x_i with i ∈ s differ"
        "|image(x, s)| = |s|"
        r#""x": "x", "s": "S""#
    AssignAndNValues "assign_and_nvalues" [X Y N] []
        "Use it when items go into bins (`x`) and each bin may hold only so many kinds (`y`), such as two colours to a batch."
        "n ≥ 0 and |{y_i : x_i = j}| ≤ n for each j"
        "n >= 0 and all(card(image(y, preimage(x, {j}))) <= n for j in possible(x))"
        r#""x": "x", "y": [7, 8, 9], "n": 2"#
    Common "common" [X Y N M] []
        "Use it to count how many entries of each of two lists have a value that the other list has too."
        "n = |{i : x_i ∈ {y}}| and m = |{j : y_j ∈ {x}}|"
        "card(preimage(x, image(y))) = n and card(preimage(y, image(x))) = m"
        r#""x": "x", "y": "y", "n": "n", "m": 1"#
    SymmetricAllDifferent "symmetric_all_different" [X] [First]
        "Use it to pair things off, such as opponents in a round, where each entry names its partner; one that names itself stays unpaired."
        "every x_i ∈ I, and x_i = j iff x_j = i"
        "image(x, I) = I and, for each i, x_i ∈ preimage(x, {i}), which has one member"
        r#""x": "x""#
    Inverse "inverse" [X Y] [First YFirst]
        "Use it to keep two views of a one-to-one assignment in step, such as each worker's task and each task's worker."
        "x and y take each other's indices, and x_i = j iff y_j = i; y's indices start at `y_first` (default 1)"
        "image(x) is y's index set, and preimage(x, {j}) = {y_j} for each j"
        r#""x": "x", "y": "y", "y_first": 0"#
    Element "element" [X Index Value] [First]
        "Use it to look up a list at a position that is a variable, such as the price of the chosen supplier."
        "index ∈ I and x_index = value"
        "image(x, {index}) = {value}"
        r#""x": [5, 9, 7], "index": "x[1]", "value": "n""#
    Contiguity "contiguity" [X] []
        "Use it when the ones in a row of 0/1 variables must form one unbroken block, such as a shift with no gap."
        "every x_i ∈ {0, 1} and the ones, if any, are consecutive"
        "S = preimage(x, {1}) is empty, or |S| = max(S) − min(S) + 1"
        r#""x": "x""#
    BinPacking "bin_packing" [X Weights Y] [Op First]
        "Use it when items with sizes go into bins, to limit or to measure each bin's load."
        "y has a load for each bin, numbered from `first`; every x_i is a bin; Σ {weights_i : x_i = j} op y_j for each bin j"
        "weight(preimage(x, {j})) op y_j for each j"
        r#""x": "x", "weights": [4, 3, 3], "op": "<=", "y": [6, 5]"#
    Member "member" [Value S] []
        "Use it to keep an integer within some values or a set variable, or to require that a set holds a value."
        "value ∈ s"
        "a kernel test"
        r#""value": "n", "s": "S""#
    Subset "subset" [S T] []
        "Use it when everything in one set must be in another, such as the skills needed and the skills present."
        "s ⊆ t"
        "a kernel test"
        r#""s": "S", "t": "T""#
    SetEqual "set_equal" [S T] []
        "Use it when two sets must have the same members, or with `iff` to learn whether they do."
        "s = t"
        "a kernel test"
        r#""s": "S", "t": "T""#
    SetDisjoint "set_disjoint" [S T] []
        "Use it when two sets may share no member, such as two teams drawn from the same people."
        "s ∩ t = ∅"
        "s intersect t = {}"
        r#""s": "S", "t": "T""#
    SetCompare "set_compare" [S T] [Op]
        "Use it to make two sets differ, or to put interchangeable sets in order so that mirrored solutions are left out."
        "s op t, comparing their sorted lists as words in a dictionary"
        "decided at the least member of (s ∖ t) ∪ (t ∖ s)"
        r#""s": "S", "op": "<", "t": "T""#
    Union "union" [S T Result] []
        "Use it to name the members of either of two sets, such as everyone who works on Saturday or Sunday."
        "result = s ∪ t"
        "s union t = result"
        r#""s": "S", "t": "T", "result": "1..3""#
    Intersection "intersection" [S T Result] []
        "Use it to name the members that two sets share, such as those who work on both days."
        "result = s ∩ t"
        "s intersect t = result"
        r#""s": "S", "t": "T", "result": [2]"#
    Difference "difference" [S T Result] []
        "Use it to name the members of one set that another lacks, such as the tasks not yet covered."
        "result = s ∖ t"
        "s diff t = result"
        r#""s": "1..3", "t": "S", "result": "T""#
    SymmetricDifference "symmetric_difference" [S T Result] []
        "Use it to name the members on which two sets disagree, such as the changes from an old plan."
        "result = (s ∖ t) ∪ (t ∖ s)"
        "(s diff t) union (t diff s) = result"
        r#""s": "S", "t": "T", "result": [1]"#
    Card "card" [S N] [Op]
        "Use it to count or limit the members of a set, such as the size of a team."
        "|s| op n"
        "a kernel definition"
        r#""s": "S", "op": ">=", "n": 2"#
    SetMin "set_min" [S N] []
        "Use it to get the smallest member of a set, such as the first day worked."
        "s is not empty and n is its least member"
        "n in s and min(s) = n"
        r#""s": "S", "n": "n""#
    SetMax "set_max" [S N] []
        "Use it to get the largest member of a set, such as the last day worked."
        "s is not empty and n is its greatest member"
        "n in s and max(s) = n"
        r#""s": "S", "n": "n""#
    SetWeight "set_weight" [S Weights N] [Op First]
        "Use it to add up a cost or a size over the members of a set, such as the weight of the items packed."
        "s ⊆ the indices of `weights`, and Σ {weights_i : i ∈ s} op n"
        "weight(s) op n"
        r#""s": "S", "weights": [2, 3, 4], "n": "n""#
    Compare "compare" [Left Right] [Op]
        "Use it to relate two integers, such as one task before another, or with `iff` to turn a comparison into a 0/1 variable."
        "left op right"
        "a linear test"
        r#""left": "x[1]", "op": "<", "right": "n""#
    Linear "linear" [X N] [Coeffs Op]
        "Use it for any sum, with or without coefficients, such as a budget, a total, or one variable that is another plus 1."
        "Σ coeffs_i · x_i op n; the coefficients default to 1"
        "a kernel test"
        r#""x": "x", "coeffs": [1, 2, -1], "op": "<=", "n": 4"#
    Table "table" [X] [Allowed Forbidden]
        "Use it when it is easiest to list the combinations that are allowed or forbidden, such as which shift may follow which."
        "x is one of the rows of `allowed`, or none of the rows of `forbidden`; a cell \"*\" stands for any value"
        "a kernel test"
        r#""x": "x[1..2]", "allowed": [[1, 2], [3, 0]]"#
    Minimum "minimum" [X N] []
        "Use it to get the smallest value in a list, such as the earliest start."
        "x is not empty and n is its least value"
        "a kernel function"
        r#""x": "x", "n": "n""#
    Maximum "maximum" [X N] []
        "Use it to get the largest value in a list, such as the latest finish or the heaviest load."
        "x is not empty and n is its greatest value"
        "a kernel function"
        r#""x": "x", "n": "n""#
    Abs "abs" [Value N] []
        "Use it to get the size of a number without its sign, such as the distance from a target."
        "n is the absolute value of `value`"
        "a kernel function"
        r#""value": -2, "n": "n""#
    Product "product" [Left Right N] []
        "Use it to multiply two variables; `linear` multiplies by a constant."
        "left · right = n"
        "a kernel function"
        r#""left": "x[1]", "right": "x[2]", "n": 6"#
    Quotient "quotient" [Left Right N] []
        "Use it to divide and drop the fraction, such as the day on which an hour falls."
        "right ≠ 0 and left / right, rounded towards zero, is n"
        "a kernel function"
        r#""left": "n", "right": "x[1]", "n": 2"#
    Remainder "remainder" [Left Right N] []
        "Use it for what is left after dividing, such as the hour within its day."
        "right ≠ 0 and n is the remainder of that quotient, which has the sign of left"
        "a kernel function"
        r#""left": "n", "right": 2, "n": 1"#
    Power "power" [Left Right N] []
        "Use it to raise a number to a power, such as a squared deviation."
        "left to the power right is n; a negative power is the quotient of 1 and the positive one"
        "a kernel function"
        r#""left": "x[1]", "right": 2, "n": "n""#
    Regular "regular" [X Transitions Start Accepting] []
        "Use it for rules on what may follow what, such as no more than three nights in a row and then two days off."
        "some path of transitions, each [state, value, next state], leads from `start` to a state of `accepting` and spells x"
        "for each item, the set of transitions followed and the set of states reached"
        r#""x": "x", "transitions": [[1, 0, 1], [1, 2, 2], [2, 0, 1]], "start": 1, "accepting": [1, 2]"#
    Mdd "mdd" [X Transitions] []
        "Use it for a table that is shorter as a decision diagram, because many rows begin or end alike."
        "some path of transitions, each [node, value, next node], leads from the first one's node to a node that none leaves, and spells x"
        "as `regular`"
        r#""x": "x[1..2]", "transitions": [[1, 0, 2], [1, 3, 2], [2, 1, 3], [2, 2, 3]]"#
    Sequence "sequence" [X Window Between] [T]
        "Use it to limit a count or a sum in every stretch of a list, such as at most two nights in any five days."
        "in every `window` neighbours of x, the number that are in t, or without t their sum, is within `between`"
        "|preimage(w, t)|, or a sum, for each window w"
        r#""x": "x", "t": [3], "window": 2, "between": "0..1""#
    Lex "lex" [X Op Y] []
        "Use it to put interchangeable rows in order, so that mirrored solutions are left out."
        "x op y, comparing them as words in a dictionary"
        "x_i ≤ y_i for as long as no earlier item has been smaller"
        r#""x": "x", "op": "<=", "y": "y""#
    ValuePrecede "value_precede" [X Values] []
        "Use it to make interchangeable values appear in order, such as colours that are opened one after another."
        "an item takes values_j, for j > 1, only if an earlier item takes values_(j−1)"
        "for each item, the set of values that have appeared"
        r#""x": "x", "values": [1, 2, 3]"#
    Circuit "circuit" [X] [First]
        "Use it for a round trip through every place, where each entry names the place that comes next."
        "every x_i ∈ I ∖ {i}, and going from i to x_i passes all of I before it returns"
        "x is all different, and repeated preimages of the first node reach every node"
        r#""x": "x""#
    Subcircuit "subcircuit" [X] [First]
        "Use it for a round trip through some of the places; one that is left out names itself."
        "x is a permutation of I, and the i with x_i ≠ i, if any, form one cycle"
        "as `circuit`, from the least node that is visited"
        r#""x": "x""#
    NoOverlap "no_overlap" [X Durations] [Present]
        "Use it when tasks that start at `x` need one machine, room or person; a task counts only if its entry of `present` is 1."
        "for any two tasks that are present, x_i + durations_i ≤ x_j or x_j + durations_j ≤ x_i"
        "a test for each pair"
        r#""x": "x", "durations": [2, 1, 1]"#
    Cumulative "cumulative" [X Durations Demands N] [Present]
        "Use it when tasks that start at `x` share a resource of which there is only so much, such as workers or power."
        "at every time t, the positive demands of the present tasks with x_i ≤ t < x_i + durations_i add up to at most n"
        "the weight of the set of running tasks, at each time or at each start"
        r#""x": "x", "durations": [2, 2, 1], "demands": [1, 2, 2], "n": 3"#
    Diffn "diffn" [X Y Widths Heights] [Present]
        "Use it when rectangles with corners at `x` and `y` may not overlap, as in cutting, packing and layout."
        "any two rectangles that are present keep to `no_overlap` on x with `widths`, or on y with `heights`"
        "a test for each pair"
        r#""x": "x", "y": "y", "widths": [2, 1, 3], "heights": [1, 2, 2]"#
}

impl Type {
    pub(crate) fn name(self) -> &'static str {
        self.signature().name
    }

    /// The type with this name, whatever its case and word separators.
    pub(crate) fn named(name: &str) -> Option<Type> {
        let all = || Type::ALL.iter().copied();
        // This runs for each constraint of a model, so the exact spelling gets the quicker test.
        let exact = all().find(|kind| kind.name() == name);
        exact.or_else(|| all().find(|kind| is_same_word(kind.name(), name)))
    }

    /// Its own keys, then the common ones.
    pub(crate) fn keys(self) -> impl Iterator<Item = Key> + Clone {
        let signature = self.signature();
        let own = signature.required.iter().chain(signature.optional);
        own.chain(&Key::COMMON).copied()
    }

    pub(crate) fn has_key(self, key: Key) -> bool {
        let signature = self.signature();
        signature.required.contains(&key)
            || signature.optional.contains(&key)
            || Key::COMMON.contains(&key)
    }

    /// The pairs of lists that must have one length.
    pub(crate) fn parallel_lists(self) -> &'static [(Key, Key)] {
        match self {
            Type::Gcc | Type::OpenGcc => &[(Key::Values, Key::Counts)],
            Type::AssignAndNValues => &[(Key::X, Key::Y)],
            Type::BinPacking => &[(Key::X, Key::Weights)],
            Type::Linear => &[(Key::X, Key::Coeffs)],
            Type::NoOverlap | Type::Cumulative | Type::Diffn => &[
                (Key::X, Key::Durations),
                (Key::X, Key::Demands),
                (Key::X, Key::Y),
                (Key::X, Key::Widths),
                (Key::X, Key::Heights),
                (Key::X, Key::Present),
            ],
            _ => &[],
        }
    }
}

/// Whether two names differ only in case and word separators.
pub(crate) fn is_same_word(one: &str, other: &str) -> bool {
    fn letters(name: &str) -> impl Iterator<Item = u8> {
        name.bytes()
            .filter(|byte| !b"_- ".contains(byte))
            .map(|byte| byte.to_ascii_lowercase())
    }
    letters(one).eq(letters(other))
}
