//! How much a unit of each violation weighs. A sum of large coefficients is missed by large
//! distances, so each of its units weighs less.

use crate::network::{Network, Node, Rule};

/// The weight of a violation of one typical step.
const WEIGHT_OF_A_STEP: i64 = 64;
/// Beyond this step, even a weight of 1 a unit would drown all other violations.
const LARGE_STEP: i64 = 1 << 12;
/// The least weight that can still fade by eighths.
const LEAST_SCALED_WEIGHT: i64 = 8;
/// Leaves a weight room to be raised for as long as it goes without fading.
const LARGEST_SCALE: i64 = 1 << 30;

/// How a node is weighed if it is a violation.
#[derive(Clone, Copy)]
pub(super) struct Scale {
    /// The weight that it starts with, and gains at a time.
    pub gain: i64,
    /// Whether it can be missed by a tiny fraction of what one move changes.
    pub has_large_steps: bool,
}

/// By node.
pub(super) fn scales(network: &Network) -> Vec<Scale> {
    let steps = steps_through_sums(network);
    // Weights are whole numbers, so for one to be very light all the others must be heavier.
    let large_steps = steps.iter().filter(|&&step| step > LARGE_STEP);
    let scale = match large_steps.max() {
        Some(step) => (step / WEIGHT_OF_A_STEP * LEAST_SCALED_WEIGHT).min(LARGEST_SCALE),
        None => 1,
    };
    let mut scales = Vec::with_capacity(steps.len());
    for (node, step) in network.nodes.iter().zip(steps) {
        let has_large_steps = step > LARGE_STEP;
        let gain = if has_large_steps {
            (scale * WEIGHT_OF_A_STEP / step).max(1)
        } else {
            scale * (WEIGHT_OF_A_STEP / typical_step(node, |_| 1)).max(1)
        };
        scales.push(Scale {
            gain,
            has_large_steps,
        });
    }
    scales
}

/// By node, so that each violation weighs `weight_of_a_step` when it is missed by one typical step.
pub(super) fn even_scales(network: &Network, weight_of_a_step: i64) -> Vec<Scale> {
    let scale = |step: i64| Scale {
        gain: (weight_of_a_step / step).max(1),
        has_large_steps: step > LARGE_STEP,
    };
    steps_through_sums(network).into_iter().map(scale).collect()
}

/// By node: about how far its sum moves in one move, counting the coefficients further down too.
fn steps_through_sums(network: &Network) -> Vec<i64> {
    let mut steps: Vec<i64> = Vec::with_capacity(network.nodes.len());
    let mut output_steps: Vec<i64> = Vec::with_capacity(network.nodes.len());
    for node in &network.nodes {
        let step = typical_step(node, |input| output_steps[input as usize]);
        steps.push(step);
        output_steps.push(match &node.rule {
            Rule::Atom | Rule::Wide | Rule::Inside { .. } => 1,
            Rule::Sum | Rule::Distance { .. } => step,
            Rule::Nearest { low, high } => step.min(high - low),
            Rule::Calculate(calculation) => step.min(calculation.high - calculation.low),
            Rule::Lookup(entries) => {
                let differences = entries.windows(2).map(|pair| (pair[1] - pair[0]).abs());
                differences.fold(0, i64::saturating_add) / entries.len() as i64
            }
        });
    }
    steps
}

/// The mean over the inputs, and at least 1.
fn typical_step(node: &Node, step_of_input: impl Fn(u32) -> i64) -> i64 {
    let mut total = 0i64;
    for edge in &node.inputs {
        total = total.saturating_add(edge.weight.abs().saturating_mul(step_of_input(edge.node)));
    }
    (total / node.inputs.len().max(1) as i64).max(1)
}
