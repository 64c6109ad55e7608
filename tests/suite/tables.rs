use cascade_io::{Error, Place, Reading};
use cascade_runtime::prelude::*;
use cascade_tests::{data, toy};

const CLEAN: &str = "E1,px1,py1,pz1,E2,px2,py2,pz2\n6.5,1.5,2,6,13,0,-12,5\n3.5,1,1.5,3,25,7,0,24\n";

pub fn read_bytes(bytes: &[u8]) -> Result<Reading, Error> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    cascade_io::read(file.path())
}

#[test]
fn tables_as_people_save_them_equal_the_clean_one() {
    let utf16 =
        |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect::<Vec<_>>();
    let indexed: String =
        CLEAN.lines().zip(["", "0", "1"]).map(|(line, index)| format!("{index},{line}\n")).collect();
    let forms = [
        format!("\u{feff}{CLEAN}").into_bytes(),
        utf16(&format!("\u{feff}{CLEAN}"), u16::to_le_bytes),
        utf16(CLEAN, u16::to_be_bytes),
        CLEAN.replace('\n', "\r\n").into_bytes(),
        CLEAN.replace('\n', "\r").into_bytes(),
        CLEAN.replace(',', ";").replace('.', ",").into_bytes(),
        CLEAN.replace(',', "\t").into_bytes(),
        format!("# {}", CLEAN.replace(',', "   ")).into_bytes(),
        CLEAN.replace(',', " , ").to_uppercase().into_bytes(),
        CLEAN.replace('\n', "\n\n,,,\n").into_bytes(),
        CLEAN.trim_end().into(),
        [b"R\xe9sultats, \"run 7\n# comment\n", CLEAN.as_bytes()].concat(),
        indexed.into_bytes(),
        b"pz_2,note,E_2,px_2,py_2,E_1,px_1,py_1,pz_1\n5,\"a,\nb\",13,0,-12,6.5,1.5,2,6\n24,,25,7,0,3.5,1,1.5,3\n".into(),
    ];
    let clean = read_bytes(CLEAN.as_bytes()).unwrap().events;
    assert_eq!(clean[1][1].components(), [25.0, 7.0, 0.0, 24.0]);
    for form in forms {
        assert_eq!(read_bytes(&form).unwrap().events, clean, "{}", String::from_utf8_lossy(&form));
    }
}

#[test]
fn a_bad_table_names_its_line_and_cause() {
    for (from, to, line, cause) in [
        ("3.5", "nan", 3, "`E1`: `nan` is not a finite number"),
        ("3.5", "-3.5", 3, "energy must be positive"),
        ("3.5", "#DIV/0!", 3, "not a finite number"),
        ("3.5", "", 3, "empty"),
        ("3.5", "1.5", 3, "order and units"),
        (",24\n", "", 3, "cut off"),
        (",5\n", ",5,6\n", 2, "9 cells"),
        (",5\n", ",\"5\n", 2, "quotation mark"),
        ("pz2", "z2", 1, "no column for pz"),
        ("pz2", "pz2,px_1", 1, "both give px"),
    ] {
        let error = read_bytes(CLEAN.replace(from, to).as_bytes()).unwrap_err();
        assert_eq!(error.place, Some(Place::Line(line)), "{error}");
        assert!(error.problem.contains(cause), "{error}");
    }
}

#[test]
fn masses_are_read_from_the_events_and_noise_is_not() {
    let masses = |name| cascade_io::read(&data("root").join(name)).unwrap().events.visible_masses();
    assert_eq!(masses("23_500_350_100_massless.csv"), [Some(0.0); 3]);
    assert!(masses("33_500_300_100_vis5.csv").iter().all(|mass| (mass.unwrap() - 5.0).abs() < 1e-9));
}

#[test]
fn written_events_read_back_and_a_cut_stream_does_not() {
    let events = toy(&cascade!(2 + 3), &[500.0, 350.0, 100.0], 5.0, 200, 1);
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("events.csv.gz");
    cascade_io::write_events(&path, &events).unwrap();
    let read = cascade_io::read(&path).unwrap().events;
    assert!(
        read.iter()
            .flatten()
            .zip(events.iter().flatten())
            .all(|(a, b)| a.components()[1..] == b.components()[1..])
    );

    let bytes = std::fs::read(&path).unwrap();
    assert!(read_bytes(&bytes[..bytes.len() - 3]).unwrap_err().problem.contains("cut off"));
}
