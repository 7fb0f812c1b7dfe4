//! One source file as the editor knows it: on disk, and as typed.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use crate::source::SourceFile;
use crate::system::files;
use crate::tui::widgets::textarea::TextBox;

pub struct Document {
    /// The text that needs no saving: as last read or written.
    saved: Arc<SourceFile>,
    /// When the file had last changed, and its size, at the last look.
    stamp: Option<(SystemTime, u64)>,
    /// From the first time that it is edited.
    pub draft: Option<TextBox>,
}

impl Document {
    pub fn new(source: &Arc<SourceFile>) -> Self {
        Self { saved: Arc::clone(source), stamp: None, draft: None }
    }

    /// Text that came from no file is saved in the current folder, whatever its name says.
    pub fn path(&self) -> PathBuf {
        self.saved.path().unwrap_or(Path::new(self.saved.short_name())).to_owned()
    }

    pub fn draft(&mut self) -> &mut TextBox {
        self.draft.get_or_insert_with(|| TextBox::new(self.saved.text()))
    }

    pub fn source(&self) -> Arc<SourceFile> {
        self.draft.as_ref().map_or_else(
            || Arc::clone(&self.saved),
            |draft| Arc::new(self.saved.with_text(draft.text())),
        )
    }

    pub fn is_unsaved(&self) -> bool {
        !self.saved.is_typed()
            && self.draft.as_ref().is_some_and(|draft| !draft.has_text(self.saved.text()))
    }

    /// Whether the file holds text that retape has not seen.
    pub fn differs_on_disk(&self) -> bool {
        let path = self.path();
        path.is_file()
            && SourceFile::read(&path).map_or(true, |file| file.text() != self.saved.text())
    }

    /// As that, but true only once for each change.
    pub fn has_just_changed(&mut self) -> bool {
        let stamp = self.saved.path().and_then(|path| {
            let metadata = path.metadata().ok()?;
            Some((metadata.modified().ok()?, metadata.len()))
        });
        std::mem::replace(&mut self.stamp, stamp) != stamp && self.differs_on_disk()
    }

    /// What the file is to hold, or why that would take more than the edits.
    pub fn encode(&self) -> Result<Vec<u8>, String> {
        self.saved.encode(self.source().text())
    }

    pub fn encode_afresh(&self) -> Vec<u8> {
        self.saved.encode_afresh(self.source().text())
    }

    pub fn save(&mut self, bytes: Vec<u8>) -> Result<(), String> {
        if self.saved.is_typed() {
            return Err("an entry has no file; Esc applies the change".to_owned());
        }
        files::save(&self.path(), &bytes).map_err(|error| error.to_string())?;
        self.saved = Arc::new(self.saved.saved_as(self.path(), bytes));
        Ok(())
    }

    /// What was typed is replaced, but undo brings it back.
    pub fn reload(&mut self) -> Result<(), String> {
        let file = SourceFile::read(&self.path()).map_err(|error| error.to_string())?;
        self.saved =
            Arc::new(file.with_companions_from_disk(self.saved.companions().chosen_map.as_deref()));
        if let Some(draft) = &mut self.draft {
            draft.replace(self.saved.text());
        }
        Ok(())
    }
}
