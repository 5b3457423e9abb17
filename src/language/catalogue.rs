//! The built-in definitions, which are read from `catalogue.json` when first asked for.
//!
//! An entry with no `meaning` only serves later ones, and models cannot call it.

use std::sync::{Arc, LazyLock};

use serde_json::Value as Json;

use super::{Definition, Names, Parser, Place, Scope};
use crate::error::Result;
use crate::model::Model;

static BUILT_INS: LazyLock<Vec<Arc<Definition>>> = LazyLock::new(|| {
    read(include_str!("catalogue.json")).unwrap_or_else(|error| panic!("the catalogue: {error}"))
});

/// In the order of the file.
pub(crate) fn built_ins() -> &'static [Arc<Definition>] {
    &BUILT_INS
}

pub(crate) fn built_in(name: &str) -> Option<&'static Arc<Definition>> {
    built_ins().iter().find(|it| it.name == name)
}

fn read(text: &str) -> Result<Vec<Arc<Definition>>> {
    let file: Json = serde_json::from_str(text).expect("the catalogue is JSON");
    let (model, mut scope) = (Model::new(), Scope::of_built_ins());
    let mut public = Vec::new();
    for (head, entry) in file["define"].as_object().into_iter().flatten() {
        let field = |key: &str| entry[key].as_str().map(str::to_owned);
        let body = entry.as_str().or(entry["expression"].as_str());
        let names = Names {
            scope: &scope,
            model: &model,
        };
        let parsed = Parser::new(names, head, Place::default(), &[])
            .definition(body.unwrap_or_default(), Place::default());
        let definition = Definition {
            meaning: field("meaning"),
            example: field("example"),
            ..parsed.map_err(|error| error.within(head))?
        };
        let (name, is_public) = (definition.name.clone(), definition.meaning.is_some());
        scope.add_definition(&model, definition)?;
        public.extend(scope.definition(&name).filter(|_| is_public).cloned());
    }
    Ok(public)
}
