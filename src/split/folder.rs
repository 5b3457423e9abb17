//! The files of a split: the whole model, its parts, and a list of those.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use itertools::Itertools;
use serde_json::json;

use super::{SplitRequest, plan};
use crate::error::{Error, Result};
use crate::format::json::{Document, find};
use crate::format::{PartWriter, flatzinc, input, model_lines, part};
use crate::limits::{Limits, Stop};
use crate::model::Model;

const MANIFEST: &str = "split.json";
const WHOLE_JSON: &str = "whole.json";
const WHOLE_FLATZINC: &str = "whole.fzn";
const FORMAT: i64 = 1;
/// What any new folder gets, before the umask. A temporary one would be private.
const NEW_FOLDER_MODE: u32 = 0o777;

/// What `split.json` says.
pub(super) struct Manifest {
    /// The digest of the whole model.
    pub whole: String,
    pub wants_all: bool,
    /// How many parts were asked for.
    asked: i64,
    /// No solution has a better objective.
    pub bound: Option<i64>,
    /// The digest of each.
    pub parts: Vec<String>,
}

/// What a call to split has left in the folder.
pub(crate) struct Written {
    pub parts: usize,
    /// Whether the split was there already. It is kept then, with its results.
    pub is_old: bool,
}

/// The split appears whole or not at all, and no file is ever replaced.
pub(crate) fn write_parts(model: &Model, request: &SplitRequest, folder: &Path) -> Result<Written> {
    let request = &request.for_model(model)?;
    let (whole_name, whole_text) = whole_file(model);
    let mut manifest = Manifest {
        whole: part::digest(&whole_text),
        wants_all: request.wants_all,
        asked: request.parts as i64,
        bound: None,
        parts: Vec::new(),
    };
    if has_split(folder) {
        return kept(folder, &manifest, model.limits);
    }
    refuse_files_in_the_way(folder)?;
    let stage = Stage::for_folder(folder)?;
    let plan = plan(model, request)?;

    let writer = PartWriter::new(model);
    let mut names = vec![whole_name.to_owned()];
    stage.write(whole_name, &whole_text, &request.options.stop)?;
    for (nth, addition) in plan.parts.iter().enumerate() {
        let key = part::write(request.wants_all, addition.best_known.as_ref());
        let (name, text) = (
            part_name(nth, plan.parts.len()),
            writer.text(&key, &addition.constraints),
        );
        stage.write(&name, &text, &request.options.stop)?;
        manifest.parts.push(part::digest(&text));
        names.push(name);
    }
    manifest.bound = plan.bound;
    stage.write(MANIFEST, &manifest.text(), &request.options.stop)?;
    names.push(MANIFEST.to_owned());
    stage.commit(&names)?;
    Ok(Written {
        parts: plan.parts.len(),
        is_old: false,
    })
}

/// A part keeps its text, and so its digest. FlatZinc keeps its own for what it prints.
fn whole_file(model: &Model) -> (&'static str, String) {
    match &model.source {
        Some(source) if flatzinc::is_text(&source.text) => (WHOLE_FLATZINC, source.text.clone()),
        Some(source) if model.part.is_some() || model.outputs.is_some() => {
            (WHOLE_JSON, source.text.clone())
        }
        Some(_) | None => (WHOLE_JSON, model_lines(model)),
    }
}

fn kept(folder: &Path, wanted: &Manifest, limits: Limits) -> Result<Written> {
    let old = Manifest::read(folder, limits)?;
    let difference = if old.whole != wanted.whole {
        "of another model"
    } else if (old.wants_all, old.asked) != (wanted.wants_all, wanted.asked) {
        "with other options"
    } else {
        return Ok(Written {
            parts: old.parts.len(),
            is_old: true,
        });
    };
    let folder = folder.display();
    Err(Error::input(format!(
        "{folder} holds a split {difference}: choose another folder"
    )))
}

fn refuse_files_in_the_way(folder: &Path) -> Result<()> {
    let names = fs::read_dir(folder).into_iter().flatten().flatten();
    let mut names = names.map(|entry| entry.file_name().to_string_lossy().into_owned());
    let is_ours =
        |name: &String| name.starts_with("part-") || name == WHOLE_JSON || name == WHOLE_FLATZINC;
    match names.find(is_ours) {
        Some(name) => Err(Error::input(format!(
            "{} is in the way of the split: choose another folder",
            folder.join(name).display()
        ))),
        None => Ok(()),
    }
}

