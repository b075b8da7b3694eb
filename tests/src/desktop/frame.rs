//! Reads the screen straight from the X server's memory, fast enough to watch a window appear.

use std::fs::File;
use std::os::unix::fs::FileExt;

use anyhow::Result;

use super::Desktop;

/// Lies well inside a centred window of the app's size.
const MIDDLE: (u64, u64) = (800, 560);

impl Desktop {
    /// Every fourth row of the middle of the screen, as `0xRRGGBB`.
    pub fn middle_of_screen(&self) -> Result<Vec<u32>> {
        // An XWD file: a header of big-endian words, a colour table, then the rows.
        let screen = File::open(self.path("run/Xvfb_screen0"))?;
        let word = |index: u64| -> Result<u64> {
            let mut bytes = [0; 4];
            screen.read_exact_at(&mut bytes, index * 4)?;
            Ok(u32::from_be_bytes(bytes).into())
        };
        let (first_row, row_length) = (word(0)? + word(19)? * 12, word(12)?);
        let (left, top) = ((word(4)? - MIDDLE.0) / 2, (word(5)? - MIDDLE.1) / 2);

        let mut pixels = Vec::new();
        let mut row = vec![0; MIDDLE.0 as usize * 4];
        for y in (top..top + MIDDLE.1).step_by(4) {
            screen.read_exact_at(&mut row, first_row + y * row_length + left * 4)?;
            let colour = |bytes: &[u8; 4]| u32::from_ne_bytes(*bytes) & 0xff_ffff;
            pixels.extend(row.as_chunks().0.iter().map(colour));
        }
        Ok(pixels)
    }
}
