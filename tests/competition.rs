//! `--competition`, held to the rules of the MaxSAT Evaluation.

mod common;

use common::{Ran, Shell, hopeless, root};
use fastrand::Rng;

/// The most that the Evaluation lets the weights add up to.
const HEAVIEST_TOTAL: u64 = u64::MAX - 1;

struct Clause {
    /// `None` if it is hard.
    weight: Option<u64>,
    lits: Vec<i32>,
}

fn parse(wcnf: &str) -> Vec<Clause> {
    let mut clauses = Vec::new();
    for line in wcnf.lines().filter(|line| !line.starts_with('c')) {
        let (weight, rest) = line.split_once(' ').unwrap();
        let numbers = rest.split_whitespace().map(|word| word.parse().unwrap());
        clauses.push(Clause {
            weight: weight.parse().ok(),
            lits: numbers.take_while(|&lit| lit != 0).collect(),
        });
    }
    clauses
}

fn variables(clauses: &[Clause]) -> usize {
    let lits = clauses.iter().flat_map(|clause| &clause.lits);
    lits.map(|lit| lit.unsigned_abs() as usize)
        .fold(0, usize::max)
}

/// `None` if a hard clause is false.
fn cost(clauses: &[Clause], values: &[bool]) -> Option<u128> {
    let holds = |&lit: &i32| values[lit.unsigned_abs() as usize - 1] == (lit > 0);
    let mut cost = 0;
    for clause in clauses {
        if !clause.lits.iter().any(holds) {
            cost += u128::from(clause.weight?);
        }
    }
    Some(cost)
}

fn optimum_by_brute_force(clauses: &[Clause]) -> Option<u128> {
    let count = variables(clauses);
    let spell = |bits: u32| (0..count).map(|j| bits >> j & 1 == 1).collect::<Vec<_>>();
    (0..1 << count)
        .filter_map(|bits| cost(clauses, &spell(bits)))
        .min()
}

/// The verdict and the cost, once the output has passed the Evaluation's checks.
#[track_caller]
fn judge<'a>(clauses: &[Clause], ran: &'a Ran) -> (&'a str, Option<u128>) {
    let lines = |prefix| {
        ran.out
            .lines()
            .filter_map(move |line| line.strip_prefix(prefix))
    };
    let known = ["c ", "s ", "o ", "v "].map(|prefix| lines(prefix).count());
    assert_eq!(
        known.iter().sum::<usize>(),
        ran.out.lines().count(),
        "{ran:?}"
    );
    let [verdict] = lines("s ").collect::<Vec<_>>()[..] else {
        panic!("not one `s` line in {ran:?}");
    };
    let (code, has_solution) = match verdict {
        "UNKNOWN" => (0, false),
        "SATISFIABLE" => (10, true),
        "UNSATISFIABLE" => (20, false),
        "OPTIMUM FOUND" => (30, true),
        _ => panic!("no such verdict in {ran:?}"),
    };
    assert_eq!(ran.code, code, "{ran:?}");
    assert_eq!(lines("v ").count() > 0, has_solution, "{ran:?}");

    let claimed = lines("o ").next_back().map(|cost| cost.parse().unwrap());
    assert_eq!(claimed.is_some(), has_solution, "{ran:?}");
    if has_solution {
        let joined = lines("v ").flat_map(str::chars);
        let values: Vec<bool> = joined.map(|digit| digit == '1').collect();
        assert_eq!(values.len(), variables(clauses), "{ran:?}");
        assert_eq!(claimed, cost(clauses, &values), "{ran:?}");
    }
    (verdict, claimed)
}

/// Returns the optimum.
#[track_caller]
fn assert_solved(shell: &Shell, wcnf: &str, flags: &str) -> Option<u128> {
    let clauses = parse(wcnf);
    shell.write("f.wcnf", wcnf);
    let ran = shell.run(&format!("solve f.wcnf --competition {flags}"));
    let optimum = optimum_by_brute_force(&clauses);
    let expected = match optimum {
        Some(_) => "OPTIMUM FOUND",
        None => "UNSATISFIABLE",
    };
    assert_eq!(
        judge(&clauses, &ran),
        (expected, optimum),
        "{flags}\n{wcnf}"
    );
    optimum
}

fn fault(name: &str) -> String {
    std::fs::read_to_string(root().join("tests/faults/dimacs").join(name)).unwrap()
}

#[test]
fn there_is_one_assignment_whatever_is_listed() {
    let shell = Shell::new();
    for flags in [
        "",
        "--intermediate",
        "--all",
        "-n 2 -i --strategy improving",
    ] {
        assert_eq!(
            assert_solved(&shell, &fault("two-v-lines.wcnf"), flags),
            Some(1)
        );
        assert_solved(&shell, "h 1 2 0\n1 -1 0\n1 -2 0\n", flags);
    }
    let listed = shell.ok("solve f.wcnf --competition --all | grep '^c' | sort");
    assert_eq!(listed, "c v 01\nc v 10\n");
}

