//! Who works next: the one that has had least of its share. Shares follow recent success.
//!
//! A search that has run for some time needs about as long again for its next success. So a share
//! depends on how much of the work came before the last success, whatever the scale.

/// One that fails is never dropped, as it may succeed from a later solution.
const LEAST_SHARE: f64 = 0.05;
/// Each starts as if it had succeeded after this much work, about 5 ms.
const FIRST_CREDIT: f64 = 25_000.0;

/// What there is to show for one go.
pub(super) struct Yield {
    pub work: u64,
    /// `None` if it is too early to say.
    pub has_succeeded: Option<bool>,
}

struct Account<Who> {
    who: Who,
    /// What its successes have earned it, at most 1.
    share: f64,
    least_share: f64,
    /// What a share of 1 is worth.
    weight: f64,
    work: f64,
    work_at_last_success: f64,
    /// Its work so far, each part divided by the share that it then had.
    clock: f64,
}

pub(super) struct Schedule<Who> {
    accounts: Vec<Account<Who>>,
    /// The clock of the one that was chosen last.
    now: f64,
}

impl<Who: Copy + PartialEq> Schedule<Who> {
    pub fn new() -> Self {
        Schedule {
            accounts: Vec::new(),
            now: 0.0,
        }
    }

    /// The newcomer waits until the others have done `setup`, which is what starting it will take.
    pub fn open(&mut self, who: Who, setup: u64) {
        self.accounts.push(Account {
            who,
            share: 1.0,
            least_share: LEAST_SHARE,
            weight: 1.0,
            work: FIRST_CREDIT,
            work_at_last_success: FIRST_CREDIT,
            clock: self.now + setup as f64,
        });
    }

    /// Its next go waits until the others have done `setup`.
    pub fn postpone(&mut self, who: Who, setup: u64) {
        for account in self.accounts_of(who) {
            account.clock += setup as f64;
        }
    }

    /// Keeps a share from falling below this.
    pub fn guarantee(&mut self, who: Who, least_share: f64) {
        for account in self.accounts_of(who) {
            account.least_share = least_share;
        }
    }

    /// Sets the share that unbroken success earns. It is 1 by default.
    pub fn cap(&mut self, who: Who, greatest_share: f64) {
        for account in self.accounts_of(who) {
            account.weight = greatest_share;
        }
    }

    pub fn close(&mut self, who: Who) {
        self.accounts.retain(|account| account.who != who);
    }

    pub fn len(&self) -> usize {
        self.accounts.len()
    }

    pub fn is_empty(&self) -> bool {
        self.accounts.is_empty()
    }

    pub fn next(&mut self) -> Option<Who> {
        let accounts = self.accounts.iter();
        let account = accounts.min_by(|a, b| a.clock.total_cmp(&b.clock))?;
        self.now = account.clock;
        Some(account.who)
    }

    pub fn record(&mut self, who: Who, outcome: &Yield) {
        for account in self.accounts_of(who) {
            account.work += outcome.work as f64;
            if let Some(has_succeeded) = outcome.has_succeeded {
                if has_succeeded {
                    account.work_at_last_success = account.work;
                }
                let fruitful = account.work_at_last_success / account.work;
                account.share = fruitful * fruitful;
            }
            let share = (account.weight * account.share).max(account.least_share);
            account.clock += outcome.work as f64 / share;
        }
    }

    fn accounts_of(&mut self, who: Who) -> impl Iterator<Item = &mut Account<Who>> {
        let accounts = self.accounts.iter_mut();
        accounts.filter(move |account| account.who == who)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_method_that_keeps_failing_gets_the_least_share_but_no_less() {
        let mut schedule = Schedule::new();
        schedule.open("succeeding", 0);
        schedule.open("failing", 0);
        let mut failures = 0;
        for _ in 0..2100 {
            let method = schedule.next().unwrap();
            let outcome = Yield {
                work: FIRST_CREDIT as u64,
                has_succeeded: Some(method == "succeeding"),
            };
            failures += usize::from(method == "failing");
            schedule.record(method, &outcome);
        }
        assert!((100..115).contains(&failures), "{failures}");
    }
}
