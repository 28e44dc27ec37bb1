//! Every check, by the name of its error and the place that it marks.
//!
//! A case is the statements of `main`, with `;` for a line end and `@` just before the place.

use super::{program, run};

crate::trials![
    checks_before_running,
    syntax,
    checks_of_calls,
    checks_while_running,
    checks_in_hot_code,
    errors_say_when_time_runs_backwards
];

const FUNCTIONS: &str = "
global shared = 1
func one(a)(b)
    b += a
return (b)
func pick()()
    try (x in [0 to 9])
        catch (x < 4)
    yrt
return (x)
";

/// `source` must fail with `status` and an error that starts with `message`.
#[track_caller]
fn assert_marked(source: &str, status: i32, message: &str) {
    let source = source.replace("; ", "\n");
    let before = &source[..source.find('@').unwrap()];
    let (line, column) =
        (before.split('\n').count(), before.rsplit('\n').next().unwrap().len() + 1);
    let outcome = run(&source.replace('@', ""));
    outcome.assert_fails(status, &format!("error: {message}"));
    outcome.assert_fails(status, &format!("--> main.rail:{line}:{column}\n"));
}

/// A case that begins with a definition is a whole file.
#[track_caller]
fn assert_all(status: i32, cases: &[(&str, &str)]) {
    for (case, message) in cases {
        let is_file = ["func", "global", "import"]
            .iter()
            .any(|it| case.trim_start_matches('@').starts_with(it));
        assert_marked(
            &if is_file { (*case).to_owned() } else { program(case) + FUNCTIONS },
            status,
            message,
        );
    }
}

fn checks_before_running() {
    assert_all(
        2,
        &[
            ("x -= @x", "SelfModification"),
            ("x += a[@x - 1]", "SelfModification"),
            ("a[i] += @a[j]", "SelfModification"),
            ("a[@a[i]] += 1", "SelfModification"),
            ("push @a => a[0]", "SelfModification"),
            ("push x => a[@x]", "SelfModification"),
            ("swap i <=> a[@i]", "SelfModification"),
            ("let x = [1, @x]", "CircularDefinition"),
            ("unlet x = @x", "CircularDefinition"),
            ("global g = @g", "CircularDefinition"),
            ("x @//= 2", "NoninvertibleModification"),
            ("push @a[0] => b", "TypeError"),
            ("pop a => @b[0]", "TypeError"),
            ("call one(x, @x)", "NameConflict"),
            ("func f(a)(@a); a += 1; return ()", "NameConflict"),
            ("func f()(a); a += 1; return (a, @a)", "NameConflict"),
            ("func .f()(); return (); func @.f()(); return ()", "DuplicateDefinition"),
            ("global g; global @g", "NameClash"),
            ("import @'nowhere'", "ImportError: cannot read `nowhere.rail`"),
            ("import @'main'", "ImportError: import cycle"),
            ("let x = @1/0", "ZeroError"),
            ("x += @.y", "IllegalMono"),
            ("a[@.i] += 1", "IllegalMono"),
            ("let x = @.y", "IllegalMono"),
            ("unlet x = @.y", "IllegalMono"),
            ("push @.y => a", "IllegalMono"),
            ("push x => @.a", "IllegalMono"),
            ("pop @.a => x", "IllegalMono"),
            ("pop a => @.x", "IllegalMono"),
            ("swap x <=> @.y", "IllegalMono"),
            ("if (.y); @x += 1; fi ()", "IllegalMono"),
            ("loop (.y); @call one(x); pool ()", "IllegalMono"),
            ("for (.i in .a); @x += 1; rof", "IllegalMono"),
            ("for (@i in .a); rof", "IllegalMono"),
            ("try (@.i in a); yrt", "IllegalMono"),
            ("try (i in @.a); yrt", "IllegalMono"),
            ("promote .x => @.y", "IllegalMono"),
            ("global @.g", "IllegalMono"),
            ("func .f(x)(); @x += 1; return ()", "IllegalMono"),
            ("func @f(x)(); println(x); return ()", "ExpectedMono"),
            ("promote @x => y", "ExpectedMono"),
            ("if (.y); fi (@1)", "SyntaxError"),
            ("loop (.y); pool (@1)", "SyntaxError"),
            ("@loop (x); pool ()", "SyntaxError"),
        ],
    );
}

