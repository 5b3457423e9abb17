//! An outside propagator: one JSON model a line in, one line of domains back.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::Stdio;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

use crate::background::{self, POLL};
use crate::error::{Error, Result, Source};
use crate::format::json::Document;
use crate::format::{model_json, values_json};
use crate::limits::Stop;
use crate::model::{Domains, Model};
use crate::outside::Process;

pub(crate) struct Outside {
    pub command: String,
    /// How long it may take over one model.
    pub patience: Duration,
    running: Option<Running>,
}

/// Both pipes have a thread, so that a program which neither reads nor writes cannot block us.
struct Running {
    process: Process,
    questions: Sender<String>,
    answers: Receiver<Vec<u8>>,
}

impl Outside {
    pub fn new(command: String, patience: Duration) -> Outside {
        Outside {
            command,
            patience,
            running: None,
        }
    }

    /// The program's answer, or how it misbehaved. After misbehaving it is started anew.
    pub(super) fn ask(
        &mut self,
        model: &Model,
        stop: &Stop,
    ) -> Result<Result<Option<Domains>, String>> {
        let mut running = self
            .running
            .take()
            .map_or_else(|| self.start(model.limits.bytes), Ok)?;
        // If it has gone, the answers end too and say so.
        let _ = running.questions.send(model_json(model) + "\n");
        let asked = Instant::now();
        let line = loop {
            stop.check()?;
            match running.answers.recv_timeout(POLL) {
                Ok(line) if line.trim_ascii().is_empty() && asked.elapsed() < self.patience => {}
                Ok(line) => break line,
                Err(RecvTimeoutError::Timeout) if asked.elapsed() < self.patience => {}
                Err(RecvTimeoutError::Timeout) => {
                    return Ok(Err(format!("it gave no answer within {:?}", self.patience)));
                }
                Err(RecvTimeoutError::Disconnected) => {
                    std::thread::sleep(POLL);
                    let status = running
                        .process
                        .child
                        .try_wait()
                        .ok()
                        .flatten()
                        .map(|status| format!(" ({status})"));
                    return Ok(Err(format!(
                        "it crashed or ended without an answer{}",
                        status.unwrap_or_default()
                    )));
                }
            }
        };
        let source = Source::new(
            "its answer",
            String::from_utf8_lossy(&line).trim_start_matches('\u{feff}'),
        );
        let answer = Document::parse(&source, model.limits)
            .and_then(|json| values_json::read_domains(model, &json));
        self.running = answer.is_ok().then_some(running);
        Ok(answer.map_err(|error| format!("its answer is garbage: {error}")))
    }

    fn start(&self, longest_line: u64) -> Result<Running> {
        let mut process = Process::start(
            &self.command,
            [Stdio::piped(), Stdio::piped(), Stdio::inherit()],
        )?;
        let pipes = process.child.stdin.take().zip(process.child.stdout.take());
        let (mut input, output) = pipes.ok_or_else(|| Error::internal("a child has no pipes"))?;
        let ((questions, asked), (answered, answers)) =
            (mpsc::channel::<String>(), mpsc::sync_channel(1));
        background::spawn(move || {
            drop(
                asked
                    .iter()
                    .try_for_each(|line| input.write_all(line.as_bytes())),
            )
        })?;
        background::spawn(move || {
            let mut output = BufReader::new(output);
            loop {
                let mut line = Vec::new();
                if (&mut output)
                    .take(longest_line)
                    .read_until(b'\n', &mut line)
                    .unwrap_or(0)
                    == 0
                    || answered.send(line).is_err()
                {
                    return;
                }
            }
        })?;
        Ok(Running {
            process,
            questions,
            answers,
        })
    }
}
