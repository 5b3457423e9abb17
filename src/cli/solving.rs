//! `rr2sat solve` and `solve`.

use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

use super::args::{Search, Solve, SolveCommand};
use super::compiling;
use super::outside_solver::OutsideSolver;
use super::terminal::Terminal;
use crate::catalog::Encoding;
use crate::compile::{CompileOptions, Formula};
use crate::error::{Error, ErrorKind, Result};
use crate::format::dimacs::{self, Dialect, Dimacs};
use crate::format::input::Input;
use crate::format::output::{OutputFile, refuse_same_file};
use crate::format::results::{Results, Style};
use crate::model::Model;
use crate::presolve::Levers;
use crate::solve::{self, Conclusion, Listener, News, Problem, SolveOptions, Status, Task};

pub(super) fn model(command: &SolveCommand) -> Result<u8> {
    let search = &command.search;
    let mut terminal = Terminal::new(command.limits)?;
    let proof = ProofFiles::create(search, &command.model)?;
    let mut options = command.encoding.options(command.bound);
    let outcome = terminal.read_model(&command.model).and_then(|model| {
        if proof.is_none() && command.solver.is_none() && !search.competition {
            return solve_model(&mut terminal, model, options, search);
        }
        if proof.is_some() {
            options.levers = Levers::NONE;
        }
        let dimacs = Dimacs::new(compiling::task(&mut terminal, &model, options)?);
        let solver = command.solver.as_deref().map(|solver| OutsideSolver {
            command: solver,
            dialect: command.format.dialect(),
        });
        solve_clauses(&mut terminal, dimacs, search, proof, solver)
    });
    or_unknown(outcome, style(search, Style::Text), &terminal)
}

pub(super) fn clauses(command: &Solve) -> Result<u8> {
    let search = &command.search;
    let mut terminal = Terminal::new(command.limits)?;
    let proof = ProofFiles::create(search, &command.file)?;
    let (path, limits) = (command.file.clone(), terminal.limits);
    let outcome = terminal.phase("read", move || {
        dimacs::read(Input::open(&path, limits)?, limits)
    });
    // Ctrl-C ends the writer of a pipe too, and the cut that this leaves is no fault of the input.
    let outcome = outcome
        .or_else(|error| terminal.stop.check().and(Err(error)))
        .and_then(|dimacs| {
            terminal.warn(&dimacs.warnings);
            // Untouched clauses say just what their model says, so all that is known of the model may be used.
            let as_given = command.as_given || search.competition || proof.is_some();
            match (
                &dimacs.task.meaning,
                dimacs
                    .untouched
                    .filter(|options| options.encoding == Encoding::Tuned && !as_given),
            ) {
                (Some(meaning), Some(options)) => {
                    let model = meaning.model.clone();
                    drop(dimacs);
                    solve_model(&mut terminal, model, options, search)
                }
                _ => solve_clauses(&mut terminal, dimacs, search, proof, None),
            }
        });
    or_unknown(outcome, style(search, Style::Text), &terminal)
}

/// Time that runs out before the search starts is a verdict too.
pub(super) fn or_unknown(outcome: Result<u8>, style: Style, terminal: &Terminal) -> Result<u8> {
    match outcome {
        Err(error) if error.kind() == ErrorKind::Stopped => {
            let results = Results {
                style,
                model: None,
                optimises: false,
                variables: 0,
            };
            terminal
                .print(&results.conclusion(&Conclusion::new(Status::Unknown, None), false))
                .map(|()| 0)
        }
        outcome => outcome,
    }
}

pub(super) fn plain_style(model: Option<&Model>) -> Style {
    match model {
        Some(model) if model.outputs.is_some() => Style::FlatZinc,
        Some(_) => Style::Text,
        None => Style::Competition,
    }
}

fn style(search: &Search, plain: Style) -> Style {
    match search {
        Search { json: true, .. } => Style::Json,
        Search {
            competition: true, ..
        } => Style::Competition,
        _ => plain,
    }
}

impl Search {
    fn wanted(&self) -> Option<u64> {
        self.count.or(self.all.then_some(u64::MAX))
    }

    fn options(&self, terminal: &Terminal) -> SolveOptions {
        SolveOptions {
            strategy: self.strategy,
            ..self.effort.options(&terminal.stop)
        }
    }
}

fn solve_model(
    terminal: &mut Terminal,
    model: Arc<Model>,
    compile: CompileOptions,
    search: &Search,
) -> Result<u8> {
    let problem = Arc::new(Problem::from_model(model.clone(), compile, &terminal.stop)?);
    let results = Results {
        style: style(search, plain_style(Some(&model))),
        model: Some(&model),
        optimises: problem.optimises(),
        variables: 0,
    };
    let (options, start) = (search.options(terminal), Instant::now());
    report(terminal, &results, search.intermediate, |listen| {
        solve::run(&problem, &options, search.wanted(), listen)
    })?;
    if search.stats {
        terminal.stats.append(&mut problem.stats());
        terminal
            .stats
            .phases
            .push(("solve, with those", start.elapsed()));
        terminal.show_stats(Some(&model));
    }
    Ok(0)
}

