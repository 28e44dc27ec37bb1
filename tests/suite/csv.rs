//! CSV files as people save them, and as `csv.write` does.

use std::fs;

use crate::command::{Folder, Outcome};

crate::trials![
    every_way_of_saving_a_table_reads_alike,
    columns_take_the_type_of_their_cells,
    arguments_settle_what_is_ambiguous,
    guesses_come_with_a_warning,
    lab_files_are_read_without_comment,
    what_surrounds_a_table_is_left_out_with_a_warning,
    text_is_not_taken_for_a_lab_file,
    numbers_are_read_as_programs_print_them,
    broken_files_are_refused,
    no_shape_of_file_escapes_the_memory_limit,
    a_table_that_would_be_misjudged_is_spelled_out,
    written_text_stays_text_and_reads_back,
    a_refused_write_leaves_the_old_file,
];

fn read(content: impl AsRef<[u8]>, arguments: &str) -> Outcome {
    Folder::with(&[("t.csv", content)]).run(&["-e", &format!("csv.read(\"t.csv\", {arguments})")])
}

#[track_caller]
fn assert_reads(content: &str, arguments: &str, expected: &str) {
    let Outcome { stdout, stderr, .. } = read(content, arguments);
    assert_eq!((stdout.trim_end(), stderr.as_str()), (expected, ""), "{content:?}");
}

fn every_way_of_saving_a_table_reads_alike() {
    const TABLE: &str = r#"["site": ["Zürich", "a b"], "mass": [1234.5, -0.25], "n": [3, 1200]]"#;
    for content in [
        "site,mass,n\nZürich,1234.5,3\na b,-0.25,1200",
        "\u{feff}site,mass,n\r\nZürich,1234.5,3\r\na b,-0.25,1200\r\n\x1a",
        "site;mass;n\nZürich;1234,5;3\na b;-0,25;1200\n",
        "site;mass;n\nZürich;1.234,5;3\na b;−0,25;1.200\n",
        "site;mass;n\nZürich;1\u{a0}234,5;3\na b;-0,25;1 200\n",
        "site\tmass\tn\nZürich\t1.2345E+03\t+3\na b\t-.25\t1200\n",
        "site|mass|n\nZürich|1234.5|3\na b|-0.25|1200\n",
        "sep=;\nsite;mass;n\nZürich;1234.5;3\na b;-0.25;1200\n",
        "site,mass,n\nZürich,\"1,234.5\",3\na b,-0.25,\"1,200\"\n",
        "site,mass,n\nZürich,\"1234,5\",3\na b,\"-0,25\",1200\n",
        "\"site\",\"mass\",\"n\"\n\"Zürich\",\"1234.5\",\"3\"\n\"\",\"\",\"\"\n\"a b\",\"-0.25\",\"1200\"\n",
        " site , mass,n\u{a0}\nZürich , 1234.5 ,3\n  \"a b\" , -0.25, 1200 \n",
        "\n\nsite,mass,n\n\nZürich,1234.5,3\n,,\n \na b,-0.25,1200\n\n,,\n",
        "site,mass,n,\nZürich,1234.5,3,\na b,-0.25,1200,\n",
        "site,mass,n\nZürich,1234.5,3,\na b,-0.25,1200,,\n",
        ",site,mass,n\n,Zürich,1234.5,3\n,a b,-0.25,1200\n",
        "Field trip\nsite,mass,n\nZürich,1234.5,3\na b,-0.25,1200\n",
        "Field trip,,\n2024,,\n,,\nsite,mass,n\nZürich,1234.5,3\na b,-0.25,1200\n",
        "Field trip, May\n\nsite;mass;n\nZürich;1234,5;3\na b;-0,25;1200\n",
        "# saved by a logger, version 2\n#\nsite,mass,n\nZürich,1234.5,3\na b,-0.25,1200\n",
    ] {
        assert_reads(content, "", TABLE);
    }
    let wide = "\u{feff}site\tmass\tn\r\nZürich\t1234,5\t3\r\na b\t-0,25\t1200\r\n".encode_utf16();
    read(wide.flat_map(u16::to_le_bytes).collect::<Vec<_>>(), "")
        .assert_prints(&format!("{TABLE}\n"));
}

