//! Errors as the exceptions of `rr2sat._errors`.

use pyo3::{PyErr, import_exception};
use rr2sat::ErrorKind;

import_exception!(rr2sat._errors, Error);
import_exception!(rr2sat._errors, InputError);
import_exception!(rr2sat._errors, TimeLimitError);

pub fn raised(error: rr2sat::Error) -> PyErr {
    let message = error.to_string();
    match error.kind() {
        ErrorKind::Input => InputError::new_err(message),
        ErrorKind::Stopped => TimeLimitError::new_err(message),
        _ => Error::new_err(message),
    }
}

pub fn thread_failure() -> PyErr {
    Error::new_err("internal error, please report it with the model: a thread panicked")
}
