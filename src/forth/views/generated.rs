//! The code in progress that is in no file, as one more source.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use crate::forth::parts::code::Ip;
use crate::forth::parts::sites::Place;
use crate::forth::vm::Vm;
use crate::forth::vm::input::MOST_LISTED_BYTES;
use crate::source::SourceFile;

/// Code further out is shown by the place that made it.
const FRAMES_LISTED: usize = 200;

pub struct Generated {
    /// The files and then, if there is such code, its listing.
    pub sources: Vec<Arc<SourceFile>>,
    /// The strings under `evaluate` come first, and end here.
    pub evaluated: usize,
    pub places: BTreeMap<Ip, Range<usize>>,
}

impl Generated {
    pub fn of(vm: &Vm) -> Self {
        let (mut text, mut places) = (String::new(), BTreeMap::new());
        for input in vm.outer.inputs.iter().filter(|input| input.file.is_none()) {
            let length = (input.length as usize).min(MOST_LISTED_BYTES);
            let start = text.len();
            // Each byte keeps its offset.
            for chunk in vm.bytes(input.address, length as i64).unwrap_or_default().utf8_chunks() {
                text += &chunk.valid().replace('\r', " ");
                text.extend(chunk.invalid().iter().map(|_| '?'));
            }
            text += &" ".repeat(start + length - text.len());
            text.push('\n');
        }
        let (evaluated, dictionary) = (text.len(), &vm.dictionary);
        let frames = (0..=vm.calls.height).rev().take(FRAMES_LISTED);
        let bodies = frames.filter_map(|frame| dictionary.body_at(vm.position(frame)));
        let bodies: BTreeMap<_, _> =
            bodies.filter(|body| body.is_generated).map(|body| (body.start, body)).collect();
        for body in bodies.into_values() {
            text += &format!(": {}", dictionary.name_of(body.word));
            places.extend((body.start..).zip(vm.decompile(body, &mut text)));
            if let Place::Text(offset) = Place::of(body.origin) {
                let (file, offset) = vm.library.locate(offset);
                let file = &vm.library.files[file];
                let position = file.position(file.text().floor_char_boundary(offset));
                text += &format!("  \\ made at {}:{position}", file.short_name());
            }
            text.push('\n');
        }
        let mut sources = vm.library.files.clone();
        sources.extend((!text.is_empty()).then(|| Arc::new(SourceFile::generated(text))));
        Self { sources, evaluated, places }
    }
}
