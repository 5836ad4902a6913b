use super::*;

const SCENE: &str = r##"#![enable(implicit_some)]
// A comment with ( and "
Scene(
    name: "a \" ), é", /* outer /* inner ) */ still ( */
    grid: (x: (-1, 1e+3), cells: (78, 24)),
    gas: Dimensionless /* why */ (knudsen: 1e-6),
    initial: [
        (density: 1),
        (region: r#"x > "0" )"#, density: "1 + y", mark: ')'), // last
    ],
    probes: {"inlet": Some((at: '\''))},
    regimes: Adaptive,
    time: (step: Cfl(0.5)),
)"##;

#[test]
fn paths_lead_to_their_values() {
    for (path, expected) in [
        ("name", Some(r#""a \" ), é""#)),
        ("grid.x.1", Some("1e+3")),
        ("grid.cells[0]", Some("78")),
        ("gas", Some("Dimensionless /* why */ (knudsen: 1e-6)")),
        ("gas.knudsen", Some("1e-6")),
        ("initial.1.density", Some("\"1 + y\"")),
        ("initial[1].mark", Some("')'")),
        ("probes.inlet.at", Some(r"'\''")),
        ("regimes", Some("Adaptive")),
        ("time.step.0", Some("0.5")),
        ("gas.0", None),
        ("initial.2", None),
        ("grid..x", None),
        ("", None),
    ] {
        assert_eq!(locate(SCENE, path).map(|span| &SCENE[span]), expected, "{path}");
    }
}

#[test]
fn a_missing_value_falls_back_to_its_ancestor() {
    let nearest = |path| locate_nearest(SCENE, path).map(|span| &SCENE[span]);
    assert_eq!(nearest("initial.0.velocity.1"), Some("(density: 1)"));
    assert_eq!(nearest("gas.knudsen"), Some("1e-6"));
    assert_eq!(nearest("output.times"), None);
}

#[test]
fn offsets_have_paths_even_when_the_rest_is_malformed() {
    for (needle, path) in [
        ("knudsen", "gas.knudsen"),
        ("Dimensionless", "gas"),
        ("24", "grid.cells.1"),
        ("1 + y", "initial.1.density"),
        ("0.5", "time.step.0"),
    ] {
        let offset = SCENE.find(needle).unwrap();
        assert_eq!(path_at(SCENE, offset).as_deref(), Some(path));
        let broken = format!("{}: ]] \"", &SCENE[..offset + needle.len()]);
        assert_eq!(path_at(&broken, offset).as_deref(), Some(path));
    }
    assert_eq!(path_at(SCENE, 0), None);
    assert_eq!(path_at(SCENE, usize::MAX), None);
}

#[test]
fn splices_replace_add_and_append() {
    for (text, path, value, expected) in [
        ("(a: 1, b: 2)", "a", " (3, \"//\") ", "(a: (3, \"//\"), b: 2)"),
        ("S(a: 1)", "b", "2", "S(a: 1, b: 2)"),
        ("(a: 1, // c\n)", "b", "2", "(a: 1, b: 2, // c\n)"),
        ("(a: V // c\n)", "b", "2", "(a: V, b: 2 // c\n)"),
        ("( // c\n)", "a.b.c", "2", "(a: (b: (c: 2)) // c\n)"),
        ("(r: Adaptive)", "r.eta", "1", "(r: Adaptive(eta: 1))"),
        ("(r: Some(Adaptive))", "r.eta", "1", "(r: Some(Adaptive(eta: 1)))"),
        ("(r: None)", "r.eta", "1", "(r: (eta: 1))"),
        ("(l: [1,])", "l[1]", "2", "(l: [1, 2,])"),
        ("(l: [])", "l.0.a", "2", "(l: [(a: 2)])"),
        ("(m: {})", "m.my key", "2", "(m: {\"my key\": 2})"),
    ] {
        assert_eq!(splice(text, path, value).unwrap(), expected);
    }
}

#[test]
fn bad_paths_and_values_are_explained() {
    for (path, value, words) in [
        ("", "1", "path is empty"),
        ("initial[0", "1", "not a path"),
        ("initial.3.density", "1", "`initial` has 2 items, numbered from 0, and no `3`"),
        ("initial.density", "1", "no `density`"),
        ("grid.cells.2", "1", "`grid.cells` has 2 items"),
        ("gas.knudsen.a", "1", "`gas.knudsen` is the single value 1e-6"),
        ("gas.a: 1, b", "1", "not a field name"),
        ("output.times.0", "1", "set `output.times` as a whole"),
        ("name", " ", "empty"),
        ("name", "1, foo: 2", "more follows"),
        ("name", "(1, 2", "never closed"),
        ("name", "[1)", "closing bracket"),
        ("name", "\"open", "never closed"),
        ("name", "1 // c", "comment"),
        ("name", "(1,\n2)", "one line"),
    ] {
        let error = splice(SCENE, path, value).unwrap_err();
        assert!(error.contains(words), "{path}={value}: {error}");
    }
}

#[test]
fn deep_nesting_is_refused() {
    let text = format!("(a: {}{})", "[".repeat(100_000), "]".repeat(100_000));
    assert_eq!(locate(&text, "a"), None);
    assert!(splice(&text, "b", "1").unwrap_err().contains("too deeply"));
}

#[test]
fn on_mutated_text_a_splice_is_refused_or_can_be_found_again() {
    let mut rng = fastrand::Rng::with_seed(4);
    let alphabet: Vec<char> = "()[]{}\"'\\/*#:,rb1 \né".chars().collect();
    let paths = ["name", "gas.new", "initial.2.a", "regimes.eta", "probes.b", "new.a", "grid.x.0"];
    let mut spliced = 0;
    for _ in 0..3000 {
        let mut characters: Vec<char> = SCENE.chars().collect();
        for _ in 0..rng.usize(1..4) {
            let at = rng.usize(..characters.len());
            let inserted = rng.choice(&alphabet).copied().filter(|_| rng.bool());
            characters.splice(at..at + rng.usize(..2), inserted);
        }
        let text = String::from_iter(characters);
        assert_eq!(path_at(&text, text.len()), None);
        let path = rng.choice(paths).unwrap();
        let Ok(edit) = splice(&text, path, "V(42)") else { continue };
        assert_eq!(locate(&edit, path).map(|span| &edit[span]), Some("V(42)"), "{text}");
        let inside_value = locate(&edit, path).unwrap().start;
        assert_eq!(path_at(&edit, inside_value).as_deref(), Some(path), "{text}");
        spliced += 1;
    }
    assert!(spliced > 500);
}
