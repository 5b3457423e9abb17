//! Random expressions, each as text and as a function that is written straight from the manual.
//!
//! Brackets are left out wherever precedence allows, so the texts test the parser too.

use std::collections::BTreeSet;
use std::rc::Rc;

use fastrand::Rng;
use itertools::Itertools;

use crate::Solution;

pub(super) const DECLARATIONS: &str = r#"
    "enums": {"Colour": ["Red", "Green", "Blue"]},
    "data": {"costs": [4, -1, 0, 7], "grid": [[1, 2], [0, -3]], "groups": ["1..2", "{0, 3}", "{}"]},
    "ints": {"a": "-2..2", "b": [0, 1, 3], "p": "0..1", "x": {"size": 3, "domain": "Colour"}},
    "sets": {"S": {"ub": "1..3"}},
    "define": {"first(u, v)": "u", "is_small(u)": "u < 2 or p", "twice(u)": "u + u"}"#;

type Set = BTreeSet<i64>;

/// A solution, and the values of the enclosing loops.
#[derive(Clone)]
pub(super) struct World<'a>(pub &'a Solution, pub Vec<i64>);

/// `None` is undefined.
type Meaning<T> = Rc<dyn Fn(&World) -> Option<T>>;

#[derive(Clone)]
pub(super) struct Drawn<T> {
    text: String,
    /// Higher binds more tightly.
    level: u8,
    pub value: Meaning<T>,
}

const IFF: u8 = 1;
const IMPLIES: u8 = 2;
const OR: u8 = 3;
const AND: u8 = 4;
const NOT: u8 = 5;
const COMPARISON: u8 = 6;
const UNION: u8 = 7;
const INTERSECT: u8 = 8;
const RANGE: u8 = 9;
const SUM: u8 = 10;
const PRODUCT: u8 = 11;
const NEGATIVE: u8 = 12;
const ATOM: u8 = 13;

fn drawn<T>(text: String, level: u8, value: impl Fn(&World) -> Option<T> + 'static) -> Drawn<T> {
    let value = Rc::new(value);
    Drawn { text, level, value }
}

impl<T: 'static> Drawn<T> {
    pub fn text(&self) -> &str {
        &self.text
    }

    fn at(&self, level: u8) -> String {
        match self.level >= level {
            true => self.text.clone(),
            false => format!("({})", self.text),
        }
    }

    /// `pattern` has `#` for the text.
    fn map<U>(self, pattern: &str, f: impl Fn(T) -> Option<U> + 'static) -> Drawn<U> {
        drawn(pattern.replace('#', &self.text), ATOM, move |w| {
            f((self.value)(w)?)
        })
    }

    /// `pattern` has `#` for this text and `@` for the other.
    fn with<U: 'static, V>(
        self,
        other: Drawn<U>,
        pattern: &str,
        f: impl Fn(T, U) -> Option<V> + 'static,
    ) -> Drawn<V> {
        let text = pattern.replace('#', &self.text).replace('@', &other.text);
        drawn(text, ATOM, move |w| f((self.value)(w)?, (other.value)(w)?))
    }

    fn infix<U: 'static, V>(
        self,
        (sign, level): (&str, u8),
        other: Drawn<U>,
        f: impl Fn(T, U) -> Option<V> + 'static,
    ) -> Drawn<V> {
        let (left, right) = match level {
            COMPARISON | RANGE => (level + 1, level + 1),
            IMPLIES => (level + 1, level),
            _ => (level, level + 1),
        };
        let text = format!("{} {sign} {}", self.at(left), other.at(right));
        drawn(text, level, move |w| f((self.value)(w)?, (other.value)(w)?))
    }
}

/// What is undefined makes it false.
fn total(truth: Drawn<bool>) -> Drawn<bool> {
    let value = truth.value;
    drawn(truth.text, truth.level, move |w| {
        Some(value(w) == Some(true))
    })
}

