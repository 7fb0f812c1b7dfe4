//! Where the user's points, names, displays and bookmarks are kept between sessions.

use std::fs;
use std::path::PathBuf;

use crate::debugger::{Debugger, Kept};
use crate::source::{decode, read_limited};
use crate::system::files::save;

const MOST_BYTES: u64 = 256 << 20;

/// The file for one set of sources.
pub struct Keeper(PathBuf);

impl Keeper {
    /// `None` unless each source is a file, and there is a folder for such things.
    pub fn of(paths: &[PathBuf]) -> Option<Self> {
        let usual = || Some(dirs::state_dir().or_else(dirs::data_local_dir)?.join("retape"));
        let folder = std::env::var_os("RETAPE_STATE_DIR").map(PathBuf::from).or_else(usual)?;
        let real: Vec<PathBuf> = paths
            .iter()
            .map(|path| path.canonicalize().ok().filter(|path| path.is_file()))
            .collect::<Option<_>>()?;
        let key =
            Vec::from_iter(real.iter().map(|path| path.as_os_str().as_encoded_bytes())).join(&0);
        let name: String = real.last()?.file_name()?.to_string_lossy().chars().take(40).collect();
        Some(Self(folder.join(format!("{name}-{:08x}.json", crc32fast::hash(&key)))))
    }

    /// After an error the file must be left as it is.
    pub fn restore(&self, debugger: &mut Debugger) -> Result<(), String> {
        if self.0.is_file() {
            let text =
                decode(read_limited(&self.0, MOST_BYTES).map_err(|error| error.to_string())?);
            debugger.take_back(
                Kept::parse(&text)
                    .map_err(|error| format!("{} is not used: {error}", self.0.display()))?,
            );
        }
        Ok(())
    }

    pub fn save(&self, debugger: &Debugger) -> anyhow::Result<()> {
        let kept = debugger.kept();
        if !kept.is_empty() || self.0.is_file() {
            self.0.parent().map(fs::create_dir_all).transpose()?;
            save(&self.0, serde_json::to_string(&kept)?.as_bytes())?;
        }
        Ok(())
    }
}