fn syntax() {
    let not_a_name = "SyntaxError: an argument must be the name of a variable";
    assert_all(
        2,
        &[
            ("call one(@2)", not_a_name),
            ("call one(@[0, 0])", not_a_name),
            ("call one(@a[0])", not_a_name),
            ("(@2) => call one(x) => (y)", not_a_name),
            ("(x) => call one(x) => (@a[0])", not_a_name),
            ("(x) => call one(a) @<= (y)", "SyntaxError: the arrows"),
            ("call pick() => @(x) => call one(a)", "SyntaxError: a list of names"),
            ("let x; @func .inner()()", "expected `return`, found `func`"),
            ("if (1); @return (); fi ()", "expected `fi`, found `return`"),
            ("if (1); else; @else; fi ()", "expected `fi`, found `else`"),
            ("@rof", "this `rof` has no `for`"),
            ("@func .f()(); let .x", "this `func` has no `return`"),
            ("global g; @g += 1", "a statement must be inside a function"),
            ("let x @$ for ever", "this comment has no closing `$`"),
            ("println(@'a)", "this string has no closing quote"),
            ("let @to = 1", "SyntaxError: expected a name, found the keyword `to`"),
            ("let x = (1@", "SyntaxError: expected `)`, found the end of the line"),
            ("let .x = .@(y)", "SyntaxError: expected a name"),
        ],
    );
}

fn checks_of_calls() {
    let calling = |function: &str| program("let x = 1; call f(x)") + function;
    assert_all(
        1,
        &[
            ("call @nothing()", "UndefinedFunction"),
            ("@func .helper()(); return ()", "UndefinedFunction: there is no function `main`"),
            ("let x; @call one(x)", "CallError: `one` steals 1 variable, but is given 0"),
            ("let x; (x) => @call one()", "CallError: `one` borrows 1 variable, but is given 0"),
            ("@uncall pick()", "CallError"),
            ("call pick() > @call pick()", "CallError"),
            ("@call pick()", "LeakedInformation: `pick` gives 1 variable"),
            ("let x; call pick() => (@x)", "NameClash"),
            ("let x; (x) => call one(shared) => (y); println(@x)", "UndefinedVariable"),
            ("let x; (x) => call one(@x) => (y)", "UndefinedVariable"),
            ("let x; (x, @x) => call one(shared)", "UndefinedVariable"),
            ("let x; (@shared) => call one(x) => (y)", "UndefinedVariable"),
            ("let x; let .m; (x) => @call one(.m) => (x)", "IllegalMono"),
            ("call pick() => (@.m)", "IllegalMono"),
            (&calling("func f(a)(); let b; @return ()"), "LeakedInformation: `b`"),
            (&calling("func f(a)(); unlet @a = 1; return ()"), "ReferenceOwnership"),
            (&calling("func f(a)(); let b = []; push @a => b; return ()"), "ReferenceOwnership"),
            (&calling("func f(a)(); (@a) => call f(); return ()"), "ReferenceOwnership"),
            (&calling("func f(a)(); a += 1; return (@a)"), "ReferenceOwnership"),
            (&calling("func f(a)(); a += 1; return (@b)"), "UndefinedVariable"),
            (&calling("func f(a)(); let @a; return ()"), "NameClash"),
            (
                &(program("let x; (x) => call f()") + "func f()(a); a += 1; @return ()"),
                "LeakedInformation: `a`",
            ),
            (
                &(program("uncall f()") + "@func f()(); unlet a; return ()"),
                "LeakedInformation: running backwards",
            ),
            ("func .main()(); @return ()", "LeakedInformation: `argv`"),
        ],
    );
    run(&calling("func f(a)()\ncall f(a)\nreturn ()").replace("; ", "\n"))
        .assert_fails(1, "stack overflow");
}

