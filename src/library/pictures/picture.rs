//! A figure as an SVG or PNG file, drawn with `plotters`.
//!
//! `plotters` takes whole coordinates and does not smooth thick lines, so everything is drawn at three
//! times its size: an SVG file scales that down by its view box, and a PNG file by averaging pixels. The
//! font is part of the program, so no system's fonts are needed.

use std::sync::Once;

use plotters::coord::Shift;
use plotters::prelude::{
    BitMapBackend, Circle, DrawingArea, DrawingBackend, IntoDrawingArea, PathElement, Rectangle,
    SVGBackend,
};
use plotters::style::text_anchor::{HPos, Pos, VPos};
use plotters::style::{
    Color, FontStyle, FontTransform, IntoFont, RGBColor, TextStyle, register_font,
};
use sinter_runtime::{Error, Result, Vm};

use super::figure::{Colour, Figure, Grid, Marks, PALETTE, Pixel, Series, Stroke, viridis};
use crate::builtin::limits::with_capacity;

const WIDTH: i32 = 2400;
const HEIGHT: i32 = 1500;
const FONT: &str = "DejaVu Sans, Verdana, sans-serif";
const TEXT_SIZE: i32 = 50;
const TITLE_SIZE: i32 = 66;
const GAP: i32 = 24;
const TICK: i32 = 15;
const LINE_WIDTH: u32 = 6;
const INK: Colour = [40, 40, 40];
const GRID: Colour = [230, 230, 230];
const PAPER: Colour = [255, 255, 255];

pub(super) fn svg(vm: &Vm, figure: &Figure) -> Result<Vec<u8>> {
    let mut text = String::new();
    let backend = SVGBackend::with_string(&mut text, (WIDTH as u32, HEIGHT as u32));
    draw(vm, figure, &Page { area: backend.into_drawing_area(), is_vector: true })?;
    let (_, body) = text.split_once('>').expect("it starts with the `svg` tag");
    let (width, height) = (WIDTH / 3, HEIGHT / 3);
    Ok(format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {WIDTH} {HEIGHT}\" \
         stroke-linejoin=\"round\">{}",
        body.replace("<rect ", "<rect shape-rendering=\"crispEdges\" ")
    )
    .into_bytes())
}

pub(super) fn png(vm: &mut Vm, figure: &Figure) -> Result<Vec<u8>> {
    let line = 3 * WIDTH as usize;
    let mut large = with_capacity(&mut vm.heap, line * HEIGHT as usize)?;
    large.resize(line * HEIGHT as usize, 0);
    let backend = BitMapBackend::with_buffer(&mut large, (WIDTH as u32, HEIGHT as u32));
    draw(vm, figure, &Page { area: backend.into_drawing_area(), is_vector: false })?;

    let mut small = Vec::with_capacity(large.len() / 4);
    for lines in large.chunks_exact(2 * line) {
        let (upper, lower) = lines.split_at(line);
        for (a, b) in upper.as_chunks::<6>().0.iter().zip(lower.as_chunks::<6>().0) {
            let mean = |i: usize| {
                ((a[i] as u16 + a[i + 3] as u16 + b[i] as u16 + b[i + 3] as u16 + 2) / 4) as u8
            };
            small.extend_from_slice(&[mean(0), mean(1), mean(2)]);
        }
    }
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, WIDTH as u32 / 2, HEIGHT as u32 / 2);
    encoder.set_color(png::ColorType::Rgb);
    if !figure.title.is_empty() {
        encoder.add_itxt_chunk("Title".into(), figure.title.clone()).map_err(failure)?;
    }
    let mut writer = encoder.write_header().map_err(failure)?;
    writer.write_image_data(&small).and_then(|()| writer.finish()).map_err(failure)?;
    Ok(file)
}

fn failure(error: impl std::fmt::Display) -> Error {
    Error::new(format!("cannot draw the picture: {error}"))
}

