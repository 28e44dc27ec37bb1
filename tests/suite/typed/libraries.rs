//! `extern` with a shared library that comes with the script.

use std::process::Command;

use crate::command::{Folder, MODES};

crate::trials![a_library_beside_the_script];

/// It says when it is loaded, and has more parameters than there are registers for.
const LIBRARY: &str = r#"
#include <stdint.h>
#include <stdio.h>

__attribute__((constructor)) static void announce(void) { fputs("loaded\n", stderr); }

double mix(int8_t a, uint8_t b, int16_t c, uint16_t d, int32_t e, uint32_t f, int64_t g, float h, double i) {
    return (double)a + b + c + d + e + f + (double)g + h + i;
}

int8_t narrow(int32_t n) { return (int8_t)n; }

/* A NaN with the bits that an array of ints and floats uses for the int 7. */
double odd_nan(double *items) {
    union { uint64_t bits; double number; } nan = {0xfff5000000000007};
    return items[0] = nan.number;
}
"#;

const SCRIPT: &str = r#"
extern "./libmix.so" fn mix(a: i8, b: u8, c: i16, d: u16, e: i32, f: u32, g: i64, h: f32, i: f64) -> f64
extern "libmix.so" fn narrow(n: i32) -> i8
var total = 0.0
for n in 0..1000 { total += mix(-1, 255, -2, 65535, -3, 4000000000, n, 0.5, 0.25) + narrow(200) }
print(total)

extern "libmix.so" fn odd_nan(items: [f64]) -> f64
fn mixed() {
    let a = [0.5, 0.5, 0.5]
    let result = odd_nan(a)
    a[1], a[2] = 1, result
    a
}
print(last([mixed() for _ in 0..3000]))
"#;

fn a_library_beside_the_script() {
    let folder = Folder::with(&[("lib/mix.c", LIBRARY), ("lib/main.sin", SCRIPT)]);
    // Rust needs `cc` to link, so it is there.
    let arguments = ["-shared", "-fPIC", "-o", "lib/libmix.so", "lib/mix.c"];
    assert!(
        Command::new("cc").current_dir(folder.path()).args(arguments).status().unwrap().success()
    );
    for mode in MODES {
        let outcome = folder.run(&["--jit", mode, "lib/main.sin"]);
        assert_eq!(
            (&*outcome.stdout, &*outcome.stderr),
            ("4000066228250.0\n[nan, 1, nan]\n", "loaded\n")
        );
    }
    folder.run(&["check", "lib/main.sin"]).assert_prints("");
    let sandboxed = folder.run(&["--sandbox", "lib/main.sin"]);
    sandboxed.assert_fails(2, "the sandbox does not allow `extern`");
    assert!(!sandboxed.stderr.contains("loaded"));
}