fn item<T: Clone>(list: &[T], index: i64) -> Option<T> {
    list.get(usize::try_from(index - 1).ok()?).cloned()
}

pub(super) struct Drawer<'r> {
    pub rng: &'r mut Rng,
    pub loops: usize,
}

impl Drawer<'_> {
    pub fn truth(&mut self, depth: u32) -> Drawn<bool> {
        let d = depth.saturating_sub(1);
        total(match self.rng.u8(..if depth == 0 { 4 } else { 21 }) {
            0 => self.flag(),
            1..=6 => self.comparison(d),
            7 => self
                .number(d)
                .infix(("in", COMPARISON), self.set(d), |v, s| Some(s.contains(&v))),
            8 => self
                .number(d)
                .infix(("not in", COMPARISON), self.set(d), |v, s| {
                    Some(!s.contains(&v))
                }),
            9 => self
                .set(d)
                .infix(("subset", COMPARISON), self.set(d), |s, t| {
                    Some(s.is_subset(&t))
                }),
            10 if self.rng.bool() => self
                .set(d)
                .infix(("=", COMPARISON), self.set(d), |s, t| Some(s == t)),
            10 => self
                .set(d)
                .infix(("!=", COMPARISON), self.set(d), |s, t| Some(s != t)),
            11 => {
                let negated = self.truth(d);
                drawn(format!("not {}", negated.at(NOT)), NOT, move |w| {
                    Some(!(negated.value)(w)?)
                })
            }
            12 => self
                .truth(d)
                .infix(("and", AND), self.truth(d), |s, t| Some(s && t)),
            13 => self
                .truth(d)
                .infix(("or", OR), self.truth(d), |s, t| Some(s || t)),
            14 => self
                .truth(d)
                .infix(("->", IMPLIES), self.truth(d), |s, t| Some(!s || t)),
            15 => self
                .truth(d)
                .infix(("<->", IFF), self.truth(d), |s, t| Some(s == t)),
            16 => self
                .looped(|it| it.truth(d))
                .map("all(#)", |all| Some(!all.contains(&false))),
            17 => self
                .looped(|it| it.truth(d))
                .map("any(#)", |all| Some(all.contains(&true))),
            _ => self.call(d),
        })
    }

    fn comparison(&mut self, depth: u32) -> Drawn<bool> {
        type Relation = fn(&i64, &i64) -> bool;
        let all: [(&str, Relation); 6] = [
            ("=", i64::eq),
            ("!=", i64::ne),
            ("<", i64::lt),
            ("<=", i64::le),
            (">", i64::gt),
            (">=", i64::ge),
        ];
        let (sign, holds) = all[self.rng.usize(..all.len())];
        let (left, right) = (self.number(depth), self.number(depth));
        left.infix((sign, COMPARISON), right, move |a, b| Some(holds(&a, &b)))
    }

    fn call(&mut self, d: u32) -> Drawn<bool> {
        match self.rng.u8(..8) {
            0 => self
                .list(d)
                .map("all_different(#)", |x| Some(x.iter().all_unique())),
            1 => self.list(d).map("all_different(#, except={0})", |x| {
                Some(x.iter().filter(|&&v| v != 0).all_unique())
            }),
            2 => self
                .list(d)
                .map("some_equal(#)", |x| Some(!x.iter().all_unique())),
            3 => self
                .number(d)
                .map("is_small(#)", Some)
                .with(self.flag(), "#", |u, p| Some(u < 2 || p)),
            4 => self
                .list(d)
                .with(self.list(d), "lex(#, <=, @)", |x, y| Some(x <= y)),
            5 => self.list(d).with(self.set(d), "occurs(#, @)", |x, t| {
                Some(t.iter().all(|v| x.contains(v)))
            }),
            6 => self
                .number(d)
                .with(self.number(d), "no_overlap([#, @], [2, 1])", |s, t| {
                    Some(s + 2 <= t || t < s)
                }),
            _ => self
                .list(d)
                .with(self.number(d), "nvalue(#, @, op=>=)", |x, n| {
                    Some(x.iter().unique().count() as i64 >= n)
                }),
        }
    }

    fn flag(&self) -> Drawn<bool> {
        drawn("p".into(), ATOM, |w| Some(w.0.ints[2] == 1))
    }

    pub fn number(&mut self, depth: u32) -> Drawn<i64> {
        if depth == 0 || self.rng.u8(..5) == 0 {
            return self.atom();
        }
        let d = depth - 1;
        match self.rng.u8(..22) {
            0 | 1 => self
                .number(d)
                .infix(("+", SUM), self.number(d), |a, b| Some(a + b)),
            2 => self
                .number(d)
                .infix(("-", SUM), self.number(d), |a, b| Some(a - b)),
            3 | 4 => self
                .number(d)
                .infix(("*", PRODUCT), self.number(d), |a, b| Some(a * b)),
            5 => self
                .number(d)
                .infix(("div", PRODUCT), self.number(d), i64::checked_div),
            6 => self
                .number(d)
                .infix(("mod", PRODUCT), self.number(d), i64::checked_rem),
            7 => {
                let negated = self.number(d);
                drawn(format!("-{}", negated.at(NEGATIVE)), NEGATIVE, move |w| {
                    Some(-(negated.value)(w)?)
                })
            }
            8 => self.number(d).map("abs(#)", |a| Some(a.abs())),
            9 => self.list(d).map("min(#)", |x| x.into_iter().min()),
            10 => self.list(d).map("max(#)", |x| x.into_iter().max()),
            11 => self.list(d).map("sum(#)", |x| Some(x.iter().sum())),
            12 => self.truth(d).map("(1 * (#))", |holds| Some(holds.into())),
            13 => self.list(d).with(self.index(d), "#[@]", |x, i| item(&x, i)),
            14 => self.index(d).with(self.index(d), "grid[#, @]", |i, j| {
                item(&item(&[[1, 2], [0, -3]], i)?, j)
            }),
            15 => self.set(d).map("card(#)", |s| Some(s.len() as i64)),
            16 if self.rng.bool() => self.set(d).map("min(#)", |s| s.first().copied()),
            16 => self.set(d).map("max(#)", |s| s.last().copied()),
            17 => self.list(d).with(self.number(d), "count(#, @)", |x, v| {
                Some(x.iter().filter(|&&it| it == v).count() as i64)
            }),
            18 => self.list(d).with(self.set(d), "among(#, @)", |x, t| {
                Some(x.iter().filter(|it| t.contains(it)).count() as i64)
            }),
            19 => self
                .list(d)
                .map("nvalue(#)", |x| Some(x.iter().unique().count() as i64)),
            20 => self
                .number(d)
                .with(self.number(d), "first(#, @)", |u, _| Some(u)),
            _ => self.number(d).map("twice(#)", |u| Some(2 * u)),
        }
    }

    /// It names a variable, since a constant index out of range is an error.
    fn index(&mut self, depth: u32) -> Drawn<i64> {
        let variable = self.variable();
        match self.rng.bool() {
            true => variable,
            false => variable.infix(("+", SUM), self.number(depth), |a, b| Some(a + b)),
        }
    }

    fn variable(&mut self) -> Drawn<i64> {
        let at = self.rng.usize(..6);
        let name = ["a", "b", "p", "x[1]", "x[Green]", "x[3]"][at];
        drawn(name.into(), ATOM, move |w| Some(w.0.ints[at]))
    }

    fn atom(&mut self) -> Drawn<i64> {
        match self.rng.u8(..6) {
            0 | 1 if self.loops > 0 => {
                let at = self.rng.usize(..self.loops);
                drawn(format!("i{at}"), ATOM, move |w| Some(w.1[at]))
            }
            0..=2 => {
                let value = self.rng.i64(0..=3);
                drawn(value.to_string(), ATOM, move |_| Some(value))
            }
            _ => self.variable(),
        }
    }

    fn list(&mut self, depth: u32) -> Drawn<Vec<i64>> {
        match self.rng.u8(..7) {
            0 => drawn("x".into(), ATOM, |w| Some(w.0.ints[3..].to_vec())),
            1 => drawn("x[2..3]".into(), ATOM, |w| Some(w.0.ints[4..].to_vec())),
            2 => drawn("costs".into(), ATOM, |_| Some(vec![4, -1, 0, 7])),
            3 => self.looped(|it| it.number(depth)).map("[#]", Some),
            4 => self
                .variable()
                .map("grid[#, *]", |i| item(&[vec![1, 2], vec![0, -3]], i)),
            _ => {
                let items = (0..self.rng.usize(..=3))
                    .map(|_| self.number(depth))
                    .collect_vec();
                let text = format!("[{}]", items.iter().map(Drawn::text).format(", "));
                drawn(text, ATOM, move |w| {
                    items.iter().map(|it| (it.value)(w)).collect()
                })
            }
        }
    }

    /// `item for i in 1..3`, at times with a condition.
    fn looped<T: 'static>(&mut self, item: impl Fn(&mut Self) -> Drawn<T>) -> Drawn<Vec<T>> {
        let (name, skipped) = (format!("i{}", self.loops), self.rng.i64(0..=3));
        self.loops += 1;
        let item = item(self);
        self.loops -= 1;
        let text = format!("{} for {name} in 1..3 if {name} != {skipped}", item.text);
        drawn(text, 0, move |World(solution, loops)| {
            let within = |i| (item.value)(&World(solution, [&loops[..], &[i]].concat()));
            (1..=3).filter(|&i| i != skipped).map(within).collect()
        })
    }

    fn set(&mut self, depth: u32) -> Drawn<Set> {
        let d = depth.saturating_sub(1);
        let positions = |x: Vec<i64>| (1..).zip(x);
        match self.rng.u8(..if depth == 0 { 4 } else { 12 }) {
            0 | 1 => drawn("S".into(), ATOM, |w| Some(w.0.sets[0].iter().collect())),
            2 => drawn("{Red, Blue}".into(), ATOM, |_| Some([1, 3].into())),
            3 => self.number(d).infix(("..", RANGE), self.number(d), |a, b| {
                Some((a..=b).collect())
            }),
            4 => self
                .set(d)
                .infix(("union", UNION), self.set(d), |s, t| Some(&s | &t)),
            5 => self
                .set(d)
                .infix(("diff", UNION), self.set(d), |s, t| Some(&s - &t)),
            6 => self
                .set(d)
                .infix(("intersect", INTERSECT), self.set(d), |s, t| Some(&s & &t)),
            7 => self
                .list(d)
                .map("image(#)", |x| Some(x.into_iter().collect())),
            8 => self.list(d).with(self.set(d), "image(#, @)", move |x, s| {
                Some(
                    positions(x)
                        .filter(|(i, _)| s.contains(i))
                        .map(|(_, v)| v)
                        .collect(),
                )
            }),
            9 => self
                .list(d)
                .with(self.set(d), "preimage(#, @)", move |x, t| {
                    Some(
                        positions(x)
                            .filter(|(_, v)| t.contains(v))
                            .map(|(i, _)| i)
                            .collect(),
                    )
                }),
            10 => self
                .number(d)
                .with(self.number(d), "{#, @, 2}", |a, b| Some([a, b, 2].into())),
            _ if self.rng.bool() => self.index(d).map("groups[#]", |i| {
                item(&[[1, 2].into(), [0, 3].into(), Set::new()], i)
            }),
            _ => self.set(d).with(self.index(d), "[#, {1}][@]", |s, i| {
                item(&[s, [1].into()], i)
            }),
        }
    }
}
