//! A model as clauses.

use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::types::PyList;
use rr2sat::bindings::Snapshot;
use rr2sat::{ClauseSink, Compiled, Stop};

use crate::job;

#[pyclass(frozen)]
pub struct Formula {
    compiled: Arc<Compiled>,
    model: Snapshot,
}

/// Fills a Python list, and keeps the first error, such as Ctrl-C.
struct ListSink<'py> {
    list: Bound<'py, PyList>,
    outcome: PyResult<()>,
}

impl ClauseSink for ListSink<'_> {
    fn add_clause(&mut self, literals: &[i32]) {
        if self.outcome.is_ok() {
            let signals = self.list.py().check_signals();
            self.outcome = signals.and_then(|()| self.list.append(literals));
        }
    }
}

impl Formula {
    pub fn new(compiled: Compiled, model: Snapshot) -> Formula {
        Formula {
            compiled: Arc::new(compiled),
            model,
        }
    }
}

#[pymethods]
impl Formula {
    fn variables(&self) -> usize {
        self.compiled.variables()
    }

    fn optimises(&self) -> bool {
        self.compiled.optimises()
    }

    fn clauses<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyList>> {
        let mut sink = ListSink {
            list: PyList::empty(py),
            outcome: Ok(()),
        };
        self.compiled.add_to(&mut sink);
        sink.outcome.map(|()| sink.list)
    }

    fn soft_literals(&self) -> Vec<(u64, i32)> {
        self.compiled.soft_literals().collect()
    }

    fn dimacs(&self, py: Python<'_>) -> PyResult<String> {
        let compiled = self.compiled.clone();
        job::run(py, Stop::default(), move || {
            let mut text = Vec::new();
            compiled.write_dimacs(&mut text)?;
            Ok(String::from_utf8_lossy(&text).into_owned())
        })
    }

    /// A variable that `literals` does not have is false. Those that the formula lacks are ignored.
    fn decode(&self, py: Python<'_>, literals: Vec<i64>) -> PyResult<String> {
        let (compiled, model) = (self.compiled.clone(), self.model.clone());
        job::run(py, Stop::default(), move || {
            let mut is_true = vec![false; compiled.variables() + 1];
            for variable in literals
                .into_iter()
                .filter_map(|it| usize::try_from(it).ok())
            {
                if let Some(value) = is_true.get_mut(variable) {
                    *value = true;
                }
            }
            Ok(model.line(compiled.decode(|variable| is_true[variable as usize])?))
        })
    }
}
