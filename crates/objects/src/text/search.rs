//! Searching, in time linear in the needle and in the distance to the match.

use memchr::memmem;

use super::Chars;

/// Beside twice the needle, so that a short needle too is looked for in long steps.
const WINDOW: usize = 64;

impl Chars<'_> {
    /// Where `needle` first occurs.
    pub fn find(self, needle: Chars) -> Option<usize> {
        match self {
            _ if needle.len() > self.len() => None,
            Chars::Narrow(bytes) => match *needle.as_bytes()? {
                [only] => memchr::memchr(only, bytes),
                ref longer => memmem::find(bytes, longer),
            },
            Chars::Wide(_) => self.find_as_utf8(needle),
        }
    }

    /// In the bytes of code points a match could start inside a character. In UTF-8 it cannot.
    fn find_as_utf8(self, needle: Chars) -> Option<usize> {
        let (encoded, step) = (needle.to_str(), needle.len() + WINDOW);
        let (finder, mut window) = (memmem::Finder::new(&*encoded), String::new());
        (0..=self.len() - needle.len()).step_by(step).find_map(|start| {
            window.clear();
            window.extend(self.slice(start..self.len().min(start + step + needle.len())).iter());
            let offset = finder.find(window.as_bytes())?;
            Some(start + window[..offset].chars().count())
        })
    }
}
