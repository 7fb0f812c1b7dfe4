//! What lies over the panes, and takes the keys while it does.

pub mod editor;
pub mod menu;
pub mod popup;
pub mod prompt;

use editor::Editor;
use menu::Menu;
use popup::Popup;
use prompt::Prompt;

/// The top one is last. There is at most one of each kind.
#[derive(Default)]
pub struct Layers(Vec<Layer>);

pub trait Kind: Into<Layer> + TryFrom<Layer> {
    fn of(layer: &Layer) -> Option<&Self>;

    fn of_mut(layer: &mut Layer) -> Option<&mut Self>;
}

macro_rules! kinds {
    ($($kind:ident),+) => {
        pub enum Layer {
            $($kind(Box<$kind>)),+
        }

        $(
            impl From<$kind> for Layer {
                fn from(layer: $kind) -> Self {
                    Self::$kind(Box::new(layer))
                }
            }

            impl TryFrom<Layer> for $kind {
                type Error = ();

                fn try_from(layer: Layer) -> Result<Self, ()> {
                    if let Layer::$kind(layer) = layer { Ok(*layer) } else { Err(()) }
                }
            }

            impl Kind for $kind {
                fn of(layer: &Layer) -> Option<&Self> {
                    if let Layer::$kind(layer) = layer { Some(layer) } else { None }
                }

                fn of_mut(layer: &mut Layer) -> Option<&mut Self> {
                    if let Layer::$kind(layer) = layer { Some(layer) } else { None }
                }
            }
        )+
    };
}

kinds!(Editor, Popup, Prompt, Menu);

impl Layers {
    /// A menu stays on top, since its question is still to be answered.
    pub fn open<K: Kind>(&mut self, layer: K) {
        self.close::<K>();
        self.0.insert(self.0.len() - usize::from(self.has::<Menu>()), layer.into());
    }

    pub fn close<K: Kind>(&mut self) -> Option<K> {
        let at = self.0.iter().position(|layer| K::of(layer).is_some())?;
        self.0.remove(at).try_into().ok()
    }

    pub fn has<K: Kind>(&self) -> bool {
        self.get::<K>().is_some()
    }

    pub fn get<K: Kind>(&self) -> Option<&K> {
        self.0.iter().find_map(K::of)
    }

    pub fn get_mut<K: Kind>(&mut self) -> Option<&mut K> {
        self.0.iter_mut().find_map(K::of_mut)
    }

    pub fn top(&self) -> Option<&Layer> {
        self.0.last()
    }

    pub fn top_mut(&mut self) -> Option<&mut Layer> {
        self.0.last_mut()
    }

    pub fn upwards(&mut self) -> impl Iterator<Item = &mut Layer> {
        self.0.iter_mut()
    }
}
