//! The tables of `--stats`.

use std::collections::BTreeMap;
use std::time::Duration;

use rr2sat_encodings::Size;

use crate::compile::Stats;
use crate::effects::Effect;
use crate::format::values_text::table;
use crate::kernel::Origin;
use crate::model::Model;

/// The sizes and what the levers did, if there is anything to say of them, then the times.
pub(super) fn tables(stats: &Stats, model: Option<&Model>, total: Duration) -> String {
    let mut parts = Vec::new();
    if !stats.sizes.is_empty() {
        parts.push(size_table(stats, model));
    }
    let levers = lever_lines(stats);
    if !levers.is_empty() {
        parts.push(levers.join("\n") + "\n");
    }
    parts.push(time_table(stats, total));
    parts.join("\n")
}

/// What the levers did, and then why some did nothing.
fn lever_lines(stats: &Stats) -> Vec<String> {
    let effects = stats.effects.iter();
    let mut lines: Vec<String> = effects.map(|effect| effect.description().into()).collect();
    if let Some(unfit) = stats.unfit_lazy_solver {
        lines.push(format!("no propagators: {}", unfit.description()));
    }
    if let Some(idleness) = stats.idle_symmetry {
        lines.push(format!("no symmetry: {}", idleness.description()));
    }
    if let Some(idleness) = stats.idle_local_search
        && !stats.effects.contains(&Effect::LocalSearchSolution)
        && !stats.effects.contains(&Effect::AnnealedSolution)
    {
        lines.push(format!(
            "no solution from local search: {}",
            idleness.description()
        ));
    }
    if let Some(omissions) = stats.omissions {
        let noun = if omissions.parts == 1 {
            "part"
        } else {
            "parts"
        };
        lines.push(format!(
            "symmetry and local search left out {} {noun}: {}",
            omissions.parts,
            omissions.first_obstacle.description()
        ));
    }
    lines
}

pub(super) fn total_size(stats: &Stats) -> Size {
    let mut total = Size::default();
    for &(_, size) in &stats.sizes {
        add(&mut total, size);
    }
    total
}

fn size_table(stats: &Stats, model: Option<&Model>) -> String {
    let mut by_label: BTreeMap<&str, Size> = BTreeMap::new();
    for &(origin, size) in &stats.sizes {
        // That a type of constraint costs nothing is worth a row. That an added part is absent is not.
        if size != Size::default() || matches!(origin, Origin::Constraint(_)) {
            add(by_label.entry(label(origin, model)).or_default(), size);
        }
    }
    let mut rows = vec![["type", "variables", "clauses"].map(String::from)];
    for (label, size) in by_label.into_iter().chain([("total", total_size(stats))]) {
        rows.push([
            label.to_owned(),
            size.variables.to_string(),
            size.clauses.to_string(),
        ]);
    }
    table(&rows, 1)
}

fn time_table(stats: &Stats, total: Duration) -> String {
    let mut rows = vec![["phase", "seconds"].map(String::from)];
    for &(phase, time) in stats.phases.iter().chain([&("total", total)]) {
        rows.push([phase.to_owned(), format!("{:.4}", time.as_secs_f64())]);
    }
    table(&rows, 1)
}

fn label(origin: Origin, model: Option<&Model>) -> &'static str {
    match (origin, model) {
        (Origin::Constraint(at), Some(model)) => model.constraints[at].kind.name(),
        (Origin::Constraint(_), None) => "(clauses)",
        (Origin::Variables, _) => "(variables)",
        (Origin::Implied, _) => "(implied)",
        (Origin::Symmetry, _) => "(symmetry)",
        (Origin::Objective, _) => "(objective)",
    }
}

fn add(total: &mut Size, part: Size) {
    total.variables += part.variables;
    total.clauses += part.clauses;
}
