//! Constraints on the values that variables take: applications of Range.

use super::Encoding;
use super::elementary::card;
use crate::kernel::{Int, Kernel, List, Set, SetOperation, Test};
use crate::model::{Op, Values};

pub(super) fn range(k: &mut Kernel, x: &List, s: Set, t: Set) -> Test {
    let image = k.image(x, s);
    k.confined(s, x.indices()).and(k.equal(image, t))
}

pub(super) fn all_different(k: &mut Kernel, x: &List, except: Values, encoding: Encoding) -> Test {
    let all = k.constant_set(x.indices());
    if encoding == Encoding::Tuned {
        return k.distinct(x, all, except);
    }
    let except = k.constant_set(except);
    let excused = k.preimage(x, except);
    let counted = k.combine(SetOperation::Difference, all, excused);
    open_all_different(k, x, counted, encoding)
}

/// The image is as large as the set when no two indices share a value. Tuned says the latter.
pub(super) fn open_all_different(k: &mut Kernel, x: &List, s: Set, encoding: Encoding) -> Test {
    let injective = match encoding {
        Encoding::Tuned => k.distinct(x, s, Values::default()),
        Encoding::Paper => {
            let (image, chosen) = (k.image(x, s), k.size(s));
            card(k, image, Op::Eq, chosen)
        }
    };
    k.confined(s, x.indices()).and(injective)
}

/// The paper's single Range is right only if `t` has as many members as `x`, so that is added.
pub(super) fn permutation(k: &mut Kernel, x: &List, t: Set, encoding: Encoding) -> Test {
    let (taken, length) = (k.values(x), k.constant(x.len() as i64));
    let injective = match encoding {
        Encoding::Tuned => all_different(k, x, Values::default(), encoding),
        Encoding::Paper => Test::Constant(true),
    };
    Test::all([k.equal(taken, t), card(k, t, Op::Eq, length), injective])
}

pub(super) fn nvalue(k: &mut Kernel, x: &List, op: Op, n: Int) -> Test {
    let taken = k.values(x);
    card(k, taken, op, n)
}

/// Tuned is the paper's other decomposition, with Roots on `y`. It prunes as much with one image.
pub(super) fn uses(k: &mut Kernel, x: &List, y: &List, encoding: Encoding) -> Test {
    let offered = k.values(x);
    if encoding == Encoding::Tuned {
        return Test::all(y.iter().map(|&y| k.member(y, offered)));
    }
    let wanted = k.values(y);
    k.subset(wanted, offered)
}

/// The paper has `index ∈ S`, `value ∈ T` and `|S| = |T| = 1`, which prunes less than it claims.
/// Defining S as `{index}` and T as `{value}` says the same and prunes all.
pub(super) fn element(
    k: &mut Kernel,
    x: &List,
    index: Int,
    value: Int,
    encoding: Encoding,
) -> Test {
    if encoding == Encoding::Tuned || k.has_wide(x) || k.has_wide(&[index, value]) {
        return k.element(x, index, value);
    }
    let (s, t) = (k.singleton(index), k.singleton(value));
    range(k, x, s, t)
}
