//! Sections 7.1 and 7.2.1 of the paper, as one JSON object. `benches/paper.py` runs this and lays it out.

mod roots;
mod uses;

use fastrand::Rng;
use serde_json::json;

fn main() -> rr2sat::Result<()> {
    // Cargo passes flags of its own, so the seed is whichever argument is a number.
    let seed = std::env::args()
        .find_map(|argument| argument.parse().ok())
        .unwrap_or(1);
    let mut rng = Rng::with_seed(seed);
    let results = json!({
        "roots": roots::experiment(true, &mut rng)?,
        "roots_with_free_t": roots::experiment(false, &mut rng)?,
        "A": uses::pruning(&uses::A, &mut rng)?,
        "B": uses::pruning(&uses::B, &mut rng)?,
        "C": uses::solving(&uses::C, &mut rng)?,
        "D": uses::solving(&uses::D, &mut rng)?,
    });
    println!("{results}");
    Ok(())
}
