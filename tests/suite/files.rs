//! Source and data files as people save them, and files that a script writes.

use std::fs;
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};

use crate::command::{Folder, run};

crate::trials![
    source_and_data_read_alike_in_every_encoding,
    legacy_text_is_read_with_a_warning,
    damaged_text_is_refused,
    unusual_spaces_are_spaces,
    input_lines_lose_their_ends,
    a_written_file_keeps_its_mode_and_its_links,
    a_failed_write_leaves_the_old_content,
    a_link_to_a_stream_is_written_in_its_turn,
    set_id_bits_do_not_pass_to_a_new_owner,
];

/// `text` with each kind of line end, in each Unicode encoding, with and without a byte-order mark.
fn saved_forms(text: &str) -> Vec<Vec<u8>> {
    let mut forms = Vec::new();
    for (line_end, mark) in
        ["\n", "\r\n", "\r"].iter().flat_map(|end| [(end, ""), (end, "\u{feff}")])
    {
        let text = format!("{mark}{}", text.replace('\n', line_end));
        forms.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
        forms.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
        forms.push(text.into_bytes());
    }
    forms
}

fn source_and_data_read_alike_in_every_encoding() {
    let scripts = saved_forms(
        "#!/usr/bin/env sinter\nprint([\"é\", read_file(\"data\")]) # ✓\n\nlet π = [][0]",
    );
    for (script, data) in scripts.into_iter().zip(saved_forms("größe\n😀\n")) {
        let outcome = Folder::with(&[("main.sin", script), ("data", data)]).run(&["main.sin"]);
        assert_eq!(outcome.stdout, "[\"é\", \"größe\\n😀\\n\"]\n");
        outcome.assert_fails(1, "main.sin:4:11");
    }
}

fn legacy_text_is_read_with_a_warning() {
    let folder = Folder::with(&[
        ("main.sin", &b"\nprint(\"caf\xe9\", read_file(\"data\"))"[..]),
        ("data", b"5 \x80"),
    ]);
    let outcome = folder.run(&["main.sin"]);
    assert_eq!(outcome.stdout, "café 5 €\n");
    outcome.assert_fails(
        0,
        "warning: `main.sin` is not UTF-8 (see its line 2), so it was read as Windows-1252",
    );
    outcome.assert_fails(0, "warning: `data` is not UTF-8");
}

fn damaged_text_is_refused() {
    Folder::script(b"\xff\xfe1\0\0\xd8")
        .run(&["main.sin"])
        .assert_fails(2, "cannot read `main.sin`: it starts as UTF-16");
}

fn unusual_spaces_are_spaces() {
    let folder =
        Folder::script("let\u{a0}x\u{202f}=\u{3000}\"a\u{a0}b\"\n\u{a0}\tprint(ord(x[1]))");
    folder.run(&["main.sin"]).assert_prints("160\n");
}

fn input_lines_lose_their_ends() {
    let folder = Folder::script("print([read_line(), len(read_line()), read_line(), read_line()])");
    let input = format!("\u{feff}a\r\n{}\nlast", "é".repeat(100_000));
    run(folder.path(), &["main.sin"], input.as_bytes())
        .assert_prints("[\"a\", 100000, \"last\", nil]\n");
}

fn a_written_file_keeps_its_mode_and_its_links() {
    let folder = Folder::with(&[("real", "old")]);
    let path = |name| folder.path().join(name);
    fs::set_permissions(path("real"), fs::Permissions::from_mode(0o640)).unwrap();
    symlink("real", path("link")).unwrap();
    folder
        .run(&["-e", "write_file(\"link\", \"né\\n\"); write_file(\"fresh\", \"\")"])
        .assert_prints("");
    assert_eq!(fs::read_to_string(path("real")).unwrap(), "né\n");
    assert_eq!(path("real").metadata().unwrap().permissions().mode() & 0o777, 0o640);
    assert!(path("link").is_symlink() && path("fresh").is_file());
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 3);
}

fn a_failed_write_leaves_the_old_content() {
    let folder = Folder::with(&[
        ("main.sin", "write_file(\"data\", repeat(\"new\", 100_000))"),
        ("data", "old"),
    ]);
    // A limit on the size of files makes the write fail part of the way through.
    folder
        .run_in_sh("trap '' XFSZ; ulimit -f 8; exec \"$0\" main.sin")
        .assert_fails(1, "cannot write `data`: file too large");
    assert_eq!(fs::read_to_string(folder.path().join("data")).unwrap(), "old");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
}

fn a_link_to_a_stream_is_written_in_its_turn() {
    let source = r#"print("a"); write_file(args[0], "b\n"); print("c")"#;
    let folder = Folder::script(source);
    for (link, target) in [("out", "/dev/stdout"), ("again", "out"), ("third", "/dev/fd/3")] {
        symlink(target, folder.path().join(link)).unwrap();
    }
    for name in ["/dev/stdout", "out", "again", "/dev/fd/1", "log"] {
        let line = format!("\"$0\" main.sin {name} > log; \"$0\" main.sin {name} >> log; cat log");
        folder.run_in_sh(&line).assert_prints("a\nb\nc\na\nb\nc\n");
    }
    let line = "exec 3>> other; echo 1 >&3; \"$0\" main.sin third; echo 2 >&3; cat other";
    folder.run_in_sh(line).assert_prints("a\nc\n1\nb\n2\n");
}

fn set_id_bits_do_not_pass_to_a_new_owner() {
    let folder = Folder::with(&[("tool", "old")]);
    let path = folder.path().join("tool");
    // Only root can give a file away. For anyone else the system clears the bits at the first write.
    _ = chown(&path, Some(4321), Some(4321));
    fs::set_permissions(&path, fs::Permissions::from_mode(0o6775)).unwrap();
    folder.run(&["-e", "write_file(\"tool\", \"new\")"]).assert_prints("");
    assert_eq!(path.metadata().unwrap().mode() & 0o7777, 0o775);
}
