//! A site is the start of a word in a file, in an evaluated string or in generated code.
//!
//! Each has a quiet twin, where no breakpoint stops: the word while it is being compiled, and
//! all but the first instruction that it compiles to.

use super::code::Ip;
use crate::machine::Site;

/// All the files together are shorter than this.
pub const MOST_TEXT: usize = 1 << 29;
const EVALUATED: u32 = MOST_TEXT as u32;
const GENERATED: u32 = 2 * EVALUATED;
pub const MOST_CODE: usize = GENERATED as usize - 2;

pub const NOWHERE: Site = Site(u32::MAX);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    /// An offset into all the files, laid end to end.
    Text(usize),
    /// An offset into the listing of the strings that are being evaluated.
    Evaluated(usize),
    Generated(Ip),
}

impl Place {
    pub fn of(site: Site) -> Self {
        match site.0 / 2 {
            at @ ..EVALUATED => Self::Text(at as usize),
            at @ EVALUATED..GENERATED => Self::Evaluated((at - EVALUATED) as usize),
            at => Self::Generated(at - GENERATED),
        }
    }

    pub fn site(self) -> Site {
        Site(
            2 * match self {
                Self::Text(offset) => offset as u32,
                Self::Evaluated(offset) => EVALUATED + offset as u32,
                Self::Generated(ip) => GENERATED + ip,
            },
        )
    }
}

pub fn quiet(site: Site) -> Site {
    Site(site.0 | 1)
}

pub fn loud(site: Site) -> Site {
    Site(site.0 & !1)
}
