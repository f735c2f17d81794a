//! Goes from an address to its node.

use std::io;
use std::ops::Range;
use std::path::Path;

use super::formats;
use super::listing::Listing;
use super::node::Node;
use crate::error::{Error, ErrorKind, Result};
use crate::read::ReadOptions;
use crate::storage::address::{Address, Steps};
use crate::text::{printable, printable_path};

/// Finds the nodes of any number of addresses.
///
/// The limit on depth does not apply, since each step was asked for by name.
pub(crate) struct Locator {
    options: ReadOptions,
    /// The containers on the way to the last node, from the outermost. The addresses in a report
    /// come container by container, so each of those is listed only once.
    open: Vec<Listing>,
    /// If the options have an encoding, a locator without it. The encoding may be meant for the last
    /// archive alone, and the address come from a report that was made without.
    in_usual_encoding: Option<Box<Locator>>,
}

impl Locator {
    pub fn new(options: &ReadOptions) -> Self {
        let options = options.clone().monitor(options.monitor.uncounted());
        let usual = || ReadOptions { encoding: None, detects_encoding: false, ..options.clone() };
        let in_usual_encoding = (options.encoding.is_some() || options.detects_encoding)
            .then(|| Box::new(Self::new(&usual())));
        Self { options, open: Vec::new(), in_usual_encoding }
    }

    /// If there is no outermost file, that shows when the node is opened, as for any wrong path.
    ///
    /// # Errors
    /// If a container on the way cannot be opened, or lacks the file, or cannot read it.
    pub fn node(&mut self, address: &Address) -> Result<Node> {
        self.locate(address, &[], &mut Vec::new())
    }

    /// Like `node`, where the `unread` ranges of the outermost file were never read from its disk.
    /// A node within that file has those that fall in it as its flaws.
    pub fn mapped_node(mut self, address: &Address, unread: &[Range<u64>]) -> Result<Node> {
        self.locate(address, unread, &mut Vec::new())
    }

    /// Like `mapped_node`, and the outermost file itself has the flaws too.
    pub fn mapped_image(self, address: &Address, unread: &[Range<u64>]) -> Result<Node> {
        let node = self.mapped_node(address, unread)?;
        if node.name().is_some() { Ok(node) } else { node.mapped(unread.iter().cloned()) }
    }

    /// The one archive on these `disks`, each of which is a part of it or an image that holds one.
    /// The address of the last may go on into that archive, and the node there is then the result.
    pub fn disks(&mut self, disks: &[Address]) -> Result<Node> {
        let Some((last, earlier)) = disks.split_last() else {
            return Node::spanned(&[], &self.options);
        };
        let mut nodes = earlier.iter().map(|disk| self.node(disk)).collect::<Result<Vec<_>>>()?;
        let last = self.locate(last, &[], &mut nodes)?;
        if nodes.len() < earlier.len() {
            return Ok(last);
        }
        nodes.push(last);
        Node::spanned(&nodes, &self.options)
    }

    /// `earlier_disks` are taken if the way leads through the last part of a set.
    fn locate(
        &mut self,
        address: &Address,
        unread: &[Range<u64>],
        earlier_disks: &mut Vec<Node>,
    ) -> Result<Node> {
        let Some((file, steps)) = address.split() else {
            return Ok(Node::file(address.path.clone()));
        };
        let outermost = Node::outermost(address, file);
        let Some(steps) = steps else { return Ok(outermost) };
        let outermost = match unread {
            [] => outermost,
            _ => outermost.mapped(unread.iter().cloned())?,
        };
        let mut found = self.follow(outermost.clone(), &steps, earlier_disks);
        if let (Err(error), Some(usual)) = (&found, &mut self.in_usual_encoding)
            && matches!(error.kind(), ErrorKind::Read(cause) if cause.kind() == io::ErrorKind::NotFound)
        {
            found = usual.follow(outermost, &steps, earlier_disks);
        }
        found.map_err(|error| error.in_file(&address.path))
    }

    fn follow(
        &mut self,
        outermost: Node,
        steps: &Steps,
        earlier_disks: &mut Vec<Node>,
    ) -> Result<Node> {
        self.enter(outermost, 0, earlier_disks)?;
        let (mut steps, mut level) = (steps.clone(), 0);
        loop {
            let listing = &self.open[level];
            let child = steps.next().find_map(|(step, rest)| Some((listing.find(step)?, rest)));
            let (position, rest) = child.ok_or_else(|| no_child(listing, &steps))?;
            let Some(rest) = rest else { return listing.node(position) };
            (steps, level) = (rest, level + 1);
            // A container that is open already need not be decoded again.
            if !self.is_open(&listing.address_of(position), level) || !earlier_disks.is_empty() {
                self.enter(listing.node(position)?, level, earlier_disks)?;
            }
        }
    }

    fn is_open(&self, container: &Path, level: usize) -> bool {
        // As paths, `D/A.ZIP` and `D//A.ZIP` would be equal, though they are two members.
        self.open.get(level).is_some_and(|open| open.address().as_os_str() == container.as_os_str())
    }

    /// Makes `node` the open container that is `level` steps from the outermost file.
    fn enter(&mut self, mut node: Node, level: usize, earlier_disks: &mut Vec<Node>) -> Result<()> {
        if !earlier_disks.is_empty() && self.is_part_of_set(&node) {
            node = Node::spanned(
                &Vec::from_iter(earlier_disks.drain(..).chain([node])),
                &self.options,
            )?;
        } else if self.is_open(node.address(), level) {
            return Ok(());
        }
        self.open.truncate(level);
        let name = || printable_path(node.address());
        match Listing::of(&node, |_| true, &self.options) {
            Ok(Some(listing)) => self.open.push(listing),
            Err(error) if !is_plain_or_foreign_archive(&error) => return Err(error),
            _ => {
                return Err(not_found(format!(
                    "{} is neither a ZIP archive nor a disk image",
                    name()
                )));
            }
        }
        Ok(())
    }

    fn is_part_of_set(&self, node: &Node) -> bool {
        !formats::is_disk(node)
            && !node.open_archive(&self.options).is_ok_and(|it| it.layout().disks() <= 1)
    }
}

fn is_plain_or_foreign_archive(error: &Error) -> bool {
    matches!(error.kind(), ErrorKind::NotZip | ErrorKind::ForeignFormat(_))
}

/// Why no child of `container` is the next of `steps`.
fn no_child(container: &Listing, steps: &Steps) -> Error {
    steps.next().find_map(|(step, _)| container.damage_at(step)).unwrap_or_else(|| {
        let shortest = steps.next().last().map_or("", |(step, _)| step);
        not_found(format!(
            "{} has no file {}",
            printable_path(container.address()),
            printable(shortest)
        ))
    })
}

fn not_found(message: String) -> Error {
    io::Error::new(io::ErrorKind::NotFound, message).into()
}
