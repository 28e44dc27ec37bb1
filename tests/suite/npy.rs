//! `.npy` files, held against ones that NumPy wrote.

use std::fs;

use crate::command::Folder;

crate::trials![
    written_files_are_the_same_bytes_as_numpys,
    a_file_that_is_cut_short_is_refused,
    only_whole_arrays_may_follow_the_first
];

fn from_numpy(name: &str) -> Vec<u8> {
    fs::read(format!("{}/tests/scripts/numeric/support/npy/{name}.npy", env!("CARGO_MANIFEST_DIR")))
        .unwrap()
}

fn written_files_are_the_same_bytes_as_numpys() {
    let folder = Folder::script("");
    for (name, data) in [
        ("floats", "[0.1, -0.0, inf, inf - inf]"),
        ("ints", "[int_min, 0, int_max]"),
        ("bools", "[true, false]"),
        ("matrix", "matrix([[1.5, -2, 3], [4, 5, 6e-3]])"),
        ("scalar", "2.5"),
        ("empty", "[]"),
    ] {
        folder.run(&["-e", &format!("npy.write(\"a.npy\", {data})")]).assert_prints("");
        assert_eq!(fs::read(folder.path().join("a.npy")).unwrap(), from_numpy(name), "{name}");
    }
}

fn a_file_that_is_cut_short_is_refused() {
    let whole = from_numpy("matrix");
    for (length, message) in
        [(7, "cut short"), (60, "cut short"), (170, "promises 48 bytes of items, but 42 follow")]
    {
        Folder::with(&[("a.npy", &whole[..length])])
            .run(&["-e", "npy.read(\"a.npy\")"])
            .assert_fails(1, message);
    }
}

fn only_whole_arrays_may_follow_the_first() {
    let read = |after: Vec<u8>| {
        Folder::with(&[("a.npy", [from_numpy("bools"), after].concat())])
            .run(&["-e", "npy.read(\"a.npy\")"])
    };
    read([from_numpy("matrix"), from_numpy("ints")].concat()).assert_prints("[true, false]\n");
    read(vec![1; 6]).assert_fails(1, "promises 2 bytes of items, but 8 follow");
}
