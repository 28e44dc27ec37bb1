//! Railway's `argv`, and the commands other than `run`.

use crate::command::Folder;

crate::trials![arguments, bad_arguments, imports, snippets, call, check_and_dump];

const ECHO: &[u8] = b"func .main(argv)()\nprintln(argv)\nreturn ()";
const SCALE: &str = "func scale(factor)(x)\nx /= factor\nreturn (x)";

fn echo(arguments: &str) -> crate::command::Outcome {
    let floats = [0.1f32, -2.0].map(f32::to_le_bytes).concat();
    let files = [
        ("main.rail", ECHO),
        ("ones", &[255; 8]),
        ("floats", &floats),
        ("half", &0.5f64.to_le_bytes()),
        ("odd", &[0; 3]),
    ];
    Folder::with(&files).run(&Vec::from_iter(arguments.split(' ')))
}

fn arguments() {
    echo("main.rail").assert_prints("[]\n");
    echo("main.rail -n 7 -n -4/6 -n 0.1 -n +2.5e-3 -n 1E20 -n 1_000 -n .5")
        .assert_prints("[7, -2/3, 1/10, 1/400, 100000000000000000000, 1000, 1/2]\n");
    echo("run main.rail -f32 floats -f64 half")
        .assert_prints("[[13421773/134217728, -2], [1/2]]\n");
    echo("main.rail -u8 odd -i16 ones -u32 ones -i64 ones -u64 ones").assert_prints(
        "[[0, 0, 0], [-1, -1, -1, -1], [4294967295, 4294967295], [-1], [18446744073709551615]]\n",
    );
}

fn bad_arguments() {
    echo("main.rail 7").assert_fails(1, "`7` is not a type of argument");
    echo("main.rail -f8 ones").assert_fails(1, "`-f8` is not a type of argument");
    echo("main.rail -n").assert_fails(1, "`-n` has no value");
    for text in ["x", "1/0", "1e9999999999", "--1", ".", "1,5"] {
        echo(&format!("main.rail -n {text}"))
            .assert_fails(1, &format!("cannot read `{text}` as a number"));
    }
    echo("main.rail -u8 absent").assert_fails(1, "cannot read `absent`");
    echo("main.rail -u16 odd").assert_fails(1, "its 3 bytes are not a multiple of 2");
    echo("main.rail -f32 ones").assert_fails(1, "item 0 is not finite");
    echo("--sandbox main.rail -u8 ones").assert_fails(1, "the sandbox gives no access to files");
}

fn imports() {
    let main = "import 'lib/a'\nimport 'outside'\nfunc .main(argv)()\nprintln(a.b.x, outside.y)\nreturn ()";
    let folder = Folder::with(&[
        ("app/main.rail", main),
        ("app/lib/a.rail", "import 'b'"),
        ("app/lib/b.rail", "global x = 1"),
        ("outside.rail", "global y = 2"),
    ]);
    folder.run(&["app/main.rail"]).assert_prints("1 2\n");
    folder.run(&["--sandbox", "app/main.rail"]).assert_fails(2, "ImportError");
}

fn snippets() {
    let evaluate = |code: &str| Folder::script("").run(&["--lang", "railway", "-e", code]);
    evaluate("1/3 + 1/6").assert_prints("1/2\n");
    evaluate(&format!("{SCALE}\nlet a = 3\nlet b = 2\n(b) => call scale(a) => (b)\n[a, b]"))
        .assert_prints("[3, 2/3]\n");
    evaluate(str::from_utf8(ECHO).unwrap()).assert_prints("[]\n");
    evaluate("1 +").assert_fails(2, "expected an expression");
}

fn call() {
    let folder = Folder::with(&[("a.rail", SCALE)]);
    folder.run(&["call", "a.rail", "scale", "3", "0.5"]).assert_prints("[3,\"1/6\"]\n");
    folder
        .run(&["call", "a.rail", "scale", "1", "100000000000000000001"])
        .assert_prints("[1,100000000000000000001]\n");
    folder
        .run(&["call", "a.rail", "scale", "\"-2/3\"", "\"1/6\""])
        .assert_prints("[\"-2/3\",\"-1/4\"]\n");
    folder.run(&["call", "a.rail", "scale", "1", "\"1/0\""]).assert_fails(1, "cannot read `1/0`");
    folder
        .run(&["call", "a.rail", "scale", "1", "null"])
        .assert_fails(1, "parameter `x` of `scale`");
}

fn check_and_dump() {
    let folder = Folder::with(&[("a.rail", SCALE)]);
    folder.run(&["check", "a.rail"]).assert_prints("");
    let listing = folder.run(&["dump", "bytecode", "a.rail"]).stdout;
    assert!(
        listing.contains("scale (forwards)") && listing.contains("scale (backwards)"),
        "{listing}"
    );
}