fn rgb([red, green, blue]: Colour) -> RGBColor {
    RGBColor(red, green, blue)
}

/// The few things that a figure is made of. As a trait object, it keeps the layout from being compiled
/// once for each backend.
trait Surface {
    fn is_vector(&self) -> bool;
    fn fill(&self, corner: Pixel, opposite: Pixel, colour: Colour) -> Result<()>;
    fn dot(&self, centre: Pixel, radius: i32, colour: Colour) -> Result<()>;
    fn line(&self, points: &[Pixel], colour: Colour) -> Result<()>;
    fn text(&self, text: &str, at: Pixel, style: &TextStyle) -> Result<()>;
}

struct Page<B: DrawingBackend> {
    area: DrawingArea<B, Shift>,
    is_vector: bool,
}

impl<B: DrawingBackend> Surface for Page<B> {
    fn is_vector(&self) -> bool {
        self.is_vector
    }

    fn fill(&self, corner: Pixel, opposite: Pixel, colour: Colour) -> Result<()> {
        self.area.draw(&Rectangle::new([corner, opposite], rgb(colour).filled())).map_err(failure)
    }

    fn dot(&self, centre: Pixel, radius: i32, colour: Colour) -> Result<()> {
        self.area.draw(&Circle::new(centre, radius, rgb(colour).filled())).map_err(failure)
    }

    fn line(&self, points: &[Pixel], colour: Colour) -> Result<()> {
        let path = |points: &[Pixel]| {
            self.area
                .draw(&PathElement::new(points, rgb(colour).stroke_width(LINE_WIDTH)))
                .map_err(failure)
        };
        if self.is_vector {
            return path(points);
        }
        // A bitmap's mitred corners grow spikes where a line turns sharply, so these are round.
        points.windows(2).try_for_each(|pair| {
            path(pair).and_then(|()| self.dot(pair[1], LINE_WIDTH as i32 / 2, colour))
        })
    }

    fn text(&self, text: &str, at: Pixel, style: &TextStyle) -> Result<()> {
        // A bitmap's text sits higher than it is asked to.
        let at =
            if self.is_vector { at } else { (at.0, at.1 + (style.font.get_size() / 5.0) as i32) };
        if text.is_empty() { Ok(()) } else { self.area.draw_text(text, style, at).map_err(failure) }
    }
}

fn style(size: i32, anchor: HPos) -> TextStyle<'static> {
    (FONT, size).into_font().color(&rgb(INK)).pos(Pos::new(anchor, VPos::Center))
}

fn text_width(text: &str, size: i32) -> i32 {
    (FONT, size).into_font().box_size(text).map_or(0, |(width, _)| width as i32)
}

/// The size, up to `size`, at which `text` is no wider than `room`.
fn size_to_fit(text: &str, size: i32, room: i32) -> i32 {
    (size * room / text_width(text, size).max(room)).max(size / 3)
}

/// The part of the page that lies between the axes.
#[derive(Clone, Copy)]
struct Frame {
    left: i32,
    top: i32,
    right: i32,
    bottom: i32,
}

impl Frame {
    fn x(self, place: f64) -> i32 {
        self.left + (place * f64::from(self.right - self.left)).round() as i32
    }

    fn y(self, place: f64) -> i32 {
        self.bottom - (place * f64::from(self.bottom - self.top)).round() as i32
    }
}