fn checks_while_running() {
    assert_all(
        1,
        &[
            ("let x = 1; @unlet x = 2", "ValueError: `x` is 1, so it cannot be unlet as 2"),
            ("let x = [[1/2]]; @unlet x = [[1/3]]", "ValueError"),
            ("let x = []; @unlet x = 0", "TypeError"),
            ("let x; x @*= 0", "ZeroError"),
            ("let x; x @/= 0", "ZeroError"),
            ("println(1/2 @// 0)", "ZeroError"),
            ("println(1 @% 0)", "ZeroError"),
            ("println(0 @** -1)", "ZeroError"),
            ("println(-1 @** 1/2)", "ValueError"),
            ("println(3 @** (10 ** 12))", "ValueError: the result would have more than"),
            ("@argv += 1", "ValueError"),
            ("let x; x += @argv", "ValueError"),
            ("println(argv @+ 1)", "TypeError"),
            ("println(argv @== argv)", "TypeError"),
            ("println(!@argv)", "TypeError"),
            ("println(1 ^ @argv)", "TypeError"),
            ("println(@#shared)", "TypeError"),
            ("let a = [1]; println(@a[argv])", "TypeError"),
            ("let x; @push x => shared", "TypeError"),
            ("@pop shared => x", "TypeError"),
            ("for (i in @shared); rof", "TypeError"),
            ("try (i in @3); yrt", "TypeError"),
            ("swap @shared[0] <=> argv", "TypeError"),
            ("@pop argv => x", "IndexError"),
            ("println(@argv[0])", "IndexError"),
            ("println(@argv[-1])", "IndexError"),
            ("let a = [1]; @a[-2] += 1", "IndexError"),
            ("println(@argv[2 ** 70])", "IndexError"),
            ("println(@shared[0])", "IndexError"),
            ("println(@[0 tensor []])", "IndexError"),
            ("println(@[0 tensor [0, 1]])", "IndexError"),
            ("println(@[0 tensor [-1]])", "IndexError"),
            ("println(@[0 to 1 by 0])", "ValueError"),
            ("for (i in [0 to 1 by @0]); rof", "ValueError"),
            ("println([0 to @argv])", "ValueError"),
            ("for (@i in [0 to 3]); i += 1; rof", "ValueError"),
            ("let a = [[1]]; for (@row in a); a[0][0] += 1; rof", "ValueError"),
            ("for (i in [1]); unlet @i = 1; rof", "ReferenceOwnership"),
            ("let i; for (@i in [1]); rof", "NameClash"),
            ("for (i in [1, 2]); let @x; rof", "NameClash"),
            ("let a = [[1]]; @swap a <=> a[0]", "SelfModification"),
            ("let x; if (x); fi (@!x)", "FailedAssertion"),
            ("let x; if (@x == 0); x += 1; fi ()", "FailedAssertion"),
            ("let x; loop (x < 2); x += 1; pool (@x < 5)", "FailedAssertion"),
            ("let x; loop (x < 2); x += 1; pool (@x == 1)", "FailedAssertion"),
            ("@try (i in [0 to 3]); catch (1); yrt", "ExhaustedTry"),
            ("let .m; try (i in [1]); @catch (1); yrt", "DirectionChange"),
            ("@do; let .m; undo", "DirectionChange"),
            ("global a = @b; global b; func .main(argv)(); return ()", "UndefinedVariable"),
        ],
    );
    for (value, problem) in [(2, "which this `try` catches"), (7, "but this `try` stops at 4")] {
        let source = program(&format!("let x = {value}; (x) => uncall pick()")) + FUNCTIONS;
        let message = format!("TryReverseError: running backwards, `x` is {value}, {problem}");
        assert_marked(&source.replace("try (", "@try ("), 1, &message);
    }
}

/// The same checks, in a function that has passed them often. `last` is 1 only in its final call.
fn checks_in_hot_code() {
    for (body, message) in [
        ("let x = last; @unlet x", "ValueError"),
        ("n @*= 1 - last", "ZeroError"),
        ("let x; if (!last); unlet x; fi (); @return (); func .unused()()", "LeakedInformation"),
        ("let x; if (last); unlet x; fi (); unlet @x", "UndefinedVariable"),
        ("if (last); n += 1; fi (@0)", "FailedAssertion"),
        ("let a = [1]; n += @a[last]; unlet a = [1]", "IndexError"),
        ("@try (x in [1]); catch (last); yrt; unlet x = 1", "ExhaustedTry"),
    ] {
        let main = program(
            "let n = 1; for (i in [0 to 20000]); let last = i == 19999; call f(n, last); unlet last; rof",
        );
        assert_marked(&format!("{main}func f(n, last)(); {body}; return ()"), 1, message);
    }
}

/// The direction is that of the statement that fails, whatever the function's or its caller's is.
fn errors_say_when_time_runs_backwards() {
    let uncalling = |body| {
        program("let n; let a = [1]; uncall f(n, a)")
            + &format!("func f(n, a)(); {body}; return ()")
    };
    assert_all(
        1,
        &[
            (&uncalling("a[0] @*= n + 0; a[0] /= 1"), "ZeroError: running backwards, 1 / 0"),
            (&uncalling("call f(n, @b)"), "UndefinedVariable: running backwards"),
            (&uncalling("n += @a[3]"), "IndexError: running backwards, index 3"),
            (&uncalling("n += a @+ 1"), "TypeError: running backwards, `+` takes numbers"),
            (&uncalling("@a += 1"), "ValueError: running backwards, each side"),
            (
                &uncalling("let y; @push y => a; let x = 1; push x => a"),
                "IndexError: running backwards, cannot pop",
            ),
            (&uncalling("if (@a[2]); n += 1; fi ()"), "IndexError: running backwards, index 2"),
            (
                "let a = [1]; do; let x = @a[0]; yield; pop a => y; undo",
                "IndexError: running backwards",
            ),
            ("let n = 1; do; let x = 1 @/ n; yield; n -= 1; undo", "ZeroError: running backwards"),
            ("let a = [1]; do; let x; undo; println(@a[1])", "IndexError: index 1"),
            (&uncalling("do; n += @a[3]; undo"), "IndexError: index 3"),
            (
                &uncalling("do; let x = 1; yield; n += @a[x]; undo"),
                "IndexError: running backwards, index 1",
            ),
            (
                &uncalling("uncall g(n, a); return (); func g(n, a)(); n += @a[3]"),
                "IndexError: index 3",
            ),
            (
                &uncalling("call g(n, a); return (); func g(n, a)(); n += @a[3]"),
                "IndexError: running backwards, index 3",
            ),
            (
                &uncalling("for (i in [0 to 20000]); n += @a[i == 0]; rof"),
                "IndexError: running backwards, index 1",
            ),
        ],
    );
}
