//! The temperature. The time at hand is unknown, so the search cools again and again, each time
//! half as fast.

/// A cycle has this many stages of equal work, each at one temperature.
const STAGES: u32 = 1024;
/// A cycle that ends with violations stays cold for up to this many more.
const OVERTIME_STAGES: u32 = 512;
/// The first cycle takes about as long as trying each value of each variable this often.
const FIRST_SWEEPS: u64 = 6;
/// In edge visits: a few moves.
const SHORTEST_STAGE: u64 = 250;

/// The first temperature, as a part of a large change in cost. On rosters and timetables, a third or
/// three times of it makes little difference.
const HOTTEST: f64 = 0.1;
const LARGE_CHANGE_QUANTILE: f64 = 0.75;
/// The last, as a part of a small change, which is then allowed once in 800 tries.
const COLDEST: f64 = 0.15;
const SMALL_CHANGE_QUANTILE: f64 = 0.01;

pub(super) struct Cooling {
    hottest: f64,
    coldest: f64,
    /// Within the cycle.
    pub stage: u32,
    pub work_per_stage: u64,
}

impl Cooling {
    /// `changes` has how far some random moves changed the cost. `sweep` is the work of trying every value once.
    pub fn new(mut changes: Vec<u64>, sweep: u64) -> Cooling {
        changes.retain(|&change| change > 0);
        changes.sort_unstable();
        let quantile = |part: f64| {
            let change = changes.get((part * changes.len() as f64) as usize);
            change.map_or(1.0, |&change| change as f64)
        };
        let coldest = COLDEST * quantile(SMALL_CHANGE_QUANTILE);
        Cooling {
            // Where all changes are alike, it still has to start warm enough to make one.
            hottest: (HOTTEST * quantile(LARGE_CHANGE_QUANTILE)).max(2.0 * coldest),
            coldest,
            stage: 0,
            work_per_stage: SHORTEST_STAGE + sweep / u64::from(STAGES) * FIRST_SWEEPS,
        }
    }

    /// Through the cycle, from 0 to 1.
    pub fn progress(&self) -> f64 {
        f64::from(self.stage.min(STAGES)) / f64::from(STAGES)
    }

    pub fn temperature(&self) -> f64 {
        self.hottest * (self.coldest / self.hottest).powf(self.progress())
    }

    /// Goes on to the next stage, which may be the first of a new cycle.
    pub fn advance(&mut self, has_violations: bool) {
        self.stage += 1;
        let overtime = if has_violations { OVERTIME_STAGES } else { 0 };
        if self.stage >= STAGES + overtime {
            self.stage = 0;
        }
    }

    pub fn slow_down(&mut self) {
        self.work_per_stage = self.work_per_stage.saturating_mul(2);
    }

    pub fn skip_first_half(&mut self) {
        self.stage = STAGES / 2;
    }
}
