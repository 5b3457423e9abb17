//! The docs, the examples and the schema say what the programs do.

mod common;

use common::{Shell, root};
use serde_json::Value;

fn files(folder: &str, extension: &str) -> Vec<std::path::PathBuf> {
    let paths = std::fs::read_dir(root().join(folder))
        .unwrap()
        .map(|entry| entry.unwrap().path());
    paths
        .filter(|path| path.extension().is_some_and(|found| found == extension))
        .collect()
}

/// In a `console` block, each `$` line must print the lines after it. A `json` block must be a model.
#[test]
fn the_examples_in_the_docs_run() {
    let mut commands = 0;
    for page in files("docs", "md")
        .into_iter()
        .chain([root().join("README.md")])
    {
        let (text, shell) = (std::fs::read_to_string(&page).unwrap(), Shell::new());
        for (language, block) in text
            .split("```")
            .skip(1)
            .step_by(2)
            .filter_map(|block| block.split_once('\n'))
        {
            if language == "json" {
                shell.write("model.json", block).ok("rr2sat model.json");
            }
            for example in format!("\n{block}")
                .split("\n$ ")
                .skip(1)
                .filter(|_| language == "console")
            {
                let (command, printed) = example.split_once('\n').unwrap_or((example, ""));
                let ran = shell.run(command);
                assert_eq!(
                    (ran.out + &ran.err).trim_end(),
                    printed.trim_end(),
                    "{}: {command}",
                    page.display()
                );
                commands += 1;
            }
        }
    }
    assert!(commands > 10);
}

#[test]
fn the_reference_page_is_current() {
    Shell::new().ok("rr2sat constraints --markdown | diff - $ROOT/docs/constraints.md");
}

#[test]
fn completions_cover_both_programs() {
    let script = Shell::new().ok("rr2sat completions bash");
    assert!(script.contains("--cardinality") && script.contains("--as-given"));
}

fn example_of_each_type(shell: &Shell) -> Vec<Value> {
    let schema: Value = serde_json::from_str(&shell.ok("rr2sat schema")).unwrap();
    let types = schema["definitions"]["constraint"]["properties"]["type"]["anyOf"][0]["enum"]
        .as_array()
        .unwrap();
    let example = |name: &Value| {
        serde_json::from_str(
            shell
                .ok(&format!("rr2sat constraints {name}"))
                .split_once("example:")
                .unwrap()
                .1,
        )
        .unwrap()
    };
    types.iter().map(example).collect()
}

#[test]
fn each_type_has_an_example_with_a_solution() {
    let shell = Shell::new();
    for example in example_of_each_type(&shell) {
        assert_eq!(
            shell
                .write("m.json", example.to_string())
                .json("rr2sat solve m.json --json")["status"],
            "SATISFIABLE",
            "{example}"
        );
    }
}

/// On each example, and on it with any key of its constraint dropped, misspelt or given a wrong shape.
#[test]
fn the_schema_accepts_just_what_the_reader_does() {
    let (shell, mut schemas, mut compiler) =
        (Shell::new(), boon::Schemas::new(), boon::Compiler::new());
    compiler
        .add_resource(
            "schema.json",
            serde_json::from_str(&shell.ok("rr2sat schema")).unwrap(),
        )
        .unwrap();
    let schema = compiler.compile("schema.json", &mut schemas).unwrap();
    let agree = |model: &Value| {
        assert_eq!(
            schemas.validate(model, schema).is_ok(),
            rr2sat::Model::parse(&model.to_string()).is_ok(),
            "{model}"
        )
    };

    for path in files("examples", "json")
        .into_iter()
        .chain(files("benches/models", "json").into_iter().take(2))
    {
        agree(&serde_json::from_str(&std::fs::read_to_string(path).unwrap()).unwrap());
    }
    for example in example_of_each_type(&shell) {
        agree(&example);
        for (key, value) in example["constraints"][0].as_object().into_iter().flatten() {
            let changes = [
                None,
                Some((format!("{key}_"), value.clone())),
                Some((key.clone(), 0.5.into())),
                Some((key.clone(), serde_json::json!({}))),
            ];
            for change in changes {
                let mut model = example.clone();
                let constraint = model["constraints"][0].as_object_mut().unwrap();
                constraint.remove(key);
                constraint.extend(change);
                agree(&model);
            }
        }
    }
    for text in [
        r#"{"int": {}}"#,
        r#"{"ints": {"1x": 1}}"#,
        r#"{"sets": {"S": {"lb": 1}}}"#,
        r#"{"minimize": 1, "maximize": 1}"#,
        r#"{"ints": {"x": {"size": -1, "domain": 1}}}"#,
    ] {
        agree(&serde_json::from_str(text).unwrap());
    }
}
