//! Plots in files, and what only a terminal shows.

use std::fs;

use crate::command::Folder;
use crate::terminal::Terminal;

crate::trials![
    an_svg_file_has_its_title_and_ticks_as_text,
    a_matrix_and_exact_numbers_are_drawn_as_arrays_of_floats,
    a_png_file_shows_the_data,
    awkward_data_still_makes_a_picture,
    only_known_kinds_of_file_are_drawn,
    a_terminal_gets_a_progress_bar_that_goes_away,
    a_terminal_gets_colours,
];

fn drawn(call: &str, file: &str) -> Vec<u8> {
    let folder = Folder::script(format!("plot.{call}, to: \"{file}\")"));
    folder.run(&["main.sin"]).assert_prints("");
    fs::read(folder.path().join(file)).unwrap()
}

fn an_svg_file_has_its_title_and_ticks_as_text() {
    let call = r#"line([0, 50, 100], ["a & b": [1, 4, 9]], title: "<script>x < 1\u{1}</script>""#;
    let svg = String::from_utf8(drawn(call, "p.svg")).unwrap();
    for text in ["&lt;script&gt;x &lt; 1 &lt;/script&gt;", "a &amp; b", "100", "8"] {
        assert!(svg.contains(&format!("\n{text}\n</text>")), "{text} is not in {svg}");
    }
    assert!(svg.starts_with("<svg ") && svg.contains("<polyline") && !svg.contains("<script"));
}

fn a_matrix_and_exact_numbers_are_drawn_as_arrays_of_floats() {
    let plain = r#"line([0.5, 2], ["column 0": [1, 3], "column 1": [2, 5]]"#;
    let other = "line([exact(1) / 2, 2], tensor([[1, 2], [3, 5]])";
    assert!(drawn(plain, "p.svg") == drawn(other, "p.svg"));
}

fn a_png_file_shows_the_data() {
    let file = drawn("heatmap(matrix([[0, 1], [nan, 0]]), title: \"Größe\"", "p.PNG");
    let mut reader = png::Decoder::new(std::io::Cursor::new(file)).read_info().unwrap();
    assert_eq!(reader.info().utf8_text[0].get_text().unwrap(), "Größe");
    let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
    let frame = reader.next_frame(&mut pixels).unwrap();
    assert_eq!((frame.width, frame.height), (1200, 750));
    let at = |x: usize, y: usize| &pixels[3 * (1200 * y + x)..][..3];
    assert_eq!([at(200, 200), at(900, 200), at(200, 600)], [[68, 1, 84], [253, 231, 37], [255; 3]]);
    assert!((400..800).any(|x| at(x, 44)[0] < 100), "the title is not drawn");
}

fn awkward_data_still_makes_a_picture() {
    for call in [
        "line([5]",
        "line([-1e308, 1e308], [5e-324, 0]",
        "scatter([1, 1, nan], [1e16, 1e16 + 2, inf]",
        "hist([7, 7]",
        "heatmap(zeros(1, 400)",
        "line(sin(linspace(0, 1e5, 100_000))",
    ] {
        let svg = drawn(call, "p.svg");
        assert!(svg.ends_with(b"</svg>\n") && svg.len() < 200_000, "{call}");
        let outcome = Folder::script(format!("plot.{call})")).run(&["main.sin"]);
        assert!(
            outcome.stdout.contains('└')
                && outcome.stdout.lines().all(|it| it.chars().count() <= 80),
            "{outcome:?}"
        );
    }
}

fn only_known_kinds_of_file_are_drawn() {
    let folder = Folder::script("plot.line([1], to: args[0])");
    folder.run(&["main.sin", "p.pdf"]).assert_fails(1, "must end in `.svg` or `.png`");
    folder.run(&["--sandbox", "main.sin", "p.svg"]).assert_fails(1, "the sandbox gives no access");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

fn on_a_terminal(source: &str) -> Terminal {
    let folder = Folder::script(source);
    let mut terminal = Terminal::open(folder.path(), &["main.sin"], &[]);
    assert_eq!(terminal.finish(), Some(0));
    terminal
}

fn a_terminal_gets_a_progress_bar_that_goes_away() {
    for leave in ["if false {}", "break", "return", "error(\"x\")"] {
        let terminal = on_a_terminal(&format!(
            "fn work() {{ for i in progress(0..2) {{ print(i); if i == 1 {{ {leave} }} }} }}
            try {{ work() }} catch _ {{}}
            print(\"end\")"
        ));
        let received = String::from_utf8_lossy(&terminal.received);
        let (during, after) = received.split_once("end").unwrap();
        assert!(during.contains(" 0/2 ") && !after.contains("/2"), "{received:?}");
        assert_eq!(terminal.text(), "0\n1\nend");
    }
}

fn a_terminal_gets_colours() {
    let terminal = on_a_terminal("plot.heatmap(matrix([[0, 1]]))");
    let colour = |column| terminal.screen().cell(0, column).unwrap().bgcolor();
    assert_eq!([colour(10), colour(70)], [53, 220].map(vt100::Color::Idx));
}
