//! Whatever the bytes, each front end gives a program or a message with a place, and never panics.
//!
//! `PROPTEST_CASES=100000 cargo test --test suite any_source` tries many more.

use std::io;
use std::path::Path;
use std::time::Duration;

use libtest_mimic::Trial;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed, TestRunner};
use sinter::Language::{Cone, Inkling, Railway, Sakura, Sentinel, Sinter};
use sinter::{Engine, ErrorKind};

use crate::scripts::scripts_under;

/// A language, its extension, and the pieces that its sources are made of, with spaces between them.
#[derive(Clone, Copy)]
struct Language(sinter::Language, &'static str, &'static str);

const LANGUAGES: &[Language] = &[
    Language(
        Sinter,
        "sin",
        "and as break catch continue else extern false fn for if import in let nil not or return \
    struct true try type var while ( ) [ ] { } , : ; . ... -> ? == < >= .. ..= | ^ << + - * // ** ~ = += \
    x y _ f int map print 0 1 2.5 1e 9223372036854775808 \" \"s\" f\" f\"{ }\" {{ \\ \\u{ # ' é “ − && \n \n",
    ),
    Language(
        Inkling,
        "ink",
        "inkling\"2.0\" using const type function var if else return and or not true number string step graph \
    Math Math.Log Number.Bool ( ) [ ] { } , : . .. = == < > >= + - * / ** X F 0 1 .5 1f9 1e999 \" \"s\" ` `q` # é “ \n \n",
    ),
    Language(
        Cone,
        "cone",
        "fn imm mut extern import if elif else while break continue return and not into true struct stdio ::* \
    ( ) [ ] { } , : ; . = += == < << + - * / & ~ ++ &[]u8 i8 u64 f32 Bool x _ main Float.pi abs 0 1 1.5 300u8 0x \
    'a' ' \" \"s\" \\ // /* */ é “ \t \n \n \n\t",
    ),
    Language(
        Railway,
        "rail",
        "func return global import as let unlet push pop swap promote call uncall if else fi loop pool \
    for rof do yield undo try catch yrt in to by tensor print TID mutex xetum ( ) () [ ] { , . # ! = += *= //= => <= <=> \
    < > == | & ^ + - / ** x .x argv main 0 1 1/0 2.5 9223372036854775808 ' \"s\" $ \\ é “ \n \n \n",
    ),
    Language(
        Sentinel,
        "sentinel",
        "all filter map and as break case continue default defined else empty for func if import in is not matches or xor \
    param return rule when true undefined ( ) [ ] { } , : ; . == < + - / % ! = += x y main length range strings \"strings\" \
    0 09 .5 1e 9223372036854775808 \" \"s\" ` \\ \\u # // /* */ ' é “ && \n \n",
    ),
    Language(
        Sakura,
        "ska",
        "break continue else for func if in return while TRUE NULL PATH READ WRITE $ % @ $( /$( ( ) { } , ; ... = | & == < \
    + - * / ! x y $x %y @root range print 0 .5 1e \" \"s\" \\ \\u # ' é “ && \n \n",
    ),
];

pub fn trials() -> Vec<Trial> {
    let properties = [
        ("arbitrary_bytes", arbitrary_bytes as fn(Language)),
        ("arbitrary_text", arbitrary_text),
        ("arbitrary_tokens", arbitrary_tokens),
        ("mutated_programs", mutated_programs),
    ];
    let of_language = |&language: &Language| {
        properties.map(|(name, property)| {
            Trial::test(format!("any_source::{}::{name}", language.1), move || {
                property(language);
                Ok(())
            })
        })
    };
    LANGUAGES.iter().flat_map(of_language).collect()
}

/// Tries the same `cases` every time, unless `PROPTEST_CASES` asks for new ones.
pub fn runner(cases: u32) -> TestRunner {
    let mut config = Config { failure_persistence: None, ..Config::default() };
    if std::env::var_os("PROPTEST_CASES").is_none() {
        (config.cases, config.rng_seed) = (cases, RngSeed::Fixed(1));
    }
    TestRunner::new(config)
}

impl Language {
    fn token(self) -> impl Strategy<Value = &'static str> {
        select(self.2.split(' ').collect::<Vec<_>>())
    }

    fn holds_for(self, sources: impl Strategy<Value = Vec<u8>>) {
        let name = format!("test.{}", self.1);
        let result = runner(1000).run(&sources, |source| {
            // A mutant that compiles may loop for ever.
            let builder = Engine::builder().timeout(Duration::from_millis(5)).max_memory(64 << 20);
            let mut engine = builder.stdout(io::sink()).stderr(io::sink()).build().unwrap();
            let Err(error) = engine.run(self.0, &name, &source) else { return Ok(()) };
            let has_place = error.location().is_some_and(|place| place.file == name)
                || error.message().contains(&format!("cannot read `{name}`"));
            prop_assert!(
                error.kind() != ErrorKind::Compile || has_place,
                "{}\n{error:#?}",
                String::from_utf8_lossy(&source)
            );
            Ok(())
        });
        result.unwrap_or_else(|failure| panic!("{failure}"));
    }
}

fn arbitrary_bytes(language: Language) {
    language.holds_for(vec(any::<u8>(), 0..40));
}

fn arbitrary_text(language: Language) {
    language
        .holds_for(vec(any::<char>(), 0..20).prop_map(|text| String::from_iter(text).into_bytes()));
}

fn arbitrary_tokens(language: Language) {
    language.holds_for(vec((language.token(), select(&["", " "])), 0..16).prop_map(|tokens| {
        tokens.iter().flat_map(|(token, gap)| token.bytes().chain(gap.bytes())).collect()
    }));
}

fn mutated_programs(language: Language) {
    let scripts = scripts_under(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/scripts"));
    let scripts = scripts.iter().filter(|path| path.extension().is_some_and(|it| it == language.1));
    let programs: Vec<_> = scripts.map(|path| std::fs::read(path).unwrap()).collect();
    let edit = (any::<Index>(), 0..6usize, prop_oneof![Just(""), language.token()]);
    language.holds_for((select(programs), vec(edit, 1..4)).prop_map(|(mut program, edits)| {
        for (place, removed, inserted) in edits {
            let start = place.index(program.len() + 1);
            program.splice(start..(start + removed).min(program.len()), inserted.bytes());
        }
        program
    }));
}