fn solve_clauses(
    terminal: &mut Terminal,
    mut dimacs: Dimacs,
    search: &Search,
    proof: Option<ProofFiles>,
    outside: Option<OutsideSolver>,
) -> Result<u8> {
    let model = dimacs
        .task
        .meaning
        .as_ref()
        .map(|meaning| meaning.model.clone());
    // Competition output is about the clauses, whose cost leaves out the comments' offset. The model still checks it.
    let checker = search.competition.then(|| dimacs.take_meaning()).flatten();
    let shown = model.as_deref().filter(|_| !search.competition);
    let results = Results {
        style: style(search, plain_style(shown)),
        model: shown,
        optimises: dimacs.task.optimises(),
        variables: dimacs.variables,
    };
    let (options, start, limits) = (search.options(terminal), Instant::now(), terminal.limits);

    let proved = proof
        .map(|proof| proof.attempt(terminal, &dimacs.task, options.seed))
        .transpose()?;
    let status = report(terminal, &results, search.intermediate, |listen| {
        let conclusion = match (proved, outside) {
            (Some(proved), _) if proved.status != Status::Satisfiable || !results.optimises => {
                proved
            }
            (_, Some(outside)) => {
                outside.run(dimacs, limits, &options.stop, search.wanted(), listen)?
            }
            _ => solve::run(
                &Arc::new(Problem::Clauses(Arc::new(dimacs.task))),
                &options,
                search.wanted(),
                listen,
            )?,
        };
        checker
            .zip(conclusion.best.as_ref())
            .map_or(Ok(()), |(checker, best)| {
                checker.accept(best.assignment.clone()).map(drop)
            })?;
        Ok(conclusion)
    })?;
    if search.stats {
        terminal.stats.phases.push(("solve", start.elapsed()));
        terminal.show_stats(model.as_deref());
    }
    Ok(match status {
        Status::Satisfiable if search.competition => 10,
        Status::Unsatisfiable if search.competition => 20,
        Status::Optimal if search.competition => 30,
        _ => 0,
    })
}

/// Runs a search, and prints its news and its conclusion.
pub(super) fn report(
    terminal: &Terminal,
    results: &Results,
    intermediate: bool,
    search: impl FnOnce(Listener) -> Result<Conclusion>,
) -> Result<Status> {
    let (mut objective, mut bound, mut shown) = (String::new(), String::new(), None);
    terminal.show("solve");
    let conclusion = search(&mut |news| {
        match news {
            News::Listed(nth, found) => {
                terminal.show(format!("solve: {nth} solutions"));
                return terminal.print(&results.solution(found, Some(nth)));
            }
            News::Improved(found) if results.optimises => {
                objective = results
                    .objective(found)
                    .map(|objective| format!(" objective {objective}"))
                    .unwrap_or_default();
                if results.style == Style::Competition {
                    terminal.print(&format!("o {}\n", found.cost))?;
                }
                if intermediate {
                    shown = Some(found.cost);
                    terminal.print(&results.solution(found, None))?;
                }
            }
            News::Bound(cost) if results.optimises => {
                bound = format!(" bound {}", results.model.map_or(1, Model::sign) * cost)
            }
            _ => return Ok(()),
        }
        terminal.show(format!("solve:{objective}{bound}"));
        Ok(())
    })?;
    terminal.finish();
    let best_is_shown = conclusion
        .best
        .as_ref()
        .is_some_and(|best| shown == Some(best.cost));
    terminal
        .print(&results.conclusion(&conclusion, best_is_shown))
        .map(|()| conclusion.status)
}

/// Opened before anything else is done, so that a bad path costs no time.
struct ProofFiles {
    proof: OutputFile,
    cnf: Option<OutputFile>,
}

impl ProofFiles {
    fn create(search: &Search, input: &Path) -> Result<Option<ProofFiles>> {
        let Some(proof) = &search.proof else {
            return Ok(None);
        };
        refuse_same_file(proof, input)?;
        search
            .proof_cnf
            .iter()
            .try_for_each(|cnf| refuse_same_file(cnf, input).and(refuse_same_file(cnf, proof)))?;
        let create =
            |path: &Path| OutputFile::create(path).map_err(|error| error.blaming(ErrorKind::Input));
        Ok(Some(ProofFiles {
            proof: create(proof)?,
            cnf: search.proof_cnf.as_deref().map(create).transpose()?,
        }))
    }

    /// Decides the hard clauses, and keeps the files only if they are refuted.
    fn attempt(self, terminal: &mut Terminal, task: &Task, seed: u64) -> Result<Conclusion> {
        let (task, stop, out) = (task.clone(), terminal.stop.clone(), self.proof.handle()?);
        let cnf_out = self.cnf.as_ref().map(OutputFile::handle).transpose()?;
        let conclusion = terminal.phase("prove", move || {
            let conclusion = solve::prove(&task, seed, &stop, out)?;
            if let Some(mut out) = cnf_out.filter(|_| conclusion.status == Status::Unsatisfiable) {
                let hard = Task {
                    formula: Formula {
                        cnf: task.formula.cnf,
                        ..Formula::default()
                    },
                    meaning: None,
                };
                dimacs::write(&hard, None, Dialect::Wcnf, &stop, &mut out).or_else(|cause| {
                    stop.check()
                        .and(Err(Error::writing("the CNF of the proof", &cause)))
                })?;
            }
            Ok(conclusion)
        })?;
        if conclusion.status == Status::Unsatisfiable {
            self.cnf
                .into_iter()
                .chain([self.proof])
                .try_for_each(OutputFile::commit)?;
        } else {
            Terminal::note("no proof is written, as nothing was refuted\n");
        }
        Ok(conclusion)
    }
}