fn draw(vm: &Vm, figure: &Figure, page: &dyn Surface) -> Result<()> {
    static FONT_IS_KNOWN: Once = Once::new();
    // If this fails, so does drawing any text, and that is reported.
    FONT_IS_KNOWN.call_once(|| _ = register_font(FONT, FontStyle::Normal, dejavu::sans::regular()));

    let widest = |labels: &mut dyn Iterator<Item = &str>| {
        labels.map(|it| text_width(it, TEXT_SIZE)).max().unwrap_or(0)
    };
    let room_for = |text: &str, size| if text.is_empty() { 0 } else { size + GAP };
    let y_ticks = figure.y.ticks(8);
    let key_width = match &figure.marks {
        Marks::Points { series, .. } => {
            widest(&mut series.iter().map(|it| it.name.as_str())).min(WIDTH / 4)
        }
        Marks::Cells(grid) => widest(&mut grid.scale.ticks(8).iter().map(|it| it.label.as_str())),
        Marks::Bars(_) => 0,
    };
    let frame = Frame {
        left: 3 * GAP
            + TICK
            + room_for(&figure.ylabel, TEXT_SIZE)
            + widest(&mut y_ticks.iter().map(|it| it.label.as_str())),
        top: 3 * GAP + room_for(&figure.title, TITLE_SIZE),
        right: WIDTH - if key_width > 0 { key_width + 8 * GAP } else { 4 * GAP },
        bottom: HEIGHT - 3 * GAP - TICK - TEXT_SIZE - room_for(&figure.xlabel, TEXT_SIZE),
    };
    let Frame { left, top, right, bottom } = frame;

    page.fill((0, 0), (WIDTH, HEIGHT), PAPER)?;
    for tick in figure.x.ticks_across(((right - left) / text_width("0", TEXT_SIZE).max(1)) as usize)
    {
        let (x, half) = (frame.x(tick.place), text_width(&tick.label, TEXT_SIZE) / 2);
        page.fill((x - 1, top), (x + 2, bottom), GRID)?;
        page.fill((x - 1, bottom), (x + 2, bottom + TICK), INK)?;
        let centre = (x.min(WIDTH - half - GAP).max(half), bottom + TICK + GAP + TEXT_SIZE / 3);
        page.text(&tick.label, centre, &style(TEXT_SIZE, HPos::Center))?;
    }
    for tick in y_ticks {
        let y = frame.y(tick.place);
        page.fill((left, y - 1), (right, y + 2), GRID)?;
        page.fill((left - TICK, y - 1), (left, y + 2), INK)?;
        page.text(&tick.label, (left - TICK - GAP / 2, y), &style(TEXT_SIZE, HPos::Right))?;
    }
    match &figure.marks {
        Marks::Points { xs, series } => points(vm, page, frame, figure, xs, series)?,
        Marks::Bars(counts) => bars(page, frame, figure, counts)?,
        Marks::Cells(grid) => cells(vm, page, frame, grid)?,
    }
    page.fill((left - 2, top), (left + 1, bottom), INK)?;
    page.fill((left - 2, bottom - 1), (right, bottom + 2), INK)?;

    let centred = |text: &str, size, room| style(size_to_fit(text, size, room), HPos::Center);
    let middle = (left + right) / 2;
    let across = 2 * middle.min(WIDTH - middle) - 2 * GAP;
    page.text(
        &figure.title,
        (middle, 2 * GAP + TITLE_SIZE / 2),
        &centred(&figure.title, TITLE_SIZE, across),
    )?;
    page.text(
        &figure.xlabel,
        (middle, HEIGHT - 2 * GAP - TEXT_SIZE / 2),
        &centred(&figure.xlabel, TEXT_SIZE, across),
    )?;
    let upright =
        centred(&figure.ylabel, TEXT_SIZE, bottom - top).transform(FontTransform::Rotate270);
    page.text(&figure.ylabel, (3 * GAP / 2 + TEXT_SIZE / 2, (top + bottom) / 2), &upright)
}

