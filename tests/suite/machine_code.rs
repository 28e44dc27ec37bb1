//! What the optimiser makes of small programs, read from `sinter dump ssa`, and how machine code is kept.

use crate::command::{Folder, Outcome};

crate::trials![
    a_closure_and_its_environment_are_inlined_away,
    a_captured_accumulator_stays_in_a_register,
    an_accumulator_that_starts_as_an_int_adds_floats,
    a_counted_loop_has_no_checks_inside,
    an_element_wise_loop_is_vectorised_and_a_sum_is_not,
    a_struct_replaced_in_each_iteration_is_not_allocated,
    a_tuple_from_either_branch_is_not_allocated,
    a_small_array_in_a_tiny_loop_is_not_allocated,
    a_loop_over_ints_and_floats_gets_a_copy_for_each,
    a_stencil_between_int_zeros_is_vectorised,
    a_loop_that_gives_floats_to_ints_has_no_checks_inside,
    a_small_array_of_int_zeros_and_floats_is_not_allocated,
    a_store_that_also_takes_ints_does_not_mix_before_its_loop,
    a_tail_call_of_itself_is_a_loop,
    complex_numbers_stay_in_registers,
    a_tensor_is_indexed_inline_however_that_is_written,
    an_operator_of_a_struct_is_inlined,
    no_memory_is_writable_and_executable,
    a_script_is_interpreted_if_executable_memory_is_refused,
    a_huge_hot_function_is_compiled_in_part,
];

/// The last compilation of `f`, after `calls` have been made three times.
fn ssa_of_f(definitions: &str, calls: &str) -> String {
    ssa_in_mode("eager", format!("{definitions}\n{calls}\n{calls}\n{calls}\n"))
}

fn ssa_in_mode(jit: &str, source: String) -> String {
    let outcome = Folder::script(source).run(&["dump", "ssa", "--jit", jit, "main.sin"]);
    let start = outcome
        .stdout
        .rfind("fn f\n")
        .unwrap_or_else(|| panic!("`f` was not compiled: {outcome:#?}"));
    let lines =
        outcome.stdout[start..].lines().skip(1).take_while(|line| line.starts_with(['b', ' ']));
    // What follows a semicolon is the state of an exit.
    lines.map(|line| format!("{}\n", line.split(';').next().unwrap().trim_end())).collect()
}

/// From the first loop's header on.
fn in_loop(ssa: &str) -> &str {
    &ssa[ssa.find(" = phi ").unwrap_or_else(|| panic!("there is no loop in\n{ssa}"))..]
}

#[track_caller]
fn assert_has(ssa: &str, wanted: &[&str], unwanted: &[&str]) {
    wanted.iter().for_each(|text| assert!(ssa.contains(text), "`{text}` is missing from\n{ssa}"));
    unwanted.iter().for_each(|text| assert!(!ssa.contains(text), "`{text}` is left in\n{ssa}"));
}

fn a_closure_and_its_environment_are_inlined_away() {
    let ssa = ssa_of_f(
        "fn f(x) { var n = x; let add = fn(y) { n += y }; add(1.5); add(2.5); n }",
        "f(1.0)",
    );
    assert_has(&ssa, &["float.add"], &["new(", "call", "load", "store"]);
}

fn complex_numbers_stay_in_registers() {
    let source = "fn f(c, zs) { var z = 0j; for i in 0..len(zs) { z = (z ** 2 + c) / 2; zs[i] += z; if abs(z) > 9 { break } } }";
    let ssa = ssa_of_f(source, "f(0.1j, [1j; 20])");
    assert_has(in_loop(&ssa), &["float = phi", "float.sqrt"], &["new(", "generic", "call", "pure"]);
}

fn a_tensor_is_indexed_inline_however_that_is_written() {
    let source = "fn f(t, n) { for k in 0..n { t[1, 0, k] += t[0][1][k] } }";
    let ssa = ssa_of_f(source, "f(full((2, 2, 20), 1), 20)");
    assert_has(in_loop(&ssa), &["store"], &["new(", "generic", "call"]);
}

fn an_operator_of_a_struct_is_inlined() {
    let source = "struct V { x }\nfn V.+(a, b) { V(a.x + b.x) }\nfn f(v) { (v + v + v).x }";
    assert_has(&ssa_of_f(source, "f(V(0.5))"), &["float.add"], &["new(", "generic", "call"]);
}

