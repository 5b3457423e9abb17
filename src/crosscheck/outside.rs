//! An outside propagator: one JSON model a line in, one line of domains back.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{ChildStdin, ChildStdout, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender, SyncSender};
use std::time::{Duration, Instant};

use super::judge::Response;
use crate::background::{self, POLL};
use crate::error::{Error, Result, Source};
use crate::format::json::Document;
use crate::format::{model_json, values_json};
use crate::limits::Stop;
use crate::model::Model;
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
    pub(super) fn ask(&mut self, model: &Model, stop: &Stop) -> Result<Response> {
        // Dropping it ends the program, so it is put back only after a good answer.
        let mut running = match self.running.take() {
            Some(running) => running,
            None => Running::start(&self.command, model.limits.bytes)?,
        };
        // If it has gone, the answers end too and say so.
        let _ = running.questions.send(model_json(model) + "\n");

        let asked = Instant::now();
        let line = loop {
            stop.check()?;
            match running.answers.recv_timeout(POLL) {
                Ok(line) if !line.trim_ascii().is_empty() => break line,
                // Blank lines are no better than silence.
                Ok(_) | Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => {
                    return Ok(Response::Broken(running.describe_end()));
                }
            }
            if asked.elapsed() >= self.patience {
                return Ok(Response::Broken(format!(
                    "it gave no answer within {:?}",
                    self.patience
                )));
            }
        };

        let response = read_response(model, &line);
        if let Response::Domains(_) = response {
            self.running = Some(running);
        }
        Ok(response)
    }
}

pub(super) fn read_response(model: &Model, line: &[u8]) -> Response {
    const BYTE_ORDER_MARK: char = '\u{feff}';
    let text = String::from_utf8_lossy(line);
    let source = Source::new("its answer", text.trim_start_matches(BYTE_ORDER_MARK));
    let domains = Document::parse(&source, model.limits)
        .and_then(|json| values_json::read_domains(model, &json));
    match domains {
        Ok(domains) => Response::Domains(domains),
        Err(error) => Response::Broken(format!("its answer is garbage: {error}")),
    }
}

impl Running {
    fn start(command: &str, longest_line: u64) -> Result<Running> {
        let mut process =
            Process::start(command, [Stdio::piped(), Stdio::piped(), Stdio::inherit()])?;
        let (Some(input), Some(output)) = (process.child.stdin.take(), process.child.stdout.take())
        else {
            return Err(Error::internal("a child has no pipes"));
        };
        let (questions, asked) = mpsc::channel();
        // One line at a time, so that a program which writes without end cannot fill the memory.
        let (answered, answers) = mpsc::sync_channel(1);
        background::spawn(move || write_lines(asked, input))?;
        background::spawn(move || read_lines(output, longest_line, answered))?;
        Ok(Running {
            process,
            questions,
            answers,
        })
    }

    /// For a program that has closed its output.
    fn describe_end(&mut self) -> String {
        // The pipe closes a moment before the exit status is there.
        std::thread::sleep(POLL);
        match self.process.child.try_wait() {
            Ok(Some(status)) => format!("it crashed or ended without an answer ({status})"),
            Ok(None) | Err(_) => "it crashed or ended without an answer".into(),
        }
    }
}

/// Until either side has gone.
fn write_lines(lines: Receiver<String>, mut input: ChildStdin) {
    for line in lines {
        if input.write_all(line.as_bytes()).is_err() {
            return;
        }
    }
}

/// Until either side has gone. A line of more than `longest_line` bytes is cut there.
fn read_lines(output: ChildStdout, longest_line: u64, lines: SyncSender<Vec<u8>>) {
    let mut output = BufReader::new(output);
    loop {
        let mut line = Vec::new();
        let read = output
            .by_ref()
            .take(longest_line)
            .read_until(b'\n', &mut line);
        if matches!(read, Ok(0) | Err(_)) || lines.send(line).is_err() {
            return;
        }
    }
}
