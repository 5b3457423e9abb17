//! Which method works next: the one that has had least of its share. Shares follow recent success.
//!
//! A search that has run for some time needs about as long again for its next success. So a method's
//! share depends on how much of its work came before its last success, whatever the scale.

/// A method that fails is never dropped, as it may succeed from a later solution.
const LEAST_SHARE: f64 = 0.05;
/// A method starts as if it had succeeded after this much work, about 5 ms.
const FIRST_CREDIT: f64 = 25_000.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Method {
    /// Local search with constraint weights.
    Weighting,
    Annealing,
    /// CaDiCaL on the whole formula.
    Descent,
    /// The same solver, with most of the best solution assumed.
    Assumptions,
    /// Neighbourhoods of the best solution, each compiled afresh.
    Subproblems,
}

/// What a method has to show for one go.
pub(super) struct Outcome {
    pub work: u64,
    /// `None` if it is too early to say.
    pub has_succeeded: Option<bool>,
}

struct Account {
    method: Method,
    /// What its successes have earned it, at most 1.
    share: f64,
    least_share: f64,
    work: f64,
    work_at_last_success: f64,
    /// Its work so far, each part divided by the share that it then had.
    clock: f64,
}

#[derive(Default)]
pub(super) struct Schedule {
    accounts: Vec<Account>,
    /// The clock of the method that was chosen last.
    now: f64,
}

impl Schedule {
    /// Adds a method. It waits until the others have done `setup`, which is what starting it will take.
    pub fn open(&mut self, method: Method, setup: u64) {
        self.accounts.push(Account {
            method,
            share: 1.0,
            least_share: LEAST_SHARE,
            work: FIRST_CREDIT,
            work_at_last_success: FIRST_CREDIT,
            clock: self.now + setup as f64,
        });
    }

    /// Keeps the share of a method from falling below this.
    pub fn guarantee(&mut self, method: Method, least_share: f64) {
        for account in self.accounts_of(method) {
            account.least_share = least_share;
        }
    }

    pub fn close(&mut self, method: Method) {
        self.accounts.retain(|account| account.method != method);
    }

    pub fn is_empty(&self) -> bool {
        self.accounts.is_empty()
    }

    pub fn next(&mut self) -> Option<Method> {
        let accounts = self.accounts.iter();
        let account = accounts.min_by(|a, b| a.clock.total_cmp(&b.clock))?;
        self.now = account.clock;
        Some(account.method)
    }

    pub fn record(&mut self, method: Method, outcome: &Outcome) {
        for account in self.accounts_of(method) {
            account.work += outcome.work as f64;
            if let Some(has_succeeded) = outcome.has_succeeded {
                if has_succeeded {
                    account.work_at_last_success = account.work;
                }
                let fruitful = account.work_at_last_success / account.work;
                account.share = fruitful * fruitful;
            }
            account.clock += outcome.work as f64 / account.share.max(account.least_share);
        }
    }

    fn accounts_of(&mut self, method: Method) -> impl Iterator<Item = &mut Account> {
        let accounts = self.accounts.iter_mut();
        accounts.filter(move |account| account.method == method)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_method_that_keeps_failing_gets_the_least_share_but_no_less() {
        let mut schedule = Schedule::default();
        schedule.open(Method::Annealing, 0);
        schedule.open(Method::Descent, 0);
        let mut failures = 0;
        for _ in 0..2100 {
            let method = schedule.next().unwrap();
            let outcome = Outcome {
                work: FIRST_CREDIT as u64,
                has_succeeded: Some(method == Method::Annealing),
            };
            failures += usize::from(method == Method::Descent);
            schedule.record(method, &outcome);
        }
        assert!((100..115).contains(&failures), "{failures}");
    }
}
