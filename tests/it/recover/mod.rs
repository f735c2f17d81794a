//! Salvage and repair, on archives of our own content that are damaged here.

mod agreement;
mod aids;
mod as_text;
mod bounds;
#[cfg(feature = "cli")]
mod collections;
#[cfg(feature = "cli")]
mod command;
#[cfg(feature = "cli")]
mod containers;
mod copies;
mod corpus;
mod evidence;
mod flaws;
mod flips;
mod holes;
mod images;
mod losses;
mod mixed;
mod noise;
mod output;
mod passwords;
mod salvage;
mod same_content;
mod sample;
mod sets;
mod several_faults;
mod single_faults;
mod text_mode;
mod transfers;
mod versions;
