use cascade_codegen::DecayGraph;
use cascade_runtime::prelude::*;
use cascade_tests::{assert_close, ladder, toy};
use std::process::Command;

const PAPER: [&str; 7] = ["3+2", "2+3", "2+2+2", "3+3", "3+2+2", "2+3+2", "2+2+3"];
const AWKWARD_NAMES: &str = r#"~g > q_1 \end{document}, \end{document} > $%# a"b& χ²⁰, χ²⁰ > l^+ é} ν"#;

fn graph(description: &str) -> DecayGraph {
    description.parse().unwrap()
}

#[test]
fn the_papers_topologies_print_as_stored() {
    for name in PAPER {
        insta::assert_snapshot!(format!("text {name}"), graph(name).text());
        insta::assert_snapshot!(format!("latex {name}"), graph(name).latex());
        insta::assert_snapshot!(format!("rust {name}"), graph(name).rust());
    }
}

#[test]
fn the_endpoints_across_a_gap_print_as_stored() {
    insta::assert_snapshot!(graph("3+2+3").text());
}

#[test]
fn mistakes_give_one_error_each() {
    trybuild::TestCases::new().compile_fail("ui/*.rs");
}

#[test]
fn every_macro_form_gives_a_zero_sized_topology() {
    cascade!(
        /// Documented by the user.
        pub(crate) struct Gluino = 2+2+3
    );
    macro_rules! forwarded {
        ($chain:expr) => {
            cascade!($chain)
        };
    }
    let named = cascade!("n2 -> l l n1, go > sq q, sq → q n2");
    assert_eq!(size_of::<Gluino>() + size_of_val(&named), 0);
    assert_eq!(
        [Gluino.name(), named.name(), forwarded!(2 + 2 + 3).name(), forwarded!("2+2+3").name()],
        ["2+2+3"; 4]
    );
    assert_eq!(named.mass_names(), ["go", "sq", "n2", "n1"]);
    assert_eq!(named.visible_names(), ["q", "q", "l", "l"]);
    assert_eq!(Gluino.text(), graph("2+2+3").text());
}

#[test]
fn every_chain_of_three_stages_and_five_daughters_is_derived() {
    for code in 0..125 {
        let stages = [code % 5, code / 5 % 5, code / 25].map(|digit| digit + 1);
        let stages: Vec<_> = stages.iter().filter(|&&count| count > 1).map(i32::to_string).collect();
        if stages.len() > 1 {
            assert!(graph(&stages.join("+")).rust().contains("fn margin"), "{stages:?}");
        }
    }
}

#[test]
fn the_skeleton_factor_is_the_margin_times_the_printed_factor_for_every_chain() {
    for chain in cascade_topologies::all() {
        let (derived, truth) = (chain.derived(), ladder(*chain));
        let cone = derived.cone.as_ref().unwrap();
        // Away from the truth, where the margin of a long chain vanishes.
        let masses: Vec<_> = truth.iter().map(|mass| mass.powf(1.02)).collect();
        let mut parameters = [0.0; 6];
        (cone.parameters)(&masses, &mut parameters);
        for event in toy(*chain, &truth, 5.0, 20, 1).iter() {
            let (invariants, margin) =
                (derived.invariants_of(event), (cone.margin)(&derived.cone_of(event, 1.0), &parameters));
            let from_the_cone = margin * (cone.skeleton_per_margin)(&invariants);
            assert_close(from_the_cone, (cone.skeleton)(&invariants, &masses), 1e-6, chain.name());
        }
        assert!(chain.text().contains(" · K\n") && chain.latex().contains(r"\cdot K$"), "{}", chain.name());
    }
}

#[test]
fn names_stay_text() {
    let graph = graph(AWKWARD_NAMES);
    assert_eq!(graph.latex().matches(r"\end{document}").count(), 1);
    assert_eq!(graph.rust(), self::graph(&graph.topology()).rust());
    insta::assert_snapshot!(graph.dot());
}

#[test]
#[ignore = "needs pdflatex"]
fn the_latex_compiles() {
    let folder = tempfile::tempdir().unwrap();
    for name in PAPER.into_iter().chain(["2", "2+2", "5+5+5", "2+2+2+2+2", AWKWARD_NAMES]) {
        std::fs::write(folder.path().join("chain.tex"), graph(name).latex()).unwrap();
        let arguments = ["-halt-on-error", "-interaction=nonstopmode", "chain.tex"];
        let run = Command::new("pdflatex").args(arguments).current_dir(&folder).output().unwrap();
        assert!(run.status.success(), "{name}: {}", String::from_utf8_lossy(&run.stdout));
    }
}

proptest::proptest! {
    #![proptest_config(crate::seeded(2000))]

    #[test]
    fn any_description_gives_a_graph_or_a_message(text in "[0-9abχ+>→, \n-]{0,24}") {
        let printed = text.parse::<DecayGraph>().map_or_else(|error| error.to_string(), |graph| graph.dot());
        proptest::prop_assert!(!printed.is_empty());
    }
}
