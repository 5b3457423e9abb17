//! `rr2sat propagate` and `rr2sat crosscheck`.

use std::path::PathBuf;

use fastrand::Rng;
use itertools::Itertools;
use serde_json::{Value as Json, json};

use super::args::{CrosscheckCommand, PropagateCommand};
use super::terminal::Terminal;
use crate::background;
use crate::compile::Stats;
use crate::crosscheck::{
    CrossCheck, Engine, Fault, FaultKind, Generator, Instances, Outside, Score, Settings, Subject,
};
use crate::error::Result;
use crate::format::output::{OutputFile, refuse_same_file};
use crate::format::{model_json, model_lines, values_json, values_text};
use crate::names::{Named, names};

names! {
    FaultKind { "broken" Broken, "unsound" Unsound, "missed failure" MissedFailure, "missed value" MissedValue }
}

pub(super) fn propagate(command: &PropagateCommand) -> Result<u8> {
    let mut terminal = Terminal::new(command.limits)?;
    let model = terminal.read_model(&command.model)?;
    let settings = Settings {
        compile: command.encoding.options(None),
        consistency: command.consistency,
        stop: terminal.stop.clone(),
    };
    let (engine, instance, mut stats) = (command.engine, model.clone(), Stats::default());
    terminal.show("propagate");
    let (domains, mut stats) = background::run(&terminal.stop, move || {
        Ok((engine.run(&instance, &settings, &mut stats)?, stats))
    })?;
    terminal.stats.append(&mut stats);
    terminal.finish();
    terminal.print(&match &domains {
        _ if command.json => format!("{}\n", values_json::write_domains(&model, domains.as_ref())),
        Some(domains) => values_text::pruning(&model, domains) + "CONSISTENT\n",
        None => "FAILED\n".into(),
    })?;
    if command.stats {
        terminal.show_stats(Some(&model));
    }
    Ok(0)
}

pub(super) fn crosscheck(command: &CrosscheckCommand) -> Result<u8> {
    let mut terminal = Terminal::new(command.limits)?;
    command
        .output
        .iter()
        .zip(&command.model)
        .try_for_each(|(output, model)| refuse_same_file(output, model))?;
    let instances = match &command.model {
        Some(path) => Instances::Narrowings(Box::new(terminal.read_model(path)?.hard_part())),
        None => {
            let generator = Generator {
                rng: Rng::with_seed(command.seed),
                size: command.size.into(),
                corners: command.corners,
            };
            Instances::Random(
                super::type_named(command.constraint.as_deref().unwrap_or_default())?,
                generator,
            )
        }
    };
    let engines = if command.engine.is_empty() && command.propagator.is_none() {
        &[Engine::Cp, Engine::Cnf][..]
    } else {
        &command.engine
    };
    let outside = command
        .propagator
        .clone()
        .map(|program| Subject::Outside(Outside::new(program, command.patience)));
    let mut subjects = engines
        .iter()
        .copied()
        .map(Subject::Engine)
        .chain(outside)
        .collect_vec();
    let settings = Settings {
        compile: command.encoding.options(None),
        consistency: command.consistency,
        stop: terminal.stop.clone(),
    };
    let check = CrossCheck {
        settings,
        expect_hybrid_consistency: command.expect.is_some(),
        rounds: command.instances,
        seed: command.seed,
    };
    terminal.show("crosscheck");
    let scores = check.run(instances, &mut subjects)?;
    terminal.finish();

    let names = engines
        .iter()
        .map(|engine| engine.name())
        .chain(["propagator"]);
    let scores = names.zip(scores).collect_vec();
    let worst = scores
        .iter()
        .filter_map(|(_, score)| score.fault.as_ref())
        .min_by_key(|fault| fault.kind);
    let file = worst.map(|_| command.output.clone().unwrap_or_else(unused_file_name));
    terminal.print(&if command.json {
        scores_json(&scores, file.as_ref())
    } else {
        scores_text(&scores, file.as_ref())
    })?;
    worst.zip(file).map_or(Ok(0), |(fault, file)| {
        OutputFile::write_whole(&file, &model_lines(&fault.instance)).map(|()| 1)
    })
}

fn unused_file_name() -> PathBuf {
    let numbered = (2..).map(|number| format!("crosscheck-failure-{number}.json"));
    ["crosscheck-failure.json".to_owned()]
        .into_iter()
        .chain(numbered)
        .map(PathBuf::from)
        .find(|path| !path.exists())
        .unwrap_or_default()
}

fn share(score: &Score) -> f64 {
    score.missed as f64 / score.inconsistent.max(1) as f64
}

fn scores_json(scores: &[(&str, Score)], file: Option<&PathBuf>) -> String {
    let fault = |fault: &Fault| json!({"kind": fault.kind.name(), "detail": fault.detail, "instance": model_json(&fault.instance).parse::<Json>().ok()});
    let count = |count: u128| u64::try_from(count).unwrap_or(u64::MAX);
    let entry = |(name, score): &(&str, Score)| {
        json!({
            "engine": name,
            "instances": score.instances,
            "inconsistent": count(score.inconsistent),
            "missed": count(score.missed),
            "missed_share": share(score),
            "failure": score.fault.as_ref().map(fault),
        })
    };
    let status = if file.is_some() { "FAILED" } else { "PASSED" };
    format!(
        "{}\n",
        json!({"status": status, "engines": scores.iter().map(entry).collect_vec(), "file": file.map(|file| file.display().to_string())})
    )
}

fn scores_text(scores: &[(&str, Score)], file: Option<&PathBuf>) -> String {
    let mut rows = vec![
        [
            "engine",
            "result",
            "instances",
            "inconsistent values",
            "missed",
            "share",
        ]
        .map(String::from),
    ];
    let mut faults = String::new();
    for (name, score) in scores {
        let result = score
            .fault
            .as_ref()
            .map_or("sound", |fault| fault.kind.name());
        let share = format!("{:.3}%", 100.0 * share(score));
        rows.push([
            (*name).into(),
            result.into(),
            score.instances.to_string(),
            score.inconsistent.to_string(),
            score.missed.to_string(),
            share,
        ]);
        faults.extend(score.fault.iter().map(|fault| {
            format!(
                "\n{name}: {result}: {}, on this instance:\n{}",
                fault.detail,
                model_lines(&fault.instance)
            )
        }));
    }
    let verdict = file.map_or("PASSED\n".into(), |file| {
        format!("The instance is saved as {}\nFAILED\n", file.display())
    });
    values_text::table(&rows, 2) + &faults + &verdict
}
