//! `enums` and `data`. Those of a data file add to the model's, or replace them by name.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::operands::Operand;
use super::{File, ModelReader};
use crate::error::{Error, Result, Source};
use crate::format::json::{Document, Entry, compact, find, quoted};
use crate::model::{Enum, EnumId, check_name};

const DATA_FILE: [&str; 5] = ["$schema", "name", "description", "enums", "data"];

#[derive(Clone, Copy)]
struct Constant<'a> {
    file: File<'a>,
    entry: Entry<'a>,
    is_enum: bool,
}

impl ModelReader<'_> {
    pub(super) fn read_constants(&mut self, top: &[Entry], data: &[Arc<Source>]) -> Result<()> {
        let documents = data.iter().map(|it| Document::parse(it, self.model.limits));
        let documents: Vec<Document> = documents.collect::<Result<_>>()?;
        let mut given = Vec::new();
        for (json, source) in documents.iter().zip(data) {
            let what = "a data file: an object with `data` and `enums`";
            let top = json.record(&json.root, what, &DATA_FILE).map_err(|error| {
                error.advising(r#"a data file looks like {"data": {"days": 7}}"#)
            })?;
            given.extend(constants(File { json, source }, &top)?);
        }
        let all = merged(constants(self.file, top)?, given);
        let (enums, data): (Vec<_>, Vec<_>) = all.into_iter().partition(|it| it.is_enum);
        for Constant {
            file,
            entry,
            is_enum,
        } in enums.into_iter().chain(data)
        {
            let (outcome, kind) = match is_enum {
                true => (self.add_enum(file, &entry), "enum"),
                false => (self.add_data(file, &entry), "data"),
            };
            outcome.map_err(|error| {
                let error = error.within(format_args!("{kind} `{}`", entry.key));
                error.at(file.source, entry.offset)
            })?;
        }
        Ok(())
    }

    fn add_enum(&mut self, File { json, .. }: File, entry: &Entry) -> Result<()> {
        check_name(entry.key)?;
        let id = EnumId(self.model.enums.len() as u32);
        let mut members = Vec::new();
        for member in json.list(entry.value, r#"a list of names, such as ["Day", "Night"]"#)? {
            let text = json.text(member, "the name of a member, as a string")?;
            if text.is_empty() {
                return Err(json.error(member, "the name of a member cannot be empty"));
            }
            members.push(Arc::from(text));
            (self.scope.add_member(text, members.len() as i64, id))
                .map_err(|error| error.at(json.source, crate::format::json::offset(member)))?;
        }
        self.model.enums.push(Enum::new(entry.key, members));
        self.scope.add_enum(&self.model, id)
    }

    fn add_data(&mut self, file: File, entry: &Entry) -> Result<()> {
        check_name(entry.key)?;
        let operand = Operand::parse(file, self.names(), &[], entry.value)?;
        let value = operand.expand(file, &mut self.expander(), |_, value| Ok(value))?;
        if !value.facts().is_total {
            return Err(Error::input("it has no value, as it divides by zero"));
        }
        self.scope.add_constant(entry.key, value)?;
        let text = format!("{}:{}", quoted(entry.key), compact(entry.value));
        self.model.written.data.push(text);
        Ok(())
    }
}

fn constants<'a>(file: File<'a>, top: &[Entry<'a>]) -> Result<Vec<Constant<'a>>> {
    let mut found = Vec::new();
    for (key, is_enum) in [("enums", true), ("data", false)] {
        if let Some(section) = find(top, key) {
            let entries = file
                .json
                .object(section, "an object with a key for each name")?;
            found.extend(entries.into_iter().map(|entry| Constant {
                file,
                entry,
                is_enum,
            }));
        }
    }
    Ok(found)
}

/// A replacement keeps the place of what it replaces. New names go first, so that the model's own
/// data can be worked out from them.
fn merged<'a>(mut own: Vec<Constant<'a>>, given: Vec<Constant<'a>>) -> Vec<Constant<'a>> {
    let own_count = own.len();
    let positions = own.iter().enumerate().map(|(at, it)| (it.entry.key, at));
    let mut positions: FxHashMap<&str, usize> = positions.collect();
    for constant in given {
        match *positions.entry(constant.entry.key).or_insert(own.len()) {
            at if at < own.len() => own[at] = constant,
            _ => own.push(constant),
        }
    }
    own.rotate_left(own_count);
    own
}
