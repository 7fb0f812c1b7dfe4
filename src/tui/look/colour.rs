//! Fits a theme's colours to what the terminal can show.

use ratatui::style::Color;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Depth {
    Sixteen,
    Indexed,
    True,
}

const CUBE_LEVELS: [u8; 6] = [0, 95, 135, 175, 215, 255];

impl Depth {
    pub fn of_terminal() -> Self {
        let variable = |name| std::env::var(name).unwrap_or_default();
        let term = variable("TERM");
        if cfg!(windows) || ["truecolor", "24bit"].contains(&&*variable("COLORTERM")) {
            Self::True
        } else if ["256", "kitty", "alacritty", "direct"].iter().any(|name| term.contains(name)) {
            Self::Indexed
        } else {
            Self::Sixteen
        }
    }

    pub fn fit(self, colour: Color) -> Color {
        match (self, colour) {
            (Self::Indexed, Color::Rgb(r, g, b)) => {
                let distance = |index: &u8| -> u32 {
                    let pairs = components(*index).into_iter().zip([r, g, b]);
                    pairs.map(|(have, want)| u32::from(have.abs_diff(want)).pow(2)).sum()
                };
                Color::Indexed((16..=255).min_by_key(distance).unwrap_or_default())
            }
            (Self::Sixteen, Color::Rgb(r, g, b)) => by_hue([r, g, b]),
            (Self::Sixteen, Color::Indexed(index @ 16..)) => by_hue(components(index)),
            _ => colour,
        }
    }
}

/// Of a colour past the first sixteen, which are the terminal's to choose.
fn components(index: u8) -> [u8; 3] {
    match usize::from(index - 16) {
        cube @ ..216 => [cube / 36, cube / 6 % 6, cube % 6].map(|level| CUBE_LEVELS[level]),
        grey => [8 + 10 * (grey - 216) as u8; 3],
    }
}

/// The nearest of sixteen by distance is grey for most soft colours, so this keeps the hue.
fn by_hue(colour: [u8; 3]) -> Color {
    use Color::*;
    let [low, high] = [u8::min, u8::max].map(|pick| colour.into_iter().reduce(pick).unwrap_or(0));
    if high - low < 48 {
        return [Black, DarkGray, DarkGray, Gray, White][usize::from(high / 56)];
    }
    let [r, g, b] = colour.map(|part| usize::from(part - low > (high - low) / 9 * 5));
    [Black, Red, Green, Yellow, Blue, Magenta, Cyan, Gray][r + 2 * g + 4 * b]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn colours_fall_back_to_their_neighbours() {
        assert_eq!(Depth::Indexed.fit(Color::Rgb(250, 3, 2)), Color::Indexed(196));
        assert_eq!(Depth::Sixteen.fit(Color::Rgb(0x2f, 0x9e, 0x5b)), Color::Green);
        assert_eq!(Depth::Sixteen.fit(Color::Rgb(0x80, 0x85, 0x8f)), Color::DarkGray);
        assert_eq!(Depth::True.fit(Color::Rgb(1, 2, 3)), Color::Rgb(1, 2, 3));
    }
}
