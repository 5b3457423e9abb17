//! The constraints of a value tree, and their propagation.
//!
//! All values are numbered from 0 to 63, so a domain is one word, and so is the image of a list.

use std::collections::VecDeque;

/// A set of numbered values.
pub(super) type Word = u64;

/// Variables are numbered from 0 too.
#[derive(Default)]
pub(super) struct Rules {
    /// By variable: those that must have another value.
    pub rivals: Vec<Vec<usize>>,
    /// By variable.
    pub relations: Vec<Vec<Relation>>,
    pub images: Vec<Image>,
    /// By variable: the images that it is an item or a user of.
    pub images_of: Vec<Vec<usize>>,
    /// The values that some rule tells from others.
    pub distinguished: Word,
}

/// What the value of one variable allows another.
pub(super) struct Relation {
    pub other: usize,
    /// By value.
    pub allowed: Vec<Word>,
    /// With more values than this, the variable supports every value of the other.
    pub most_conflicts: u32,
}

/// What is asked of the set of values that the items take.
pub(super) struct Image {
    pub items: Vec<usize>,
    /// Variables whose values are in it.
    pub users: Vec<usize>,
    /// Values that are in it.
    pub required: Word,
    pub most_values: u32,
}

/// A domain would have been left empty.
pub(super) struct Wipeout;

/// What lasts from one propagation to the next.
pub(super) struct Propagation {
    queue: VecDeque<usize>,
    is_queued: Vec<bool>,
    stale_images: Vec<usize>,
    /// By variable: its rules, and the failures that it took part in.
    pub blame: Vec<u64>,
    pub steps: u64,
}

/// The numbers of the values, rising.
pub(super) fn members(mut word: Word) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (word != 0).then(|| word.trailing_zeros() as usize);
        word &= word.wrapping_sub(1);
        lowest
    })
}

impl Propagation {
    pub fn new(rules: &Rules) -> Propagation {
        let variables = rules.rivals.len();
        let degree = |x: usize| 1 + rules.rivals[x].len() + rules.relations[x].len();
        Propagation {
            queue: VecDeque::new(),
            is_queued: vec![false; variables],
            stale_images: Vec::new(),
            blame: (0..variables).map(|x| degree(x) as u64).collect(),
            steps: 0,
        }
    }

    /// Its domain has changed.
    pub fn wake(&mut self, x: usize) {
        if !std::mem::replace(&mut self.is_queued[x], true) {
            self.queue.push_back(x);
        }
    }

    pub fn run(&mut self, rules: &Rules, domains: &mut [Word]) -> Result<(), Wipeout> {
        let outcome = self.reach_fixpoint(rules, domains);
        for x in self.queue.drain(..) {
            self.is_queued[x] = false;
        }
        self.stale_images.clear();
        outcome
    }

    fn reach_fixpoint(&mut self, rules: &Rules, domains: &mut [Word]) -> Result<(), Wipeout> {
        loop {
            if let Some(x) = self.queue.pop_front() {
                self.is_queued[x] = false;
                self.revise_neighbours(rules, x, domains)
                    .inspect_err(|_| self.blame[x] += 1)?;
                for image in &rules.images_of[x] {
                    if !self.stale_images.contains(image) {
                        self.stale_images.push(*image);
                    }
                }
            } else if let Some(image) = self.stale_images.pop() {
                let image = &rules.images[image];
                if self.revise_image(image, domains).is_err() {
                    for &item in &image.items {
                        self.blame[item] += 1;
                    }
                    return Err(Wipeout);
                }
            } else {
                return Ok(());
            }
        }
    }

    #[inline]
    fn keep(&mut self, x: usize, values: Word, domains: &mut [Word]) -> Result<(), Wipeout> {
        if domains[x] & !values != 0 {
            domains[x] &= values;
            if domains[x] == 0 {
                self.blame[x] += 1;
                return Err(Wipeout);
            }
            self.wake(x);
        }
        Ok(())
    }

    fn revise_neighbours(
        &mut self,
        rules: &Rules,
        x: usize,
        domains: &mut [Word],
    ) -> Result<(), Wipeout> {
        let (domain, size) = (domains[x], domains[x].count_ones());
        self.steps += 2;
        if size == 1 {
            self.steps += rules.rivals[x].len() as u64;
            for &rival in &rules.rivals[x] {
                self.keep(rival, !domain, domains)?;
            }
        }
        for relation in &rules.relations[x] {
            if size <= relation.most_conflicts {
                self.steps += 2 + u64::from(size) / 2;
                let supported = members(domain).fold(0, |all, it| all | relation.allowed[it]);
                self.keep(relation.other, supported, domains)?;
            }
        }
        Ok(())
    }

    fn revise_image(&mut self, image: &Image, domains: &mut [Word]) -> Result<(), Wipeout> {
        self.steps += 3 * (image.items.len() + image.users.len()) as u64;
        let offer = Offer::of(&image.items, domains);
        let mut missing = image.required;
        for &user in &image.users {
            self.keep(user, offer.possible, domains)?;
            if domains[user].is_power_of_two() {
                missing |= domains[user];
            }
        }
        missing &= !offer.taken;
        if missing & !offer.possible != 0 {
            return Err(Wipeout);
        }

        // Each open item can bring one new value.
        let wanted = Demand::new(missing).with(&image.users, offer.taken, domains);
        if wanted.count > offer.open_items {
            return Err(Wipeout);
        }
        for &item in &image.items {
            let from_it_alone = domains[item] & missing & !offer.possible_twice;
            if from_it_alone != 0 {
                self.keep(item, from_it_alone, domains)?;
            } else if wanted.count == offer.open_items && domains[item] & !offer.taken != 0 {
                self.keep(item, wanted.values, domains)?;
            }
        }

        if offer.possible.count_ones() > image.most_values {
            let wanted = wanted.with(&image.items, offer.taken, domains);
            let least_values = offer.taken.count_ones() + wanted.count;
            if least_values > image.most_values {
                return Err(Wipeout);
            }
            if least_values == image.most_values {
                for &item in &image.items {
                    self.keep(item, offer.taken | wanted.values, domains)?;
                }
            }
        }
        Ok(())
    }
}

/// What the items of an image take, or may.
#[derive(Default)]
struct Offer {
    taken: Word,
    possible: Word,
    possible_twice: Word,
    open_items: u32,
}

impl Offer {
    fn of(items: &[usize], domains: &[Word]) -> Offer {
        let mut offer = Offer::default();
        for domain in items.iter().map(|&item| domains[item]) {
            offer.possible_twice |= offer.possible & domain;
            offer.possible |= domain;
            if domain.is_power_of_two() {
                offer.taken |= domain;
            } else {
                offer.open_items += 1;
            }
        }
        offer
    }
}

/// An image has to gain at least `count` of these values.
struct Demand {
    values: Word,
    count: u32,
}

impl Demand {
    fn new(missing: Word) -> Demand {
        Demand {
            values: missing,
            count: missing.count_ones(),
        }
    }

    /// One more for each variable that can take no value that is taken, or already counted.
    fn with(mut self, variables: &[usize], taken: Word, domains: &[Word]) -> Demand {
        for &x in variables {
            if domains[x] & (taken | self.values) == 0 {
                self.values |= domains[x];
                self.count += 1;
            }
        }
        self
    }
}
