//! The files of our MiniZinc solver library. `library.mzn` holds them all, each under its name.

use std::collections::BTreeMap;

const LIBRARY: &str = include_str!("library.mzn");

/// What comes before a file's name, which is the rest of that line.
const FILE_HEADING: &str = "\n%%% ";

/// Each file's name and text.
pub(crate) fn library_files() -> BTreeMap<String, String> {
    let mut files = BTreeMap::new();
    // The text before the first heading belongs to no file.
    for section in LIBRARY.split(FILE_HEADING).skip(1) {
        let (name, text) = section
            .split_once('\n')
            .expect("a heading has text under it");
        files.insert(name.to_owned(), text.to_owned());
    }
    files
}
