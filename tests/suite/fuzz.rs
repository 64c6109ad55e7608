//! Mutates good files and reads them. `FUZZ_ROUNDS=1000000` makes it a long run.

use crate::records::{HEPMC2, HEPMC3, LHE};
use cascade_io::ReadOptions;
use cascade_runtime::prelude::*;
use rand::{Rng, RngExt};

const TABLE: &str =
    "title\nE1;px1;py1;pz1;\"pt 2\";eta2;phi2;m2;w\n6,5;1,5;2;6;13;0;-1;5;1\n3,5;1;1,5;3;25;1;0;2;1\n";

#[rustfmt::skip]
const WORDS: [&str; 22] = [
    "0", "1", "3", "-1", "-3", "1e308", "-1e308", "1e-320", "nan", "2147483647", "-2147483648", "18446744073709551615",
    "-9223372036854775808", "1000022", "\"", "\n", "<event>", "<!--", "[", "é", "#", "",
];

fn mutated(text: &str, rng: &mut impl Rng) -> Vec<u8> {
    let mut lines: Vec<Vec<u8>> = text.split_inclusive('\n').map(Into::into).collect();
    for _ in 0..rng.random_range(1..4) {
        let [line, other] = [(); 2].map(|()| rng.random_range(0..lines.len()));
        match rng.random_range(0..8) {
            0 => lines.swap(line, other),
            1 => lines.insert(line, lines[other].clone()),
            2 => lines[line].clear(),
            3 => lines[line].truncate(rng.random_range(0..40)),
            4 => lines[line]
                .iter_mut()
                .skip(rng.random_range(0..40))
                .take(1)
                .for_each(|byte| *byte = rng.random()),
            _ => {
                let mut words: Vec<_> =
                    lines[line].split_inclusive(|byte| b" ;".contains(byte)).map(<[u8]>::to_vec).collect();
                let place = rng.random_range(0..words.len().max(1));
                words.iter_mut().skip(place).take(1).for_each(|word| {
                    drop(word.splice(..word.len() - 1, WORDS[rng.random_range(0..WORDS.len())].bytes()))
                });
                lines[line] = words.concat();
            }
        }
    }
    lines.concat()
}

#[test]
fn no_mutation_panics_or_lets_a_bad_number_through() {
    let rounds = std::env::var("FUZZ_ROUNDS").map_or(6000, |rounds| rounds.parse().unwrap());
    let (file, mut rng, mut accepted) = (tempfile::NamedTempFile::new().unwrap(), seeded_rng(1), 0);
    for text in [LHE, HEPMC2, HEPMC3, TABLE].into_iter().cycle().take(rounds) {
        let bytes = mutated(text, &mut rng);
        std::fs::write(&file, &bytes).unwrap();
        let options = ReadOptions::new().skip_bad(rng.random());
        let sound = std::panic::catch_unwind(|| {
            let listed = cascade_io::inspect(file.path(), &options).map(|it| it.to_string());
            let events = cascade_io::read(&[file.path()], &options).ok().map(|reading| reading.events);
            let finite = events
                .iter()
                .flat_map(Events::iter)
                .flatten()
                .flat_map(Momentum::components)
                .all(f64::is_finite);
            assert!(finite && listed.map_or_else(|error| !error.problem.is_empty(), |text| !text.is_empty()));
            events.is_some()
        });
        accepted +=
            usize::from(sound.unwrap_or_else(|_| panic!("failed on\n{}", String::from_utf8_lossy(&bytes))));
    }
    assert!(accepted > rounds / 10 && accepted < rounds * 9 / 10, "{accepted} of {rounds} were accepted");
}

#[test]
fn no_damage_to_a_binary_table_panics() {
    let rounds = std::env::var("FUZZ_ROUNDS").map_or(300, |rounds| rounds.parse::<usize>().unwrap() / 20);
    let files = ["tables/uncompressed.root", "unreadable/missing_cell.parquet"]
        .map(|it| std::fs::read(cascade_tests::data(it)).unwrap());
    let (mut rng, mut refused) = (seeded_rng(1), 0);
    for mut bytes in files.into_iter().cycle().take(rounds) {
        for _ in 0..8 {
            let place = rng.random_range(5..bytes.len());
            bytes[place] = [0, 1, 0x7f, 0xff, rng.random()][rng.random_range(0..5)];
        }
        refused += usize::from(crate::tables::read_with(&bytes, &ReadOptions::new().skip_bad(true)).is_err());
    }
    assert!(refused > rounds / 10 && refused < rounds, "{refused} of {rounds} were refused");
}