pub(super) fn has_split(folder: &Path) -> bool {
    folder.join(MANIFEST).is_file()
}

/// Numbers start at 1, and have one width.
pub(super) fn part_name(nth: usize, count: usize) -> String {
    format!("part-{:01$}.json", nth + 1, count.to_string().len())
}

/// The model that was split.
pub(super) fn read_whole(folder: &Path, manifest: &Manifest, limits: Limits) -> Result<Model> {
    let path = Some(folder.join(WHOLE_FLATZINC)).filter(|it| it.exists());
    let path = path.unwrap_or(folder.join(WHOLE_JSON));
    let source = input::read_text(&path, limits)?;
    if part::digest(&source.text) != manifest.whole {
        let path = path.display();
        return Err(Error::input(format!(
            "{path} has been changed since it was split"
        )));
    }
    crate::format::parse_model(source, limits)
}

impl Manifest {
    pub fn read(folder: &Path, limits: Limits) -> Result<Manifest> {
        if !has_split(folder) {
            let folder = folder.display();
            return Err(Error::input(format!(
                "{folder} is no folder that `rr2sat split` wrote: it has no {MANIFEST}"
            )));
        }
        let source = input::read_text(&folder.join(MANIFEST), limits)?;
        let json = Document::parse(&source, limits)?;
        let keys = json.object(&json.root, "an object")?;
        let required = |key| json.required(&keys, key, &json.root);
        if json.integer(required("format")?)? != FORMAT {
            return Err(json.error(
                required("format")?,
                "a later release of rr2sat wrote this split",
            ));
        }
        let digest = |value| json.text(value, "a digest").map(str::to_owned);
        let parts = json.list(required("parts")?, "a list of digests")?;
        if parts.is_empty() {
            return Err(json.error(required("parts")?, "a split has at least one part"));
        }
        Ok(Manifest {
            whole: digest(required("whole")?)?,
            wants_all: json.flag(required("all")?)?,
            asked: json.integer(required("asked")?)?,
            bound: find(&keys, "bound")
                .map(|it| json.integer(it))
                .transpose()?,
            parts: parts.iter().map(digest).try_collect()?,
        })
    }

    fn text(&self) -> String {
        let mut json = json!({"format": FORMAT, "whole": self.whole, "all": self.wants_all, "asked": self.asked});
        if let Some(bound) = self.bound {
            json["bound"] = bound.into();
        }
        json["parts"] = self.parts.clone().into();
        format!("{json:#}\n")
    }
}

/// Where the files are gathered until all are there. Dropping it removes them.
struct Stage {
    temporary: tempfile::TempDir,
    target: PathBuf,
    is_target_new: bool,
}

impl Stage {
    fn for_folder(target: &Path) -> Result<Stage> {
        let make = || {
            let is_target_new = !target.exists();
            let absolute = std::path::absolute(target)?;
            let place = absolute
                .parent()
                .filter(|_| is_target_new)
                .unwrap_or(&absolute);
            fs::create_dir_all(place)?;
            let temporary = tempfile::Builder::new()
                .prefix(".rr2sat")
                .permissions(fs::Permissions::from_mode(NEW_FOLDER_MODE))
                .tempdir_in(place)?;
            Ok(Stage {
                temporary,
                target: target.to_owned(),
                is_target_new,
            })
        };
        make().map_err(|cause| Error::writing(target.display(), &cause))
    }

    fn write(&self, name: &str, text: &str, stop: &Stop) -> Result<()> {
        stop.check()?;
        fs::write(self.temporary.path().join(name), text)
            .map_err(|cause| Error::writing(self.target.join(name).display(), &cause))
    }

    /// Into a folder that is there, the files move in this order.
    fn commit(self, names: &[String]) -> Result<()> {
        let from = self.temporary.path();
        let moved = match self.is_target_new {
            true => fs::rename(from, &self.target),
            false => (names.iter())
                .try_for_each(|name| fs::rename(from.join(name), self.target.join(name))),
        };
        moved.map_err(|cause| Error::writing(self.target.display(), &cause))
    }
}
