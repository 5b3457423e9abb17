//! Whole MiniZinc models, through the `minizinc` on the path. `.ci/run` installs it and runs these.

mod common;

use common::{Shell, root};

#[test]
#[ignore = "needs minizinc with Gecode"]
fn whole_minizinc_models_agree_with_gecode() {
    let shell = Shell::new();
    shell.ok("HOME=$PWD rr2sat minizinc install");
    let mut models = 0;
    for model in std::fs::read_dir(root().join("tests/minizinc"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
    {
        let optimises = !std::fs::read_to_string(&model)
            .unwrap()
            .contains("solve satisfy");
        let [ours, theirs] = ["rr2sat --non-unique", "gecode -G std"].map(|solver| {
            let text = shell.ok(&format!(
                "HOME=$PWD minizinc --solver {solver} {} {}",
                if optimises { "" } else { "-a" },
                model.display()
            ));
            let mut solutions: Vec<String> = text.split("----------\n").map(String::from).collect();
            solutions.sort();
            solutions
        });
        assert!(
            ours.len() > 1 && ours.contains(&"==========\n".into()),
            "{}: {ours:?}",
            model.display()
        );
        assert_eq!(ours, theirs, "{}", model.display());
        models += 1;
    }
    assert!(models >= 5);

    let flat = shell.ok("HOME=$PWD minizinc --solver rr2sat -c --output-fzn-to-stdout --no-output-ozn $ROOT/tests/minizinc/reified.mzn");
    for whole in [
        "rr2sat_range_reif",
        "rr2sat_roots_reif",
        "fzn_nvalue_reif",
        "fzn_global_cardinality_reif",
        "rr2sat_inverse_reif",
        "rr2sat_table_reif",
    ] {
        assert!(flat.contains(&format!("constraint {whole}(")), "{whole}");
    }
}
