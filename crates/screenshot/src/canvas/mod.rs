//! Painting display lists.

#[cfg(test)]
mod tests;

use std::io::{self, Write};
use std::sync::LazyLock;

use ab_glyph::{Font as _, FontRef, point};
use hostdroid_protocol::window::{Color, DrawOp, Font, Frame, Rect, Shape};
use hostdroid_view::{MAX_FONT_SIZE, UNITS_PER_EM, advance};

/// How many times over one frame may blend the canvas. It bounds the time that a picture takes.
const MAX_OVERDRAW: u64 = 64;

/// What setting up one glyph costs, in pixels.
const GLYPH_COST: u64 = 256;

/// How many opaque pixels are copied in the time that one is blended.
const COPIES_PER_BLEND: u64 = 32;

const CHANNELS: usize = 3;

static FACES: LazyLock<[FontRef<'static>; 2]> = LazyLock::new(|| {
    [&include_bytes!("../../fonts/Roboto-Regular.ttf")[..], include_bytes!("../../fonts/Roboto-Medium.ttf")]
        .map(|bytes| FontRef::try_from_slice(bytes).expect("the embedded fonts are valid"))
});

/// A frame asks for more painting than a picture is worth.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[error("it blends the screen more than {MAX_OVERDRAW} times over")]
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
        let shortest = bounds.right.abs_diff(bounds.left).min(bounds.bottom.abs_diff(bounds.top));
        let radius = (shortest / 2).min(radius.into()) as i32;
        // The centres of the corners' arcs are the corners of this.
        let core = Rect::new(
            bounds.left + radius,
            bounds.top + radius,
            bounds.right - radius,
            bounds.bottom - radius,
        );
        let row_pixels = u64::from(shown.right.abs_diff(shown.left));
        let solid_row = channels(color).repeat(row_pixels as usize);
        for y in shown.top..shown.bottom {
            let dy = distance(y, core.top, core.bottom);
            if dy == 0.0 && color.alpha() == u8::MAX {
                self.spend(row_pixels.div_ceil(COPIES_PER_BLEND))?;
                let start = self.offset(shown.left, y);
                self.rgb[start..][..solid_row.len()].copy_from_slice(&solid_row);
                continue;
            }
            self.spend(row_pixels)?;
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
            // Of the characters without width, only accents have ink: they reach back over the last letter.
            let is_accent = ('\u{300}'..='\u{36F}').contains(&character) && face.glyph_id(character).0 != 0;
            let shows = (step > 0 || is_accent) && !character.is_whitespace() && !clip.is_empty();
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
