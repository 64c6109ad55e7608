//! Values by the particles' names, and what a fit's table shows.

use crate::{EXAMPLE, Run, cascade, root, typed};

fn tops(command: &str, options: &str) -> Run {
    typed(&root(), &format!("cascade {command} 'top > b W, W > l nu' --with 2+2 {options}"))
}

#[test]
fn names_give_what_the_lists_give() {
    let named = "--masses nu=0,top=173,W=80.4 --visible-masses b=4.8 --widths W=2 --resolution b=0.5/sqrt+0.1,l=0.02 \
                 --min-pt b=30 --unordered b";
    let listed = "--masses 173,80.4,0 --visible-masses 4.8,0,4.8,0 --widths 0,2,0 \
                  --resolution 0.5/sqrt+0.1,0.02,0.5/sqrt+0.1,0.02 --min-pt 30,0,30,0 --unordered 1,3";
    let [by_name, by_list] = [named, listed].map(|options| tops("sample", options).out);
    assert!(by_name.lines().count() == 101 && by_name == by_list);
}

#[test]
fn each_name_has_a_scale_of_its_own_and_a_list_shares_one() {
    let scales = |errors: &str| {
        let line =
            format!("cascade fit 'go > q sq, sq > q n2, n2 > l l n1' {EXAMPLE} --resolution q=0.05,l=0.05");
        let fit = typed(&root(), &format!("{line} --draws 100 --scale-error {errors} --json")).json();
        let names =
            fit["nuisances"].as_array().unwrap().iter().map(|it| it["name"].as_str().unwrap().to_owned());
        names.collect::<Vec<_>>()
    };
    assert_eq!(scales("q=0.02,l=0.02"), ["scale of q", "scale of l"]);
    assert_eq!(scales("0.02,0.02,0.02,0.02"), ["scale of visibles 1, 2, 3, 4"]);
}

#[test]
fn a_wrong_name_gets_the_nearest_right_one() {
    for (options, cause) in [
        ("--masses tops=173,W=80,nu=0", "for --masses: no particle is called `tops`: did you mean 'top'?"),
        ("--masses top=173,nu=0", "'W' has no mass"),
        (
            "--masses 173,80,0 --resolution bjet=0.1",
            "for --resolution: no visible is called 'bjet': did you mean 'b'?",
        ),
        ("--masses 173,80,0 --min-pt x=1", "choose from b, l"),
        ("--masses 173,80,0 --scale-error b=0.02,l=0.02 --unordered 1,2", "must have the same one"),
        ("--masses 173,80,0 --widths header", "a generator's file"),
    ] {
        tops("sample", options).assert_refused(cause);
    }
    cascade(&format!("identify {EXAMPLE} --resolution q=0.1")).assert_refused("name them with --particles");
}

#[test]
fn the_table_names_weights_by_their_shapes_and_leaves_out_stated_ones() {
    let fit = "fit 2+2 tests/data/madgraph/ttbar.lhe.gz --chain 6,24,12/14 --fix Y=80.4,M2=0 --widths X=1.5,Y=2 --draws 100";
    let (stated, fitted) =
        (cascade(&format!("{fit} --angular Y=0.3,0.7,0")).out, cascade(&format!("{fit} --spin Y=1")).out);
    assert!(
        stated.contains("Y (fixed)") && !stated.contains("weight") && !stated.contains("X - Y"),
        "{stated}"
    );
    assert!(!fitted.contains("weight 1") && !fitted.contains("+0.00 -0.00"), "{fitted}");
    // The W is longitudinal in 70% of the decays. The tolerance is three errors.
    let row = fitted.lines().find_map(|line| line.strip_prefix("Y: sin² θ")).expect(&fitted);
    assert!((row.split_whitespace().next().unwrap().parse::<f64>().unwrap() - 0.7).abs() < 0.2, "{fitted}");
}
