use cascade_io::{Error, Place, ReadOptions, Reading, Unit};
use cascade_runtime::prelude::*;
use cascade_tests::{chain, data, toy};

pub const CLEAN: &str = "E1,px1,py1,pz1,E2,px2,py2,pz2\n6.5,1.5,2,6,13,0,-12,5\n3.5,1,1.5,3,25,7,0,24\n";

fn read_bytes(bytes: &[u8]) -> Result<Reading, Error> {
    read_with(bytes, &ReadOptions::new())
}

pub fn read_with(bytes: &[u8], options: &ReadOptions) -> Result<Reading, Error> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    cascade_io::read(&[file.path()], options)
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
    let masses = |name| cascade_tests::read(&data("root").join(name)).visible_masses();
    assert_eq!(masses("23_500_350_100_massless.csv"), [Some(0.0); 3]);
    assert!(masses("33_500_300_100_vis5.csv").iter().all(|mass| (mass.unwrap() - 5.0).abs() < 1e-9));
}

#[test]
fn written_events_read_back_and_a_cut_stream_does_not() {
    let events = toy(&chain("2+3"), &[500.0, 350.0, 100.0], 5.0, 200, 1);
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("events.csv.gz");
    cascade_io::write_events(&path, &events).unwrap();
    let read = cascade_tests::read(&path);
    assert!(
        read.iter()
            .flatten()
            .zip(events.iter().flatten())
            .all(|(a, b)| a.components()[1..] == b.components()[1..])
    );

    let bytes = std::fs::read(&path).unwrap();
    assert!(read_bytes(&bytes[..bytes.len() - 3]).unwrap_err().problem.contains("cut off"));
}

#[test]
fn other_names_units_and_orders_are_mapped() {
    let clean = read_bytes(CLEAN.as_bytes()).unwrap().events;
    let in_mev = "6500,1500,2000,6000,13000,0,-12000,5000\n3500,1000,1500,3000,25000,7000,0,24000\n";
    let header = CLEAN.lines().next().unwrap();
    let new = ReadOptions::new;
    for (table, options) in [
        (format!("{header}\n{in_mev}"), new().unit(Unit::MeV)),
        (format!("{} [MeV]\n{in_mev}", header.replace(',', " [MeV],")), new()),
        (format!("{header}\n{}\n{in_mev}", ["MeV"; 8].join(",")), new()),
        (
            CLEAN.replace("E1", "Energie").replace("pz2", "lang"),
            new().column("E1", "energie").column("pz2", "lang"),
        ),
        (CLEAN.replacen("E1,px1,py1,pz1", "E3,px3,py3,pz3", 1), new().particle("3").particle("2")),
    ] {
        assert_eq!(read_with(table.as_bytes(), &options).unwrap().events, clean, "{table}");
    }
}

#[test]
fn collider_coordinates_give_the_momentum() {
    let table = "met_pt,met_phi,lep1_pt,lep1_eta,lep1_phi,lep1_m,jet1_pt,jet1_eta,jet1_phi,jet1_E\n9,1,3,0,0,4,4,0.6931471805599453,3.141592653589793,13\n";
    let reading = read_bytes(table.as_bytes()).unwrap();
    let components = reading.events[0].iter().flat_map(Momentum::components);
    assert!(
        components
            .zip([5.0, 3.0, 0.0, 0.0, 13.0, -4.0, 0.0, 3.0])
            .all(|(found, expected)| (found - expected).abs() < 1e-12)
    );
    assert!(reading.warnings[0].contains("lep1, jet1"));
}

#[test]
fn bad_rows_are_skipped_and_counted_on_request_and_weights_are_noticed() {
    let table = "E1,px1,py1,pz1,E2,px2,py2,pz2,weight\n5,3,0,4,5,0,4,3,1\n5,x,0,4,5,0,4,3,1\n5,3\n5,3,4,0,5,0,4,3,-1\n";
    let reading = read_with(table.as_bytes(), &ReadOptions::new().skip_bad(true)).unwrap();
    assert_eq!((reading.events.len(), reading.skipped), (2, 2));
    assert!(reading.warnings[0].contains("line 3") && reading.warnings[1].contains("negative event weights"));
}

#[test]
fn a_table_cut_in_its_last_number_or_with_an_endless_line_is_refused() {
    let bytes = std::fs::read(data("root/4_500_100_massless.csv")).unwrap();
    assert!(read_bytes(&bytes[..bytes.len() - 1]).is_ok());
    assert!(read_bytes(&bytes[..bytes.len() - 12]).unwrap_err().problem.contains("cut off"));
    assert!(read_bytes(&vec![b'1'; 5 << 20]).unwrap_err().problem.contains("limit of 4 MiB"));
}

#[test]
fn binary_tables_that_cannot_be_read_say_what_they_are() {
    for (file, cause) in [
        ("rntuple.root", "is an RNTuple"),
        ("lzma.root", "LZMA"),
        ("objects.root", "it holds objects"),
        ("jagged.root", "not one number an entry"),
        ("../tables/layouts.root", "`tree`"),
        ("lists.parquet", "a list in each row"),
        ("missing_cell.parquet", "event 2: column `px1`: the value is missing"),
    ] {
        let message =
            cascade_io::read(&[data("unreadable").join(file)], &ReadOptions::new()).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
    for file in ["gluino_chi1_223_narrow.parquet", "gluino_chi1_223_narrow_ptetaphim_float.root"] {
        let bytes = std::fs::read(data("tables").join(file)).unwrap();
        assert!(read_bytes(&bytes[..bytes.len() / 2]).unwrap_err().problem.contains("cut off"));
    }
}

#[test]
fn root_trees_are_read_in_any_compression_and_directory() {
    let clean = read_bytes(CLEAN.as_bytes()).unwrap().events;
    for tree in ["zstd", "lz4", "folder/plain", "unflushed"] {
        let events =
            cascade_io::read(&[data("tables/layouts.root")], &ReadOptions::new().tree(tree)).unwrap().events;
        assert!(
            events.len() == 5000 && events.iter().zip(clean.iter().cycle()).all(|(a, b)| a == b),
            "{tree}"
        );
    }
}