fn a_captured_accumulator_stays_in_a_register() {
    let ssa = ssa_of_f("var total = 0.5\nfn f(n) { for i in 0..n { total += 0.25 } }", "f(20)");
    assert_has(in_loop(&ssa), &["float = phi", "store variable0"], &["load", "guard"]);
}

fn an_accumulator_that_starts_as_an_int_adds_floats() {
    let ssa =
        ssa_of_f("fn f(n) { var total = 0; for i in 0..n { total += 0.25 }; total }", "f(20)");
    assert_has(in_loop(&ssa), &[": float = phi 0.0"], &["to_float"]);
}

fn a_counted_loop_has_no_checks_inside() {
    let source =
        "fn f(a, k, n) { var most = 0; for i in 1..n { most = max(most, a[k * i - 1]) }; most }";
    assert_has(
        in_loop(&ssa_of_f(source, "f([1; 40], 2, 20)")),
        &["load item(ints)"],
        &["guard", "checked", "array_"],
    );
}

fn an_element_wise_loop_is_vectorised_and_a_sum_is_not() {
    let scale =
        ssa_of_f("fn f(a, b) { for i in 0..len(a) { a[i] += 2 * b[i] } }", "f([1.0; 9], [2.0; 9])");
    assert_has(&scale, &["f64x2 = float.mul", "f64x2 = float.add"], &[]);
    let sum =
        ssa_of_f("fn f(a) { var total = 0.0; for x in a { total += x }; total }", "f([1.0; 9])");
    assert_has(&sum, &["float.add"], &["f64x2"]);
}

fn a_struct_replaced_in_each_iteration_is_not_allocated() {
    let source =
        "struct V { x, y }\nfn f(var v, n) { for i in 0..n { v = V(v.y, v.x + 1.0) }; v.x }";
    let ssa = ssa_of_f(source, "f(V(1.0, 2.0), 20)");
    let body = in_loop(&ssa).split("\nb").find(|block| block.contains("float.add")).unwrap();
    assert_has(body, &["exact.add"], &["new(", "load", "store"]);
}

fn a_tuple_from_either_branch_is_not_allocated() {
    let source = "fn order(a, b) { if a < b { (a, b) } else { (b, a) } }\nfn f(x) { let a, b = order(x, 5); b - a }";
    assert_has(&ssa_of_f(source, "f(1); f(9)"), &["int = phi"], &["new(", "call"]);
}

fn a_small_array_in_a_tiny_loop_is_not_allocated() {
    let source = "fn f(x) { let d = [0.0; 3]; for k in 0..3 { d[k] = x * k }; d[1] + d[2] }";
    assert_has(&ssa_of_f(source, "f(1.5)"), &["float.add"], &["new_array", "phi", "call"]);
}

fn a_loop_over_ints_and_floats_gets_a_copy_for_each() {
    let ssa =
        ssa_of_f("fn f(a) { for i in 0..len(a) { a[i] = a[i] * a[i] } }", "f([1; 9]); f([1.0; 9])");
    assert_has(&ssa, &["f64x2 = float.mul", "checked.mul"], &[]);
}

fn a_stencil_between_int_zeros_is_vectorised() {
    let source = "fn f(u, v) { for i in 1..len(u) - 1 { v[i] = u[i - 1] - 2 * u[i] + u[i + 1] } }";
    let ssa = ssa_of_f(source, "f([0, 0.5, 1.5, 2.5, 3.5, 0], [0; 6])");
    assert_has(&ssa, &["f64x2 = load item(floats)", "boolx2 = load mark"], &["generic"]);
}

fn a_loop_that_gives_floats_to_ints_has_no_checks_inside() {
    let ssa = ssa_of_f("fn f(a) { for i in 1..len(a) { a[i] += 0.5 * i } }", "f([0; 9])");
    let body = ssa.split("\nb").find(|block| block.contains("store mark")).unwrap();
    assert_has(
        body,
        &["load item(floats)"],
        &["guard", "load mark", "recode", "array_kind", "branch"],
    );
}

fn a_small_array_of_int_zeros_and_floats_is_not_allocated() {
    let source = "fn f(x) { let q = [0; 3]; q[0] += x; q[2] = x; q[0] * q[2] + q[1] }";
    assert_has(
        &ssa_in_mode("auto", format!("{source}\nfor _ in 0..2000 {{ f(...[1.5]) }}")),
        &["float.mul"],
        &["new_array", "generic", "store"],
    );
}

