//! Finds the file that a ddrescue mapfile describes, and gives that file its holes.
//!
//! The program warns of a map that may be another file's, since its user has named both. Here a map
//! is matched to a file on the user's behalf, so one that the library doubts is refused.

use std::path::Path;

use oldzip::lists::Mapfile;
use oldzip::walk::{FittedMap, Node};
use serde::Serialize;

use crate::failure::{Cause, Failure, Result};
use crate::opening::shown_name;

/// Which of some files a mapfile describes.
#[derive(Debug, Serialize)]
pub struct Fit {
    /// The index of that file.
    pub owner: Option<usize>,
    /// Why it has no owner, or how its positions were put right. It may be empty.
    pub remark: String,
}

fn read(mapfile: &Node) -> Result<Mapfile> {
    Mapfile::read(mapfile.reader()?).map_err(|error| Failure {
        cause: Cause::Mapfile,
        message: format!("{}: {error}", shown_name(mapfile)),
    })
}

/// Whether all of it reads as a mapfile.
pub fn is_mapfile(file: &Node) -> bool {
    read(file).is_ok()
}

fn fitted(map: Mapfile, file: &Node) -> Result<FittedMap> {
    let fitted = FittedMap::new(map, &file.source()?);
    match fitted.misfit() {
        None => Ok(fitted),
        Some(misfit) => Err(Failure {
            cause: Cause::Mapfile,
            message: format!("{}: {misfit}", shown_name(file)),
        }),
    }
}

/// The same file, with what `mapfile` calls unread as its flaws.
///
/// # Errors
/// If that is no mapfile, or does not fit.
pub fn with_mapfile(file: &Node, mapfile: &Node) -> Result<Node> {
    Ok(file.mapped(fitted(read(mapfile)?, file)?.map().unreadable())?)
}

/// Gives each of the `mapfiles` to one of the `files` at most, and no file two.
///
/// # Errors
/// If one of them is no mapfile.
pub fn fits(files: &[Node], mapfiles: &[Node]) -> Result<Vec<Fit>> {
    let mut fits: Vec<Fit> = Vec::new();
    for mapfile in mapfiles {
        let all = 0..files.len();
        let mut candidates =
            Vec::from_iter(all.clone().filter(|at| is_named_after(mapfile, &files[*at])));
        // All floppies of a kind have one length, so only a lone map can do without a name.
        if candidates.is_empty() && mapfiles.len() == 1 {
            candidates.extend(all);
        }
        candidates.retain(|at| fits.iter().all(|fit| fit.owner != Some(*at)));
        fits.push(match owner(&read(mapfile)?, files, &candidates) {
            Ok((owner, fitted)) => Fit {
                owner: Some(owner),
                remark: fitted
                    .about_shift()
                    .map(|it| format!("{}: {it}.", shown_name(mapfile)))
                    .unwrap_or_default(),
            },
            Err(reason) => Fit { owner: None, remark: format!("{reason}.") },
        });
    }
    Ok(fits)
}

/// Whether it is called `disk.map` or `disk.img.map`, say, beside `disk.img`.
fn is_named_after(mapfile: &Node, file: &Node) -> bool {
    let stem = mapfile.address().file_stem().unwrap_or_default();
    let names = [Path::file_stem, Path::file_name].map(|part| part(file.address()));
    names.into_iter().flatten().any(|name| name.eq_ignore_ascii_case(stem))
}

/// The one of the `candidates` among `files` that `map` fits, or else why there is none.
fn owner(
    map: &Mapfile,
    files: &[Node],
    candidates: &[usize],
) -> std::result::Result<(usize, FittedMap), String> {
    let fit = |at: &usize| fitted(map.clone(), &files[*at]).map(|fitted| (*at, fitted));
    if let [only] = candidates {
        return fit(only).map_err(|failure| failure.message);
    }
    let mut fitting = candidates.iter().flat_map(fit);
    match (fitting.next(), fitting.next()) {
        (Some(only), None) => Ok(only),
        (None, _) if !candidates.is_empty() => Err("It fits none of these files".into()),
        _ => {
            Err("Its name does not tell which file it describes: open that one, and add it".into())
        }
    }
}
