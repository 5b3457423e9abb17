//! Hard clauses that say "`y` takes a value that some `x_i` takes", as membership of an image.
//!
//! They come in two spellings: `y = x_1 ∨ y = x_2 ∨ …`, and for each value v the clause
//! `y = v → x_1 = v ∨ x_2 = v ∨ …`, in which a flag may stand for several `y` or `x_i`.

use std::collections::BTreeMap;
use std::rc::Rc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::literal::{Literal, has_few_values, only_value};
use crate::effects::Effect;
use crate::kernel::{Int, Kernel, Test, Variable};

/// With fewer items, the clauses are as small as the image.
const FEWEST_ITEMS: usize = 3;
/// A user's clauses may have come from several constraints. No more lists than this are tried.
const LISTS_TRIED: usize = 8;

/// By flag: its truth when the test holds, and the test.
type Meanings<'k> = FxHashMap<Int, (bool, &'k Test)>;

/// The clause "if one of `users` takes the value, so does one of `items`".
struct Use {
    /// In `Kernel::hard`.
    position: usize,
    value: i64,
    users: Vec<Int>,
    /// Rising.
    items: Vec<Int>,
}

/// `user` takes the value of one of `items`, and the clauses at `positions` say just that of it.
struct Membership {
    user: Int,
    items: Rc<[Int]>,
    positions: Vec<usize>,
}

pub(super) fn gather(k: &mut Kernel) {
    let meanings: Meanings = k
        .flag_meanings()
        .map(|(flag, is_true, test)| (flag, (is_true, test)))
        .collect();
    let (mut memberships, mut uses) = (Vec::new(), Vec::new());
    // By position: the users that the clause speaks of, and that no membership has taken over.
    let mut users_left = FxHashMap::default();
    for (position, (test, _)) in k.hard.iter().enumerate() {
        let Some(parts) = test.as_forbidden() else {
            continue;
        };
        let parts = parts.iter().map(|part| spelled_out(k, &meanings, part));
        if let Some(membership) = of_equalities(k, position, parts.clone()) {
            users_left.insert(position, 1);
            memberships.push(membership);
        } else if let Some(found) = Use::of(k, position, parts) {
            users_left.insert(position, found.users.len());
            uses.push(found);
        }
    }
    memberships.extend(of_uses(k, &uses));

    // Many users mostly share one long list.
    let mut images = FxHashMap::default();
    for membership in &memberships {
        k.origin = k.hard[membership.positions[0]].1;
        let image = *images
            .entry(Rc::as_ptr(&membership.items))
            .or_insert_with(|| {
                let items = k.list(&membership.items);
                k.values(&items)
            });
        k.require(k.member(membership.user, image));
        k.effects.insert(Effect::ClausesAreUses);
        for &position in &membership.positions {
            users_left.entry(position).and_modify(|left| *left -= 1);
            if users_left[&position] == 0 {
                k.hard[position].0 = Test::Constant(true);
            }
        }
    }
}

/// A flag as its meaning, with whether the part says that this holds.
fn spelled_out<'k>(k: &Kernel, meanings: &Meanings<'k>, part: &'k Test) -> (&'k Test, bool) {
    let flag = Literal::of(k, part).and_then(|literal| literal.as_flag(k));
    let meant = flag.and_then(|(flag, is_true)| {
        let &(truth, test) = meanings.get(&flag)?;
        Some((test, is_true == truth))
    });
    match meant.unwrap_or((part, true)) {
        (Test::Not(negated), holds) => (negated, !holds),
        other => other,
    }
}

fn is_plain(k: &Kernel, x: Int) -> bool {
    k.is_declared(Variable::Int(x)) && has_few_values(k, x) && !k.is_flag(x)
}

