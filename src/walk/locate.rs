//! Goes from an address to its node.

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use super::formats;
use super::input::is_other_file;
use super::listing::Listing;
use super::node::Node;
use crate::error::Result;
use crate::read::ReadOptions;
use crate::storage::address::{self, Address, Steps};
use crate::storage::source::Mapped;

/// Finds the nodes of any number of addresses.
///
/// The limit on depth does not apply, since each step was asked for by name.
pub(crate) struct Locator {
    options: ReadOptions,
    /// The containers on the way to the last node, from the outermost. The addresses in a report
    /// come container by container, so each of those is listed only once.
    open: Vec<Listing>,
}

impl Locator {
    pub fn new(options: &ReadOptions) -> Self {
        let options = options.clone().monitor(options.monitor.uncounted());
        Self { options, open: Vec::new() }
    }

    /// An address that leads nowhere gives a file that fails to open, as any wrong path does.
    ///
    /// # Errors
    /// If a container on the way cannot be opened, or the file in it cannot be read.
    pub fn node(&mut self, address: &Address) -> Result<Node> {
        self.locate(address, &[], &mut Vec::new())
    }

    /// Like `node`, where the `unread` ranges of the outermost file were never read from its disk.
    /// A node within that file has those that fall in it as its flaws.
    pub fn mapped_node(mut self, address: &Address, unread: &[Range<u64>]) -> Result<Node> {
        self.locate(address, unread, &mut Vec::new())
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
        let nowhere = || Node::file(address.path.clone());
        let Some((file, steps)) = address.split() else { return Ok(nowhere()) };
        let outermost = Node::outermost(address, file);
        let Some(steps) = steps else { return Ok(outermost) };
        let outermost = match unread {
            [] => outermost,
            _ => {
                let mapped = Mapped::new(outermost.source()?, unread.iter().cloned());
                Node::held(outermost.address(), Arc::new(mapped))
            }
        };
        let found = self.follow(outermost.clone(), &steps, earlier_disks)?;
        if found.is_some() || self.options.encoding.is_none() {
            return Ok(found.unwrap_or_else(nowhere));
        }
        // The encoding may be meant for the last archive alone, in a report that was made without.
        let mut usual = Self::new(&ReadOptions { encoding: None, ..self.options.clone() });
        Ok(usual.follow(outermost, &steps, earlier_disks)?.unwrap_or_else(nowhere))
    }

    fn follow(
        &mut self,
        mut node: Node,
        steps: &Steps,
        earlier_disks: &mut Vec<Node>,
    ) -> Result<Option<Node>> {
        let (mut left, mut level) = (Some(steps.clone()), 0);
        while let Some(steps) = left {
            if !earlier_disks.is_empty() && self.is_part_of_set(&node) {
                let disks = Vec::from_iter(earlier_disks.drain(..).chain([node]));
                node = Node::spanned(&disks, &self.options)?;
                self.open.truncate(level);
            }
            let Some(listing) = self.listing(&node, level)? else { return Ok(None) };
            let child = steps.next().find_map(|(step, rest)| Some((listing.find(step)?, rest)));
            let Some((position, rest)) = child else {
                return self.damage_at(node.address(), &steps, level).map(|()| None);
            };
            (node, left, level) = (listing.node(position)?, rest, level + 1);
        }
        Ok(Some(node))
    }

    fn is_part_of_set(&self, node: &Node) -> bool {
        !formats::is_disk(node)
            && !node.open_archive(&self.options).is_ok_and(|it| it.layout().disks() <= 1)
    }

    /// The children of `node`, which is `level` steps from the outermost file. `None` if it is no
    /// container.
    fn listing(&mut self, node: &Node, level: usize) -> Result<Option<&Listing>> {
        if self.open.get(level).is_none_or(|open| open.address() != node.address()) {
            self.open.truncate(level);
            match Listing::of(node, |_| true, &self.options) {
                Err(error) if is_other_file(&error) => {}
                listing => self.open.extend(listing?),
            }
        }
        Ok(self.open.get(level))
    }

    /// Fails if the next of `steps` is a file that the `container` has, but cannot read.
    fn damage_at(&mut self, container: &Path, steps: &Steps, level: usize) -> Result<()> {
        let is_wanted = |path: &Path| {
            let folded = |path: &Path| address::folded(&path.to_string_lossy());
            steps.next().any(|(step, _)| folded(&address::inside(container, step)) == folded(path))
        };
        let listing = self.open.drain(level..).next();
        let mut damage = listing.into_iter().flat_map(|mut listing| listing.take_damage());
        damage.find(|error| error.path().is_some_and(is_wanted)).map_or(Ok(()), Err)
    }
}
