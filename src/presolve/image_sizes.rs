//! `|T| ≤ |S|` for each image T of a set S: the part of Range that counters can say.

use crate::catalog::Encoding;
use crate::kernel::{Definition, Kernel, List, Set, SetDefinition};
use crate::model::Op;

/// A counter may be this many times the size of the list or image that it is about.
const MOST_OVERHEAD: u128 = 2;

pub(super) fn bound_image_sizes(k: &mut Kernel, encoding: Encoding) {
    for at in 0..k.definitions.len() {
        let (Definition::Set(image, SetDefinition::Image(x, s)), origin) = &k.definitions[at]
        else {
            continue;
        };
        let (image, s) = (*image, *s);
        if says_something(k, image, x, s) && (encoding == Encoding::Paper || pays(k, image, x, s)) {
            k.origin = *origin;
            let (values, indices) = (k.size(image), k.size(s));
            k.require(k.compare(values, Op::Le, indices));
        }
    }
}

fn says_something(k: &Kernel, image: Set, x: &List, s: Set) -> bool {
    let (chosen, length) = (k.set_bounds(s), x.len() as u128);
    let may_be_too_large = k.set_bounds(image).ub.len() > chosen.lb.len().min(length);
    // A set that is mostly not indices has a size that says little of the image.
    length > 1 && may_be_too_large && chosen.ub.len() <= MOST_OVERHEAD * length
}

/// Both counters are there anyway, or S is ground and the image's counter is small.
fn pays(k: &Kernel, image: Set, x: &List, s: Set) -> bool {
    if k.known_size(s).is_some() && k.known_size(image).is_some() {
        return true;
    }
    let Some(chosen) = k.set_bounds(s).fixed() else {
        return false;
    };
    let values = k.set_bounds(image).ub.len();
    // A counter counts the members or those that are missing, whichever are fewer.
    let outputs = chosen.len().min(values.abs_diff(chosen.len()));
    values.saturating_mul(outputs) <= MOST_OVERHEAD * k.value_literals(x)
}
