//! `.npy` files, held against ones that NumPy wrote.

use std::fs;

use crate::command::{Folder, Outcome};

crate::trials![
    written_files_are_the_same_bytes_as_numpys,
    tensors_are_read_in_any_layout,
    a_damaged_header_is_refused,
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

fn read_with(descr: &str, order: &str, shape: &str, items: &[u8], code: &str) -> Outcome {
    let text = format!("{{'descr': '{descr}', 'fortran_order': {order}, 'shape': {shape}, }}\n");
    let file = [b"\x93NUMPY\x01\0", &[text.len() as u8, 0][..], text.as_bytes(), items].concat();
    let read = "fn read() { npy.read(\"a.npy\", keep_kind: true) }";
    Folder::with(&[("a.npy", file)]).run(&["-e", &format!("{read}\n{code}")])
}

fn tensors_are_read_in_any_layout() {
    let code = "let t = read(); npy.write(\"a.npy\", t); print(t, read() == t)";
    let complex = [1f32, -2.0].map(f32::to_be_bytes).concat();
    for (descr, order, shape, items, shown) in [
        ("|i1", "True", "(2, 1, 3)", &[1, 2, 3, 4, 5, 6][..], "tensor([[[1, 3, 5]], [[2, 4, 6]]])"),
        ("|b1", "False", "(1, 2)", &[1, 0], "tensor([[true, false]])"),
        (">c8", "False", "()", &complex, "1.0-2.0j"),
        (">c8", "True", "(1, 1)", &complex, "matrix([[1.0-2.0j]])"),
        ("<i4", "True", "(2, 0, 3)", &[], "full((2, 0, 3), 0)"),
    ] {
        read_with(descr, order, shape, items, code).assert_prints(&format!("{shown} true\n"));
    }
}

fn a_damaged_header_is_refused() {
    for (order, shape, message) in [
        ("Tru", "(1, 1)", "damaged"),
        ("False", "(-1, 1)", "damaged"),
        ("False", "(1, 1, 1, 1, 1, 1, 1, 1, 1)", "it has 9 dimensions"),
    ] {
        read_with("|i1", order, shape, &[0], "read()").assert_fails(1, message);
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
