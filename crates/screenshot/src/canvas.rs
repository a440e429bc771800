//! Painting display lists.

use std::io::{self, Write};
use std::sync::LazyLock;

use ab_glyph::{Font as _, FontRef, point};
use hostdroid_protocol::window::{Color, DrawOp, Font, Frame, Rect, Shape};
use hostdroid_view::{MAX_FONT_SIZE, UNITS_PER_EM, advance};

/// How many times over one frame may paint the canvas. It bounds the time that a picture takes.
const MAX_OVERDRAW: u64 = 64;

/// What setting up one glyph costs, in pixels.
const GLYPH_COST: u64 = 256;

const CHANNELS: usize = 3;

static FACES: LazyLock<[FontRef<'static>; 2]> = LazyLock::new(|| {
    [&include_bytes!("../fonts/Roboto-Regular.ttf")[..], include_bytes!("../fonts/Roboto-Medium.ttf")]
        .map(|bytes| FontRef::try_from_slice(bytes).expect("the embedded fonts are valid"))
});

/// A frame asks for more painting than a picture is worth.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[error("it paints the screen more than {MAX_OVERDRAW} times over")]
pub struct TooComplex;

/// An opaque picture, black at first.
#[derive(Debug)]
pub struct Canvas {
    width: u16,
    height: u16,
    rgb: Vec<u8>,
    /// The pixels that the current frame may still paint.
    allowance: u64,
}

impl Canvas {
    /// A picture of this size.
    pub fn new(width: u16, height: u16) -> Self {
        Self {
            width,
            height,
            rgb: vec![0; usize::from(width) * usize::from(height) * CHANNELS],
            allowance: 0,
        }
    }

    /// Paints a frame over what is there. After an error, the part that was painted stays.
    pub fn paint(&mut self, frame: &Frame) -> Result<(), TooComplex> {
        self.allowance = MAX_OVERDRAW * u64::from(self.width) * u64::from(self.height);
        let whole = Rect::new(0, 0, self.width.into(), self.height.into());
        frame.ops.iter().try_for_each(|DrawOp { shape, color, clip }| {
            let clip = clip.intersect(whole);
            match shape {
                Shape::Rect { bounds, radius } => self.fill(*bounds, *radius, *color, clip),
                Shape::Text { x, baseline, font, text } => {
                    self.write(text, (*x, *baseline), *font, *color, clip)
                }
            }
        })
    }

    /// Encodes the picture.
    pub fn write_png(&self, out: impl Write) -> io::Result<()> {
        let mut encoder = png::Encoder::new(out, self.width.into(), self.height.into());
        encoder.set_color(png::ColorType::Rgb);
        encoder.set_compression(png::Compression::Fast);
        // Trying every filter on every row takes most of the time, and flat colours gain little from it.
        encoder.set_filter(png::Filter::Up);
        let mut writer = encoder.write_header()?;
        writer.write_image_data(&self.rgb)?;
        Ok(writer.finish()?)
    }

    fn spend(&mut self, pixels: u64) -> Result<(), TooComplex> {
        self.allowance = self.allowance.checked_sub(pixels).ok_or(TooComplex)?;
        Ok(())
    }

    fn fill(&mut self, bounds: Rect, radius: u16, color: Color, clip: Rect) -> Result<(), TooComplex> {
        let shown = bounds.intersect(clip);
        if shown.is_empty() {
            return Ok(());
        }
        self.spend(area(shown))?;
        let shortest = bounds.right.abs_diff(bounds.left).min(bounds.bottom.abs_diff(bounds.top));
        let radius = (shortest / 2).min(radius.into()) as i32;
        // The centres of the corners' arcs are the corners of this.
        let core = Rect::new(
            bounds.left + radius,
            bounds.top + radius,
            bounds.right - radius,
            bounds.bottom - radius,
        );
        let solid_row = channels(color).repeat(shown.right.abs_diff(shown.left) as usize);
        for y in shown.top..shown.bottom {
            let dy = distance(y, core.top, core.bottom);
            if dy == 0.0 && color.alpha() == u8::MAX {
                let start = self.offset(shown.left, y);
                self.rgb[start..][..solid_row.len()].copy_from_slice(&solid_row);
                continue;
            }
            for x in shown.left..shown.right {
                let dx = if dy == 0.0 { 0.0 } else { distance(x, core.left, core.right) };
                self.blend(x, y, color, if dx == 0.0 { 1.0 } else { radius as f32 + 0.5 - dx.hypot(dy) });
            }
        }
        Ok(())
    }

