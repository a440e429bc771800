use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;

const WHOLE: Rect = Rect::new(0, 0, 40, 40);

fn painted(ops: Vec<DrawOp>) -> (Canvas, Result<(), TooComplex>) {
    let mut canvas = Canvas::new(40, 40);
    let result = canvas.paint(&Frame { ops, nodes: Vec::new() });
    (canvas, result)
}

fn square(radius: u16, color: Color) -> DrawOp {
    DrawOp { shape: Shape::Rect { bounds: WHOLE, radius }, color, clip: WHOLE }
}

fn pixel(canvas: &Canvas, x: i32, y: i32) -> &[u8] {
    &canvas.rgb[canvas.offset(x, y)..][..CHANNELS]
}

fn inked(canvas: &Canvas) -> Vec<(i32, i32)> {
    let all = (0..40).flat_map(|y| (0..40).map(move |x| (x, y)));
    all.filter(|&(x, y)| pixel(canvas, x, y) != [0; 3]).collect()
}

fn written(text: &str) -> Vec<(i32, i32)> {
    let shape =
        Shape::Text { x: 0, baseline: 35, font: Font { size: 40, bold: false }, text: text.to_owned() };
    inked(&painted(vec![DrawOp { shape, color: Color::WHITE, clip: WHOLE }]).0)
}

#[test]
fn translucent_colour_blends_with_what_is_under_it() {
    let (canvas, _) = painted(vec![square(0, Color::WHITE), square(0, Color(0x80FF_0000))]);
    assert_eq!(pixel(&canvas, 0, 39), [255, 127, 127]);
}

#[test]
fn rounded_corners_are_left_unpainted() {
    let (canvas, _) = painted(vec![square(10, Color::WHITE)]);
    let reds = [(0, 0), (39, 39), (0, 20), (20, 0), (5, 5)].map(|(x, y)| pixel(&canvas, x, y)[0]);
    assert_eq!(reds, [0, 0, 255, 255, 255]);
}

#[test]
fn capital_stands_on_the_baseline_and_is_as_high_as_robotos() {
    let ink = written("H");
    // Capitals are 1456/2048 of an em high: 28.4 pixels.
    assert_eq!((ink[0].1, ink[ink.len() - 1].1), (6, 34));
}

#[test]
fn combining_accent_is_drawn_above_its_letter() {
    let top = |text| written(text)[0].1;
    assert!(top("e\u{301}") < top("e") - 4);
}

#[test]
fn endless_blending_is_cut_short_but_stacked_backgrounds_are_not() {
    assert_eq!(painted(vec![square(0, Color::WHITE); 1000]).1, Ok(()));
    assert_eq!(painted(vec![square(0, Color::WHITE.with_alpha(9)); 65]).1, Err(TooComplex));
}

#[test]
fn png_decodes_to_the_same_pixels() {
    let (canvas, _) = painted(vec![square(15, Color::rgb(0x12_3456))]);
    let (mut file, mut decoded) = (Vec::new(), vec![0; canvas.rgb.len()]);
    canvas.write_png(&mut file).unwrap();
    png::Decoder::new(io::Cursor::new(file)).read_info().unwrap().next_frame(&mut decoded).unwrap();
    assert_eq!(decoded, canvas.rgb);
}

#[test]
fn layouts_table_of_widths_matches_the_fonts() {
    for (face, bold) in FACES.iter().zip([false, true]) {
        let drawn = ('!'..='\u{FFFF}').filter(|c| advance(*c, bold) > 0 && !c.is_whitespace());
        for character in drawn {
            let width = face.h_advance_unscaled(face.glyph_id(character));
            assert_eq!(advance(character, bold) as f32, width, "{character:?}");
        }
    }
}

fn any_op() -> impl Strategy<Value = DrawOp> {
    let number = prop_oneof![4 => -50..90, 1 => Just(i32::MIN), 1 => Just(i32::MAX), 1 => any::<i32>()];
    let rect = prop::array::uniform4(number.clone()).prop_map(|[l, t, r, b]| Rect::new(l, t, r, b));
    let size = prop_oneof![0..60_u16, any::<u16>()];
    let text = (number.clone(), number, size.clone(), prop::collection::vec(any::<char>(), 0..4)).prop_map(
        |(x, baseline, size, text)| Shape::Text {
            x,
            baseline,
            font: Font { size, bold: true },
            text: text.into_iter().collect(),
        },
    );
    let shape =
        prop_oneof![(rect.clone(), size).prop_map(|(bounds, radius)| Shape::Rect { bounds, radius }), text];
    (shape, any::<u32>(), rect).prop_map(|(shape, color, clip)| DrawOp { shape, color: Color(color), clip })
}

proptest! {
    #![proptest_config(Config { cases: 2000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn any_op_paints_only_inside_its_clip(op in any_op()) {
        let clip = op.clip;
        prop_assert!(inked(&painted(vec![op]).0).iter().all(|&(x, y)| clip.contains(x, y)));
    }
}