fn columns_take_the_type_of_their_cells() {
    for (content, expected) in [
        ("a,b,c\n1,,x\n,,\n,2.5,\n", r#"["a": [1.0, nan], "b": [nan, 2.5], "c": ["x", ""]]"#),
        (
            "zip,id\n10115,12345678901234567890\n01067,1\n",
            r#"["zip": ["10115", "01067"], "id": ["12345678901234567890", "1"]]"#,
        ),
        (
            "id,x\n9007199254740993,1\n,2\n4,3\n",
            r#"["id": [9007199254740993, nan, 4.0], "x": [1, 2, 3]]"#,
        ),
        (
            "day,ip\n3.4.2024,192.168.100.200\n",
            r#"["day": ["3.4.2024"], "ip": ["192.168.100.200"]]"#,
        ),
        (
            "a,b\n\"x, \"\"y\"\"\nz\",\" p \"\n5\" pipe,\"so\" it is\n",
            r#"["a": ["x, \"y\"\nz", "5\" pipe"], "b": [" p ", "\"so\" it is"]]"#,
        ),
        ("x\n1,5\n2\n", r#"["x": [1.5, 2.0]]"#),
        ("x\n1.234\n\"\"\nNaN\n", r#"["x": [1.234, nan, nan]]"#),
        ("note\nhello\nwell, hello\nbye\n", r#"["note": ["hello", "well, hello", "bye"]]"#),
        ("id,tags\n1,a;b\n2,c;d\n", r#"["id": [1, 2], "tags": ["a;b", "c;d"]]"#),
        ("t, s;v, m/s\n1,5;2,5\n", r#"["t, s": [1.5], "v, m/s": [2.5]]"#),
        ("t   v\n 1  2.5\n10  3.5\n", r#"["t": [1, 10], "v": [2.5, 3.5]]"#),
        (",x\n0,5\n", r#"["column_1": [0], "x": [5]]"#),
        ("land,2023,2024\nPeru,1,2\n", r#"["land": ["Peru"], "2023": [1], "2024": [2]]"#),
        ("Masses\n\"\"\nx\n1.5\n", r#"["x": [1.5]]"#),
        ("a,b\n", r#"["a": [], "b": []]"#),
    ] {
        assert_reads(content, "", expected);
    }
}

fn arguments_settle_what_is_ambiguous() {
    for (content, message, argument, expected) in [
        (
            "a;b\n\n1;1.234\n",
            r#"line 3 has "1.234" in column "b""#,
            r#"decimal: ",""#,
            r#"["a": [1], "b": [1234]]"#,
        ),
        (
            "a,b\n1,\"1,234\"\n",
            r#"line 2 has "1,234" in column "b""#,
            r#"decimal: ".""#,
            r#"["a": [1], "b": [1234]]"#,
        ),
        (
            "a;b\n1;1.5\n2;2,5\n",
            r#"line 3 has "2,5" in column "b", but line 2"#,
            r#"text: "b""#,
            r#"["a": [1, 2], "b": ["1.5", "2,5"]]"#,
        ),
        (
            "1,2\n3,4\n",
            "line 1 may be data and not a header, for column 1",
            "header: false",
            r#"["column_1": [1, 3], "column_2": [2, 4]]"#,
        ),
        ("Ann,30\nBo,25\n", "for column 2", "header: true", r#"["Ann": ["Bo"], "30": [25]]"#),
        (
            "a,b;c\nd,e;f\n",
            "could be split at",
            r#"delimiter: ";""#,
            r#"["a,b": ["d,e"], "c": ["f"]]"#,
        ),
        (
            "a,b\n\"x\ny\",1\nz\n",
            r#"line 4 has 1 cell, but the table has 2 columns, so it stops before column "b""#,
            "fill: true",
            r#"["a": ["x\ny", "z"], "b": [1.0, nan]]"#,
        ),
    ] {
        let refusal = read(content, "");
        refusal.assert_fails(1, message);
        refusal.assert_fails(1, argument);
        assert_reads(content, argument, expected);
    }
    assert_reads("t,v\ns,m\n1,2\n", r#"skip: 2, header: ["t", "v"]"#, r#"["t": [1], "v": [2]]"#);
}

fn guesses_come_with_a_warning() {
    for (content, warning, guess, argument, settled) in [
        (
            "x\n1\nNA\n3\n",
            r#"line 3 has "NA" in column "x""#,
            r#"["x": ["1", "NA", "3"]]"#,
            r#"missing: "NA""#,
            r#"["x": [1.0, nan, 3.0]]"#,
        ),
        (
            "rate,100\nt,x,y\n1,2,3\n",
            "start on line 2",
            r#"["t": [1], "x": [2], "y": [3]]"#,
            "skip: 1",
            r#"["t": [1], "x": [2], "y": [3]]"#,
        ),
        (
            "Run 3, May\n\nt,x\n1,2\n",
            "start on line 3",
            r#"["t": [1], "x": [2]]"#,
            "skip: 2",
            r#"["t": [1], "x": [2]]"#,
        ),
        (
            "a;b\n1;1,234\n",
            "read as a fraction",
            r#"["a": [1], "b": [1.234]]"#,
            r#"decimal: ".""#,
            r#"["a": [1], "b": [1234]]"#,
        ),
        (
            "a;b\n1.250;1\n2.375;2\n3.500;3\n",
            "read as a fraction",
            r#"["a": [1.25, 2.375, 3.5], "b": [1, 2, 3]]"#,
            r#"decimal: ",""#,
            r#"["a": [1250, 2375, 3500], "b": [1, 2, 3]]"#,
        ),
        (
            "k,n\na,1\nTotal,1\n\n",
            "line 3 looks like a total",
            r#"["k": ["a", "Total"], "n": [1, 1]]"#,
            "footer: 1",
            r#"["k": ["a"], "n": [1]]"#,
        ),
        (
            "p\n$5\n$6\n",
            "the whole column is read as text",
            r#"["p": ["$5", "$6"]]"#,
            r#"text: "p""#,
            r#"["p": ["$5", "$6"]]"#,
        ),
        (
            "m,flat\n84.0 kg,1a\n7kg,2b\n",
            r#"line 2 has "84.0 kg" in column "m""#,
            r#"["m": ["84.0 kg", "7kg"], "flat": ["1a", "2b"]]"#,
            r#"text: "m""#,
            r#"["m": ["84.0 kg", "7kg"], "flat": ["1a", "2b"]]"#,
        ),
    ] {
        let outcome = read(content, "");
        assert_eq!(outcome.stdout.trim_end(), guess);
        outcome.assert_fails(0, warning);
        outcome.assert_fails(0, argument);
        assert_reads(content, argument, settled);
    }
    for (content, warning, expected) in [
        ("note\nsee\nv 1.5\n", "the file is read as one column", r#"["note": ["see", "v 1.5"]]"#),
        ("x,x\n1,2\n", "column 2 is called \"x_2\"", r#"["x": [1], "x_2": [2]]"#),
        (
            "x,y\n1,2\n# paused\n3,4\n\nSource: a survey\n",
            "line 3, like 1 line after it, is taken for a note",
            r#"["x": [1, 3], "y": [2, 4]]"#,
        ),
    ] {
        let outcome = read(content, "");
        assert_eq!(outcome.stdout.trim_end(), expected);
        outcome.assert_fails(0, warning);
    }
}

const READINGS: &str = r#"["t": [0, 1], "x": [1.5, 2.5]]"#;

fn lab_files_are_read_without_comment() {
    for content in [
        "# t,x\n0,1.5\n1,2.5\n",
        "#t,x\n0,1.5\n1,2.5\n",
        "# t x\n0 1.5\n1 2.5\n",
        "# t, x\n0 1.5\n1 2.5\n",
        "# t x\n0,1.5\n1,2.5\n",
        "% t x\n0 1.5\n1 2.5\n",
        "# Run 3, May\n# a \"quote\n# t\tx\n0\t1.5\n1\t2.5\n",
        "# Run 3, May\nt,x\n0,1.5\n1,2.5\n",
        "t x\n--- ---\n0 1.5 # odd, this\n1 2.5\n",
        "t\tx\n0 1,5\n1 2,5\n",
        "Gain: 2\nRate: 5\nt;x\n0;1,5\n1;2,5\n",
        &format!("{}# t x\n0 1.5\n1 2.5\n", "# a, b\n".repeat(2000)),
    ] {
        assert_reads(content, "", READINGS);
    }
    for (content, arguments, expected) in [
        ("t x\n0 NA\n1 2.5\n", r#"missing: "NA""#, r#"["t": [0, 1], "x": [nan, 2.5]]"#),
        ("t x\n0 1.5\n1\n", "fill: true", r#"["t": [0, 1], "x": [1.5, nan]]"#),
        ("# t,x\n0,1.5\n", "header: false", r#"["column_1": [0], "column_2": [1.5]]"#),
        ("# t,x\n", "", r#"["t": [], "x": []]"#),
        ("# Run 3, May\n# V\n1.5\n", "", r#"["V": [1.5]]"#),
        ("# x\n1.5\n", "", r#"["x": [1.5]]"#),
        ("gas x\nAr 1.5\n\"dry air\" 2\n", "", r#"["gas": ["Ar", "dry air"], "x": [1.5, 2.0]]"#),
        ("t (s) F (N)\n0 1.5\n", "", r#"["t (s)": [0], "F (N)": [1.5]]"#),
        ("run no  dark count\n1  2\n", "", r#"["run no": [1], "dark count": [2]]"#),
        ("\"x\" \"y\"\n\"a\" 1 2\n", "", r#"["column_1": ["a"], "x": [1], "y": [2]]"#),
    ] {
        assert_reads(content, arguments, expected);
    }
}

fn what_surrounds_a_table_is_left_out_with_a_warning() {
    for (content, warning) in [
        ("t,x\ns,mV\n0,1.5\n1,2.5\n", r#"line 2, which starts with "s", is taken for units"#),
        ("t x\n[-] [furlong]\n0 1.5\n1 2.5\n", "taken for units"),
        ("t,x\nsteps,furlongs\n0,1.5\n1,2.5\n", "taken for units"),
        ("TOA5,roof,CR6\nt,x\nRN,Deg C\n,Avg\n0,1.5\n1,2.5\n", "as is all down to line 4"),
        ("# t x\n# s V\n0 1.5\n1 2.5\n", "the comment on line 1 is taken for the header"),
        ("Probe,10X\nGain,2\nPoints,2\n\nt,x\n0,1.5\n1,2.5\n", "start on line 5"),
        ("Probe,10X\nGain,2\nt,x\ns,V\n0,1.5\n1,2.5\n", "start on line 3"),
        ("Setting;Value\nGain;2\n\nt;x\n0;1,5\n1;2,5\n", "start on line 4"),
        ("Speed: 200, fast\nSlit width: 2 nm\nt x\n0 1.5\n1 2.5\n", "start on line 3"),
        ("Field trip\nt x\n0 1.5\n1 2.5\n", "start on line 2"),
        (&format!("{}t,x\n0,1.5\n1,2.5\n", "Gain,2,auto\n".repeat(300)), "start on line 301"),
        ("t x\n0 1.5\n# paused\n1 2.5\n", "line 3 is taken for a note"),
        ("t,x\n0,1.5\n# paused, twice\n1,2.5\n", "line 3 is taken for a note"),
    ] {
        let outcome = read(content, "");
        assert_eq!(outcome.stdout.trim_end(), READINGS, "{content:?}");
        outcome.assert_fails(0, warning);
    }
}

fn text_is_not_taken_for_a_lab_file() {
    for (content, expected) in [
        ("address\n12 Main St\n5 High St\n", r#"["address": ["12 Main St", "5 High St"]]"#),
        ("my phone\nPixel 7 a\nPixel 8\n", r#"["my phone": ["Pixel 7 a", "Pixel 8"]]"#),
        ("full name\nAnn Lee\n", r#"["full name": ["Ann Lee"]]"#),
        ("date of birth\n1 May 1990\n", r#"["date of birth": ["1 May 1990"]]"#),
        ("net pay\n45 000\n", r#"["net pay": [45000]]"#),
        ("#,id\n1,#a\n", r##"["#": [1], "id": ["#a"]]"##),
        ("# of runs,x\n1,2\n", r##"["# of runs": [1], "x": [2]]"##),
        ("ink,n\n#f00,1\n", r##"["ink": ["#f00"], "n": [1]]"##),
        ("t,x\n#N/A,1\n2,3\n", r##"["t": ["#N/A", "2"], "x": [1, 3]]"##),
        ("who,n\nAnn,away\nBo,2\n", r#"["who": ["Ann", "Bo"], "n": ["away", "2"]]"#),
        ("grade\nA\n1\n", r#"["grade": ["A", "1"]]"#),
        ("t,x\n0,1\n\nof,is\nmax,1\n", r#"["t": ["0", "of", "max"], "x": ["1", "is", "1"]]"#),
    ] {
        assert_eq!(read(content, "").stdout.trim_end(), expected);
    }
    assert_reads("a,b\nm,s\n1,2\n", r#"text: ["a", "b"]"#, r#"["a": ["m", "1"], "b": ["s", "2"]]"#);
}

fn numbers_are_read_as_programs_print_them() {
    for (cells, expected) in [
        ("1.0D+03\n-2.5d-1\n0.125-100", "[1000.0, -0.25, 1.25e-101]"),
        ("09.5\n0010\n-01.5", "[9.5, 10.0, -1.5]"),
        ("1.#INF\n-1.#INF00\n-1.#IND\n1.#QNAN0\n-nan(ind)", "[inf, -inf, nan, nan, nan]"),
        ("−1.5e−3", "[-0.0015]"),
    ] {
        assert_reads(&format!("x\n{cells}\n"), "", &format!("[\"x\": {expected}]"));
    }
    assert_reads("a\r\n\"x\r\ny\"\r\n", "", r#"["a": ["x\ny"]]"#);
    let stray = read(["°C,site\n1,".as_bytes(), b"G\xe4vle\n"].concat(), "");
    assert_eq!(stray.stdout.trim_end(), r#"["°C": [1], "site": ["Gävle"]]"#);
    stray.assert_fails(0, "is not UTF-8 throughout (see its line 2)");
}

fn no_shape_of_file_escapes_the_memory_limit() {
    let many = "[repeat(\"x\", 100_000); 500]";
    for (content, arguments) in [
        (b"a\n1\n".to_vec(), format!("missing: {many}")),
        (b"a\n1\n".to_vec(), format!("text: {many}")),
        (b"a\n1\n".to_vec(), format!("header: {many}")),
        (b",".repeat(1 << 20), String::new()),
        (b"\x80".repeat(1 << 20), String::new()),
    ] {
        let code = format!("csv.read(\"t.csv\", {arguments})");
        Folder::with(&[("t.csv", content)])
            .run(&["--max-memory", "2M", "-e", &code])
            .assert_fails(1, "memory limit of 2M exceeded");
    }
}

fn a_table_that_would_be_misjudged_is_spelled_out() {
    let folder = Folder::script("");
    for (table, text) in [
        (r#"["sep=x": [1]]"#, "sep=x\n1\n"),
        (r#"["400": [1], "500": [2]]"#, "\"400\",\"500\"\n1,2\n"),
        (r#"["1": ["a"], "b": ["c"]]"#, "sep=,\n\"1\",\"b\"\na,c\n"),
    ] {
        let code = format!("csv.write(\"t.csv\", {table}); csv.read(\"t.csv\")");
        folder.run(&["-e", &code]).assert_prints(&format!("{table}\n"));
        assert_eq!(fs::read_to_string(folder.path().join("t.csv")).unwrap(), text);
    }
}

fn broken_files_are_refused() {
    for (content, arguments, message) in [
        ("", "", "it has no rows"),
        ("PK\x03\x04\0\0", "", "it is not text"),
        ("a,b\n1,\"open\n2,3\n", "", "a quote that opens on line 2 is never closed"),
        ("a,b\n1,\"open\n2,\"x\"\n", "", "a quote that opens on line 2 is never closed"),
        (
            "a,b\n1,2\n3,4,5\n",
            "",
            r#"line 3 has 3 cells, but the table has 2 columns, so "5" in column 3"#,
        ),
        ("t x\n0 1\n1\n", "", "line 3 has 1 cell"),
        ("gas x\nAr 1.5\nNe\nXe 2.5\n", "", "line 3 has 1 cell"),
        ("# no names up here\n0 1.5\n", "", "line 2 may be data"),
        ("a,b\nx,1,5\ny,2,5\nz,3,5\n", "", "line 2 has 3 cells"),
        ("a,b\n1,2\n\n3\n4,5\n", "", "line 4 has 1 cell"),
        ("mass,b\n1,2\n", r#"text: "mas""#, "did you mean `mass`"),
        ("a\n1\n", r#"delimiter: "ab""#, "`delimiter` must be a punctuation mark"),
    ] {
        read(content, arguments).assert_fails(1, message);
    }
}

fn written_text_stays_text_and_reads_back() {
    let folder = Folder::script(
        r#"let table = ["=name": ["=1+1", "-x", "'@a", "007", " a,\"b\"", "", ""], "x": [0.1, 1e-7, -inf, 2.0, nan, nan, 3.0]]
        for delimiter in [";", "\t", ","] {
            csv.write("t.csv", table, delimiter: delimiter)
            print(str(csv.read("t.csv")) == str(table))
        }"#,
    );
    folder.run(&["main.sin"]).assert_prints("true\ntrue\ntrue\n");
    assert_eq!(
        fs::read_to_string(folder.path().join("t.csv")).unwrap(),
        "'=name,x\n'=1+1,0.1\n'-x,1e-7\n''@a,-inf\n\"007\",2.0\n\" a,\"\"b\"\"\",\n\"\",\n,3.0\n"
    );
}

fn a_refused_write_leaves_the_old_file() {
    let folder = Folder::with(&[("t.csv", "old")]);
    for (columns, message) in [
        (r#"["a": [1, 2], "b": [1]]"#, r#"column "a" has 2 items, but column "b" has 1"#),
        (r#"["a": [1, [2]]]"#, r#"cannot hold an array, as in item 1 of column "a""#),
        (r#"["a": 1]"#, r#"column "a" must be an array, not an int"#),
        ("[:]", "at least one column"),
    ] {
        folder.run(&["-e", &format!("csv.write(\"t.csv\", {columns})")]).assert_fails(1, message);
        assert_eq!(fs::read_to_string(folder.path().join("t.csv")).unwrap(), "old");
    }
}