#[test]
fn degenerate_clauses_follow_the_rules() {
    let shell = Shell::new();
    for (wcnf, optimum) in [
        ("h 1 0\n", Some(0)),
        ("h 0\n1 1 0\n", None),
        ("3 0\n", Some(3)),
        ("0 0\n", Some(0)),
        ("0 1 0\nh -1 0\n", Some(0)),
        ("2 0\n5 0\n0 3 0\n1 1 0\n4 -1 0\n", Some(8)),
        ("7 1 -1 0\n2 2 2 0\nh -2 -2 0\n", Some(2)),
    ] {
        assert_eq!(assert_solved(&shell, wcnf, ""), optimum);
    }
}

#[test]
fn sigterm_brings_the_best_solution_so_far() {
    let shell = Shell::new();
    shell.write("soft.json", hopeless(r#", "weight": 1"#));
    let ran = shell.run(
        "rr2sat soft.json -o f.wcnf; solve f.wcnf --competition -i > out &
        until test -s out; do sleep 0.05; done; kill $!; wait $!; code=$?; cat out; exit $code",
    );
    let (verdict, _) = judge(&parse(&shell.read("f.wcnf")), &ran);
    assert_eq!(verdict, "SATISFIABLE");

    let before_reading =
        shell.run("mkfifo never; solve never --competition & exec 3> never; kill $!; wait $!");
    assert_eq!(judge(&[], &before_reading), ("UNKNOWN", None));
}

/// Its weights add up to just `total`.
fn random_wcnf(rng: &mut Rng, total: u64) -> String {
    let mut cuts: Vec<u64> = (0..rng.usize(2..12)).map(|_| rng.u64(..=total)).collect();
    cuts.extend([0, total]);
    cuts.sort_unstable();
    let mut weights: Vec<String> = cuts
        .windows(2)
        .map(|cut| (cut[1] - cut[0]).to_string())
        .collect();
    let soft = weights.len();
    weights.resize(soft + rng.usize(4..16), "h".into());

    let mut wcnf = String::new();
    for (at, weight) in weights.iter().enumerate() {
        wcnf += weight;
        let length = if at < soft { rng.usize(1..=2) } else { 2 };
        for _ in 0..length {
            let sign = if rng.bool() { "" } else { "-" };
            wcnf += &format!(" {sign}{}", rng.u8(1..=9));
        }
        wcnf += " 0\n";
    }
    wcnf
}

#[test]
fn weights_may_add_up_to_the_limit() {
    let shell = Shell::new();
    let mut instances = vec![fault("weight-sum.wcnf")];
    let mut rng = Rng::with_seed(1);
    for total in [HEAVIEST_TOTAL, 1 << 63, 1 << 39, 100] {
        instances.extend((0..10).map(|_| random_wcnf(&mut rng, total)));
    }
    // The optimum itself is past 63 bits.
    let third = HEAVIEST_TOTAL / 3;
    instances.push(format!(
        "h -1 -2 0\nh -1 -3 0\nh -2 -3 0\n{third} 1 0\n{third} 2 0\n{} 3 0\n",
        third + 2
    ));

    for wcnf in &instances {
        let optimum = assert_solved(&shell, wcnf, "--threads 1 --all");
        assert_solved(&shell, wcnf, "--threads 1 --strategy cores");
        assert_solved(&shell, wcnf, "--threads 1 --strategy improving");
        let objective = &shell.json("solve f.wcnf --json")["objective"];
        assert_eq!(objective.as_u64().map(u128::from), optimum, "{wcnf}");
    }
}

#[test]
fn past_the_limit_a_cost_is_exact_or_refused() {
    let shell = Shell::new();
    let most = u64::MAX;
    shell.write("constant.wcnf", format!("{most} 0\n{most} 0\n"));
    let exact = format!("\"objective\":{},", 2 * u128::from(most));
    assert!(shell.ok("solve constant.wcnf --json").contains(&exact));

    shell.write("heavy.wcnf", format!("{HEAVIEST_TOTAL} 1 0\n1 2 0\n"));
    shell.fails("solve heavy.wcnf", 2, &["overflow", "2^64"]);
}

#[test]
fn a_model_whose_objective_spans_more_than_63_bits_is_solved_on_every_route() {
    let shell = Shell::new();
    let far = 3_i64 << 61;
    shell.write(
        "m.json",
        format!(
            r#"{{"ints": {{"x": [-{far}, -5, 7, {far}], "y": [0, 1]}},
            "constraints": [{{"type": "compare", "left": "y", "right": 1, "weight": 3}}],
            "maximize": "x"}}"#
        ),
    );
    for script in [
        "rr2sat solve m.json --strategy cores",
        "rr2sat solve m.json --strategy improving --all",
        "rr2sat m.json --format wcnf-old | solve --as-given",
        "rr2sat solve m.json --solver 'solve --competition' --format cnf",
    ] {
        let result = shell.json(&format!("{script} --json"));
        assert_eq!(result["status"], "OPTIMAL", "{script}");
        assert_eq!(result["objective"], far, "{script}");
    }
}

#[test]
fn an_instance_of_nothing_but_comments_costs_nothing() {
    let shell = Shell::new();
    shell
        .write("empty.wcnf", "c No clause at all\n")
        .write("left.wcnf", "");
    shell.fails(
        "solve empty.wcnf --competition",
        30,
        &["o 0", "s OPTIMUM FOUND"],
    );
    shell.fails("solve left.wcnf --competition", 2, &["empty or cut short"]);
}