fn points(
    vm: &Vm,
    page: &dyn Surface,
    frame: Frame,
    figure: &Figure,
    xs: &[f64],
    all: &[Series],
) -> Result<()> {
    let (radius, mut key_y) = (if xs.len() > 1000 { 5 } else { 10 }, frame.top + TEXT_SIZE / 2);
    for (series, &colour) in all.iter().zip(PALETTE.iter().cycle()) {
        // Of many dots, one in each small square is enough to cover it.
        let grain = if series.stroke == Stroke::Dots && xs.len() > 20_000 { 6 } else { 1 };
        let size = ((frame.right - frame.left) / grain, (frame.bottom - frame.top) / grain);
        for mut run in figure.trace(vm, xs, series, size)? {
            run.iter_mut().for_each(|(x, y)| {
                (*x, *y) = (frame.left + *x * grain + grain / 2, frame.top + *y * grain + grain / 2)
            });
            match run[..] {
                _ if series.stroke == Stroke::Dots => {
                    run.iter().try_for_each(|&at| vm.poll().and(page.dot(at, radius, colour)))?
                }
                [alone] => page.dot(alone, LINE_WIDTH as i32, colour)?,
                // In pieces that share their ends, to poll between.
                _ => (1..run.len()).step_by(1000).try_for_each(|start| {
                    vm.poll().and(page.line(&run[start - 1..run.len().min(start + 1000)], colour))
                })?,
            }
        }
        if !series.name.is_empty() {
            let x = frame.right + GAP;
            match series.stroke {
                Stroke::Dots => page.dot((x + 3 * GAP / 2, key_y), 10, colour)?,
                _ => page.line(&[(x, key_y), (x + 3 * GAP, key_y)], colour)?,
            }
            let size = size_to_fit(&series.name, TEXT_SIZE, WIDTH / 4);
            page.text(&series.name, (x + 4 * GAP, key_y), &style(size, HPos::Left))?;
            key_y += (TEXT_SIZE + GAP).min((frame.bottom - frame.top) / all.len() as i32);
        }
    }
    Ok(())
}

fn bars(page: &dyn Surface, frame: Frame, figure: &Figure, counts: &[usize]) -> Result<()> {
    let edge = |index: usize| frame.x(index as f64 / counts.len() as f64);
    let gap = if counts.len() <= 100 { 2 } else { 0 };
    counts.iter().enumerate().filter(|&(_, &count)| count > 0).try_for_each(|(index, &count)| {
        // A bin with anything in it shows.
        let top = frame.y(figure.y.place(count as f64)).min(frame.bottom - 4);
        let right = (edge(index + 1) - gap).max(edge(index) + 1);
        page.fill((edge(index) + gap, top), (right, frame.bottom), PALETTE[0])
    })
}

fn cells(vm: &Vm, page: &dyn Surface, frame: Frame, grid: &Grid) -> Result<()> {
    // Each cell of an SVG file is an element, so there are fewer.
    let most = if page.is_vector() { 150 } else { 1000 };
    let (rows, cols) = (grid.rows.min(most), grid.cols.min(most));
    let corner = |i: usize, j: usize| {
        (frame.x(j as f64 / cols as f64), frame.y(1.0 - i as f64 / rows as f64))
    };
    for i in 0..rows {
        vm.poll()?;
        let colours: Vec<_> =
            (0..cols).map(|j| grid.level((i, j), (rows, cols)).map_or(PAPER, viridis)).collect();
        let mut j = 0;
        for run in colours.chunk_by(|a, b| a == b) {
            page.fill(corner(i, j), corner(i + 1, j + run.len()), run[0])?;
            j += run.len();
        }
    }
    const STEPS: i32 = 128;
    let (left, right) = (frame.right + 2 * GAP, frame.right + 4 * GAP);
    for step in 0..STEPS {
        let [low, middle, high] =
            [0.0, 0.5, 1.0].map(|part| (f64::from(step) + part) / f64::from(STEPS));
        page.fill((left, frame.y(high)), (right, frame.y(low)), viridis(middle))?;
    }
    grid.scale.ticks(8).iter().try_for_each(|tick| {
        let y = frame.y(tick.place);
        page.fill((right, y - 1), (right + TICK, y + 2), INK)?;
        page.text(&tick.label, (right + TICK + GAP / 2, y), &style(TEXT_SIZE, HPos::Left))
    })
}
