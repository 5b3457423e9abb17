//! The medium models against OR-Tools CP-SAT, which shares not even the catalogue with us.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Command, Stdio};

use serde_json::Value as Json;

use super::medium::medium_model;
use super::*;

/// `benches/second_opinion.py`, which answers one model a line.
struct Peer {
    child: Child,
    answers: BufReader<ChildStdout>,
}

impl Peer {
    fn start(flags: &[&str]) -> Peer {
        let script = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/second_opinion.py");
        let mut command = Command::new("python3");
        command
            .arg(script)
            .args(flags)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped());
        let mut child = command.spawn().unwrap();
        let answers = BufReader::new(child.stdout.take().unwrap());
        Peer { child, answers }
    }

    /// `None` if it ran out of time.
    fn answer(&mut self, model: &Model) -> Option<Answer> {
        writeln!(self.child.stdin.as_mut().unwrap(), "{}", model_json(model)).unwrap();
        let mut line = String::new();
        self.answers.read_line(&mut line).unwrap();
        let answer: Json =
            serde_json::from_str(&line).unwrap_or_else(|_| panic!("{}", model_json(model)));
        let status = match answer["status"].as_str().unwrap() {
            "OPTIMAL" => Status::Optimal,
            "UNSATISFIABLE" => Status::Unsatisfiable,
            "SATISFIABLE" if !model.optimises() => Status::Satisfiable,
            _ => return None,
        };
        Some((status, answer["objective"].as_i64()))
    }
}

impl Drop for Peer {
    fn drop(&mut self) {
        // Waiting closes its input, which ends it.
        self.child.wait().unwrap();
    }
}

#[test]
#[ignore = "needs python3 with ortools"]
fn cp_sat_gives_the_same_answers() {
    let peers = RefCell::new((Peer::start(&[]), Peer::start(&["--no-presolve"])));
    let tally = RefCell::new(BTreeMap::<&str, usize>::new());
    for_all(1000, |generator| {
        let model = medium_model(generator);
        let mut options = tuned(&mut generator.rng);
        options.strategy = generator
            .rng
            .choice([Strategy::Auto, Strategy::Cores])
            .unwrap();
        let outcome = crate::solve(&model, &options).unwrap();
        let ours = (outcome.status, outcome.objective);

        let (usual, careful) = &mut *peers.borrow_mut();
        let result = match usual.answer(&model) {
            None => "undecided",
            Some(theirs) if theirs == ours => "agreed",
            // Its presolve loses a few optima, so a disagreement counts only without it.
            Some(_) => {
                assert_eq!(
                    careful.answer(&model),
                    Some(ours),
                    "{}",
                    context(&model, &options)
                );
                "agreed without its presolve"
            }
        };
        *tally.borrow_mut().entry(result).or_default() += 1;
    });
    let tally = tally.into_inner();
    println!("{tally:?}");
    assert!(
        20 * tally["agreed"] >= 19 * tally.values().sum::<usize>(),
        "{tally:?}"
    );
}