/// The clause that forbids all of `parts`, if each says that one same integer differs from another.
fn of_equalities<'k>(
    k: &Kernel,
    position: usize,
    parts: impl Iterator<Item = (&'k Test, bool)>,
) -> Option<Membership> {
    let mut pairs = Vec::new();
    for part in parts {
        let (Test::Linear(linear), false) = part else {
            return None;
        };
        pairs.push(<[Int; 2]>::from(linear.as_equality()?));
    }
    let is_in_all = |x: &Int| pairs.iter().all(|pair| pair.contains(x));
    let user = pairs.first()?.iter().copied().find(is_in_all)?;
    let others = pairs.iter().flatten().copied().filter(|&x| x != user);
    let items = others.sorted().dedup().collect_vec();
    let are_plain = is_plain(k, user) && items.iter().all(|&x| is_plain(k, x));
    (are_plain && items.len() >= FEWEST_ITEMS).then(|| Membership {
        user,
        items: items.into(),
        positions: vec![position],
    })
}

impl Use {
    /// The clause that forbids all of `parts`, if one says that a value is taken and the rest that it is not.
    fn of<'k>(
        k: &Kernel,
        position: usize,
        parts: impl Iterator<Item = (&'k Test, bool)>,
    ) -> Option<Use> {
        let (mut users, mut items) = (Vec::new(), Vec::new());
        for part in parts {
            match part {
                (Test::All(absences), holds) if holds || users.is_empty() => {
                    let side = if holds { &mut items } else { &mut users };
                    for absence in absences {
                        side.push(k.lacked_value(absence)?);
                    }
                }
                (test @ Test::Within(x, values), true) => match k.lacked_value(test) {
                    Some(absence) => items.push(absence),
                    None if users.is_empty() => users.push((*x, only_value(k, *x, values)?)),
                    None => return None,
                },
                _ => return None,
            }
        }
        let all = users.iter().chain(&items);
        let value = all.clone().map(|it| it.1).all_equal_value().ok()?;
        let is_fit = !users.is_empty() && { all }.all(|&(x, _)| is_plain(k, x));
        let ints = |side: Vec<(Int, i64)>| side.into_iter().map(|it| it.0).sorted().dedup();
        is_fit.then(|| Use {
            position,
            value,
            users: ints(users).collect(),
            items: ints(items).collect(),
        })
    }
}

/// Where a user has a clause for each of its values, all about one list.
fn of_uses(k: &Kernel, uses: &[Use]) -> Vec<Membership> {
    let mut by_user: BTreeMap<Int, Vec<&Use>> = BTreeMap::new();
    for found in uses {
        for &user in &found.users {
            by_user.entry(user).or_default().push(found);
        }
    }
    // Where domains differ, each clause names only some of the list.
    let all_items = uses.iter().flat_map(|it| it.items.iter().copied());
    let mut whole = Offering::new(all_items.sorted().dedup().collect());
    let mut memberships = Vec::new();
    for (user, mut own) in by_user {
        memberships.extend(whole.membership(k, user, &mut own));
        let lists = own.iter().map(|it| it.items.clone()).unique();
        for items in lists.take(LISTS_TRIED).collect_vec() {
            memberships.extend(Offering::new(items).membership(k, user, &mut own));
        }
    }
    memberships
}

/// A list that the clauses may be about.
struct Offering {
    items: Rc<[Int]>,
    /// By value, once asked: the items that can take it.
    takers: FxHashMap<i64, Vec<Int>>,
}

impl Offering {
    fn new(items: Vec<Int>) -> Offering {
        Offering {
            items: items.into(),
            takers: FxHashMap::default(),
        }
    }

    /// Takes from a user's `clauses` one for each of its values, if there are such.
    fn membership(&mut self, k: &Kernel, user: Int, clauses: &mut Vec<&Use>) -> Option<Membership> {
        if self.items.len() < FEWEST_ITEMS {
            return None;
        }
        let mut positions = Vec::new();
        for value in k.domain(user).iter() {
            let takers = self.takers.entry(value).or_insert_with(|| {
                let can_take = |&item: &Int| k.domain(item).contains(value);
                self.items.iter().copied().filter(can_take).collect()
            });
            let fits = |it: &&&Use| it.value == value && it.items == *takers;
            positions.push(clauses.iter().find(fits)?.position);
        }
        clauses.retain(|it| !positions.contains(&it.position));
        Some(Membership {
            user,
            items: self.items.clone(),
            positions,
        })
    }
}