fn a_store_that_also_takes_ints_does_not_mix_before_its_loop() {
    let source = "fn f(a, b) { for i in 1..len(a) { a[i] = b[i] } }";
    let ssa = ssa_of_f(source, "f([0; 4], (0, 1.5, 2, 2.5)); f([1 << 60; 4], (0, 1, 2, 3))");
    assert_has(in_loop(&ssa), &["recode"], &[]);
    assert_eq!(ssa.matches("recode").count(), in_loop(&ssa).matches("recode").count());
}

fn a_tail_call_of_itself_is_a_loop() {
    let ssa =
        ssa_of_f("fn f(n, total) { if n <= 0 { total } else { f(n - 1, total + n) } }", "f(20, 0)");
    assert_has(&ssa, &["int = phi"], &["call"]);
}

const HOT: &str = "var total = 0\nfor i in 0..100 { total += i }\nprint(total)\n";

fn no_memory_is_writable_and_executable() {
    if !cfg!(target_os = "linux") {
        return;
    }
    let outcome = Folder::script(format!("{HOT}print(read_file(\"/proc/self/maps\"))"))
        .run(&["--jit", "eager", "main.sin"]);
    let mappings = || {
        outcome
            .stdout
            .lines()
            .map(|line| Vec::from_iter(line.split_whitespace()))
            .filter(|it| it.len() >= 5)
    };
    assert!(
        mappings().any(|fields| fields[1] == "r-xp" && fields.len() == 5),
        "no generated code in {outcome:#?}"
    );
    assert!(mappings().all(|fields| !fields[1].contains("wx")), "{outcome:#?}");
}

fn a_script_is_interpreted_if_executable_memory_is_refused() {
    #[cfg(target_os = "linux")]
    for mode in ["eager", "auto"] {
        let folder =
            Folder::script(format!("{HOT}let start = clock()\nwhile clock() < start + 1 {{ }}\n"));
        let mut command = crate::command::sinter(folder.path(), &["--jit", mode, "main.sin"]);
        // SAFETY: the closure only makes system calls.
        unsafe {
            std::os::unix::process::CommandExt::pre_exec(&mut command, refuse_executable_memory)
        };
        let Outcome { stdout, stderr, status } = Outcome::of(command.spawn().unwrap());
        assert_eq!((stdout.as_str(), status), ("4950\n", Some(0)), "{stderr}");
        assert_eq!(stderr.matches("refuses executable memory").count(), 1, "{stderr}");
    }
}

/// Has `mprotect` fail for this process whenever it asks for `PROT_EXEC`, as a hardened system would.
#[cfg(target_os = "linux")]
fn refuse_executable_memory() -> std::io::Result<()> {
    use std::mem::offset_of;

    use libc::{BPF_ABS, BPF_JEQ, BPF_JMP, BPF_JSET, BPF_LD, BPF_RET, seccomp_data};

    let step = |code: u32, k: u32, otherwise_skip: u8| libc::sock_filter {
        code: code as u16,
        jt: 0,
        jf: otherwise_skip,
        k,
    };
    let mut filter = [
        step(BPF_LD | BPF_ABS, offset_of!(seccomp_data, nr) as u32, 0),
        step(BPF_JMP | BPF_JEQ, libc::SYS_mprotect as u32, 3),
        step(BPF_LD | BPF_ABS, (offset_of!(seccomp_data, args) + 2 * size_of::<u64>()) as u32, 0),
        step(BPF_JMP | BPF_JSET, libc::PROT_EXEC as u32, 1),
        step(BPF_RET, libc::SECCOMP_RET_ERRNO | libc::EACCES as u32, 0),
        step(BPF_RET, libc::SECCOMP_RET_ALLOW, 0),
    ];
    let program = libc::sock_fprog { len: filter.len() as u16, filter: filter.as_mut_ptr() };
    // SAFETY: the program outlives the call, which copies it.
    let failed = unsafe {
        libc::prctl(libc::PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) != 0
            || libc::prctl(libc::PR_SET_SECCOMP, libc::SECCOMP_MODE_FILTER, &program) != 0
    };
    if failed { Err(std::io::Error::last_os_error()) } else { Ok(()) }
}

fn a_huge_hot_function_is_compiled_in_part() {
    let body = "x = x + 1\n".repeat(20_000);
    let folder = Folder::script(format!("fn f(var x) {{\n{body}x }}\nprint(f(f(f(f(0)))))\n"));
    folder.run(&["--jit", "eager", "main.sin"]).assert_prints("80000\n");
    let ssa = folder.run(&["dump", "ssa", "--jit", "eager", "main.sin"]).stdout;
    assert!((1_000..10_000).contains(&ssa.matches(".add").count()) && ssa.contains("; finished"));
}
