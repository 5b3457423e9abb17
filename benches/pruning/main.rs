//! Sections 7.1 and 7.2.1 of the paper, as one JSON object. `benches/paper.py` runs this and lays it out.

mod roots;
mod uses;

use fastrand::Rng;
use serde_json::json;

fn main() -> rr2sat::Result<()> {
    let seed = std::env::args()
        .find_map(|argument| argument.parse().ok())
        .unwrap_or(1);
    let mut rng = Rng::with_seed(seed);
    let (roots, roots_with_free_t) = (
        roots::experiment(true, &mut rng)?,
        roots::experiment(false, &mut rng)?,
    );
    let (a, b) = (
        uses::pruning(&uses::A, &mut rng)?,
        uses::pruning(&uses::B, &mut rng)?,
    );
    let (c, d) = (
        uses::solving(&uses::C, &mut rng)?,
        uses::solving(&uses::D, &mut rng)?,
    );
    println!(
        "{}",
        json!({"roots": roots, "roots_with_free_t": roots_with_free_t, "A": a, "B": b, "C": c, "D": d})
    );
    Ok(())
}
