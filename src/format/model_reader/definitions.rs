//! `define`, and the files of `include`, whose definitions come first.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::{File, ModelReader};
use crate::error::{Error, Result};
use crate::format::input;
use crate::format::json::{self, Document, Entry, Value, find, quoted};
use crate::language::{Definition, Parser, Place};
use crate::limits::{Limits, too_large};

const INCLUDED_FILE: [&str; 5] = ["$schema", "name", "description", "include", "define"];

/// A definition that is not parsed yet, as the names in it may not be known.
pub(super) struct Pending {
    head: (String, Place),
    body: (String, Place),
    meaning: Option<String>,
    example: Option<String>,
}

struct Gatherer {
    limits: Limits,
    found: VecDeque<Pending>,
    /// The files that are being read, the outermost first.
    open: Vec<PathBuf>,
    finished: FxHashSet<PathBuf>,
}

/// All definitions, and the files that are included. `path` is that of `file`.
pub(super) fn gather(
    file: File,
    top: &[Entry],
    path: Option<&Path>,
    limits: Limits,
) -> Result<(VecDeque<Pending>, Vec<PathBuf>)> {
    let mut gatherer = Gatherer {
        limits,
        found: VecDeque::new(),
        open: Vec::new(),
        finished: FxHashSet::default(),
    };
    if find(top, "include").is_some() {
        let own = path.and_then(|path| path.canonicalize().ok());
        gatherer.open.extend(own);
    }
    gatherer.read(file, top, path)?;
    Ok((gatherer.found, gatherer.finished.into_iter().collect()))
}

impl Gatherer {
    fn read(&mut self, file: File, top: &[Entry], path: Option<&Path>) -> Result<()> {
        let json = file.json;
        let included = match find(top, "include") {
            Some(Value::Array(names)) => &names.elements[..],
            Some(name) => std::slice::from_ref(name),
            None => &[],
        };
        for name in included {
            let text = json.text(name, "the name of a file")?;
            let Some(path) = path else {
                return Err(json.error(name, "this model is not in a file, and can include none"));
            };
            let folder = path.parent().unwrap_or(Path::new(""));
            (self.include(&folder.join(text)))
                .map_err(|error| error.at(json.source, json::offset(name)))?;
        }
        if let Some(section) = find(top, "define") {
            let what = r#"an object such as {"double(a)": "2 * a"}"#;
            for entry in json.object(section, what)? {
                self.found.push_back(pending(file, &entry)?);
            }
        }
        Ok(())
    }

    fn include(&mut self, path: &Path) -> Result<()> {
        let name = path.display();
        let real = (path.canonicalize())
            .map_err(|cause| Error::input(format!("cannot include {name}: {cause}")))?;
        // A pipe or a device might never end.
        if !real.is_file() {
            return Err(Error::input(format!(
                "cannot include {name}: it is no plain file"
            )));
        }
        if self.open.contains(&real) {
            return Err(Error::input(format!(
                "{name} includes itself: the files of `include` form a cycle"
            )));
        }
        if self.open.len() as u64 >= self.limits.nesting {
            let what = "the files of `include` nest too deeply";
            return Err(too_large(what, self.limits.nesting, "nesting"));
        }
        if self.finished.contains(&real) {
            return Ok(());
        }
        let source = Arc::new(input::read_text(&real, self.limits)?.named(name.to_string()));
        let json = Document::parse(&source, self.limits)?;
        let what = "a file of definitions: an object with `define`";
        let top = json.record(&json.root, what, &INCLUDED_FILE)?;
        self.open.push(real);
        let file = File {
            json: &json,
            source: &source,
        };
        self.read(file, &top, Some(path))?;
        self.finished.extend(self.open.pop());
        Ok(())
    }
}

fn pending(file: File, entry: &Entry) -> Result<Pending> {
    let json = file.json;
    let (mut body, mut notes) = (entry.value, Vec::new());
    if let Value::Object(_) = body {
        notes = json.record(body, "a definition", &["expression", "meaning", "example"])?;
        body = json.required(&notes, "expression", body)?;
    }
    let note = |key| {
        let text = find(&notes, key).map(|value| json.text(value, "a string"));
        Ok(text.transpose()?.map(str::to_owned))
    };
    let text = match body {
        Value::NumberLit(_) | Value::BooleanLit(_) => json.written(body),
        _ => json.text(body, "an expression, as a string")?,
    };
    Ok(Pending {
        head: (entry.key.to_owned(), Place::new(file.source, entry.offset)),
        body: (text.to_owned(), file.place(body)),
        meaning: note("meaning")?,
        example: note("example")?,
    })
}

impl ModelReader<'_> {
    /// Takes the first definitions, as far as they name no variable, so that declarations can use them.
    pub(super) fn define_up_to_variables(&mut self, definitions: &mut VecDeque<Pending>) {
        // One that fails is tried again when the variables are known, and its error is reported then.
        while definitions
            .front()
            .is_some_and(|it| self.define(it).is_ok())
        {
            definitions.pop_front();
        }
    }

    pub(super) fn define(&mut self, pending: &Pending) -> Result<()> {
        let ((head, head_place), (body, body_place)) = (&pending.head, &pending.body);
        let parser = Parser::new(self.names(), head, head_place.clone(), &[]);
        let outcome = parser
            .definition(body, body_place.clone())
            .and_then(|parsed| {
                let definition = Definition {
                    meaning: pending.meaning.clone(),
                    example: pending.example.clone(),
                    ..parsed
                };
                self.scope.add_definition(&self.model, definition)
            });
        outcome.map_err(|error| {
            head_place.locate(error.within(format_args!("definition `{head}`")), 0)
        })?;
        let text = format!("{}:{}", quoted(head), quoted(body));
        self.model.written.definitions.push(text);
        Ok(())
    }
}
