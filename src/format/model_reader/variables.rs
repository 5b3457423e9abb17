//! `ints` and `sets`.

use super::ModelReader;
use super::operands::{Operand, is_plain};
use crate::error::{Error, Result};
use crate::format::json::{Entry, Value as Json, find};
use crate::language::{Expander, Value};
use crate::model::{EnumId, MOST_DIMENSIONS, Naming, Shape, Sort, Values};

/// The size of a dimension, and the enum that labels it.
type Dimension = (usize, Option<EnumId>);

/// An integer's domain. A generated model writes the same one for thousands of flags in a row.
struct Domain<'a> {
    written: &'a str,
    values: Values,
    names: Option<EnumId>,
}

impl<'a> ModelReader<'a> {
    pub(super) fn read_variables(&mut self, section: &Json, sort: Sort) -> Result<()> {
        let what = "an object with a key for each variable";
        let entries = self.file.json.object(section, what)?;
        self.model.reserve(entries.len(), 0);
        let mut last = None;
        for entry in entries {
            let outcome = self.declare(&entry, sort, &mut last);
            let subject = || format!("variable `{}`", entry.key);
            self.conclude(outcome, subject, entry.offset)?;
        }
        Ok(())
    }

    fn declare(&mut self, entry: &Entry, sort: Sort, last: &mut Option<Domain<'a>>) -> Result<()> {
        self.scope.check_is_free(entry.key)?;
        let naming = match sort {
            Sort::Int => self.declare_int(entry, last)?,
            Sort::Set => self.declare_set(entry)?,
        };
        let has_enums = naming.values.is_some() || naming.dimensions.iter().any(Option::is_some);
        if let Some(declaration) = self.model.declarations.last_mut() {
            declaration.offset = Some(entry.offset);
            declaration.naming = has_enums.then(|| naming.into());
        }
        Ok(())
    }

    fn declare_int(&mut self, entry: &Entry, last: &mut Option<Domain<'a>>) -> Result<Naming> {
        let json = self.file.json;
        let ((shape, dimensions), domain) = if let Json::Object(_) = entry.value {
            let keys = json.record(entry.value, "an array", &["size", "domain"])?;
            let domain = json.required(&keys, "domain", entry.value)?;
            (self.shape(&keys)?, domain)
        } else {
            (Default::default(), entry.value)
        };
        let written = json.written(domain);
        let (values, names) = match last.take().filter(|last| last.written == written) {
            Some(last) => (last.values, last.names),
            None => self.values(domain)?,
        };
        self.model.int_array(entry.key, &shape, values.clone())?;
        // A doubt is raised again for each variable.
        *last = self.doubts.is_empty().then_some(Domain {
            written,
            values,
            names,
        });
        Ok(Naming {
            values: names,
            dimensions,
        })
    }

    fn declare_set(&mut self, entry: &Entry) -> Result<Naming> {
        let json = self.file.json;
        let what = r#"bounds such as {"lb": [1], "ub": "1..4"}"#;
        let keys = json.record(entry.value, what, &["size", "lb", "ub"])?;
        let lb = match find(&keys, "lb") {
            Some(lb) => self.values(lb)?.0,
            None => Values::default(),
        };
        let (ub, values) = self.values(json.required(&keys, "ub", entry.value)?)?;
        let (shape, dimensions) = self.shape(&keys)?;
        self.model.set_array(entry.key, &shape, lb, ub)?;
        Ok(Naming { values, dimensions })
    }

    fn values(&mut self, json: &Json) -> Result<(Values, Option<EnumId>)> {
        if is_plain(self.file, self.names(), Shape::Values, json) {
            return Ok((self.arguments().values(json)?, None));
        }
        let operand = Operand::parse(self.file, self.names(), &[], json)?;
        operand.expand(self.file, &mut self.expander(), |expander, value| {
            let names = value.names();
            Ok((expander.as_values(value)?, names))
        })
    }

    /// Empty for a single variable.
    fn shape(&mut self, keys: &[Entry]) -> Result<(Vec<usize>, Vec<Option<EnumId>>)> {
        let sizes = match find(keys, "size") {
            None => &[],
            Some(Json::Array(sizes)) if (1..=MOST_DIMENSIONS).contains(&sizes.elements.len()) => {
                &sizes.elements[..]
            }
            Some(list @ Json::Array(_)) => {
                let message = format!("`size` lists from 1 to {MOST_DIMENSIONS} sizes");
                return Err(self.file.json.error(list, message));
            }
            Some(size) => std::slice::from_ref(size),
        };
        sizes.iter().map(|size| self.dimension(size)).collect()
    }

    fn dimension(&mut self, json: &Json) -> Result<Dimension> {
        if let Json::BooleanLit(_) = json {
            return Err(self.file.json.expected(json, "an integer"));
        }
        let operand = Operand::parse(self.file, self.names(), &[], json)?;
        let (size, names) = operand.expand(self.file, &mut self.expander(), dimension)?;
        let is_whole = |&id: &EnumId| self.model.enum_with(id).members.len() == size;
        Ok((size, names.filter(is_whole)))
    }
}

fn dimension(expander: &mut Expander, value: Value) -> Result<Dimension> {
    let (size, names) = match value {
        Value::Set(_, names) => {
            let indices = expander.as_values(value)?;
            let last = indices.bounds().map_or(0, |(_, last)| last);
            if indices != (1..=last).into() {
                return Err(Error::input(format!(
                    "a `size` is an integer or an enum, as cells are counted from 1; this is {indices}"
                )));
            }
            (last, names)
        }
        _ => (expander.as_constant(value)?, None),
    };
    let size = usize::try_from(size).map_err(|_| {
        Error::input(format!(
            "expected a `size` that is not negative, found {size}"
        ))
    })?;
    Ok((size, names))
}