    fn write(
        &mut self,
        text: &str,
        pen: (i32, i32),
        font: Font,
        color: Color,
        clip: Rect,
    ) -> Result<(), TooComplex> {
        let face = &FACES[usize::from(font.bold)];
        let em = f32::from(font.size.min(MAX_FONT_SIZE));
        let per_unit = em / UNITS_PER_EM as f32;
        let near =
            |at: f32, start: i32, end: i32| (start as f32 - 2.0 * em..end as f32 + 2.0 * em).contains(&at);
        let (mut units, baseline) = (0, pen.1 as f32);
        for character in text.chars() {
            let (x, step) = (pen.0 as f32 + units as f32 * per_unit, advance(character, font.bold));
            units += step;
            let shows = step > 0 && !character.is_whitespace() && !clip.is_empty();
            if !(shows && near(x, clip.left, clip.right) && near(baseline, clip.top, clip.bottom)) {
                continue;
            }
            // ab_glyph scales by the distance from ascent to descent, not by the em.
            let scale = per_unit * face.height_unscaled();
            let glyph = face.glyph_id(character).with_scale_and_position(scale, point(x, baseline));
            let Some(outline) = face.outline_glyph(glyph) else { continue };
            let ab_glyph::Rect { min, max } = outline.px_bounds();
            let ink = Rect::new(min.x as i32, min.y as i32, max.x as i32, max.y as i32);
            self.spend(GLYPH_COST + area(ink))?;
            outline.draw(|column, row, coverage| {
                let (x, y) = (ink.left + column as i32, ink.top + row as i32);
                if clip.contains(x, y) {
                    self.blend(x, y, color, coverage);
                }
            });
        }
        Ok(())
    }

    /// The pixel must be on the canvas.
    fn offset(&self, x: i32, y: i32) -> usize {
        (y as usize * usize::from(self.width) + x as usize) * CHANNELS
    }

    fn blend(&mut self, x: i32, y: i32, color: Color, coverage: f32) {
        let alpha = (f32::from(color.alpha()) * coverage.clamp(0.0, 1.0) + 0.5) as u32;
        let start = self.offset(x, y);
        for (old, new) in self.rgb[start..start + CHANNELS].iter_mut().zip(channels(color)) {
            *old = ((u32::from(new) * alpha + u32::from(*old) * (255 - alpha) + 127) / 255) as u8;
        }
    }
}

fn channels(color: Color) -> [u8; CHANNELS] {
    let [_, red, green, blue] = color.0.to_be_bytes();
    [red, green, blue]
}

fn area(rect: Rect) -> u64 {
    u64::from(rect.right.abs_diff(rect.left)) * u64::from(rect.bottom.abs_diff(rect.top))
}

/// How far the centre of a pixel lies outside a range.
fn distance(pixel: i32, start: i32, end: i32) -> f32 {
    let centre = pixel as f32 + 0.5;
    (start as f32 - centre).max(centre - end as f32).max(0.0)
}

#[cfg(test)]
mod tests {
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
        let shape =
            Shape::Text { x: 0, baseline: 35, font: Font { size: 40, bold: false }, text: "H".to_owned() };
        let ink = inked(&painted(vec![DrawOp { shape, color: Color::WHITE, clip: WHOLE }]).0);
        // Capitals are 1456/2048 of an em high: 28.4 pixels.
        assert_eq!((ink[0].1, ink[ink.len() - 1].1), (6, 34));
    }

    #[test]
    fn endless_overdraw_is_cut_short() {
        assert_eq!(painted(vec![square(0, Color::WHITE); 64]).1, Ok(()));
        assert_eq!(painted(vec![square(0, Color::WHITE); 65]).1, Err(TooComplex));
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
        let text = (number.clone(), number, size.clone(), prop::collection::vec(any::<char>(), 0..4))
            .prop_map(|(x, baseline, size, text)| Shape::Text {
                x,
                baseline,
                font: Font { size, bold: true },
                text: text.into_iter().collect(),
            });
        let shape = prop_oneof![
            (rect.clone(), size).prop_map(|(bounds, radius)| Shape::Rect { bounds, radius }),
            text
        ];
        (shape, any::<u32>(), rect).prop_map(|(shape, color, clip)| DrawOp {
            shape,
            color: Color(color),
            clip,
        })
    }

    proptest! {
        #![proptest_config(Config { cases: 2000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

        #[test]
        fn any_op_paints_only_inside_its_clip(op in any_op()) {
            let clip = op.clip;
            prop_assert!(inked(&painted(vec![op]).0).iter().all(|&(x, y)| clip.contains(x, y)));
        }
    }
}
